"""Watching for force or motion that nobody commanded, while the arm is told to stand still."""

import math

from ...reasons import Reason, ReasonCode
from ..observation import Observation
from ..state import HandState

_SETTLE_TIME = 0.8  # s for the arm to stop, and for a late sensor to catch up
_WANDER = 0.02  # N/s that a healthy sensor's offset may rise by
_SINK, _SHIFT = 0.0005, 0.002  # m, of a finger that was left pressing


class RestWatch:
    """Made when the arm comes to rest. Jogging the arm while its finger is free is no error."""

    def __init__(self, was_pressing: bool) -> None:
        self._was_pressing, self._time = was_pressing, 0.0
        self._least_force = math.inf
        self._hand: HandState | None = None

    def check(self, now: Observation, is_low: bool) -> Reason | None:
        """What is wrong, or nothing. `is_low` if the finger could be touching the object."""
        hand, force = now.hand, float(now.reading.smoothed[2])
        self._time += now.dt
        if self._time < _SETTLE_TIME or self._hand is None or not is_low:
            self._least_force, self._hand = force, hand
            self._was_pressing &= is_low
            return None
        self._least_force = min(self._least_force + _WANDER * now.dt, force)
        cure = "; stop whatever else moves the arm, or press the emergency stop"
        if force - self._least_force > now.reading.bump_force + now.wander:
            return Reason(ReasonCode.UNCOMMANDED, f"the finger presses harder unasked{cure}")
        sunk = self._hand.z - hand.z
        shifted = math.hypot(hand.x - self._hand.x, hand.y - self._hand.y)
        self._was_pressing &= sunk > -_SHIFT  # Otherwise it is being jogged off.
        if self._was_pressing and (sunk > _SINK or shifted > _SHIFT):
            return Reason(ReasonCode.UNCOMMANDED, f"the pressing finger moves unasked{cure}")
        return None
