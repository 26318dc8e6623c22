"""Under ``use_sim_time``, watching by a steady clock that the arm really lives on /clock.

A simulated arm stands still when its clock does. A real one does not, and the control steps that
would stop it have ceased.
"""

from collections import deque
from collections.abc import Callable

from rclpy.node import Node

from ...reasons import Reason, ReasonCode
from .clocks import is_simulated, ros_time, steady_timer

_PERIOD = 0.05  # s between two looks. A stamp this far ahead shows an arm that goes on.
_PAUSE_LOOKS = 10  # A clock that stands for this many looks has paused, and is not merely slow.
_GREATEST_SKEW, _SKEW_LOOKS = 0.5, 3  # s between the arm's stamps and /clock, for this many looks
_LONGEST_STEP, _STEPS = 0.025, 20  # s between control steps, for this many in a row


class ClockWatch:
    """It does nothing on a real rig's steady time.

    `hold` is called again and again while /clock stands and the arm may not. `stop` is called with
    a reason while /clock cannot be used.
    """

    def __init__(
        self, node: Node, hold: Callable[[], None], stop: Callable[[Reason], None]
    ) -> None:
        self._node, self._hold, self._stop = node, hold, stop
        self._is_simulated = is_simulated(node)
        self._time = self._skew = 0.0
        self._stood = self._skewed = 0  # For how many looks each has lasted.
        self._steps = deque([0.0], maxlen=_STEPS)
        if self._is_simulated:
            steady_timer(node, _PERIOD, self._look)

    def hear_arm(self, stamp: float) -> None:
        if self._is_simulated:
            self._skew = stamp - ros_time(self._node)

    def note_step(self, gap: float) -> None:
        self._steps.append(gap)

    def trouble(self) -> Reason | None:
        """Why no slide may run, or nothing."""
        if not self._is_simulated:
            return None
        if not ros_time(self._node):
            seen = "no time has come on /clock; start the simulator, or unset it for a real arm"
        elif self._skewed >= _SKEW_LOOKS:
            seen = (
                f"the arm's stamps are over {_GREATEST_SKEW:g} s off /clock; "
                "set it for a simulator's drivers too, or unset it for a real arm"
            )
        elif min(self._steps) > _LONGEST_STEP:
            seen = (
                f"control steps come over {1000 * _LONGEST_STEP:g} ms apart on /clock; "
                "publish that at 100 Hz or more, and run no faster than this computer can follow"
            )
        else:
            return None
        return Reason(ReasonCode.WRONG_CLOCK, f"use_sim_time is set, but {seen}")

    def _look(self) -> None:
        before, self._time = self._time, ros_time(self._node)
        self._stood = self._stood + 1 if self._time == before else 0
        self._skewed = self._skewed + 1 if abs(self._skew) > _GREATEST_SKEW else 0
        if trouble := self.trouble():
            self._stop(trouble)
        if self._stood >= (1 if self._skew > _PERIOD else _PAUSE_LOOKS):
            self._hold()
