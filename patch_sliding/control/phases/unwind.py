"""Taking the sideways load and the torque off the finger after a drag."""

from __future__ import annotations

import math

from ..events import Wound
from ..inputs import Needs
from ..laws.point_to_point import closing_speed
from ..laws.windup import Winding
from ..monitors.patience import Patience
from ..monitors.under_way import STALL_TIME
from ..observation import Observation
from ..state import Phase
from ..trips import Collision
from .base import InContact, State, Wish

_LIGHT_TOUCH = 1.0  # N. Under this force, the finger's friction may be lost in the sensor's noise.
_RETURN_SPEED, _RETURNED = 0.015, 0.0003  # m/s and m


def begin_unwinding(pressing: InContact, then: State, now: Observation) -> State:
    """The first of the states that unwind the finger, and go on with `then`."""
    is_too_light = pressing.force < _LIGHT_TOUCH + now.wander
    kind = ReturnToSlack if is_too_light and now.room.stretched_for > STALL_TIME else Unwind
    return kind(pressing.force, then, now)


class _Unwinding(InContact):
    phase = Phase.MEASURE

    def __init__(self, force: float, then: State) -> None:
        super().__init__(then.job, force)
        self._then = then

    def needs(self, now: Observation) -> Needs:
        """The object stays where it is, so the tracker is not needed."""
        return Needs.WRENCH


class Unwind(_Unwinding):
    """Move until the sensor reads no load. A stall that this does not undo is a snag."""

    def __init__(self, force: float, then: State, now: Observation) -> None:
        super().__init__(force, then)
        self._winding, self._has_stalled = Winding(now), now.room.stretched_for > STALL_TIME
        self._patience = Patience(STALL_TIME)

    def step(self, now: Observation) -> Wish:
        if velocity := self._winding.step(now):
            return Wish(velocity)
        if self._has_stalled and now.room.stretched_for > STALL_TIME:
            if not self._patience.is_spent(True, now.dt):  # The envelope may yet see the load go.
                return Wish()
            raise Collision(
                "the hand went on while the object did not follow, and the wrench does not show "
                "it; free the fingertip, and check the force sensor",
                now.hand,
                slack_at=now.room.slack_at,
            )
        return Wish(then=self._then, events=(Wound(self._winding.give),))


class ReturnToSlack(_Unwinding):
    """After a stall with too little load to feel, go back to where the finger was slack."""

    def __init__(self, force: float, then: State, now: Observation) -> None:
        super().__init__(force, then)
        # The place is fixed now, or an object that follows the finger would carry it along.
        self._x, self._y, _ = now.room.slack_at

    def step(self, now: Observation) -> Wish:
        dx, dy = self._x - now.aim.x, self._y - now.aim.y
        if (distance := math.hypot(dx, dy)) < _RETURNED:
            return Wish(then=Unwind(self.force, self._then, now))
        rate = closing_speed(distance, _RETURN_SPEED) / distance
        return Wish((rate * dx, rate * dy, 0.0, 0.0))
