"""The arm, drawn from its URDF's collision shapes. A link that has none is drawn as a rod."""

from typing import Any

import numpy as np
import trimesh
import viser

from ..hardware.arm.chain import Chain
from ..hardware.arm.description import LinkShape
from ..hardware.arm.solids import mesh_file
from ..mechanics.arrays import Array
from .board import Board
from .meshes import put

_COLOR = (200, 205, 215)
_ROD_RADIUS = 0.03  # m
_MISMATCH = 0.05  # m between the fingertip by the joints, and as the controller reports it.


class ArmPicture:
    def __init__(self, scene: viser.SceneApi) -> None:
        self.note = ""  #: Why the arm is not drawn.
        self._scene, self._root = scene, scene.add_frame("/arm", show_axes=False)
        self._chain: Chain | None = None
        self._frames: list[Any] = []

    def draw(self, board: Board) -> None:
        if board.chain is not self._chain:
            self._build(board)
        self.note = "The arm is not drawn, because none of its joint states have come."
        if board.joints is not None:
            self.note = self._move(board, board.joints)
        self._root.visible = not self.note

    def _move(self, board: Board, joints: Array) -> str:
        base, chain = np.linalg.inv(board.mounting.table_pose), board.chain
        frames = base @ chain.joint_frames(joints)
        for handle, pose in zip(self._frames, frames, strict=True):
            put(handle, pose)
        tip = (frames[-1] @ chain.flange @ board.mounting.hand_in_flange)[:3, 3]
        if board.hand is not None and np.linalg.norm(tip - board.hand[:3]) > _MISMATCH:
            return (
                "The arm is not drawn, because it would not end at the finger. "
                "For a bag, give the rig file with --config."
            )
        return ""

    def _build(self, board: Board) -> None:
        chain = self._chain = board.chain
        shapes = board.description.collision_shapes(chain) if board.description else []
        for handle in self._frames:
            handle.remove()
        self._frames = []
        for joint, end in enumerate(chain.link_ends()):
            parts = [mesh for each in shapes if each.joint == joint for mesh in _meshes(each)]
            mesh: Any = trimesh.util.concatenate(parts or _rod(end))
            self._frames.append(
                self._scene.add_mesh_simple(
                    f"/arm/{joint}", mesh.vertices, mesh.faces, color=_COLOR
                )
            )


def _meshes(shape: LinkShape) -> list[Any]:
    """The shape in its joint's frame, or nothing if its file cannot be read here."""
    given = shape.geometry
    if hasattr(given, "filename"):
        try:
            mesh = trimesh.load_mesh(mesh_file(given.filename)).apply_scale(given.scale or 1.0)
        except (OSError, ValueError, ImportError, NotImplementedError):
            return []
    elif hasattr(given, "size"):
        mesh = trimesh.creation.box(given.size)
    elif hasattr(given, "length"):
        mesh = trimesh.creation.cylinder(given.radius, given.length)
    else:
        mesh = trimesh.creation.icosphere(2, given.radius)
    return [mesh.apply_transform(shape.pose)]


def _rod(end: Array) -> list[Any]:
    joint = trimesh.creation.icosphere(2, 1.2 * _ROD_RADIUS)
    if np.linalg.norm(end) < _ROD_RADIUS:
        return [joint]
    return [joint, trimesh.creation.cylinder(_ROD_RADIUS, segment=[np.zeros(3), end])]
