"""The arm's links, the obstacles and the table as shapes of the collision library, coal."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import coal
import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, QhullError
from shapely import geometry, ops

from ...errors import InputError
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
    """Raises `InputError` for a shape that cannot be used."""
    given = shape.geometry
    if hasattr(given, "filename"):
        kind, sizes = None, np.abs(given.scale or 1.0).ravel().tolist()
    elif hasattr(given, "size"):
        kind, sizes = coal.Box, given.size
    elif hasattr(given, "length"):
        kind, sizes = coal.Cylinder, (given.radius, given.length)
    else:
        kind, sizes = coal.Sphere, (given.radius,)
    if not (np.isfinite(shape.pose).all() and all(0 < size < math.inf for size in sizes)):
        raise InputError("a size is not above 0, or a number is not finite")
    solid = kind(*sizes) if kind else _hull(given.filename, given.scale or (1.0, 1.0, 1.0))
    return Part(shape.link, shape.joint, shape.pose, solid)


def _hull(address: str, scale: Sequence[float]) -> Any:
    """A mesh's convex hull. It is SciPy's, since ROS's builds of coal cannot make one."""
    try:
        mesh = coal.MeshLoader().load(str(mesh_file(address)), np.array(scale, dtype=float))
        hull = ConvexHull(mesh.vertices())
    except FileNotFoundError:
        raise InputError(f"{address} was not found here") from None
    except QhullError:
        raise InputError(f"{address} encloses no volume") from None
    except (ValueError, RuntimeError):
        raise InputError(f"{address} cannot be read as a mesh") from None
    points, triangles = coal.StdVec_Vec3s(), coal.StdVec_Triangle()
    corners, faces = np.unique(hull.simplices, return_inverse=True)
    points.extend(hull.points[corners])
    triangles.extend(coal.Triangle(*face) for face in faces.reshape(-1, 3).tolist())
    return coal.Convex(points, triangles)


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
