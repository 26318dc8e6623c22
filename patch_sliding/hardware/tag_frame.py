"""Following one frame of a TF tree, such as a tag that a camera sees."""

import numpy as np

from ..errors import InputError, suggest
from ..mechanics.arrays import Array

_CAMERA_SHIFT = 0.002  # A camera's pose may change by this many m or rad, and still count as fixed.


class TagFrame:
    """Give it every transform with `hear`, and call `in_base` when the tag's own has come."""

    def __init__(self, frame: str, base_frame: str) -> None:
        self.frame, self._base_frame = frame.lstrip("/"), base_frame.lstrip("/")
        self._parents: dict[str, tuple[str, Array]] = {}
        self._camera: Array | None = None

    def hear(self, parent: str, child: str, pose: Array) -> None:
        """Take in the 4 x 4 pose of `child` in `parent`."""
        self._parents[child.lstrip("/")] = parent.lstrip("/"), pose

    def absence(self) -> str:
        """Why nothing has been heard of the tag lately."""
        if self.frame in self._parents:
            return f'"{self.frame}" is no longer on /tf; does the camera see it?'
        known = suggest(self.frame, self._parents) if self._parents else "is its detector running?"
        return f'source_tf_frame "{self.frame}" is not on /tf; {known}'

    def in_base(self) -> Array:
        """The tag's newest pose in the arm's base frame. Raises `InputError`."""
        name, tag = self._parents[self.frame]
        (root, camera), (base_root, base) = self._in_root(name), self._in_root(self._base_frame)
        if root != base_root:
            raise InputError(
                f'TF does not join "{name}" to base_frame "{self._base_frame}"; correct that, '
                "publish the camera's pose, or run patch-sliding calibrate cameras"
            )
        before, self._camera = self._camera, np.linalg.solve(base, camera)
        if before is not None and np.abs(self._camera - before).max() > _CAMERA_SHIFT:
            raise InputError(f'"{name}" moves against the arm\'s base; the camera must be fixed')
        return self._camera @ tag

    def _in_root(self, frame: str) -> tuple[str, Array]:
        pose = np.eye(4)
        for _ in range(len(self._parents) + 1):
            if frame not in self._parents:
                return frame, pose
            frame, step = self._parents[frame]
            pose = step @ pose
        raise InputError(f'TF has a loop at "{frame}"')
