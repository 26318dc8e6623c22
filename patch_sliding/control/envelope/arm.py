"""Watching that the arm does as it is told, which every bound assumes."""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ..estimation.arm_response import LEAST_GAIN, ArmResponse
from ..state import HandState
from ..trips import Trip

FROZEN = (
    ReasonCode.JOINTS_FROZEN,
    "the joint states repeat one value while the arm is told to move; restart its driver, "
    "and check that its controller is active and that its pendant has not paused it",
)

GREATEST_TILT, LEAST_JOINT_MARGIN = math.radians(15), math.radians(1)
_JOINT_CLOSING = 0.002  # rad by which a joint near its limit may come nearer
_RUNAWAY_SPEED, _SPEED_SMOOTHING = 0.25, 0.1  # m/s, over this many s
_NOTICEABLE_TRAVEL = 2e-5  # m of expected motion from which a state that repeats is suspect
_FROZEN_TIME, _FROZEN_TRAVEL = 0.2, 0.0002  # s and m without a change, after the arm's delay
# The arm's motion is judged over at least these s, and these m of expected travel.
_WINDOW_TIME, _WINDOW_TRAVEL = 0.3, 0.0007
_LEAST_AGREEMENT = 0.3  # cosine of the angle between the command and the motion
_LEAST_STRAIGHTNESS = 0.7  # of the commands in a window: their sum over the sum of their lengths
_ASTRAY_WINDOWS, _IGNORED_WINDOWS = 2, 3  # in a row


class ArmGuard:
    """Call `check` once a step while the arm is driven, and make a new guard after it has been told
    to stand still.
    """

    def __init__(self, response: ArmResponse) -> None:
        #: s for which the arm's state has repeated although it should have changed
        self.blind_time = 0.0
        self._response, self._blind_travel = response, 0.0
        self._joint_margin = -math.inf
        self._last: Array | None = None
        self._velocity = np.zeros(4)
        self._window_moved, self._window_sent = np.zeros((2, 4))
        self._window_time, self._window_way, self._bad_windows = 0.0, 0.0, 0

    def check(
        self, hand: HandState, position: Array, changed: bool, dt: float, play: float
    ) -> None:
        """`position` is as `ArmResponse` takes it, and `play` as in `ArmModel`. Raises `Trip`."""
        self._check_posture(hand)
        sent = self._response.arriving()
        self._check_changes(changed, sent, dt)
        moved, self._last = np.zeros(4) if self._last is None else position - self._last, position
        self._velocity += (moved - self._velocity * dt) / (_SPEED_SMOOTHING + dt)
        if (speed := math.hypot(*self._velocity[:3].tolist())) > _RUNAWAY_SPEED:
            raise Trip(
                ReasonCode.ARM_RUNAWAY,
                f"the finger moves at {speed:.2f} m/s; check that nothing else commands the arm",
            )
        self._window_moved += moved
        self._window_sent += sent
        self._window_time += dt
        self._window_way += math.hypot(*sent.tolist())
        if (
            self._window_time >= _WINDOW_TIME
            and self._expected(self._window_sent) >= _WINDOW_TRAVEL + play
        ):
            self._judge_window()

    def _expected(self, sent: Array) -> float:
        return math.hypot(*self._response.motion_for(sent).tolist())

    def _check_posture(self, hand: HandState) -> None:
        if (tilt := math.hypot(*hand.tilt)) > GREATEST_TILT:
            raise Trip(
                ReasonCode.ARM_TILTED,
                f"the finger is {math.degrees(tilt):.0f} deg from upright; jog it to face down",
            )
        self._joint_margin = max(self._joint_margin, hand.joint_margin)
        if hand.joint_margin < min(LEAST_JOINT_MARGIN, self._joint_margin - _JOINT_CLOSING):
            raise Trip(
                ReasonCode.JOINT_LIMIT,
                "a joint is running into its limit; jog the arm to a posture with more room",
            )

    def _check_changes(self, changed: bool, sent: Array, dt: float) -> None:
        """A healthy driver may repeat its state to the bit at rest, so time counts only once motion
        is due.
        """
        if changed:
            self.blind_time = self._blind_travel = 0.0
            return
        self._blind_travel += self._expected(sent)
        if self._blind_travel > _NOTICEABLE_TRAVEL:
            self.blind_time += dt
        if self.blind_time > _FROZEN_TIME and self._blind_travel > _FROZEN_TRAVEL:
            raise Trip(*FROZEN)

    def _judge_window(self) -> None:
        moved, sent = math.hypot(*self._window_moved), math.hypot(*self._window_sent)
        along = float(self._window_moved @ self._window_sent) / sent
        obeys = along > max(0.5 * LEAST_GAIN * sent, _LEAST_AGREEMENT * moved)
        # Where the commands went to and fro, a slight error in the delay would look like defiance.
        is_telling = sent > _LEAST_STRAIGHTNESS * self._window_way
        self._window_moved, self._window_sent = np.zeros((2, 4))
        self._window_time = self._window_way = 0.0
        self._bad_windows = 0 if obeys else self._bad_windows + is_telling
        if self._bad_windows >= _ASTRAY_WINDOWS and moved > LEAST_GAIN * sent:
            raise Trip(
                ReasonCode.ARM_ASTRAY,
                "the arm moves another way than it is told; check the command's frame, and that "
                "nothing holds or pushes the arm",
            )
        if self._bad_windows >= _IGNORED_WINDOWS:
            raise Trip(
                ReasonCode.ARM_IGNORES,
                "the arm does not follow its commands; check that its controller is active",
            )
