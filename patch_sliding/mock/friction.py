"""How the object answers a move of the hand: under a rigid finger, or under one that winds up
first.
"""

import math
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from ..mechanics import DistributedModel, Mode, relative_pose, shift_fraction
from ..mechanics.arrays import Array
from ..mechanics.contacts.cells import Cells, patch_cells, shape_cells
from ..mechanics.contacts.pressure import LinearPressure
from ..mechanics.contacts.shapes import convex_hull
from ..mechanics.solving.yielding import Ellipsoid, Vector, spring_return
from ..scenario import Scenario
from ..scenario.flaws import RATED_FORCE, RATED_FRICTION_FORCE, FingerFlaws, ObjectFlaws, TableFlaws

_IMMOVABLE = 1e4  # times the table's friction
_RIGID = (1e8, 1e5)  # N/m and N m/rad, in place of an infinite stiffness
_FOOT_RADIUS, _FOOT_PLACE = 0.003, 0.95  # m, and the share of the way from the centre to a corner
_WAVELENGTH = 0.5  # m, of the table's friction
# s at rest to gain the friction of rest, and m of sliding to lose it
_AGEING_TIME, _BREAKAWAY_SLIP = 0.5, 0.0002
_STREAM = 11  # keeps these draws apart from others of the same seed


class Answer(NamedTuple):
    """One step's outcome."""

    object_shift: Array  #: a twist over unit time, in the object's frame
    wrench: Vector  #: the friction on the hand, in its frame
    mode: Mode


class Friction(Protocol):
    """Both contacts."""

    def answer(
        self,
        object_pose: Array,
        hand_pose: Array,
        shift: Array,
        force: float,
        dt: float,
        blocked: bool,
    ) -> Answer:
        """The hand goes from `hand_pose` by the twist `shift`, while it presses with `force`."""

    def release(self) -> None:
        """Note that the finger is off the object."""


def make_friction(truth: Scenario) -> Friction:
    """The distributed model itself, unless a flaw takes more."""
    mock, table = truth.mock, TableFlaws(**truth.mock.table)
    across = replace(mock.finger_flaws, exponent=1.0, hysteresis=0.0, relaxation=0.0)
    ideal = (across, mock.object_flaws, replace(table, slope=(0.0, 0.0))) == (
        FingerFlaws(),
        ObjectFlaws(),
        TableFlaws(),
    )
    return RigidFriction(truth) if ideal else ElasticFriction(truth)


class RigidFriction:
    """The distributed model."""

    def __init__(self, truth: Scenario) -> None:
        slider = truth.slider
        self._free = DistributedModel(slider, truth.finger)
        self._blocked = DistributedModel(
            replace(slider, friction=_IMMOVABLE * slider.friction), truth.finger
        )

    def answer(
        self,
        object_pose: Array,
        hand_pose: Array,
        shift: Array,
        force: float,
        dt: float,
        blocked: bool,
    ) -> Answer:
        """See `Friction`."""
        motion = (self._blocked if blocked else self._free).motion(
            relative_pose(object_pose, hand_pose), shift, force
        )
        fx, fy, torque = motion.hand_wrench.tolist()
        return Answer(motion.object_twist, (fx, fy, torque), Mode(int(motion.mode)))

    def release(self) -> None:
        """A rigid finger holds nothing."""


