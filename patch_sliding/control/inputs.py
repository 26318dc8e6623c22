"""The newest readings, and whether they can be trusted.

Age is counted from arrival on the caller's own steady clock. Stamps are never read, so no stamp
defeats a time-out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..mechanics.arrays import Array
from ..reasons import Reason, ReasonCode
from .limits import Limits
from .monitors.fall import FallMonitor
from .state import HandState
from .trips import Trip

_EXPLANATIONS = {
    ReasonCode.OBJECT_FELL: "the object has tilted or dropped; it may have fallen off the table",
    ReasonCode.WRENCH_SILENT: "no wrench arrives; check the force sensor's driver and topic",
    ReasonCode.WRENCH_FROZEN: "the wrench repeats one value; restart the force sensor's driver",
    ReasonCode.WRENCH_NAN: "the wrench is not a finite number; check the force sensor",
    ReasonCode.JOINTS_SILENT: "no joint states (or hand poses) arrive; "
    "check the arm's driver and topic",
    ReasonCode.JOINTS_NAN: "the joint states (or hand poses) are not finite numbers; "
    "check the arm's driver",
    ReasonCode.POSE_LOST: "tracking of the object is lost; "
    "check that the cameras see it and that the tracker runs",
    ReasonCode.POSE_JUMP: "the object's pose jumped further than the finger can have moved it; "
    "if nothing else moved it, check the tracker",
}
_FASTEST_OBJECT = 0.1  # m/s. A pose that moves faster has jumped.
_ANGLE_PER_METRE = 12.0  # A jump by this many rad counts as much as a jump by one metre.
_STOPPING_TIME = 0.1  # s from a pause until the arm stands still.
# The wrench has flipped if it steps by this many N, to its own negative within this share.
_FLIP_STEP, _FLIP_LIKENESS = 1.0, 0.15
_FLIP_NOISES, _STEP_SMOOTHING = 5.0, 0.05  # The step must also be this many times the usual one.
_EXCHANGE_TIME = 0.5  # s out of sight, in which an object may have been exchanged.
_FIRST_SAMPLES, _NOISY_REVERSALS = 100, 12  # A stream's first samples show whether it has noise.
_MOST_SAMPLES = 10  # At most this many wrenches are averaged in one step.


class Needs(Enum):
    """The inputs without which a state cannot go on. Each includes those before it."""

    NOTHING = 0
    ARM = 1
    WRENCH = 2
    TRACKER = 3


@dataclass
class _Stream:
    silent: ReasonCode
    heard: float = -math.inf
    good: float = -math.inf
    flaw: ReasonCode | None = None  # What is wrong with the newest message.
    is_noisy: bool = False  # Its values have jittered, so one that repeats is stale.
    count: int = 0
    _step: float = 0.0
    _reversals: int = 0

    def note_step(self, step: float, is_at_rest: bool) -> None:
        """Take in a change of one value. Noise turns back all the time, and motion does not."""
        self.count += 1
        if not step:
            return
        if is_at_rest or self.count < _FIRST_SAMPLES:
            self._reversals = max(self._reversals + (2 if step * self._step < 0 else -1), 0)
            self.is_noisy |= self._reversals >= _NOISY_REVERSALS
        self._step = step

    def note(self, now: float, flaw: ReasonCode | None = None) -> bool:
        self.heard, self.flaw = now, flaw
        if not flaw:
            self.good = now
        return not flaw

    def trouble(self, now: float, pause: float) -> ReasonCode | None:
        if now - self.heard > pause:
            return self.silent
        # One repeated sample is no fault.
        repeats = self.flaw in (ReasonCode.WRENCH_FROZEN, ReasonCode.POSE_LOST)
        return None if repeats and now - self.good <= pause else self.flaw


class Inputs:
    """Feed each message in as it arrives. A reading that is not finite is never used."""

    def __init__(self, limits: Limits) -> None:
        self.hand: HandState | None = None
        self.hand_pose: Array | None = None  #: planar; like the object's, its angle does not wrap
        self.hand_changed = -math.inf
        self.object_pose: Array | None = None
        #: untared, in the hand's frame: the mean of the samples before the last `advance`
        self.wrench = np.zeros(6)
        #: when the wrench last changed its sign from one sample to the next
        self.flipped_at = -math.inf
        self.is_watching = False  #: a slide is under way, so the object must not jump or fall
        self.sign = 1.0  #: The factor on every wrench that is heard. See `invert`.
        self._limits = limits
        self._wrench, self._hand, self._object = (
            _Stream(s)
            for s in (ReasonCode.WRENCH_SILENT, ReasonCode.JOINTS_SILENT, ReasonCode.POSE_LOST)
        )
        self._samples: list[Sequence[float]] = []
        self._last_wrench: Sequence[float] = (0.0,) * 6
        self._usual_step = 0.0
        self._last_object: Sequence[float] = ()
        self._fall = FallMonitor()

    def hear_wrench(self, now: float, wrench: Sequence[float]) -> None:
        """An untared wrench on the finger, (fx, fy, fz, mx, my, mz) in the hand's frame.

        One that has never had noise is a simulator's, and may repeat itself.
        """
        wrench, last = tuple(wrench), self._last_wrench
        flaw = ReasonCode.WRENCH_FROZEN if wrench == last and self._wrench.is_noisy else None
        if not math.isfinite(sum(wrench)):
            flaw = ReasonCode.WRENCH_NAN
        if self._wrench.note(now, flaw):
            step = math.dist(wrench, last)
            is_mirrored = math.dist(wrench, [-value for value in last]) < _FLIP_LIKENESS * step
            if is_mirrored and step > max(_FLIP_STEP, _FLIP_NOISES * self._usual_step):
                self.flipped_at = now
            self._wrench.note_step(wrench[0] - last[0], not self.is_watching)
            self._usual_step += _STEP_SMOOTHING * (min(step, _FLIP_STEP) - self._usual_step)
            self._last_wrench = wrench
            self._samples = [*self._samples, wrench][-_MOST_SAMPLES:]

    def hear_hand(self, now: float, hand: HandState | None) -> None:
        """The hand's state, or None for a message that held no finite one."""
        finite = hand is not None and math.isfinite(
            hand.x + hand.y + hand.z + hand.heading + sum(hand.tilt)
        )
        if (
            self._hand.note(now, None if finite else ReasonCode.JOINTS_NAN)
            and hand is not None
            and hand != self.hand
        ):
            self.hand, self.hand_changed = hand, now
            self.hand_pose = _continued(self.hand_pose, hand.x, hand.y, hand.heading)

    def hear_object(
        self, now: float, pose: Sequence[float], height: float = 0.0, tilt: float = 0.0
    ) -> None:
        """The object's (x, y, theta) and, to notice a fall, its height and its tilt from upright.

        A pose repeated to the last bit is a driver's memory of a lost body, unless neither it nor
        the wrench has ever had noise.
        """
        pose, last = tuple(pose), self._last_object
        self._last_object = pose
        is_stale = pose == last and (self._object.is_noisy or self._wrench.is_noisy)
        if is_stale or not math.isfinite(sum(pose)):
            self._object.note(now, ReasonCode.POSE_LOST)
            return
        if last:
            self._object.note_step(pose[0] - last[0], not self.is_watching)
        is_watched = self.is_watching and self.object_pose is not None
        if self._fall.has_fallen(height, tilt, is_watched):
            self._object.note(now, ReasonCode.OBJECT_FELL)
            return
        continued = _continued(self.object_pose, *pose)
        if self._object.note(now, ReasonCode.POSE_JUMP if self._jumps(now, continued) else None):
            self.object_pose = continued

    def invert(self) -> None:
        """A calibration has found that the sensor reads a press as a pull."""
        self.sign, self.wrench = -self.sign, -self.wrench

    def forget_object(self) -> None:
        """From now on, `hear_object` is given the poses of another object."""
        self.object_pose, self._last_object = None, ()
        self._object, self._fall = _Stream(ReasonCode.POSE_LOST), FallMonitor()

    def advance(self) -> None:
        """Average the wrenches heard since the last call."""
        if self._samples:
            self.wrench = self.sign * np.add.reduce(self._samples) / len(self._samples)
            self._samples = []

    def trouble(
        self, now: float, since: float = math.inf, needs: Needs = Needs.TRACKER
    ) -> Reason | None:
        """Why the arm must not move now, or nothing.

        Raises `Trip` once that has lasted too long after `since`.
        """
        limits, first = self._limits, None
        for need, stream, pause, timeout in (
            (Needs.WRENCH, self._wrench, limits.input_pause, limits.input_timeout),
            (Needs.ARM, self._hand, limits.input_pause, limits.input_timeout),
            (Needs.TRACKER, self._object, limits.pose_pause, limits.pose_timeout),
        ):
            if need.value <= needs.value and (code := stream.trouble(now, pause)):
                if now - max(stream.good, since) > timeout:
                    raise Trip(code, _EXPLANATIONS[code])
                first = first or Reason(code, _EXPLANATIONS[code])
        return first

    def hears_arm(self, now: float) -> bool:
        """Whether the arm's newest message is fresh and sound."""
        return self._hand.trouble(now, self._limits.input_pause) is None

    def hears_wrench(self, now: float) -> bool:
        """Whether the force sensor's newest message is fresh and sound."""
        return self._wrench.trouble(now, self._limits.input_pause) is None

    def sees_object(self, now: float) -> bool:
        """Whether the tracker's newest message is fresh and sound."""
        return self._object.trouble(now, self._limits.pose_pause) is None

    def is_object_unseen(self, now: float) -> bool:
        """Whether it has been out of sight for long enough to be exchanged."""
        return now - self._object.good > _EXCHANGE_TIME

    def _jumps(self, now: float, pose: Array) -> bool:
        if not self.is_watching or self.object_pose is None:
            return False
        last_look = (
            self._object.heard if self._object.flaw == ReasonCode.POSE_JUMP else self._object.good
        )
        unseen = min(now - last_look, self._limits.pose_pause + _STOPPING_TIME)
        return is_jump(pose, self.object_pose, self._limits.pose_jump + _FASTEST_OBJECT * unseen)


def is_jump(a: Array, b: Array, limit: float) -> bool:
    """Whether two poses of the object are over `limit` apart, or turned by as much."""
    dx, dy, turn = (a - b).tolist()
    return max(math.hypot(dx, dy), abs(math.remainder(turn, math.tau)) / _ANGLE_PER_METRE) > limit


def _continued(last: Array | None, x: float, y: float, angle: float) -> Array:
    if last is not None:
        angle = last[2] + math.remainder(angle - last[2], math.tau)
    return np.array([x, y, angle])
