"""Taking the sideways load and the torque off the finger after a drag."""

from __future__ import annotations

import math

from ..inputs import Needs
from ..laws.point_to_point import closing_speed
from ..laws.windup import Winding
from ..observation import Observation
from ..state import Phase
from ..trips import Collision
from .base import State, Step
from .in_contact import InContact
from .touch import Touch

_LIGHT_TOUCH = 1.0  # N. Under this force, the finger's friction may be lost in the sensor's noise.
_RETURN_SPEED, _RETURNED = 0.015, 0.0003  # m/s and m


def begin_unwinding(contact: Touch, then: State) -> State:
    """The first of the states that unwind the finger, and go on with `then`."""
    if contact.stall.has_stalled and contact.force_target < _LIGHT_TOUCH:
        return ReturnToSlack(contact, then)
    return Unwind(contact, then)


class _Unwinding(InContact):
    phase = Phase.MEASURE

    def __init__(self, contact: Touch, then: State) -> None:
        super().__init__(then.context, contact)
        self._then = then

    def needs(self, now: Observation) -> Needs:
        """The object stays where it is, so the tracker is not needed."""
        return Needs.WRENCH


class Unwind(_Unwinding):
    """Move until the sensor reads no load. A stall that this does not explain is a snag."""

    def __init__(self, contact: Touch, then: State) -> None:
        super().__init__(contact, then)
        self._winding: Winding | None = None

    def _act(self, now: Observation) -> Step:
        contact = self.contact
        if self._winding is None:
            self._winding = contact.begin_winding(now)
            contact.stall.note_unwinding(now)
        if velocity := self._winding.step(now):
            return Step(velocity)
        contact.end_winding(self._winding)
        contact.stall.note_unwound(now)
        if contact.stall.has_stalled:
            raise Collision(
                "the hand went on while the object did not follow, and the wrench does not show it",
                "free the fingertip, and check the force sensor",
                slack_at=contact.stall.anchor,
            )
        return Step(then=self._then)


class ReturnToSlack(_Unwinding):
    """After a stall with too little load to feel, go back to where the finger was slack."""

    def __init__(self, contact: Touch, then: State) -> None:
        super().__init__(contact, then)
        # The place is fixed now, or an object that follows the finger would carry it along.
        self._x, self._y, _ = contact.stall.anchor

    def _act(self, now: Observation) -> Step:
        dx, dy = self._x - now.aim.x, self._y - now.aim.y
        if (distance := math.hypot(dx, dy)) < _RETURNED:
            self.contact.stall.note_slack(now)
            return Step(then=Unwind(self.contact, self._then))
        rate = closing_speed(distance, _RETURN_SPEED) / distance
        return Step((rate * dx, rate * dy, 0.0, 0.0))
