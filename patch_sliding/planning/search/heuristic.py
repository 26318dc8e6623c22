"""The cost from every pose of the object to the goal, if it could move in any way.

It is found on a grid of the centre of mass and the angle, which has a cell at the goal. It knows
the obstacles, the table's edges and the arm's reach, and nothing of the finger's grip.
"""

import math
from collections.abc import Callable

import numpy as np

from ...mechanics import compose, transform_points
from ...mechanics.arrays import Array
from ..collision.rough_checker import FAR, RoughChecker
from ..problem import Problem
from ..workspace import SIDE_ANGLES, Support
from .wavefront import Neighbour, cheapest_ways, planar_neighbours

ANGLES = 72
ANGLE_STEP = math.tau / ANGLES

_DIRECTIONS = ANGLE_STEP * np.arange(ANGLES)
_BORDER = 2  # cells around the region, of which the outer is blocked
# Travel costs more within this distance of the clearance, in m.
_COMFORT = 0.025
# How many times more it costs at the clearance itself.
_CRAMPED = 8.0
# The same two for a turn, which needs more room. Higher values go further to turn in the open.
_TURNING_COMFORT = 0.05
_CRAMPED_TURN = 12.0
# Travel costs more within this distance of the end of the arm's reach, in m.
_REACH_COMFORT = 0.03
# It costs as much again for each such distance further out, in m.
_REACH_SCALE = 0.04
# How many times more it costs where a finger at the object's centre would not keep clear.
_CROWDED_FINGER = 20.0
# The arm's first joint does not reach this angle on either side of its back.
_BEHIND = math.radians(10)
# The least gap of a free cell, in m. With less, a way could pass through a thin obstacle.
_LEAST_GAP = 0.0015


