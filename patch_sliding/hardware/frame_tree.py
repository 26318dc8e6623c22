"""The newest transforms of a TF tree, without ROS."""

import numpy as np

from ..errors import InputError
from ..mechanics.arrays import Array


class FrameTree:
    """Give it every transform with `hear`. A leading slash in a frame's name is ignored."""

    def __init__(self) -> None:
        self.parents: dict[str, tuple[str, Array]] = {}  #: Each frame's parent, and its pose there.

    def hear(self, parent: str, child: str, pose: Array) -> None:
        """Take in the 4 x 4 pose of `child` in `parent`."""
        self.parents[child.lstrip("/")] = parent.lstrip("/"), pose

    def pose(self, frame: str, reference: str) -> Array | None:
        """The pose of `frame` in `reference`, or None if the tree does not join them."""
        (root, pose), (other_root, other) = self._in_root(frame), self._in_root(reference)
        return np.linalg.solve(other, pose).astype(float) if root == other_root else None

    def _in_root(self, frame: str) -> tuple[str, Array]:
        frame, pose = frame.lstrip("/"), np.eye(4)
        for _ in range(len(self.parents) + 1):
            if frame not in self.parents:
                return frame, pose
            frame, step = self.parents[frame]
            pose = step @ pose
        raise InputError(f'TF has a loop at "{frame}"')
