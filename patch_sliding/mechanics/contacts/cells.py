"""Contact areas cut into cells, for the friction integrals."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, pairwise
from typing import Any

import numpy as np
from shapely import affinity, geometry

from ..arrays import Array
from .patches import Patch, SquarePatch
from .shapes import Box, Holed, Shape

_SUPPORT_CELLS = 384  # 16 by 24 under the paper's book
_PATCH_RINGS = 6


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells with their `points` (n, 2), their `share` (n,) of the load, and their `spread` (n,).

    The spread is the variance of position within a cell, along one axis. A cell's mean sliding
    speed is sqrt(|v|^2 + spread omega^2) to second order in its size. Unlike |v| at a point, that
    is smooth where the centre of rotation crosses the cell.
    """

    points: Array
    share: Array
    spread: Array

    def scaled(self, factor: float) -> "Cells":
        """The same cells, enlarged about the origin."""
        return Cells(self.points * factor, self.share, self.spread * factor**2)

    def mean_distance(self, point: Array) -> float:
        """The load's mean distance from `point`."""
        return float(self.share @ np.sqrt(((self.points - point) ** 2).sum(axis=1) + self.spread))


@lru_cache(maxsize=64)
def shape_cells(shape: Shape, count: int = _SUPPORT_CELLS) -> Cells:
    """About `count` cells of a grid, clipped to the outline, under uniform pressure."""
    corners = shape.outline() - shape.centroid
    low, high = corners.min(axis=0), corners.max(axis=0)
    outline = geometry.Polygon(corners)
    if isinstance(shape, Holed):
        outline = affinity.translate(shape.region, *-shape.centroid)
    pitch = math.sqrt(outline.area / count)
    columns, rows = np.clip(np.round((high - low) / pitch), 4, 4 * math.isqrt(count)).astype(int)
    pieces = [
        outline.intersection(geometry.box(left, bottom, right, top))
        for left, right in pairwise(np.linspace(low[0], high[0], columns + 1))
        for bottom, top in pairwise(np.linspace(low[1], high[1], rows + 1))
    ]
    moments = np.array([_moments(piece) for piece in pieces])
    moments = moments[moments[:, 0] > 1e-6 * pitch**2]
    area = moments[:, 0]
    points = moments[:, 1:3] / area[:, None]
    spread = 0.5 * (moments[:, 3] / area - (points**2).sum(axis=1))
    return Cells(points + shape.centroid, area / area.sum(), np.maximum(spread, pitch**2 / 48.0))


def patch_cells(patch: Patch) -> Cells:
    """The cells of a patch, scaled to a torsion radius of one."""
    return _unit_patch(isinstance(patch, SquarePatch))


@cache
def _unit_patch(square: bool) -> Cells:
    cells = shape_cells(Box(1.0, 1.0), 144) if square else _hertzian_disc()
    return cells.scaled(1.0 / cells.mean_distance(np.zeros(2)))


def _hertzian_disc() -> Cells:
    """Rings of nearly square sectors.

    With r = sin(t), the pressure times r dr is cos(t)^2 sin(t) dt.
    """
    nodes, weights = np.polynomial.legendre.leggauss(8)
    points, share, spread = [], [], []
    for ring, (inner, outer) in enumerate(
        pairwise(np.arcsin(np.linspace(0.0, 1.0, _PATCH_RINGS + 1)))
    ):
        t = 0.5 * (inner + outer + (outer - inner) * nodes)
        load = weights * (outer - inner) * np.cos(t) ** 2 * np.sin(t)
        sectors = 4 * (2 * ring + 1)
        radius = np.average(np.sin(t), weights=load) * np.sinc(1.0 / sectors)
        angles = math.tau * (np.arange(sectors) + 0.5) / sectors
        points.append(radius * np.column_stack([np.cos(angles), np.sin(angles)]))
        share += [load.sum() / sectors] * sectors
        spread += [0.5 * (np.average(np.sin(t) ** 2, weights=load) - radius**2)] * sectors
    return Cells(np.concatenate(points), np.array(share) / sum(share), np.array(spread))


def _moments(piece: Any) -> tuple[float, float, float, float]:
    """The integrals of 1, x, y and x^2 + y^2 over a shapely geometry.

    A concave outline may leave a cell in parts.
    """
    area = first_x = first_y = polar = 0.0
    for part in getattr(piece, "geoms", [piece]):
        if not part.area:
            continue
        # The rings around holes run clockwise, and so count negative.
        part = geometry.polygon.orient(part)
        rings = (part.exterior, *part.interiors)
        for (x0, y0), (x1, y1) in chain.from_iterable(pairwise(ring.coords) for ring in rings):
            cross = x0 * y1 - x1 * y0
            area += cross
            first_x += cross * (x0 + x1)
            first_y += cross * (y0 + y1)
            polar += cross * (x0 * x0 + x0 * x1 + x1 * x1 + y0 * y0 + y0 * y1 + y1 * y1)
    return area / 2.0, first_x / 6.0, first_y / 6.0, polar / 12.0
