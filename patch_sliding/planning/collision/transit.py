"""The finger's way through the air: over the obstacles that are low enough, and around the rest.

Between two points it goes as the controller moves it: evenly in its radius and its bearing about
the arm's base.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ...scenario.setup import Setup
from ..plan import NoPlan
from ..search.wavefront import cheapest_ways, planar_neighbours
from ..workspace import Reach
from .checker import FINGER_PLAY, CollisionChecker, line_through

#: The finger passes over obstacles up to this far above the object's top, in m. The arm's reach is
#: not known any higher.
GREATEST_RISE = 0.1

_SAMPLING = 0.02  # rad of bearing between the points of a way
_CELL = 0.01  # m, of the grid on which a way around is sought
# A way that starts or ends in a tight place may come this much nearer still, in m.
_WORSENING = 0.001
_BERTH = 0.01  # m beyond the clearance, which a way keeps where it can
# How many cells around each end of the way are tried as its entry to the grid.
_ENTRIES = 12
# The factor on the cost of a cell that lacks the berth.
_TIGHT = 10.0


class TransitPlanner:
    """A way is an array of points (n, 2) from where the finger is to over its place."""

    def __init__(self, setup: Setup, checker: CollisionChecker, reach: Reach) -> None:
        self.checker, self.reach = checker, reach
        self._ceiling = setup.height + GREATEST_RISE

    def height(self, way: ArrayLike) -> float:
        """Of the highest obstacle near the way, among those that the finger may rise over."""
        checker, line = self.checker, line_through(self._traced(way))
        room = checker.finger_radius + checker.clearance + _BERTH
        heights = (
            each.height
            for each, polygon in zip(checker.obstacles, checker.polygons, strict=True)
            if each.height <= self._ceiling and line.distance(polygon) < room
        )
        return max(heights, default=0.0)

    def blocker(self, way: ArrayLike, clearance: float, tip_height: float = 0.0) -> str:
        """The name of a high obstacle from which the way does not keep `clearance`, or nothing.

        A finger that starts over an obstacle is above it, and so is one at `tip_height` over its
        top.
        """
        checker, points = self.checker, self._traced(way)
        line, first, last = map(line_through, (points, points[0], points[-1]))
        for index in self._high(first):
            polygon = checker.polygons[index]
            at_ends = min(first.distance(polygon), last.distance(polygon)) - _WORSENING
            is_over = tip_height > checker.obstacles[index].height + checker.clearance
            needed = max(min(checker.finger_radius + clearance, at_ends), _WORSENING)
            if not is_over and line.distance(polygon) < needed:
                return checker.names[index]
        return ""

    def detour(self, start: Array, end: Array) -> Array:
        """The points (n, 2) to pass on the way, if any. Raises `NoPlan`."""
        clearance = self.checker.clearance
        if not self.blocker([start, end], clearance + FINGER_PLAY):
            return np.zeros((0, 2))
        points = self._cells_between(start, end)
        way = [0]
        while way[-1] < len(points) - 1:
            here, further = points[way[-1]], range(len(points) - 1, way[-1] + 1, -1)
            clear = (i for i in further if not self.blocker([here, points[i]], clearance + _BERTH))
            way.append(next(clear, way[-1] + 1))
        if len(points) and not self.blocker(points[way], clearance):
            return points[way[1:-1]]
        if not (name := self.blocker([start, end], clearance)):
            return np.zeros((0, 2))
        raise NoPlan(
            ReasonCode.OBSTACLE,
            f"the finger finds no way through the air around {name}, which is too high to pass "
            "over; check its height, or jog the arm to the object's side of it",
        )

    def _high(self, start: object) -> list[int]:
        checker = self.checker
        return [
            index
            for index, each in enumerate(checker.obstacles)
            if each.height > self._ceiling and checker.polygons[index].distance(start) > 0
        ]

    def _polar(self, points: ArrayLike) -> tuple[Array, Array]:
        x, y = (np.asarray(points)[..., :2] - self.reach.base).T
        return np.hypot(x, y), np.arctan2(y, x)

    def _cartesian(self, radius: Array, bearing: Array) -> Array:
        x, y = np.broadcast_arrays(radius * np.cos(bearing), radius * np.sin(bearing))
        return np.stack([x, y], axis=-1) + self.reach.base

    def _traced(self, way: ArrayLike) -> Array:
        radii, bearings = self._polar(way)
        pieces = [
            np.linspace(first, last, int(abs(last[1] - first[1]) / _SAMPLING) + 2)
            for first, last in pairwise(np.column_stack([radii, np.unwrap(bearings)]))
        ]
        return self._cartesian(*np.concatenate(pieces).T)

    def _cells_between(self, start: Array, end: Array) -> Array:
        """The points of a short way on a polar grid, with both ends; none if there is no way."""
        reach, checker = self.reach, self.checker
        end_radii, end_bearings = self._polar([start, end])
        outer = reach.outer if math.isfinite(reach.outer) else 2 * end_radii.max()
        radii = np.arange(reach.inner - _CELL / 2, outer + _CELL, _CELL)
        turns = np.arange(-math.pi, math.pi, _CELL / outer)
        facing = end_bearings[1] if reach.facing is None else reach.facing
        points = self._cartesian(radii, facing + turns[:, None])
        distance = np.full(points.shape[:2], np.inf)
        for index in self._high(line_through(start)):
            distance = np.minimum(distance, self._distance(index, points))
        room = distance - checker.finger_radius - checker.clearance
        weight = np.where(room > _BERTH + FINGER_PLAY, 1.0, np.where(room > 0, _TIGHT, np.inf))
        weight[[0, -1]] = weight[:, [0, -1]] = np.inf
        points, weight = points.reshape(-1, 2), weight.ravel().astype(np.float32)
        first, last = (self._entry(each, points, np.isfinite(weight)) for each in (start, end))
        if first is None or last is None:
            return np.zeros((0, 2))
        neighbours = planar_neighbours(len(radii), (_CELL, _CELL), weight)
        cost, next_cell = cheapest_ways(last, first, neighbours, lambda: None)
        if np.isinf(cost[first]):
            return np.zeros((0, 2))
        cells = [first]
        while cells[-1] != last:
            cells.append(int(next_cell[cells[-1]]))
        return np.vstack([start, points[cells], end])

    def _entry(self, point: Array, cells: Array, is_free: Array) -> int | None:
        """A free cell near `point` that the finger can go straight to."""
        distances = np.where(is_free, np.hypot(*(cells - point).T), np.inf)
        nearest = np.argsort(distances, kind="stable")[:_ENTRIES].tolist()
        clearance = self.checker.clearance
        return next((i for i in nearest if not self.blocker([point, cells[i]], clearance)), None)

    def _distance(self, index: int, points: Array) -> Array:
        """From each point to an obstacle, where that is near enough to matter."""
        checker = self.checker
        obstacle, outline = checker.obstacles[index], checker.outlines[index]
        margin = checker.finger_radius + checker.clearance + 2 * _BERTH
        low, high = outline.min(axis=0) - margin, outline.max(axis=0) + margin
        is_near = ((low < points) & (points < high)).all(axis=-1)
        distance = np.full(is_near.shape, np.inf)
        distance[is_near] = -obstacle.clearance(points[is_near])
        return distance
