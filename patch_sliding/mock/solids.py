"""The obstacles as they really are. Nothing passes through one, and every touch is noted."""

import math

import numpy as np
from shapely import geometry
from shapely.ops import nearest_points

from ..control import HandState
from ..mechanics import transform_points
from ..mechanics.arrays import Array
from ..scenario import Obstacle, Scenario

_BODY_STIFFNESS = 5000.0  # N/m, of the finger's body against an obstacle
_GAP_RESOLUTION = 0.0002  # m, of `least_gap`


class Solids:
    """The object sticks where it meets one, until it is drawn away."""

    def __init__(self, truth: Scenario) -> None:
        self._truth, self._finger_radius = truth, truth.setup.finger_radius
        self._outline = truth.slider.shape.outline()
        self._radius = float(np.hypot(*self._outline.T).max())
        self._neighbours: tuple[Obstacle, ...] = ()
        self.place(())

    def place(self, more: tuple[Obstacle, ...]) -> None:
        """Have these on the table, besides those of the scenario and of its mock.

        The account of touches starts afresh.
        """
        self.touched: list[str] = []  #: the names, in order
        self.least_gap = math.inf  #: from the object or the finger
        table, untold = self._truth.with_obstacles(more).setup.table, self._truth.mock.obstacles
        untold_names = [each.name or f"mock.obstacles[{i}]" for i, each in enumerate(untold)]
        self.fixed = table.obstacles + untold  #: all but the other objects
        self._fixed_names = table.obstacle_names + untold_names
        self.surround(self._neighbours)

    def surround(self, neighbours: tuple[Obstacle, ...]) -> None:
        """Have the other objects lie here. One that is met does not give way."""
        self._neighbours, self._obstacles = neighbours, self.fixed + neighbours
        self._names = self._fixed_names + [each.name for each in neighbours]
        self._polygons = [geometry.Polygon(each.outline()) for each in self._obstacles]
        # Where each was last measured, and its gap there. Most steps need no new measurement.
        self._object_seen, self._finger_seen = (
            (np.zeros(3), -math.inf),
            ((0.0, 0.0, 0.0), -math.inf),
        )

    @property
    def exist(self) -> bool:
        """Whether there are any."""
        return bool(self._obstacles)

    def block(self, pose: Array) -> bool:
        """Whether the object cannot be at `pose`."""
        before, gap = self._object_seen
        step = pose - before
        if self._is_far(gap, math.hypot(*step[:2]) + self._radius * abs(step[2])):
            return False
        body = geometry.Polygon(transform_points(pose, self._outline))
        gaps = [body.distance(polygon) for polygon in self._polygons]
        self._object_seen = pose, self._note(gaps)
        return min(gaps) <= 0

    def force_on(self, hand: HandState) -> tuple[float, float, float]:
        """On the finger, a cylinder that stands on its tip, along the table's axes."""
        tip, (before, gap) = (hand.x, hand.y, hand.z), self._finger_seen
        if not self._obstacles or self._is_far(gap, math.dist(tip, before)):
            return 0.0, 0.0, 0.0
        axis = geometry.Point(hand.x, hand.y)
        beside = np.array([axis.distance(each) for each in self._polygons]) - self._finger_radius
        above = hand.z - np.array([each.height for each in self._obstacles])
        gaps = np.hypot(np.maximum(beside, 0), np.maximum(above, 0))
        self._finger_seen = tip, self._note(gaps.tolist())
        if gaps[index := int(gaps.argmin())] > 0:
            return 0.0, 0.0, 0.0
        if above[index] > beside[index]:  # The shorter way out is up.
            return 0.0, 0.0, -_BODY_STIFFNESS * above[index]
        edge = nearest_points(self._polygons[index].exterior, axis)[0]
        away = math.atan2(hand.y - edge.y, hand.x - edge.x)
        force = -_BODY_STIFFNESS * beside[index]
        return force * math.cos(away), force * math.sin(away), 0.0

    def _is_far(self, gap: float, moved: float) -> bool:
        return gap - moved > max(self.least_gap - _GAP_RESOLUTION, 0.0)

    def _note(self, gaps: list[float]) -> float:
        named = zip(self._names, gaps, strict=True)
        self.touched += [name for name, gap in named if gap <= 0 and name not in self.touched]
        self.least_gap = min(self.least_gap, *gaps)
        return min(gaps)
