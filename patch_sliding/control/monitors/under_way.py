"""The monitors that run in every phase of an order."""

import math

from ...reasons import ReasonCode
from ..envelope.keep_in import KeepIn
from ..limits import Limits
from ..observation import Observation
from ..state import Phase
from ..trips import Collision, Trip
from .contact import ContactMonitor

STALL_TIME = 0.4  #: s without stretch to spare, after which the object is not going to follow.

_PUSHED_TIME = 0.15  # s. A shorter sideways load is let pass, once it has gone.


class UnderWay:
    """Call `check` once a step while an order is followed, and `restart` with each phase."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._keep_in = limits, KeepIn(limits)
        self._contact, self._elapsed = ContactMonitor(), 0.0

    def restart(self) -> None:
        self._elapsed = 0.0

    def check(
        self, now: Observation, phase: Phase, presses: bool, time_allowed: float, since: float
    ) -> None:
        """The order began at the time `since`. Raises `Trip`."""
        self._elapsed += now.dt
        if self._elapsed > time_allowed + math.tau / now.speeds.turn:
            raise Trip(
                ReasonCode.TIMEOUT,
                f"the {phase.name.lower()} phase has not ended in {self._elapsed:.0f} s",
            )
        if now.flipped_at > since:
            raise Trip(
                ReasonCode.WRENCH_INVERTED,
                "the wrench turned into its own negative; check the sensor and its driver",
            )
        self._check_place(now)
        if now.room.pushed_for > _PUSHED_TIME and phase != Phase.LIFT:
            fx, fy, _, *torques = now.room.load
            raise Collision(
                f"the finger bears {math.hypot(fx, fy):.0f} N sideways and "
                f"{math.hypot(*torques):.1f} N m; clear its way, and check sensor_distance",
                now.hand,
            )
        if presses:
            self._contact.check(now, self._limits)
        else:
            self._contact = ContactMonitor()

    def _check_place(self, now: Observation) -> None:
        if where := self._keep_in.outside((now.hand.x, now.hand.y, now.hand.z)):
            raise Trip(
                ReasonCode.KEEP_IN, f"the fingertip is at {where}; jog it inside, or widen keep_in"
            )
        if now.room.wall:
            raise Trip(
                ReasonCode.KEEP_IN,
                f"the fingertip would pass {now.room.wall}; choose another goal, or widen keep_in",
            )
