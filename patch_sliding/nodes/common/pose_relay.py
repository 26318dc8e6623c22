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
from .messages import pose_matrix, six

_BELIEVABLE_AGE = 1.0  # s. An older or a future stamp on a lab's topic comes from another clock.
_LONGEST_WAIT = 0.25  # s for which a pose waits until TF can place its camera


class RelayedPose(NamedTuple):
    """A tracked body, as it was streamed `age` seconds ago."""

    position: Sequence[float]
    quaternion: Sequence[float]
    age: float
    in_base: Array | None = None  #: Its pose in the arm's base frame, if TF gives that.


class PoseRelay:
    """`source` is the topic or the frame, and `settings` are the bridge's.

    A simulator's pose has no noise, so with `is_simulated` one that repeats is not taken for lost.
    """

    def __init__(
        self, source: str, settings: SimpleNamespace, tree: FrameTree, is_simulated: bool = False
    ) -> None:
        self.source, self.tag = source, TagFrame(source, settings.base_frame, tree)
        self._settings, self._frame = settings, settings.source_frame
        self._drops_repeats = settings.drop_repeats and not is_simulated
        self._waiting: list[tuple[float, Any, Any, Any]] = []  # Each has the arguments of `take`.
        self._previous: tuple[float, ...] | None = None
        self._heard_at, self._flaw = -math.inf, ""

    def problem(self) -> str:
        """Why nothing is being passed on, or nothing."""
        if time.monotonic() - self._heard_at <= self._settings.timeout:
            return self._flaw
        if self._settings.source_tf_frame:
            return self.tag.absence()
        return f"nothing arrives on {self.source}; is its driver running?"

    def take(self, now: float, header: Any, point: Any, turn: Any) -> None:
        """Keep the pose of one message for `release`, unless it is unfit. `now` is ROS's time."""
        self._heard_at = time.monotonic()
        try:
            self._check(header.frame_id, (*six(point, turn), turn.w))
        except InputError as error:
            self._flaw = str(error)
        else:
            self._waiting.append((now, header, point, turn))

    def release(self, now: float) -> RelayedPose | None:
        """The oldest pose that was kept, once it can be placed.

        That of a camera on the arm waits until TF has the arm's state after its stamp.
        """
        while self._waiting:
            heard, header, point, turn = self._waiting[0]
            try:
                in_base = self._in_base(header, point, turn)
            except InputError as error:
                if 0 <= now - heard < _LONGEST_WAIT:
                    return None
                self._flaw = str(error)
                del self._waiting[0]
                continue
            del self._waiting[0]
            self._flaw, age = "", now - seconds(header.stamp)
            age = age if 0 <= age <= _BELIEVABLE_AGE else self._settings.latency
            pose = (*six(point, turn), turn.w)
            return RelayedPose(pose[:3], pose[3:], age, in_base)
        return None

    def _in_base(self, header: Any, point: Any, turn: Any) -> Array | None:
        if self._settings.source_tf_frame and not self._settings.cameras_in_base:
            camera = self.tag.camera_in_base(header.frame_id, seconds(header.stamp))
            return camera @ pose_matrix(point, turn)
        self.tag.check_fixed(header.frame_id)
        return None

    def _check(self, frame: str, pose: tuple[float, ...]) -> None:
        previous, self._previous = self._previous, pose
        self._frame = self._frame or frame
        if frame != self._frame:
            raise InputError(f'{self.source} is in "{frame}", and source_frame is "{self._frame}"')
        if not (math.isfinite(sum(pose)) and abs(math.hypot(*pose[3:]) - 1) < 0.01):
            raise InputError(f"{self.source} carries no valid pose; is the body tracked?")
        # Some drivers go on publishing a lost body's last pose, so even the first one may be stale.
        if self._drops_repeats and previous in (None, pose):
            raise InputError(f"{self.source} repeats one pose; is the body tracked?")


def source_of(pattern: str, name: str, tracked_as: str) -> str:
    """An object's topic or frame, where `pattern` is the parameter. Raises `InputError`."""
    if tracked_as:
        return tracked_as
    if bool(name) != ("{name}" in pattern):
        cure = "give it tracked_as" + (f", or put {{name}} into {pattern}" if name else "")
        raise InputError(f"{name or 'the unnamed object'} has no source; {cure}")
    return pattern.replace("{name}", name)