class GridHeuristic:
    """Of at most `cells` cells, which count as free from `slack` inside the clearance on."""

    def __init__(
        self,
        problem: Problem,
        rough_checker: RoughChecker,
        places: Array,
        turn_cost: float,
        cells: int,
        slack: float,
        tick: Callable[[], None],
    ) -> None:
        self._problem, self._center = problem, problem.setup.slider.center
        area = float(np.prod(rough_checker.high - rough_checker.low))
        stride = max(math.ceil(math.sqrt(area * ANGLES / cells) / rough_checker.pitch), 2)
        self.cell = stride * rough_checker.pitch  #: m
        before = np.ceil((rough_checker.anchor - rough_checker.low) / self.cell) + _BORDER
        self._corner = rough_checker.anchor - before * self.cell
        rows, columns = (
            np.ceil((rough_checker.high - self._corner) / self.cell).astype(int) + _BORDER
        )
        self._shape = (ANGLES, int(rows), int(columns))
        self._xs = self._corner[0] + self.cell * np.arange(rows)
        self._ys = self._corner[1] + self.cell * np.arange(columns)
        self._angles = problem.goal[2] + ANGLE_STEP * np.arange(ANGLES)

        gap = np.full(self._shape, FAR, dtype=np.float32)
        if problem.checker.obstacles:
            gap = rough_checker.gap_grid(self._corner, stride, self._shape[1:], self._angles)
        weight, turn_weight = self._weights(gap, rough_checker, places, slack, tick)
        self.gap = gap.ravel()  #: of the object in each cell
        plane, turn = int(rows * columns), turn_cost * ANGLE_STEP
        self._neighbours = [
            *planar_neighbours(int(columns), (self.cell, self.cell), weight),
            Neighbour(plane, turn, turn_weight),
            Neighbour(-plane, turn, turn_weight),
        ]
        start, goal = self.cells(np.array([problem.start, problem.goal])).tolist()
        self._open_around([start, goal], weight, turn_weight)
        self.cost, self._next_cell = cheapest_ways(goal, start, self._neighbours, tick)
        self.has_way = bool(np.isfinite(self.cost[start]))
        self._add_fringe()

    def cells(self, poses: Array) -> Array:
        """The nearest to each of `poses` (..., 3). Outside the grid, that is a blocked one."""
        centers = transform_points(poses, self._center) if self._center.any() else poses[..., :2]
        _, rows, columns = self._shape
        row = np.rint((centers[..., 0] - self._corner[0]) / self.cell).clip(0, rows - 1)
        column = np.rint((centers[..., 1] - self._corner[1]) / self.cell).clip(0, columns - 1)
        layer = np.rint((poses[..., 2] - self._angles[0]) / ANGLE_STEP).astype(int) % ANGLES
        return layer * (rows * columns) + (row * columns + column).astype(int)

    def discomfort(self, gap: Array) -> Array:
        """How many times more a metre costs at this gap."""
        return _CRAMPED * _shortage(gap - self._problem.checker.clearance, _COMFORT)

    def ahead(self, poses: Array, counts: tuple[int, ...]) -> Array:
        """The poses so many cells further along the way from each of `poses`: (n, counts, 3)."""
        cells, found = self.cells(poses), []
        for count in range(1, counts[-1] + 1):
            cells = self._next_cell[cells]
            if count in counts:
                found.append(cells)
        layer, row, column = np.unravel_index(np.stack(found, axis=1), self._shape)
        centers = np.stack([self._xs[row], self._ys[column], self._angles[layer]], axis=-1)
        return compose(centers, [*-self._center, 0.0])

    def _weights(
        self,
        gap: Array,
        rough_checker: RoughChecker,
        places: Array,
        slack: float,
        tick: Callable[[], None],
    ) -> tuple[Array, Array]:
        """On a step and on a turn into each cell."""
        problem, checker = self._problem, self._problem.checker
        x, y = self._xs[:, None] - problem.reach.base[0], self._ys - problem.reach.base[1]
        radius, bearing = np.hypot(x, y), np.arctan2(y, x)
        plain = (
            1
            + np.maximum(_REACH_COMFORT - problem.reach.margin_at_radius(radius), 0) / _REACH_SCALE
        )
        if problem.reach.facing is not None:
            plain[np.cos(bearing - problem.reach.facing) < -math.cos(_BEHIND)] = np.inf
        plain[[0, -1]] = plain[:, [0, -1]] = np.inf
        if (
            checker.tall
            and problem.setup.slider.shape.clearance(places).max() < checker.finger_radius
        ):
            plain += _CROWDED_FINGER * (
                rough_checker.finger_gap(
                    np.stack(np.broadcast_arrays(self._xs[:, None], self._ys), axis=-1)
                )
                < checker.clearance
            )
        least, extent = (
            self._least_gap(rough_checker, slack),
            Support(places - self._center)(_DIRECTIONS),
        )
        facing = np.rint((bearing - self._angles[0]) / ANGLE_STEP).astype(int)

        weight, turn_weight = np.empty_like(gap), np.empty_like(gap)
        for layer, angle in enumerate(self._angles):
            tick()
            inside = self._table_margin(angle)
            in_reach = np.minimum(
                radius + extent.take(facing - layer, mode="wrap") - problem.reach.inner,
                problem.reach.outer
                - radius
                + extent.take(facing - layer + ANGLES // 2, mode="wrap"),
            )
            is_free = (gap[layer] >= least) & (np.minimum(inside, in_reach) > -self.cell / 2)
            weight[layer] = np.where(is_free, plain + self.discomfort(gap[layer]), np.inf)
            room = np.minimum(gap[layer] - checker.clearance, inside)
            turn_weight[layer] = weight[layer] + _CRAMPED_TURN * _shortage(room, _TURNING_COMFORT)
        return weight.ravel(), turn_weight.ravel()

    def _least_gap(self, rough_checker: RoughChecker, slack: float) -> Array:
        """At each position. An object that starts or ends in a tight place must pass through it."""
        problem = self._problem
        usual = max(min(problem.checker.clearance, FAR / 2) - slack, _LEAST_GAP)
        least = np.full(self._shape[1:], usual)
        size = float(np.ptp(problem.checker.outline, axis=0).max())
        for pose in (problem.start, problem.goal):
            x, y = transform_points(pose, self._center)
            is_near = np.hypot(self._xs[:, None] - x, self._ys - y) < size
            there = (
                float(rough_checker.gap(pose[None])[0]) - self.cell / 2 - rough_checker.pitch / 2
            )
            least[is_near] = np.minimum(least[is_near], max(there, _LEAST_GAP / 10))
        return least

    def _table_margin(self, angle: float) -> Array:
        problem, table = self._problem, self._problem.setup.table
        sides = SIDE_ANGLES - angle
        extent = problem.extent(sides) - self._center @ [np.cos(sides), np.sin(sides)]
        right, left, top, bottom = extent - problem.allowed_overhang
        along_x = np.minimum(table.x[1] - self._xs - right, self._xs - table.x[0] - left)
        along_y = np.minimum(table.y[1] - self._ys - top, self._ys - table.y[0] - bottom)
        return np.minimum(along_x[:, None], along_y)

    def _open_around(self, cells: list[int], weight: Array, turn_weight: Array) -> None:
        """The start and the goal are possible, whatever rounding makes of them."""
        for each in (weight, turn_weight):
            for offset in (0, *(neighbour.offset for neighbour in self._neighbours)):
                near = (np.array(cells) + offset) % len(each)
                each[near] = np.minimum(each[near], _CROWDED_FINGER + _CRAMPED_TURN)
            grid = each.reshape(self._shape)
            grid[:, [0, -1]] = grid[:, :, [0, -1]] = np.inf

    def _add_fringe(self) -> None:
        """A possible pose may round to a blocked cell, so that borrows from its neighbours."""
        blocked, reached = np.isinf(self.cost), self.cost.copy()
        for offset, length, _ in self._neighbours:
            offered = np.roll(reached, offset) + np.float32(_CRAMPED * length)
            better = np.flatnonzero(blocked & (offered < self.cost))
            self.cost[better] = offered[better]
            self._next_cell[better] = (better - offset) % len(reached)


def _shortage(room: Array, comfort: float) -> Array:
    """From 0 with `comfort` or more of room, to 1 with none."""
    return np.clip(1 - room / comfort, 0.0, 1.0) ** 2
