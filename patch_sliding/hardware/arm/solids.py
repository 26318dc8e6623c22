"""The arm's links, the obstacles and the table as shapes of the collision library, coal."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import coal
import numpy as np
from numpy.typing import ArrayLike
from shapely import geometry, ops

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ...planning.collision.checker import plain_outline
from ...scenario import Obstacle
from ...scenario.setup import Table
from ..quaternions import matrix_from_rpy
from .description import LinkShape

_SIDE = 20.0  # m, which stands for an edge or a height that is not given.
_TABLE_THICKNESS = 0.02  # m


class Part(NamedTuple):
    """A shape that moves with one joint."""

    name: str
    joint: int
    pose: Array  #: In that joint's frame.
    geometry: Any
    is_tool: bool = False


class Fixture(NamedTuple):
    """A shape that stands still."""

    name: str
    pose: Array  #: In the table's frame.
    geometry: Any
    has_height: bool = True


def link_part(shape: LinkShape) -> Part:
    """Raises `FileNotFoundError` for a mesh that is not installed."""
    given = shape.geometry
    if hasattr(given, "filename"):
        scale = np.array(given.scale or (1.0, 1.0, 1.0))
        mesh = coal.MeshLoader().load(str(mesh_file(given.filename)), scale)
        mesh.buildConvexHull(False, "Qt")
        solid = mesh.convex.clone()
    elif hasattr(given, "size"):
        solid = coal.Box(*given.size)
    elif hasattr(given, "length"):
        solid = coal.Cylinder(given.radius, given.length)
    else:
        solid = coal.Sphere(given.radius)
    return Part(shape.link, shape.joint, shape.pose, solid)


def capsule_part(name: str, joint: int, start: Array, end: Array, radius: float) -> Part:
    """All within `radius` of the line between two points of the joint's frame."""
    x, y, z = (end - start).tolist()
    pose = np.eye(4)
    pose[:3, :3] = matrix_from_rpy(0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x))
    pose[:3, 3] = (start + end) / 2
    return Part(name, joint, pose, coal.Capsule(radius, math.hypot(x, y, z)))


def fixtures(table: Table) -> list[Fixture]:
    """The table top, and then each obstacle."""
    (left, right), (front, back) = np.clip([table.x, table.y], -_SIDE, _SIDE).tolist()
    pose = np.eye(4)
    pose[:3, 3] = (left + right) / 2, (front + back) / 2, -_TABLE_THICKNESS / 2
    top = Fixture("the table", pose, coal.Box(right - left, back - front, _TABLE_THICKNESS))
    named = zip(table.obstacle_names, table.obstacles, strict=True)
    return [top] + [
        Fixture(name, np.eye(4), _prism(each), math.isfinite(each.height)) for name, each in named
    ]


def gap(part: Part, pose: Array, fixture: Fixture) -> float:
    """The distance between a part at `pose`, in the table's frame, and a fixture."""
    placed = [coal.Transform3s(each[:3, :3], each[:3, 3]) for each in (pose, fixture.pose)]
    request, result = coal.DistanceRequest(), coal.DistanceResult()
    return coal.distance(part.geometry, placed[0], fixture.geometry, placed[1], request, result)


def distance_to(part: Part, point: Array) -> float:
    """From a part to a point of its joint's frame."""
    pose = np.eye(4)
    pose[:3, 3] = point
    return gap(part, part.pose, Fixture("", pose, coal.Sphere(0.0)))


def prism_triangles(outline: ArrayLike, height: float) -> Array:
    """The walls and the top of an upright prism, as three corners for each triangle."""
    ring = np.asarray(outline)
    polygon = geometry.Polygon(ring)
    triangles: list[list[Sequence[float]]] = [
        [(x, y, height) for x, y in each.exterior.coords[:3]]
        for each in ops.triangulate(polygon)
        if polygon.contains(each.centroid)
    ]
    for a, b in zip(ring.tolist(), np.roll(ring, -1, axis=0).tolist(), strict=True):
        triangles += [[(*a, 0), (*b, 0), (*b, height)], [(*a, 0), (*b, height), (*a, height)]]
    return np.array(triangles, dtype=float)


def _prism(obstacle: Obstacle) -> Any:
    outline = transform_points(obstacle.pose, plain_outline(obstacle.shape))
    triangles = prism_triangles(outline, min(obstacle.height, _SIDE))
    mesh = coal.BVHModelOBBRSS()
    mesh.beginModel(len(triangles), 3 * len(triangles))
    for corners in triangles:
        mesh.addTriangle(*corners)
    mesh.endModel()
    return mesh


def mesh_file(address: str) -> Path:
    """The file that a URDF names, by its path or as `package://name/path`."""
    candidates = [Path(address.removeprefix("file://"))]
    if address.startswith("package://"):
        prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
        candidates = [Path(each, "share", address.removeprefix("package://")) for each in prefixes]
    for candidate in candidates:
        if candidate.is_file():
            return candidate
    raise FileNotFoundError(address)