class ElasticFriction:
    """A spring between the hand and its patch, in series with Coulomb friction over the cells of
    both contacts.

    Each step replaces each contact by the ellipsoid that touches its limit surface where it last
    slid. That ellipsoid encloses the surface, so the steps converge on the least-power motion as
    they go.
    """

    def __init__(self, truth: Scenario) -> None:
        self._slider, self._finger = truth.slider, truth.finger
        self._rubber, self._table = truth.mock.finger_flaws, TableFlaws(**truth.mock.table)
        self._pull_height = truth.height if truth.mock.object_flaws.friction_at_top else 0.0
        self._support = _support_cells(truth)
        self._pressure, self._patch = LinearPressure(self._support), patch_cells(truth.finger.patch)
        side = min(self._rubber.side_stiffness, _RIGID[0])
        torsion = min(self._rubber.torsion_stiffness, _RIGID[1])
        self._compliance = (1 / side, 1 / side, 1 / torsion)
        self._wave, self._phase = (
            np.random.default_rng([truth.mock.seed, _STREAM]).uniform(0, math.tau, 2).tolist()
        )
        self._age = 1.0  # 1 after a long rest, 0 while the object slides
        self.release()

    def release(self) -> None:
        """The spring goes slack."""
        self._wrench: Vector = (0.0, 0.0, 0.0)  # of the spring on the patch, in the hand's frame
        # the twists in which the contacts slide, or would
        self._table_way: Vector = (1.0, 0.0, 0.0)
        self._patch_way: Vector = (1.0, 0.0, 0.0)
        self._slips, self._age = (0.0, 0.0), 1.0

    def answer(
        self,
        object_pose: Array,
        hand_pose: Array,
        shift: Array,
        force: float,
        dt: float,
        blocked: bool,
    ) -> Answer:
        """See `Friction`."""
        x, y, angle = relative_pose(object_pose, hand_pose).tolist()
        cos, sin = math.cos(angle), math.sin(angle)
        center_x, center_y = self._slider.center.tolist()
        lever = (x - center_x, y - center_y)
        (fx, fy, torque), (dx, dy, turn) = self._wrench, shift.tolist()
        loads = self._table_loads(
            object_pose, lever, (cos * fx - sin * fy, sin * fx + cos * fy), force
        )
        table = Ellipsoid.touching(
            self._support, loads * (_IMMOVABLE if blocked else 1.0), self._table_way
        )
        table_in_hand, patch = table.seen_from(*lever, cos, sin), self._patch_surface(force)

        across, _, about = self._compliance
        # The patch trails the hand on the object, so only a turn between those two swings it.
        swing = turn - self._slips[0] * self._table_way[2]
        stretch = (
            across * (fx + swing * fy) + dx,
            across * (fy - swing * fx) + dy,
            about * torque + turn,
        )
        self._wrench, self._slips = spring_return(
            self._compliance, stretch, table_in_hand, patch, self._slips
        )

        fx, fy, torque = self._wrench
        pull_x, pull_y = cos * fx - sin * fy, sin * fx + cos * fy
        if any(self._wrench):
            self._table_way = table.normal(
                (pull_x, pull_y, torque + lever[0] * pull_y - lever[1] * pull_x)
            )
            way_x, way_y, way_turn = patch.normal(self._wrench)
            self._patch_way = (way_x, way_y, way_turn * self._torsion_radius(force))
        table_slip, patch_slip = self._slips
        vx, vy, omega = (table_slip * part for part in self._table_way)
        self._age += (1 - self._age) * dt / (_AGEING_TIME + dt)
        self._age *= math.exp(
            -math.hypot(vx, vy, omega * self._slider.shape.mean_radius) / _BREAKAWAY_SLIP
        )
        mode = Mode.STICKING if not patch_slip else Mode.PIVOTING if table_slip else Mode.SLIPPING
        return Answer(
            np.array([vx + center_y * omega, vy - center_x * omega, omega]),
            (-fx, -fy, -torque),
            mode,
        )

    def _table_loads(
        self, pose: Array, lever: tuple[float, float], pull: tuple[float, float], force: float
    ) -> Array:
        """The friction force that each cell of the support can bear."""
        slider, table = self._slider, self._table
        normal = slider.weight + force
        shift = shift_fraction(force, slider.weight, slider.cop_shift)
        # The finger presses where its patch is, which trails the hand.
        tip = self._pull_height / normal - shift * self._compliance[0]
        shares = self._pressure.shares(
            np.array([shift * lever[0] + tip * pull[0], shift * lever[1] + tip * pull[1]])
        )
        loads = shares * (normal * slider.friction * (1 + table.stiction * self._age))
        if not table.friction_variation:
            return loads
        x, y, angle = pose.tolist()
        number = math.tau / _WAVELENGTH
        phase = self._phase + number * (x * math.cos(self._wave) + y * math.sin(self._wave))
        wave = (number * math.cos(self._wave - angle), number * math.sin(self._wave - angle))
        return loads * (1 + table.friction_variation * np.sin(self._support.points @ wave + phase))

    def _torsion_radius(self, force: float) -> float:
        return (
            float(self._finger.patch.torsion_radius(force))
            * (force / RATED_FORCE) ** self._rubber.patch_exponent
        )

    def _patch_surface(self, force: float) -> Ellipsoid:
        # Below 1 N the power law would give rubber a friction that it does not have.
        softening = (max(force, 1.0) / RATED_FRICTION_FORCE) ** self._rubber.friction_exponent
        loads = self._patch.share * (self._finger.friction * softening * force)
        return Ellipsoid.touching(self._patch, loads, self._patch_way).scaled(
            self._torsion_radius(force)
        )


def _support_cells(truth: Scenario) -> Cells:
    """The underside about the centre of mass, with a foot at each corner."""
    slider, share = truth.slider, truth.mock.object_flaws.corner_load
    cells, corners = shape_cells(slider.shape), convex_hull(slider.shape.outline())
    feet = slider.shape.centroid + _FOOT_PLACE * (corners - slider.shape.centroid)
    return Cells(
        np.vstack([cells.points, feet]) - slider.center,
        np.append(cells.share * (1 - share + 1e-6), np.full(len(feet), share / len(feet))),
        np.append(cells.spread, np.full(len(feet), _FOOT_RADIUS**2 / 4)),
    ).scaled(slider.support_scale)
