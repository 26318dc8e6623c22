"""Taking the sideways load and the torque off the finger after a drag."""

from __future__ import annotations

import math

import numpy as np

from ...mechanics.arrays import Array
from ...planning.primitives.moves import TURN_LENGTH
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
_RETURN_SPEED, _RETURNED = 0.015, 0.00005  # m/s and m


def begin_unwinding(pressing: InContact, then: State, now: Observation) -> State:
    """The first of the states that unwind the finger, and go on with `then`."""
    force, here = pressing.force, np.array([now.aim.x, now.aim.y, now.aim.heading])
    is_unfelt = force < _LIGHT_TOUCH + now.wander or not now.feels_friction
    if is_unfelt and now.room.stretched_for > STALL_TIME:
        x, y, _ = now.room.slack_at
        return UnwindBySight(force, then, np.array([x, y, here[2] - pressing.windup()[2]]))
    if not now.feels_friction:
        return UnwindBySight(force, then, here - pressing.windup())
    return Unwind(force, then, now)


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


class UnwindBySight(_Unwinding):
    """Go back to the hand's pose at which the cameras say that the finger is `slack`.

    That pose is fixed, or an object that follows the finger would carry it along.
    """

    def __init__(self, force: float, then: State, slack: Array) -> None:
        super().__init__(force, then)
        self._slack = slack

    def step(self, now: Observation) -> Wish:
        way = self._slack - (now.aim.x, now.aim.y, now.aim.heading)
        if (distance := math.hypot(*way[:2], TURN_LENGTH * way[2])) < _RETURNED:
            is_felt = now.feels_friction
            return Wish(then=Unwind(self.force, self._then, now) if is_felt else self._then)
        vx, vy, omega = (way * closing_speed(distance, _RETURN_SPEED) / distance).tolist()
        return Wish((vx, vy, 0.0, omega))
