"""One object's poses from a lab's own topic or TF frame, checked before they are passed on."""

import math
import time
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from ...errors import InputError
from ...hardware.frame_tree import FrameTree
from ...hardware.tag_frame import TagFrame
from ...mechanics.arrays import Array
from ...wire.readings import seconds

_BELIEVABLE_AGE = 1.0  # s. An older or a future stamp on a lab's topic comes from another clock.


class RelayedPose(NamedTuple):
    """A tracked body, as it was streamed `age` seconds ago."""

    position: Sequence[float]
    quaternion: Sequence[float]
    age: float
    in_base: Array | None = None  #: Its pose in the arm's base frame, if TF gives that.


class PoseRelay:
    """`source` is the topic or the frame, and `settings` are the bridge's."""

    def __init__(self, source: str, settings: SimpleNamespace, tree: FrameTree) -> None:
        self.source, self.tag = source, TagFrame(source, settings.base_frame, tree)
        self._settings, self._frame = settings, settings.source_frame
        self._previous: tuple[float, ...] | None = None
        self._heard_at, self._flaw = -math.inf, ""

    def problem(self) -> str:
        """Why nothing is being passed on, or nothing."""
        if time.monotonic() - self._heard_at <= self._settings.timeout:
            return self._flaw
        if self._settings.source_tf_frame:
            return self.tag.absence()
        return f"nothing arrives on {self.source}; is its driver running?"

    def take(self, now: float, header: Any, point: Any, turn: Any) -> RelayedPose | None:
        """The pose of one message, unless it is unfit. `now` is by ROS's clock."""
        settings, pose = self._settings, (point.x, point.y, point.z, turn.x, turn.y, turn.z, turn.w)
        self._heard_at, age = time.monotonic(), now - seconds(header.stamp)
        try:
            self._check(header.frame_id, pose)
            by_tree = settings.source_tf_frame and not settings.cameras_in_base
            in_base, self._flaw = self.tag.in_base() if by_tree else None, ""
        except InputError as error:
            self._flaw = str(error)
            return None
        age = age if 0 <= age <= _BELIEVABLE_AGE else settings.latency
        return RelayedPose(pose[:3], pose[3:], age, in_base)

    def _check(self, frame: str, pose: tuple[float, ...]) -> None:
        previous, self._previous = self._previous, pose
        self._frame = self._frame or frame
        if frame != self._frame:
            raise InputError(f'{self.source} is in "{frame}", and source_frame is "{self._frame}"')
        if not (math.isfinite(sum(pose)) and abs(math.hypot(*pose[3:]) - 1) < 0.01):
            raise InputError(f"{self.source} carries no valid pose; is the body tracked?")
        # Some drivers go on publishing a lost body's last pose, so even the first one may be stale.
        if self._settings.drop_repeats and previous in (None, pose):
            raise InputError(f"{self.source} repeats one pose; is the body tracked?")


def source_of(pattern: str, name: str, tracked_as: str) -> str:
    """An object's topic or frame, where `pattern` is the parameter. Raises `InputError`."""
    if tracked_as:
        return tracked_as
    if bool(name) != ("{name}" in pattern):
        cure = "give it tracked_as" + (f", or put {{name}} into {pattern}" if name else "")
        raise InputError(f"{name or 'the unnamed object'} has no source; {cure}")
    return pattern.replace("{name}", name)
