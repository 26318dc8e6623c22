"""Free places at which an object can wait while others pass."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from shapely import geometry
from shapely.ops import unary_union
from shapely.prepared import prep

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ...scenario.task import Tolerance
from ..collision.checker import plain_outline
from ..workspace import Reach, placed, side_margins
from .layout import Area, TableLayout

#: A parked object need only be this near its place, which keeps twice that much room around it.
PARKING_TOLERANCE = Tolerance(0.003, math.radians(3))

_SPACING = 0.02  # m between the places that are tried
_FURTHEST = 0.5  # m from where the object lies
_APART = 0.08  # m. A place that is this near to a rejected one would be rejected too.
_REACH_MARGIN = 0.02  # m that the object's centre stays inside the arm's reach


def parking_places(
    layout: TableLayout, name: str, reach: Reach, keep_out: Sequence[Area]
) -> Iterator[Array]:
    """Poses clear of `keep_out`, the obstacles, the other objects and their goals.

    Those that lengthen the object's way to its goal the least come first. Its angle is kept.
    """
    others = [other for other in layout.objects if other != name]
    taken = [*keep_out, *(geometry.Polygon(each.outline()) for each in layout.table.obstacles)]
    taken += [layout.footprint(other) for other in others]
    taken += [layout.at_goal[other] for other in others]
    slack = PARKING_TOLERANCE.position + PARKING_TOLERANCE.angle * layout.objects[name].radius
    forbidden = prep(unary_union(taken).buffer(layout.table.clearance + 2 * slack))

    offered: list[Array] = []
    for pose in _candidates(layout, name, reach, slack):
        is_new = all(math.dist(pose[:2], other[:2]) > _APART for other in offered)
        if is_new and not forbidden.intersects(layout.footprint(name, pose)):
            offered.append(pose)
            yield pose


def _candidates(layout: TableLayout, name: str, reach: Reach, slack: float) -> Array:
    """A grid of poses on the table and within reach, by the length of the detour."""
    here, slider = layout.poses[name], layout.objects[name].slider
    steps = np.arange(-_FURTHEST, _FURTHEST + _SPACING / 2, _SPACING)
    poses = here + np.array([(x, y, 0.0) for x in steps for y in steps])
    margins = side_margins(layout.table, placed(poses, plain_outline(slider.shape)))
    centres = transform_points(poses, slider.center)
    poses = poses[(margins.min(axis=(1, 2)) > slack) & (reach.margin(centres) > _REACH_MARGIN)]
    there, onward = (np.hypot(*(poses - end)[:, :2].T) for end in (here, layout.targets[name]))
    # Of two equal detours, the one that parks sooner is less likely to be barred.
    return poses[np.argsort(1.1 * there + onward, kind="stable")]
