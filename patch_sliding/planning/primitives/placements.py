"""Where on the object the finger may press."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...mechanics import Polygon, transform_points
from ...mechanics.arrays import Array
from ...mechanics.contacts.shapes import Holed, Shape
from ...reasons import ReasonCode
from ..plan import NoPlan
from ..problem import Problem

#: The room between the patch's rim and the object's edge, in m. More room survives more slip, but
#: gives less leverage.
PATCH_MARGIN = 0.010
#: The same on an object that is too narrow for that.
LEAST_PATCH_MARGIN = 0.002

# How many placements are tried. More find better routes, but planning takes longer.
_PLACES = 40
_GRID = 61  # points along each side of the object, which the places are picked from
_LEAST_SPACING = 0.002  # m between two places
# On a narrow object, each place keeps this share of the widest margin that there is.
_NARROW_SHARE = 0.7
#: The finger keeps this far from a place to avoid, in m. It is about the width of a wrist.
AVOIDED_RADIUS = 0.05
# From this many vertices on, looking a distance up in the grid is quicker than computing it.
_MANY_VERTICES = 40


class _Face(NamedTuple):
    """A grid over the object, and each point's distance from its edge."""

    points: Array  # (rows, columns, 2), with x along a row
    depth: Array


@lru_cache(maxsize=8)
def _face(shape: Shape) -> _Face:
    outline = shape.outline()
    xs, ys = np.linspace(outline.min(axis=0), outline.max(axis=0), _GRID).T
    points = np.stack(np.meshgrid(xs, ys), axis=-1)
    return _Face(points, np.asarray(shape.clearance(points)))


def rough_patch_margin(problem: Problem, places: Array) -> Array:
    """`Problem.patch_margin` for a search, which asks at thousands of places."""
    shape = problem.setup.slider.face
    is_detailed = isinstance(shape, Polygon) and len(shape.vertices) >= _MANY_VERTICES
    if not (is_detailed or isinstance(shape, Holed)):
        return problem.patch_margin(places)
    points, depth = _face(shape)
    cells = (places - points[0, 0]) / (points[1, 1] - points[0, 0])
    rows_first = np.moveaxis(cells[..., ::-1], -1, 0)
    return ndimage.map_coordinates(depth, rows_first, order=1) - problem.patch_radius


def candidate_placements(problem: Problem) -> Array:
    """Places spread evenly over the part of the object that has room for the patch, from its centre
    outward. Where the arm reaches none of them at the start or the goal, one is added that it does.
    """
    points, margins = possible_placements(problem)
    roomy = points[
        margins >= np.clip(_NARROW_SHARE * margins.max(), LEAST_PATCH_MARGIN, PATCH_MARGIN)
    ]
    chosen = [roomy[np.hypot(*(roomy - problem.setup.slider.center).T).argmin()]]
    gaps = np.full(len(roomy), np.inf)  # from each point to the nearest that was chosen
    while len(chosen) < _PLACES:
        gaps = np.minimum(gaps, np.hypot(*(roomy - chosen[-1]).T))
        if gaps.max() < _LEAST_SPACING:
            break
        chosen.append(roomy[gaps.argmax()])
    for pose in (problem.start, problem.goal):
        if problem.reach.margin(transform_points(pose, chosen)).max() < 0:
            in_reach = problem.reach.margin(transform_points(pose, points))
            chosen.append(points[np.minimum(in_reach, margins - LEAST_PATCH_MARGIN).argmax()])
    return np.array(chosen)


def possible_placements(problem: Problem) -> tuple[Array, Array]:
    """The centre of mass and a grid, where the patch fits, and the patch's margin at each.

    Raises `NoPlan` if it fits nowhere.
    """
    slider = problem.setup.slider
    grid, depth = _face(slider.face)
    points = np.vstack([slider.center, grid.reshape(-1, 2)])
    margins = np.append(slider.face.clearance(slider.center), depth) - problem.patch_radius
    if (widest := float(margins.max())) < LEAST_PATCH_MARGIN:
        fits = max(problem.patch_radius + widest - LEAST_PATCH_MARGIN, 0.0)
        raise NoPlan(
            ReasonCode.PATCH,
            f"with a radius of {1000 * problem.patch_radius:.1f} mm it does not fit on the object; "
            f"a radius of {1000 * fits:.1f} mm would",
        )
    fitting = margins >= LEAST_PATCH_MARGIN
    for avoided in problem.avoided:
        fitting &= np.hypot(*(points - avoided).T) > AVOIDED_RADIUS
    if not fitting.any():
        raise NoPlan(ReasonCode.PATCH, "every place at which it fits is to be avoided")
    return points[fitting], margins[fitting]
