"""The outlines of objects, in metres in the object's frame."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from shapely import geometry, ops
from shapely.validation import explain_validity

from ...errors import InputError
from ..arrays import Array, Number, finite, join, require_positive, shaped, split
from ..frames import relative_pose, transform_points

_DISC_VERTICES = 128
_PAIRS_PER_BLOCK = 16384  # of points and edges, to bound the memory of `Polygon.clearance`


@dataclass(frozen=True)
class Box:
    """A rectangle about the origin, `length` along x and `width` along y."""

    length: float
    width: float

    def __post_init__(self) -> None:
        require_positive(length=self.length, width=self.width)

    @property
    def centroid(self) -> Array:
        """The centre of the area."""
        return np.zeros(2)

    @cached_property
    def mean_radius(self) -> float:
        """The mean distance from the centroid: torque over force at the limit, under uniform
        pressure.
        """
        return _mean_distance(self.outline())

    def outline(self) -> Array:
        """The corners (4, 2), counter-clockwise."""
        return np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * np.array(
            [self.length / 2, self.width / 2]
        )

    def clearance(self, points: ArrayLike) -> Number:
        """The signed distance from `points` (..., 2) to the edge, positive inside."""
        x, y = split("points", points, 2)
        inside_x, inside_y = self.length / 2 - abs(x), self.width / 2 - abs(y)
        beyond = np.hypot(np.minimum(inside_x, 0.0), np.minimum(inside_y, 0.0))
        return np.maximum(np.minimum(inside_x, inside_y), 0.0) - beyond


@dataclass(frozen=True)
class Disc:
    """A disc about the origin."""

    radius: float

    def __post_init__(self) -> None:
        require_positive(radius=self.radius)

    @property
    def centroid(self) -> Array:
        """The centre of the area."""
        return np.zeros(2)

    @property
    def mean_radius(self) -> float:
        """The mean distance from the centroid: torque over force at the limit, under uniform
        pressure.
        """
        return 2.0 * self.radius / 3.0

    def outline(self) -> Array:
        """Points (n, 2) on the rim, counter-clockwise."""
        angles = np.linspace(0.0, math.tau, _DISC_VERTICES, endpoint=False)
        return self.radius * np.column_stack([np.cos(angles), np.sin(angles)])

    def clearance(self, points: ArrayLike) -> Number:
        """The signed distance from `points` (..., 2) to the edge, positive inside."""
        x, y = split("points", points, 2)
        return self.radius - np.hypot(x, y)


@dataclass(frozen=True, init=False)
class Polygon:
    """A simple polygon, convex or not, in either winding.

    The origin stays where the vertices put it.
    """

    vertices: tuple[tuple[float, float], ...]

    def __init__(self, vertices: ArrayLike) -> None:
        points = finite("vertices", vertices, 2)
        if points.ndim == 2:
            points = points[(points != np.roll(points, -1, axis=0)).any(axis=1)]
        if points.ndim != 2 or len(points) < 3:
            raise InputError("a polygon needs a list of at least 3 different vertices [x, y]")
        if geometry.MultiPoint(points).convex_hull.area <= 1e-9 * np.ptp(points, axis=0).max() ** 2:
            raise InputError("the polygon has no area: its vertices lie on one line")
        _refuse_crossings(points)
        object.__setattr__(self, "vertices", tuple((x, y) for x, y in points.tolist()))

    @cached_property
    def _corners(self) -> Array:
        points = np.array(self.vertices)
        return points if geometry.LinearRing(points).is_ccw else points[::-1]

    @cached_property
    def _edges(self) -> Array:
        return np.roll(self._corners, -1, axis=0) - self._corners

    @cached_property
    def _centroid(self) -> Array:
        return np.array(geometry.Polygon(self._corners).centroid.coords[0])

    @property
    def centroid(self) -> Array:
        """The centre of the area."""
        return self._centroid.copy()

    @cached_property
    def mean_radius(self) -> float:
        """The mean distance from the centroid: torque over force at the limit, under uniform
        pressure.
        """
        return _mean_distance(self._corners - self._centroid)

    def outline(self) -> Array:
        """The vertices (n, 2), counter-clockwise."""
        return self._corners.copy()

    def clearance(self, points: ArrayLike) -> Number:
        """The signed distance from `points` (..., 2) to the edge, positive inside."""
        array = shaped("points", points, 2)
        flat = array.reshape(-1, 2)
        result = np.empty(len(flat))
        block = max(1, _PAIRS_PER_BLOCK // len(self.vertices))
        for start in range(0, len(flat), block):
            result[start : start + block] = self._signed_distance(flat[start : start + block])
        return result.reshape(array.shape[:-1])[()]

    def _signed_distance(self, points: Array) -> Array:
        """In NumPy, because the planner asks for thousands of points at once, and shapely 1.8 takes
        them singly.
        """
        edge_x, edge_y = self._edges[:, :1], self._edges[:, 1:]
        x, y = points[:, 0] - self._corners[:, :1], points[:, 1] - self._corners[:, 1:]
        along = np.minimum(
            np.maximum((x * edge_x + y * edge_y) / (edge_x**2 + edge_y**2), 0.0), 1.0
        )
        distance = np.sqrt(((x - along * edge_x) ** 2 + (y - along * edge_y) ** 2).min(axis=0))
        above = y >= 0.0
        straddles = above != np.concatenate([above[1:], above[:1]])
        crossings = straddles & ((edge_x * y > edge_y * x) == above)
        return np.where(np.logical_xor.reduce(crossings, axis=0), distance, -distance)


Solid: TypeAlias = Box | Disc | Polygon


@dataclass(frozen=True)
class Area:
    """A shape at a pose in the object's frame, such as a hole."""

    shape: Solid
    pose: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def outline(self) -> Array:
        """Its vertices (n, 2) in the object's frame."""
        return transform_points(self.pose, self.shape.outline())

    def clearance(self, points: ArrayLike) -> Number:
        """The signed distance from `points` (..., 2) to its edge, positive inside."""
        x, y = split("points", points, 2)
        return self.shape.clearance(relative_pose(self.pose, join(x, y, 0.0 * x))[..., :2])


