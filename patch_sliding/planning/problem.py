"""One planning problem, and the limits that any route must keep."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from ..mechanics import EllipsoidModel, relative_pose
from ..mechanics.arrays import Array, Number
from ..mechanics.contacts.shapes import Shape, convex_hull
from ..scenario.setup import Setup
from .collision.checker import CollisionChecker
from .friction import FrictionRange, with_friction
from .workspace import SIDE_ANGLES, Reach, Support, placed, side_margins

#: Plans stay under this share of the greatest force, which leaves the force loop room to settle.
FORCE_HEADROOM = 0.96
TOPPLE_MARGIN = 0.005  #: m that the centre of mass and the finger stay inside the table's edge
# How much more a route may overhang than its ends do, in m. More finds more routes along an edge.
_OVERHANG_SLACK = 0.003
# The useful force, in multiples of the object's weight.
_USEFUL_WEIGHTS = 25.0
# Its least value, in N.
_LEAST_USEFUL_FORCE = 3.5


@dataclass(frozen=True, eq=False)
class Problem:
    """Take the object from `start` to `goal`.

    The scenario's frictions are the middle of `friction`.
    """

    setup: Setup
    friction: FrictionRange
    reach: Reach
    start: Array
    goal: Array
    hand: Array | None = None  #: its pose, if the finger is pressing on the object now
    hover: Array | None = None  #: its pose, if the finger is in the air
    #: The finger does not press near these points (n, 2) of the object's frame.
    avoided: Array = field(default_factory=lambda: np.zeros((0, 2)))
    against: tuple[str, ...] = ()  #: The object may touch these obstacles.

    @cached_property
    def fast_model(self) -> EllipsoidModel:
        """The model for cones and search."""
        return EllipsoidModel(self.setup.slider, self.setup.finger)

    @cached_property
    def forces(self) -> tuple[float, float]:
        """The least and greatest force that a plan uses."""
        low, high = self.setup.force_range
        return low, max(FORCE_HEADROOM * high, (low + high) / 2)

    @cached_property
    def patch_radius(self) -> float:
        """The patch's radius at the greatest force."""
        return float(self.setup.finger.patch.outer_radius(self.forces[1]))

    @cached_property
    def contact(self) -> Array | None:
        """Where the finger is pressing now, in the object's frame."""
        return None if self.hand is None else relative_pose(self.start, self.hand)[:2]

    @cached_property
    def checker(self) -> CollisionChecker:
        """The obstacles."""
        return CollisionChecker(self.setup, self.against)

    @cached_property
    def hull(self) -> Array:
        """The corners of the object's convex hull."""
        return _hull(self.setup.slider.shape)

    @cached_property
    def extent(self) -> Support:
        """How far the object reaches from its origin, in a direction of its own frame."""
        return _extent(self.setup.slider.shape)

    @cached_property
    def allowed_overhang(self) -> Array:
        """How far the object may stick out over each side: a little more than it must at the start
        or the goal.
        """
        needed = -side_margins(self.setup.table, placed([self.start, self.goal], self.hull)).min(
            axis=(0, 1)
        )
        return np.where(needed > -_OVERHANG_SLACK, needed + _OVERHANG_SLACK, 0.0)

    def at_friction(self, table: float, finger: float) -> Problem:
        """The same with these coefficients for the best guess."""
        return replace(self, setup=with_friction(self.setup, table, finger))

    def patch_margin(self, places: Array) -> Array:
        """The room between the patch's rim and the nearest edge of the object's `face`."""
        return self.setup.slider.face.clearance(places) - self.patch_radius

    def overhang_margin(self, poses: Array) -> Array:
        """The room left before the object sticks out further than it may, at each pose."""
        if not self.setup.table.has_edges:
            return np.full(poses.shape[:-1], np.inf)
        margins = side_margins(self.setup.table, poses) - self.extent(SIDE_ANGLES - poses[..., 2:])
        return (margins + self.allowed_overhang).min(axis=-1)

    def topple_margin(self, poses: Array, places: Array) -> Array:
        """How far the centre of mass and the finger, and so all that lies between them, are inside
        the table's edge.
        """
        points = np.vstack([self.setup.slider.center, places])
        margins = side_margins(self.setup.table, placed(poses, points)).min(axis=-1)
        return np.minimum(margins[..., :1], margins[..., 1:])

    def tipping_margin(self, places: Array, force: Array | float) -> Array:
        """The room between the centre of pressure and the hull's edge.

        By rigid statics the centre lies between the centre of mass and the finger. Friction, acting
        at the object's top and bottom, moves it by up to the friction coefficient times the height.
        """
        slider = self.setup.slider
        share = np.asarray(force / (force + slider.weight))[..., None]
        pressure_center = slider.center + share * (places - slider.center)
        edges = np.roll(self.hull, -1, axis=0) - self.hull
        inward = np.column_stack([-edges[:, 1], edges[:, 0]]) / np.hypot(*edges.T)[:, None]
        depth = (pressure_center @ inward.T - (self.hull * inward).sum(axis=1)).min(axis=-1)
        return depth - self.friction.table[1] * self.setup.height

    def force_for_usage(self, usage: float) -> float:
        """The force at which a straight pull takes this share of the finger's grip; infinite if
        none does.
        """
        slider = self.setup.slider
        spare = usage * self.setup.finger.friction - slider.friction
        return slider.friction * slider.weight / spare if spare > 0 else np.inf

    def clipped_force(self, usage: float) -> float:
        """`force_for_usage`, held within the forces that a plan uses."""
        return float(np.clip(self.force_for_usage(usage), *self.forces))

    def pull_usage(self, force: Number) -> Number:
        """The inverse of `force_for_usage`."""
        slider = self.setup.slider
        return slider.friction * (slider.weight + force) / (self.setup.finger.friction * force)


@lru_cache(maxsize=8)
def _hull(shape: Shape) -> Array:
    return convex_hull(shape.outline())


@lru_cache(maxsize=8)
def _extent(shape: Shape) -> Support:
    return Support(_hull(shape))


def useful_force(setup: Setup) -> float:
    """The force beyond which more gains no grip: the object's weight then adds only 4% to the
    table's friction.
    """
    return max(_USEFUL_WEIGHTS * setup.slider.weight, _LEAST_USEFUL_FORCE, setup.force_range[0])
