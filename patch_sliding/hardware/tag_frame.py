"""Following one frame of a TF tree, such as a tag that a camera sees."""

from ..errors import InputError, suggest
from ..mechanics.arrays import Array
from .frame_tree import FrameTree

_CARRYING_JOINTS = 3  # A camera is on the arm if this many transforms between the two move.


class TagFrame:
    """Give `tree` every transform."""

    def __init__(self, frame: str, base_frame: str, tree: FrameTree) -> None:
        self.frame, self._base_frame = frame.lstrip("/"), base_frame.lstrip("/")
        self._tree, self._parents = tree, tree.parents

    def absence(self) -> str:
        """Why nothing has been heard of the tag lately."""
        if self.frame in self._parents:
            return f'"{self.frame}" is no longer on /tf; does the camera see it?'
        known = suggest(self.frame, self._parents) if self._parents else "is its detector running?"
        return f'source_tf_frame "{self.frame}" is not on /tf; {known}'

    def camera_in_base(self, camera: str, stamp: float) -> Array:
        """Where the camera was in the arm's base frame at that time. Raises `InputError`."""
        if (pose := self._tree.pose(camera, self._base_frame, stamp)) is None:
            raise InputError(
                f'TF does not join "{camera}" to base_frame "{self._base_frame}"; correct that, '
                "publish the camera's pose, or run patch-sliding calibrate cameras"
            )
        return pose

    def check_fixed(self, camera: str) -> None:
        """Raise `InputError` for a camera that no calibration can place, as the arm carries it."""
        if self._tree.joints_between(camera, self._base_frame) >= _CARRYING_JOINTS:
            raise InputError(
                f'"{camera}" moves with the arm, so only TF can place it; '
                "leave cameras_in_base unset, and do not calibrate it here"
            )
