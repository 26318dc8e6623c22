"""How far the object and the finger are from the obstacles. Every plan is judged by this."""

import math
from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from shapely import geometry

from ...mechanics import compose, exp_twist, log_pose, relative_pose, transform_points
from ...mechanics.arrays import Array
from ...mechanics.contacts.shapes import Shape
from ...scenario.setup import Setup

#: How far a pressing finger may be off its place, in m. It slips a little, and bends under a pull.
FINGER_PLAY = 0.004

# An outline with more vertices is replaced by a plainer one, which is quicker to check.
_MOST_VERTICES = 100
_FIRST_TOLERANCE = 0.0001  # m
# Between two checked poses, no point moves further than this share of the gap. A corner that passes
# in between is then at most 2% nearer than they show.
_STRIDE = 0.4
# The shortest distance between two checked poses, in m.
_LEAST_STRIDE = 0.0002
_MITRE = 2  # shapely's join style


@lru_cache(maxsize=128)
def plain_outline(shape: Shape) -> Array:
    """The shape's outline or, if that has many vertices, one with few that encloses it."""
    points, tolerance = shape.outline(), _FIRST_TOLERANCE
    whole = geometry.Polygon(points)
    while len(points) > _MOST_VERTICES:
        plain = whole.simplify(tolerance).buffer(tolerance, join_style=_MITRE, mitre_limit=2.0)
        points, tolerance = np.array(plain.exterior.coords)[:-1], 2 * tolerance
    return points


class CollisionChecker:
    """The scenario's obstacles. A gap is 0 where things overlap, and infinite with no obstacle.

    Those that are named in `against` count only for the finger.
    """

    def __init__(self, setup: Setup, against: Collection[str] = ()) -> None:
        self.obstacles, self.clearance = setup.table.obstacles, setup.table.clearance
        self.names = setup.table.obstacle_names
        self.outline = plain_outline(setup.slider.shape)  #: the object's, in its own frame
        #: the obstacles', in the table's frame
        self.outlines = [
            transform_points(each.pose, plain_outline(each.shape)) for each in self.obstacles
        ]
        self.polygons = [geometry.Polygon(outline) for outline in self.outlines]
        self.finger_radius = setup.finger_radius
        lowest_tip = setup.height - setup.height_tolerance - self.clearance
        #: the indices of those that a pressing finger cannot pass over
        self.tall = [i for i, each in enumerate(self.obstacles) if each.height > lowest_tip]
        self._kept_off = [i for i, name in enumerate(self.names) if name not in against]
        self._all = geometry.MultiPolygon([self.polygons[i] for i in self._kept_off])
        self._tall = geometry.MultiPolygon([self.polygons[i] for i in self.tall])

    def gap(self, pose: ArrayLike) -> float:
        """From the object at `pose`."""
        return self._placed(pose).distance(self._all) if self._kept_off else math.inf

    def gaps(self, pose: ArrayLike) -> list[float]:
        """From the object at `pose` to each obstacle."""
        return list(map(self._placed(pose).distance, self.polygons))

    def nearest(self, pose: ArrayLike) -> str:
        """The name of the obstacle that is nearest to the object at `pose`."""
        return self.names[min(self._kept_off, key=self.gaps(pose).__getitem__)]

    def narrowest(self, path: Array) -> tuple[float, Array]:
        """The least gap while the object follows arcs through `path` (n, 3), and its pose there."""
        if not self._kept_off:
            return math.inf, path[0]
        samples = [(self.gap(pose), pose) for pose in path]
        least, pieces = min(samples, key=lambda sample: sample[0]), list(pairwise(samples))
        while pieces and least[0] > 0:
            first, last = pieces.pop()
            twist = log_pose(relative_pose(first[1], last[1]))
            slack = max(_STRIDE * least[0], _LEAST_STRIDE)
            if first[0] + last[0] - float(self.travel(twist)) < 2 * least[0] - slack:
                pose = compose(first[1], exp_twist(twist / 2))
                middle = (self.gap(pose), pose)
                least = middle if middle[0] < least[0] else least
                pieces += [(first, middle), (middle, last)]
        return least

    def travel(self, twists: Array) -> Array:
        """The furthest that any point of the object goes with each of `twists` (..., 3)."""
        vx, vy, omega = twists[..., :1], twists[..., 1:2], twists[..., 2:]
        x, y = self.outline.T
        return np.hypot(vx - omega * y, vy + omega * x).max(axis=-1)

    def finger_gap(self, points: ArrayLike) -> float:
        """The least from the body of a finger that presses along `points`. It may be negative."""
        if not self.tall:
            return math.inf
        return line_through(points).distance(self._tall) - self.finger_radius

    def nearest_to_finger(self, points: ArrayLike) -> str:
        """The name of the obstacle that sets `finger_gap`."""
        line = line_through(points)
        return self.names[min(self.tall, key=lambda i: line.distance(self.polygons[i]))]

    def _placed(self, pose: ArrayLike) -> geometry.Polygon:
        return geometry.Polygon(transform_points(pose, self.outline))


def line_through(points: ArrayLike) -> geometry.base.BaseGeometry:
    """Of one or more points or poses."""
    flat = np.atleast_2d(points)[:, :2]
    return geometry.LineString(flat) if np.ptp(flat, axis=0).any() else geometry.Point(flat[0])
