"""Shapes and poses in the form that Viser takes."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from transforms3d.quaternions import mat2quat

from ..hardware.arm.solids import prism_triangles
from ..mechanics.arrays import Array

# These are Okabe and Ito's colours, which colour-blind readers tell apart.
ORANGE, SKY, GREEN, YELLOW = (230, 159, 0), (86, 180, 233), (0, 158, 115), (240, 228, 66)
BLUE, RED, PURPLE, GREY = (0, 114, 178), (213, 94, 0), (204, 121, 167), (150, 150, 150)


def triangles(corners: ArrayLike) -> dict[str, Any]:
    """The `vertices` and `faces` of a mesh, from three corners for each triangle."""
    vertices = np.reshape(corners, (-1, 3)).astype(np.float32)
    return {"vertices": vertices, "faces": np.arange(len(vertices), dtype=np.uint32).reshape(-1, 3)}


def prism(outline: ArrayLike, height: float) -> dict[str, Any]:
    """The arguments of `add_mesh_simple` for an upright prism."""
    return {**triangles(prism_triangles(outline, height)), "side": "double", "flat_shading": True}


def at_height(points: ArrayLike, z: float) -> Array:
    """Points of the plane, as points in space."""
    flat = np.reshape(points, (-1, 2))
    return np.column_stack([flat, np.full(len(flat), z)])


def put_level(handle: Any, pose: ArrayLike, z: float = 0.0) -> None:
    """Move a node of the scene to a planar pose."""
    x, y, angle = np.asarray(pose, dtype=float).tolist()
    handle.position = x, y, z
    handle.wxyz = math.cos(angle / 2), 0.0, 0.0, math.sin(angle / 2)


def put(handle: Any, pose: Array) -> None:
    """Move a node of the scene to a 4 x 4 pose."""
    handle.position, handle.wxyz = pose[:3, 3], mat2quat(pose[:3, :3])
