"""The distance to the nearest obstacle's edge, on a raster, for searches that ask very often."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...mechanics.arrays import Array

# The size of a pixel, in m.
_PITCH = 0.002
# Pixels are made larger until there are no more than this.
_MOST_PIXELS = 700_000
# The most points that are drawn along one edge.
_MOST_MARKS = 20_000


class DistanceField:
    """Covers the box from `low` to `high`, and has a pixel at `anchor`.

    Distances over `far` read as that.
    """

    def __init__(
        self, outlines: Sequence[Array], low: Array, high: Array, anchor: Array, far: float
    ) -> None:
        low, high = low - far, high + far  # What lies just outside counts too.
        self.pitch = max(_PITCH, float(np.sqrt(np.prod(high - low) / _MOST_PIXELS)))
        self._far = far
        self.origin = anchor - self.pitch * np.ceil((anchor - low) / self.pitch)
        shape = tuple(np.ceil((high - self.origin) / self.pitch).astype(int) + 1)
        self.values = np.full(shape, far, dtype=np.float32)
        if outlines:
            starts = np.concatenate(outlines)
            ends = np.concatenate([np.roll(outline, -1, axis=0) for outline in outlines])
            self._fill(starts, ends - starts)

    def at(self, points: Array) -> Array:
        """For `points` (..., 2)."""
        pixels = np.moveaxis((points - self.origin) / self.pitch, -1, 0)
        return ndimage.map_coordinates(self.values, pixels, order=1, mode="nearest")

    def _fill(self, starts: Array, edges: Array) -> None:
        """The distance transform only picks each pixel's edge; the distance to that is exact."""
        marks = self._marks(starts, edges)
        if marks.max() < 0:
            return
        rows, columns = ndimage.distance_transform_edt(
            marks < 0, return_distances=False, return_indices=True
        )
        nearest = marks[rows, columns]
        xs, ys = (self.origin[axis] + self.pitch * np.arange(marks.shape[axis]) for axis in (0, 1))
        x, y = xs[:, None] - starts[nearest, 0], ys - starts[nearest, 1]
        edge_x, edge_y = edges[nearest, 0], edges[nearest, 1]
        along = np.clip((x * edge_x + y * edge_y) / (edge_x**2 + edge_y**2), 0.0, 1.0)
        self.values[:] = np.minimum(np.hypot(x - along * edge_x, y - along * edge_y), self._far)

    def _marks(self, starts: Array, edges: Array) -> Array:
        """For each pixel the index of an edge that crosses it, or -1."""
        marks = np.full(self.values.shape, -1, dtype=np.int32)
        for index, (start, edge) in enumerate(zip(starts, edges, strict=True)):
            count = min(int(np.hypot(*edge) / self.pitch) + 2, _MOST_MARKS)
            points = start + np.linspace(0, 1, count)[:, None] * edge
            pixels = np.round((points - self.origin) / self.pitch).astype(int)
            inside = ((pixels >= 0) & (pixels < marks.shape)).all(axis=1)
            marks[tuple(pixels[inside].T)] = index
        return marks
