"""The object's underside in many lanes: how it bears, and its limit surface."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import map_coordinates

from ...mechanics.arrays import Array
from ...scenario import Scenario
from .support import support_of

_LIFTED = 1e-4  # of its stiffness that a cell keeps off the table, so that a balance always exists
_MOST_STEPS = 8


class Bed:
    """The scenarios share their shape, their number of feet and the grid of their friction maps.

    Lane i belongs to scenario i modulo their number. A method takes the first so many lanes.
    """

    def __init__(self, scenarios: Sequence[Scenario], copies: int) -> None:
        self._which = np.tile(np.arange(len(scenarios)), copies)
        cells = [(*e.points.T, e.share, e.spread) for e in map(support_of, scenarios)]
        self._x, self._y, self._area, spread = np.stack(cells, axis=1).take(self._which, axis=1)
        self._squared = self._x**2 + self._y**2 + spread
        self._size = scenarios[0].slider.shape.mean_radius
        self._basis = np.stack([self._x**0, self._x / self._size, self._y / self._size], axis=1)
        self._bears = np.ones(self._area.shape, dtype=bool)
        maps = [found for each in scenarios if (found := each.table.friction_map)]
        self._map, self._factors = next(iter(maps), None), np.array([each.factors for each in maps])
        self._locality = np.array([[each.locality] for each in maps])

    def shares(self, pressure: Array) -> Array:
        """Each cell's share (lanes, cells) of a load at `pressure` from the centre of mass.

        As in `LinearPressure`, it is linear in position and cut off at zero.
        """
        lanes = pressure.shape[1]
        area, bears = self._area[:lanes], self._bears[:lanes]
        target = np.vstack([np.ones(lanes), pressure / self._size]).T[..., None]
        height = np.empty(area.shape)
        rows: slice | np.ndarray = slice(lanes)
        for _ in range(_MOST_STEPS):
            basis, stiffness = self._basis[rows], area[rows] * (bears[rows] + _LIFTED)
            moments = (basis * stiffness[:, None]) @ basis.swapaxes(1, 2)
            height[rows] = (np.linalg.solve(moments, target[rows]).swapaxes(1, 2) @ basis)[:, 0]
            rows = np.flatnonzero(((height > 0) != bears).any(axis=1))
            bears[:] = height > 0
            if not len(rows):
                break
        shares = area * height * bears
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))

    def roughness(self, pose: Array) -> Array | float:
        """The friction map's factor under each cell, for the centre of mass at `pose`."""
        if not self._map:
            return 1.0
        x, y, angle = pose[..., None]
        cos, sin = self._locality[self._which[: len(x)]] * [np.cos(angle), np.sin(angle)]
        along, across = self._x[: len(x)], self._y[: len(x)]
        rows, columns = self._factors.shape[1:]
        (left, right), (bottom, top) = self._map.x, self._map.y
        column = (x + cos * along - sin * across - left) * ((columns - 1) / (right - left))
        row = (y + sin * along + cos * across - bottom) * ((rows - 1) / (top - bottom))
        # The maps lie one under the other, as a single image.
        row = np.clip(row, 0, rows - 1) + rows * self._which[: len(x), None]
        image = self._factors.reshape(-1, columns)
        return np.asarray(map_coordinates(image, [row, column], order=1, mode="nearest"))

    def surface(self, loads: Array, way: Array) -> Array:
        """`Ellipsoid.touching`, about the centre of mass."""
        vx, vy, omega = way[..., None]
        x, y, squared = (each[: len(vx)] for each in (self._x, self._y, self._squared))
        speeds = omega**2 * squared + (2 * omega * vy) * x - (2 * omega * vx) * y + (vx**2 + vy**2)
        speeds = np.sqrt(np.abs(speeds))
        weights = loads / speeds
        power, total = np.einsum("ln,ln->l", loads, speeds), weights.sum(axis=1)
        at_x, at_y, inertia = (np.einsum("ln,ln->l", weights, e) / total for e in (x, y, squared))
        force = np.sqrt(power * total)
        return np.array([force, force * np.sqrt(inertia - at_x**2 - at_y**2), at_x, at_y])
