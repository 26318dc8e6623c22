"""Following one frame of a TF tree, such as a tag that a camera sees."""

import numpy as np

from ..errors import InputError, suggest
from ..mechanics.arrays import Array
from .frame_tree import FrameTree

_CAMERA_SHIFT = 0.002  # A camera's pose may change by this many m or rad, and still count as fixed.


class TagFrame:
    """Give `tree` every transform, and call `in_base` when the tag's own has come."""

    def __init__(self, frame: str, base_frame: str, tree: FrameTree) -> None:
        self.frame, self._base_frame = frame.lstrip("/"), base_frame.lstrip("/")
        self._tree, self._parents = tree, tree.parents
        self._camera: Array | None = None

    def absence(self) -> str:
        """Why nothing has been heard of the tag lately."""
        if self.frame in self._parents:
            return f'"{self.frame}" is no longer on /tf; does the camera see it?'
        known = suggest(self.frame, self._parents) if self._parents else "is its detector running?"
        return f'source_tf_frame "{self.frame}" is not on /tf; {known}'

    def in_base(self) -> Array:
        """The tag's newest pose in the arm's base frame. Raises `InputError`."""
        name, tag = self._parents[self.frame]
        if (camera := self._tree.pose(name, self._base_frame)) is None:
            raise InputError(
                f'TF does not join "{name}" to base_frame "{self._base_frame}"; correct that, '
                "publish the camera's pose, or run patch-sliding calibrate cameras"
            )
        before, self._camera = self._camera, camera
        if before is not None and np.abs(camera - before).max() > _CAMERA_SHIFT:
            raise InputError(f'"{name}" moves against the arm\'s base; the camera must be fixed')
        return camera @ tag