@dataclass(frozen=True)
class Holed:
    """A shape less some areas."""

    solid: Solid
    holes: tuple[Area, ...]

    @cached_property
    def region(self) -> geometry.Polygon:
        """What is left of it."""
        holes = ops.unary_union([geometry.Polygon(each.outline()) for each in self.holes])
        return geometry.Polygon(self.outline()).difference(holes)

    @cached_property
    def _centroid(self) -> Array:
        return np.array(self.region.centroid.coords[0])

    @property
    def centroid(self) -> Array:
        """The centre of the area."""
        return self._centroid.copy()

    @cached_property
    def mean_radius(self) -> float:
        """The mean distance from the centroid."""
        outer, *inner = (
            geometry.Polygon(ring).area * _mean_distance(ring.coords[:-1] - self._centroid)
            for ring in (self.region.exterior, *self.region.interiors)
        )
        return float((outer - sum(inner)) / self.region.area)

    def outline(self) -> Array:
        """That of the solid."""
        return self.solid.outline()

    def clearance(self, points: ArrayLike) -> Number:
        """The signed distance from `points` (..., 2) to the nearest edge, negative in a hole."""
        least, (centers, radii) = self.solid.clearance(points), self._circles
        # A hole cannot be the nearest edge unless the circle around it is nearer.
        beyond = (
            np.linalg.norm(shaped("points", points, 2)[..., None, :] - centers, axis=-1) - radii
        )
        for index in np.argsort(beyond.reshape(-1, len(radii)).min(axis=0, initial=np.inf)):
            if (beyond[..., index] < least).any():
                least = np.minimum(least, -self.holes[index].clearance(points))
        return least

    @cached_property
    def _circles(self) -> tuple[Array, Array]:
        outlines = [each.outline() for each in self.holes]
        centers = np.array([each.mean(axis=0) for each in outlines])
        radii = [np.hypot(*(each - at).T).max() for each, at in zip(outlines, centers, strict=True)]
        return centers, np.array(radii)


Shape: TypeAlias = Solid | Holed


def solid_of(shape: Shape) -> Solid:
    """The shape with its holes filled."""
    return shape.solid if isinstance(shape, Holed) else shape


def holes_of(shape: Shape) -> tuple[Area, ...]:
    return shape.holes if isinstance(shape, Holed) else ()


def convex_hull(points: Array) -> Array:
    """The corners of the convex hull, counter-clockwise."""
    hull = geometry.polygon.orient(geometry.MultiPoint(points).convex_hull)
    return np.array(hull.exterior.coords)[:-1]


def cross_of_neighbours(points: Array) -> Array:
    """Twice the signed area of the triangle that each edge makes with the origin."""
    return _cross(points, np.roll(points, -1, axis=0))


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _mean_distance(corners: Array) -> float:
    """The exact mean distance from the origin over a polygon, summed over the triangles of its
    edges.
    """
    ends = np.roll(corners, -1, axis=0)
    tangents = (ends - corners) / np.linalg.norm(ends - corners, axis=1, keepdims=True)
    height = _cross(corners, tangents)
    safe_height = np.maximum(np.abs(height), 1e-100)

    def primitive(points: Array) -> Array:
        along = (points * tangents).sum(axis=1)
        return height * along * np.hypot(height, along) + height**3 * np.arcsinh(
            along / safe_height
        )

    return float(
        (primitive(ends) - primitive(corners)).sum() / (3.0 * cross_of_neighbours(corners).sum())
    )


def _refuse_crossings(points: Array) -> None:
    ring = geometry.LinearRing(points)
    if not ring.is_simple:
        place = re.search(r"\[(\S+) (\S+)\]", explain_validity(geometry.Polygon(ring)))
        near = f" near [{float(place[1]):.4g}, {float(place[2]):.4g}]" if place else ""
        raise InputError(
            f"the polygon crosses itself{near}; list the vertices in order around the outline"
        )
