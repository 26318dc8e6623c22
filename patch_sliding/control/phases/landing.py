"""The heights and speeds of one way down to the object, which several states share."""

import math

from ...mechanics import compose
from ...mechanics.arrays import Array
from ..estimation.spring import STIFFNESS_DOUBT
from ..safety.depth_floor import ApproachFloor
from .base import Context

# The finger sinks by these shares of its rated depth each second, on an unknown and on a known
# spring. A late sensor bounds them.
_SEEK_RATE, _LANDING_RATE = 0.4, 0.7
_GREATEST_SEEK_SPEED, _GREATEST_LANDING_SPEED = 0.005, 0.008  # m/s
_SEARCH_RESERVE = (
    1.5  # The search goes this many times the depth at which the softest finger reads.
)
_KNOWN_GAP = 1 / 3  # This share of the approach gap is kept above the highest that the top can be.


class Landing:
    """One way down to `place`, which is a pose in the object's frame."""

    def __init__(self, context: Context, place: Array, object_pose: Array) -> None:
        setup, limits = context.setup, context.limits
        self.spring, surface = context.knowledge.spring, context.knowledge.surface
        self.place, self._limits = place, limits
        self.aim_at(object_pose)
        self.top = surface.height(*self.target[:2])
        doubt = surface.height_doubt(*self.target[:2])
        self._lowest_top = self.top - doubt
        self.floor = ApproachFloor(self.spring, self.top + doubt)
        self.hover_height = self.top + doubt + limits.approach_gap * _KNOWN_GAP
        if not surface.is_measured:
            self.hover_height = max(self.hover_height, self.top + limits.approach_gap)

        #: The likeliest depth at the top of the force range. The spring's guess is the least.
        self.likely_depth = setup.force_range[1] / setup.stiffness
        if self.spring.is_measured:
            self.likely_depth = self.spring.rated_depth
        self.speed = self._speed(_SEEK_RATE, _GREATEST_SEEK_SPEED)

    @property
    def duration(self) -> float:
        """The seconds that the way down may take."""
        return (self.hover_height - self._lowest_top + self._limits.search_depth) / self.speed

    @property
    def landing_speed(self) -> float:
        """The speed toward a top whose height is known."""
        if not self.spring.is_measured:
            return self.speed
        return self._speed(_LANDING_RATE, _GREATEST_LANDING_SPEED)

    def aim_at(self, object_pose: Array) -> None:
        """Set `target`, the hand's planar pose over the place."""
        x, y, heading = compose(object_pose, self.place).tolist()
        self.target = (x, y, heading)

    def bottom(self, touch_force: float) -> float:
        """The height by which the finger must have felt the object."""
        reserve = _SEARCH_RESERVE * STIFFNESS_DOUBT * self._touch_depth(touch_force)
        return self._lowest_top - min(self._limits.search_depth, reserve)

    def is_covered(self, touch_force: float) -> bool:
        """Whether the finger would feel even the lowest top before it meets the floor."""
        return self.floor.height <= self._lowest_top - self._touch_depth(touch_force)

    def _touch_depth(self, touch_force: float) -> float:
        return self.likely_depth * math.sqrt(touch_force / self.spring.rated_force)

    def _speed(self, rate: float, greatest: float) -> float:
        return min(min(self._limits.press_rate, rate) * self.likely_depth, greatest)
