"""Looking for a known prism all over the table."""

import math

import cv2
import numpy as np

from ..mechanics import transform_points
from ..mechanics.arrays import Array
from .camera import Image, at_height
from .edges import Rim
from .looks import Palette
from .table import unlike_table
from .view import DEPTH_DOUBT, TableView

_RANGE = 0.6  # m each way from the middle of the picture
_LEAST_SCORE = 0.25
_MOST_PLACES, _MOST_ANGLES = 4, 3


def likely_poses(view: TableView, rim: Rim, palette: Palette | None, period: float) -> list[Array]:
    """Rough poses at which something of its size stands out. `period` is of the outline's angle."""
    outline = rim.shape.outline()
    cell = max(min(rim.radius / 12, min(cv2.minAreaRect(outline.astype(np.float32))[1]) / 4), 0.004)
    middle = view.camera.on_plane(np.divide(view.camera.size, 2), rim.height)
    grid = middle + _grid(_RANGE, cell)
    evidence = _evidence(view, rim, palette, at_height(grid, rim.height))
    count = math.ceil(period * rim.radius / (1.5 * cell)) or 1
    angles = np.arange(count) * period / count
    around = _grid(rim.radius + 3 * cell, cell)
    depth = rim.shape.clearance(transform_points(angles[:, None, None, None] * (0, 0, -1), around))
    scores = np.array([cv2.filter2D(evidence, -1, _stencil(each / cell)) for each in depth])
    best, poses = scores.max(axis=0), []
    for _ in range(_MOST_PLACES):
        row, column = np.unravel_index(best.argmax(), best.shape)
        if best[row, column] < _LEAST_SCORE:
            break
        # An outline that is nearly symmetric fits at several angles, and each must be tried.
        rows, columns = (slice(max(each - 2, 0), each + 3) for each in (row, column))
        nearby = scores[:, rows, columns].reshape(count, -1)
        tops, places = nearby.max(axis=1), grid[rows, columns].reshape(-1, 2)[nearby.argmax(axis=1)]
        is_peak = (tops >= np.roll(tops, 1)) & (tops >= np.roll(tops, -1))
        peaks = sorted(np.flatnonzero(is_peak & (tops > 0.8 * tops.max())), key=lambda i: -tops[i])
        poses += [np.array([*places[each], angles[each]]) for each in peaks[:_MOST_ANGLES]]
        found = transform_points((0, 0, -poses[-1][2]), grid - grid[row, column])
        best[rim.shape.clearance(found) > -cell] = 0
    return poses


def _evidence(view: TableView, rim: Rim, palette: Palette | None, points: Array) -> Image:
    """1 where the object's top may be, -1 where it is not, and 0 where that cannot be seen."""
    colours, heights = view.colours(view.camera.project(points)), view.heights(points)
    is_hidden = view.is_hidden(points, rim.height + rim.height_tolerance)
    is_table = ~is_hidden & ~(np.abs(heights) > DEPTH_DOUBT)
    if not is_table.any():
        return np.zeros(is_table.shape, np.float32)
    if palette is not None:
        is_like = palette.ownership(colours) > 0.6
    else:
        is_like = np.logical_or(*unlike_table(colours, is_table))
    miss = np.abs(heights - rim.height)
    if rim.height > DEPTH_DOUBT:
        is_like |= miss < rim.height / 3
    is_like &= ~(miss > rim.height_tolerance + DEPTH_DOUBT)
    return np.where(is_hidden, 0, np.where(is_like, 1, -1)).astype(np.float32)


def _stencil(depth: Array) -> Image:
    """It rewards evidence inside the outline, and the lack of it in a band around that."""
    is_inside, is_around = depth > 0, (depth < -0.5) & (depth > -3)
    return (0.6 * is_inside / is_inside.sum() - 0.4 * is_around / is_around.sum()).astype("f4")


def _grid(reach: float, cell: float) -> Array:
    steps = cell * np.arange(-math.ceil(reach / cell), math.ceil(reach / cell) + 1)
    return np.stack(np.meshgrid(steps, steps), axis=-1)
