"""How the object answers a move of the hand: under a rigid finger, or under one that winds up
first.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..mechanics import DistributedModel, Mode, relative_pose
from ..mechanics.arrays import Array
from ..mechanics.compliant.contact import (
    RIGID,
    FrictionLaws,
    HandOnObject,
    Windup,
    center_of_pressure,
    patch_surface,
    respond,
)
from ..mechanics.compliant.rubber import RubberFinger
from ..mechanics.compliant.support import support_cells
from ..mechanics.compliant.yielding import Ellipsoid, Vector
from ..mechanics.contacts.pressure import LinearPressure
from ..scenario import Scenario
from ..scenario.truth import ObjectFlaws, TableFlaws, keys_of

_IMMOVABLE = 1e4  # times the table's friction
_CELLS = 384
_WAVELENGTH = 0.5  # m, of the table's friction
# The friction of rest takes these s at rest to build up, and these m of sliding to be lost.
_AGEING_TIME, _BREAKAWAY_SLIP = 0.5, 0.0002
_STREAM = 11  # keeps these draws apart from others of the same seed


class Answer(NamedTuple):
    """One step's outcome."""

    object_shift: Array  #: a twist over unit time, in the object's frame
    wrench: Vector  #: the friction on the hand, in its frame
    mode: Mode


def make_friction(truth: Scenario) -> "RigidFriction | ElasticFriction":
    """The distributed model itself, unless a flaw takes more."""
    mock, table = truth.mock, TableFlaws(**truth.mock.table)
    across = RubberFinger(**keys_of(RubberFinger, mock.finger))
    ideal = (across, mock.object_flaws, replace(table, slope=(0.0, 0.0))) == (
        RubberFinger(),
        ObjectFlaws(),
        TableFlaws(),
    )
    return RigidFriction(truth) if ideal else ElasticFriction(truth)


class RigidFriction:
    """The distributed model."""

    def __init__(self, truth: Scenario) -> None:
        slider = truth.slider
        self._free = DistributedModel(slider, truth.setup.finger)
        self._blocked = DistributedModel(
            replace(slider, friction=_IMMOVABLE * slider.friction), truth.setup.finger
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
        """The hand goes from `hand_pose` by the twist `shift`, while it presses with `force`."""
        motion = (self._blocked if blocked else self._free).motion(
            relative_pose(object_pose, hand_pose), shift, force
        )
        fx, fy, torque = motion.hand_wrench.tolist()
        return Answer(motion.object_twist, (fx, fy, torque), Mode(int(motion.mode)))

    def release(self) -> None:
        """A rigid finger holds nothing."""


class ElasticFriction:
    """The compliant model, on a table whose friction varies, and is higher at rest."""

    def __init__(self, truth: Scenario) -> None:
        slider, flaws = truth.slider, truth.mock.object_flaws
        self._slider, self._finger, self._table = (
            slider,
            truth.setup.finger,
            TableFlaws(**truth.mock.table),
        )
        self._rubber = rubber = RubberFinger(**keys_of(RubberFinger, truth.mock.finger))
        self._pull_height = truth.height if flaws.friction_at_top else 0.0
        self._support = support_cells(slider, _CELLS, flaws.corner_load).scaled(
            slider.support_scale
        )
        self._pressure = LinearPressure(self._support)
        side, torsion = map(min, (rubber.side_stiffness, rubber.torsion_stiffness), RIGID)
        self._spring = (1 / side, 1 / side, 1 / torsion)
        random = np.random.default_rng([truth.mock.seed, _STREAM])
        self._wave, self._phase = random.uniform(0, math.tau, 2).tolist()
        self.release()

    def release(self) -> None:
        """The spring goes slack."""
        self._state = Windup()
        self._age = 1.0  # It is 1 after a long rest, and 0 while the object slides.

    def answer(
        self,
        object_pose: Array,
        hand_pose: Array,
        shift: Array,
        force: float,
        dt: float,
        blocked: bool,
    ) -> Answer:
        """See `RigidFriction.answer`."""
        x, y, angle = relative_pose(object_pose, hand_pose).tolist()
        center_x, center_y = self._slider.center.tolist()
        hand = HandOnObject(x - center_x, y - center_y, math.cos(angle), math.sin(angle))
        laws = FrictionLaws.at(force, self._slider, self._finger, self._rubber, self._pull_height)
        laws, before = FrictionLaws._make(map(float, laws)), self._state

        shares = self._pressure.shares(center_of_pressure(laws, hand, before.load, self._spring))
        grip = laws.table_grip * (_IMMOVABLE if blocked else 1 + self._table.stiction * self._age)
        loads = shares * (grip * self._roughness(object_pose))
        table = Ellipsoid.touching(self._support, loads, before.way)
        patch = patch_surface(laws, before.load)
        self._state = respond(shift.tolist(), hand, table, patch, self._spring, before, before)

        (fx, fy, torque), (table_slip, patch_slip), _ = self._state
        vx, vy, omega = self._state.object_shift
        slid = math.hypot(vx, vy, omega * self._slider.shape.mean_radius)
        self._age += (1 - self._age) * dt / (_AGEING_TIME + dt)
        self._age *= math.exp(-slid / _BREAKAWAY_SLIP)
        mode = Mode.STICKING if not patch_slip else Mode.PIVOTING if table_slip else Mode.SLIPPING
        object_shift = np.array([vx + center_y * omega, vy - center_x * omega, omega])
        return Answer(object_shift, (-fx, -fy, -torque), mode)

    def _roughness(self, pose: Array) -> Array | float:
        """The factor on the table's friction under each cell."""
        if not self._table.friction_variation:
            return 1.0
        x, y, angle = pose.tolist()
        number = math.tau / _WAVELENGTH
        phase = self._phase + number * (x * math.cos(self._wave) + y * math.sin(self._wave))
        wave = (number * math.cos(self._wave - angle), number * math.sin(self._wave - angle))
        return 1 + self._table.friction_variation * np.sin(self._support.points @ wave + phase)
