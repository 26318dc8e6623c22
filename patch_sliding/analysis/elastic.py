"""A recorded drag under a finger that winds up before it slides."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..mechanics import (
    Finger,
    Model,
    Slider,
    compose,
    exp_twist,
    log_pose,
    relative_pose,
    shift_fraction,
)
from ..mechanics.arrays import Array
from ..mechanics.contacts.cells import shape_cells
from ..mechanics.contacts.pressure import LinearPressure
from ..mechanics.solving.yielding import Ellipsoid, Vector, spring_return
from ..scenario import RubberFinger
from ..scenario.flaws import RATED_FORCE

_RIGID = (1e8, 1e5)  # N/m and N m/rad, in place of an infinite stiffness
_CELLS = 96  # under the object; more is smoother, and slower
_ROUNDS = 4  # of finding the table's surface in a step
_SAME_WAY = 0.9995  # the cosine that ends them


@dataclass(frozen=True)
class ElasticModel:
    """A spring between the hand and its patch, in series with the two frictions.

    The patch's limit surface is the ellipsoid. The table's is summed over cells, whose pressure
    also moves forward by the pull at the object's `height`.
    """

    rigid: Model  #: for what needs no history
    rubber: RubberFinger
    height: float
    camera_offset: tuple[float, float, float] = (0.0, 0.0, 0.0)  #: as in a scenario

    @property
    def slider(self) -> Slider:
        """The object."""
        return self.rigid.slider

    @property
    def finger(self) -> Finger:
        """The finger."""
        return self.rigid.finger

    def follow(self, start: Array, hand: Array, force: Array, load: Array) -> tuple[Array, Array]:
        """The object's poses and the wrench on the hand, each (m + 1, 3).

        `load` is that wrench at the start, which tells how far the finger is wound up.
        """
        contact, poses, loads = self._contact, [start], [-load]
        contact.reset()
        hand = compose(self.camera_offset, hand)
        shifts = log_pose(relative_pose(hand[:-1], hand[1:])).tolist()
        middles = (hand[:-1] + hand[1:]) / 2
        moved = np.zeros(3)
        for middle, shift, normal in zip(middles, shifts, force.tolist(), strict=True):
            # The hand's place is taken in the middle of the step, by how the last one went.
            place = relative_pose(compose(poses[-1], exp_twist(moved / 2)), middle).tolist()
            moved, wrench = contact.step(place, shift, normal, tuple(loads[-1].tolist()))
            poses.append(compose(poses[-1], exp_twist(moved)))
            loads.append(np.array(wrench))
        return np.array(poses), -np.array(loads)

    @cached_property
    def _contact(self) -> _Contact:
        return _Contact(self)


class _Contact:
    def __init__(self, model: ElasticModel) -> None:
        self._model, slider, rubber = model, model.slider, model.rubber
        cells = shape_cells(slider.shape, _CELLS)
        about_center = type(cells)(cells.points - slider.center, cells.share, cells.spread)
        self._support = about_center.scaled(slider.support_scale)
        self._pressure, self._center = LinearPressure(self._support), slider.center.tolist()
        side, torsion = rubber.side_stiffness, rubber.torsion_stiffness
        # By Mindlin, either gives about the other.
        squared = float(model.finger.patch.outer_radius(RATED_FORCE)) ** 2
        side = min(side if math.isfinite(side) else torsion / squared, _RIGID[0])
        torsion = min(torsion if math.isfinite(torsion) else side * squared, _RIGID[1])
        self._compliance = (1 / side, 1 / side, 1 / torsion)

    def reset(self) -> None:
        """Forget the first guesses, so that one drag does not change the next."""
        self._slips = (0.0, 0.0)
        self._way: Vector = (1.0, 0.0, 0.0)  # in which the object slides, or would

    def step(
        self, place: list[float], shift: list[float], force: float, load: Vector
    ) -> tuple[Array, Vector]:
        """The object's displacement as a twist, and the spring's new load on the patch."""
        model, (center_x, center_y), (x, y, angle) = self._model, self._center, place
        slider, rubber = model.slider, model.rubber
        lever, cos, sin = (x - center_x, y - center_y), math.cos(angle), math.sin(angle)
        grip = model.finger.friction * rubber.friction_share(force) * force
        radius = float(model.finger.patch.torsion_radius(force)) * rubber.patch_share(force)
        patch = Ellipsoid(grip, grip * radius, 0.0, 0.0)
        across, _, about = self._compliance
        stretch = (
            across * load[0] + shift[0],
            across * load[1] + shift[1],
            about * load[2] + shift[2],
        )
        normal = slider.weight + force
        share, tip = shift_fraction(force, slider.weight, slider.cop_shift), model.height / normal
        pull = (cos * load[0] - sin * load[1], sin * load[0] + cos * load[1])
        center = np.array([share * lever[0] + tip * pull[0], share * lever[1] + tip * pull[1]])
        loads = self._pressure.shares(center) * (normal * slider.friction)
        for _ in range(_ROUNDS):
            table = Ellipsoid.touching(self._support, loads, self._way)
            (fx, fy, torque), self._slips = spring_return(
                self._compliance, stretch, table.seen_from(*lever, cos, sin), patch, self._slips
            )
            pull = (cos * fx - sin * fy, sin * fx + cos * fy)
            way = table.normal((*pull, torque + lever[0] * pull[1] - lever[1] * pull[0]))
            settled, self._way = self._is_same(way), way if any(way) else self._way
            if settled or not self._slips[0]:
                break
        vx, vy, omega = (self._slips[0] * part for part in way)
        return np.array([vx + center_y * omega, vy - center_x * omega, omega]), (fx, fy, torque)

    def _is_same(self, way: Vector) -> bool:
        size = self._model.slider.shape.mean_radius
        one, other = ((vx, vy, size * omega) for vx, vy, omega in (way, self._way))
        product = one[0] * other[0] + one[1] * other[1] + one[2] * other[2]
        return product >= _SAME_WAY * math.hypot(*one) * math.hypot(*other)
