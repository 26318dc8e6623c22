"""The object's underside in many lanes: how it bears, and its limit surface."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.ndimage import map_coordinates

from ...mechanics.arrays import Array
from ...mechanics.contacts.cells import Cells, shape_cells
from ...mechanics.contacts.shapes import Shape, convex_hull
from ...scenario import Scenario

_CELLS = 40  # more is smoother, and slower
_MOST_FEET, _FOOT_PLACE = 12, 0.95  # the share of the way from the centre to a corner
_LIFTED = 1e-4  # of its stiffness that a cell keeps off the table, so that a balance always exists
_MOST_STEPS = 8


class Bed:
    """The scenarios share their shape and the grid of their friction maps.

    Lane i belongs to scenario i modulo their number. A method takes the first so many lanes.
    """

    def __init__(self, scenarios: Sequence[Scenario], copies: int) -> None:
        sliders = [each.slider for each in scenarios]
        cells, self._which = _cells(sliders[0].shape), np.tile(np.arange(len(sliders)), copies)
        is_foot = cells.share == 0
        corners = np.array([[each.corner_load] for each in scenarios])[self._which]
        self._area = np.where(is_foot, corners / is_foot.sum(), (1 - corners) * cells.share) + 1e-9
        self._size = sliders[0].shape.mean_radius
        scale = np.array([[each.support_scale] for each in sliders])[self._which]
        radii = np.sqrt((cells.points**2).sum(axis=1) + 2 * cells.spread)
        # The corners change how the load is spread, and the scale alone sets its mean radius.
        scale = scale * (cells.share @ radii) / (self._area @ radii)[:, None]
        self._scale = scale[:, 0]
        self._center = np.array([each.center - each.shape.centroid for each in sliders])[
            self._which
        ]
        self._x, self._y = scale * (cells.points.T[:, None] - self._center.T[:, :, None])
        self._squared = self._x**2 + self._y**2 + scale**2 * cells.spread
        self._basis = np.vstack([np.ones(len(radii)), cells.points.T / self._size])
        self._products = np.einsum("in,jn->nij", self._basis, self._basis).reshape(-1, 9)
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
        place = (self._center[:lanes] + (pressure / self._scale[:lanes]).T) / self._size
        target = np.column_stack([np.ones(lanes), place])[..., None]
        height, rows = np.empty(area.shape), np.arange(lanes)
        for _ in range(_MOST_STEPS):
            moments = (area[rows] * (bears[rows] + _LIFTED)) @ self._products
            plane = np.linalg.solve(moments.reshape(-1, 3, 3), target[rows])[..., 0]
            height[rows] = plane @ self._basis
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


@lru_cache(maxsize=8)
def _cells(shape: Shape) -> Cells:
    """About the centroid, followed by feet at the corners, which have no share."""
    cells, corners = shape_cells(shape, _CELLS), convex_hull(shape.outline()) - shape.centroid
    picks = np.linspace(0, len(corners), min(len(corners), _MOST_FEET), endpoint=False)
    feet = _FOOT_PLACE * corners[picks.astype(int)]
    return Cells(
        np.vstack([cells.points - shape.centroid, feet]),
        np.append(cells.share, np.zeros(len(feet))),
        np.append(cells.spread, np.full(len(feet), cells.spread.min())),
    )
