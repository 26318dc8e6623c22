"""The gaps of `checker`, for many poses at once and to within about half a millimetre."""

import numpy as np

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ..problem import Problem
from ..workspace import placed
from .checker import FINGER_PLAY
from .distance_field import DistanceField

#: Any greater gap reads as this, in m.
FAR = 0.06

# The distance between the points that stand for the object's outline, in m.
_SPACING = 0.004
# The spacing grows until an outline has no more points than this.
_MOST_POINTS = 400
_TURNING_ROOM = 0.25  # m that a search may go beyond the start, the goal and the obstacles
# How far the distance field reaches beyond that, in m, to cover the border of a heuristic's grid.
_RIM = 0.06
# Gaps are stored as bytes in this unit, in m, because NumPy compares bytes fastest.
_UNIT = FAR / 255


class RoughChecker:
    """`low` and `high` bound where a search may take the object's centre of mass."""

    def __init__(self, problem: Problem) -> None:
        checker, center = problem.checker, problem.setup.slider.center
        self._center, self._checker = center, checker
        self._points, self._spacing = _along(checker.outline)
        radius = float(np.hypot(*(checker.outline - center).T).max())
        self.low, self.high = _region(problem, radius)
        self.anchor = transform_points(problem.goal, center)
        box = (self.low - radius - _RIM, self.high + radius + _RIM, self.anchor)
        far = FAR + checker.finger_radius + FINGER_PLAY
        self._field = self._tall_field = DistanceField(checker.outlines, *box, far)
        if len(checker.tall) < len(checker.outlines):
            self._tall_field = DistanceField([checker.outlines[i] for i in checker.tall], *box, far)
        self.pitch = self._field.pitch

    def gap(self, poses: Array) -> Array:
        """Of the object at each of `poses` (n, 3), up to `FAR`."""
        distance = self._field.at(placed(poses, self._points)).min(axis=-1)
        return np.minimum(self._between_points(distance), FAR)

    def finger_gap(self, points: Array) -> Array:
        """Of the finger with its play, at each of `points` (..., 2) of the table, up to `FAR`."""
        return self._tall_field.at(points) - self._checker.finger_radius - FINGER_PLAY

    def gap_grid(self, corner: Array, stride: int, shape: tuple[int, int], angles: Array) -> Array:
        """The gap with the centre of mass on every `stride`th pixel from `corner` on, at each
        angle: (angles, *shape).
        """
        field = self._field
        spare = stride * max(shape)  # so that every window is whole
        values = np.round(np.minimum(field.values, FAR) / _UNIT).astype(np.uint8)
        values = np.pad(values, ((0, spare), (0, spare)), constant_values=255)
        # Each point sees one of these, shifted.
        phases = {
            (i, j): np.ascontiguousarray(values[i::stride, j::stride])
            for i in range(stride)
            for j in range(stride)
        }
        grid = np.full((len(angles), *shape), 255, dtype=np.uint8)
        for layer, angle in zip(grid, angles, strict=True):
            points = transform_points((*corner, angle), self._points - self._center)
            pixels = np.round((points - field.origin) / field.pitch).astype(int).clip(0)
            for row, column in pixels.tolist():
                (i, across), (j, along) = divmod(row, stride), divmod(column, stride)
                window = phases[across, along][i : i + shape[0], j : j + shape[1]]
                np.minimum(layer, window, out=layer)
        return self._between_points(_UNIT * np.arange(256)).astype(np.float32)[grid]

    def _between_points(self, distance: Array) -> Array:
        """A corner may be nearer to the outline than to any of its points."""
        return np.sqrt(np.maximum(distance**2 - self._spacing**2 / 4, 0.0))


def _along(outline: Array) -> tuple[Array, float]:
    """The outline's vertices with points in between, and their greatest spacing."""
    edges = np.roll(outline, -1, axis=0) - outline
    lengths = np.hypot(*edges.T)
    spacing = max(_SPACING, float(lengths.sum()) / _MOST_POINTS)
    points = [
        start + np.linspace(0, 1, int(length / spacing) + 1, endpoint=False)[:, None] * edge
        for start, edge, length in zip(outline, edges, lengths, strict=True)
    ]
    return np.concatenate(points), spacing


def _region(problem: Problem, radius: float) -> tuple[Array, Array]:
    reach, table = problem.reach, problem.setup.table
    base = np.array(reach.base)
    ends = placed([problem.start, problem.goal], problem.setup.slider.center[None])[:, 0]
    things = np.concatenate([ends, *problem.checker.outlines])
    low, high = things.min(axis=0), things.max(axis=0)
    if ((low - reach.inner < base) & (base < high + reach.inner)).all():  # It may be in the way.
        low, high = np.minimum(low, base - reach.inner), np.maximum(high, base + reach.inner)
    room, outer = radius + _TURNING_ROOM, radius + reach.outer
    low = np.max([low - room, base - outer, [table.x[0], table.y[0]]], axis=0)
    high = np.min([high + room, base + outer, [table.x[1], table.y[1]]], axis=0)
    return np.minimum(low, ends.min(axis=0)), np.maximum(high, ends.max(axis=0))
