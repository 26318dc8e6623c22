"""Taking the lifted hand back to where the slide began."""

import math

import numpy as np

from ...planning.plan import NoPlan
from ..inputs import Needs
from ..laws.flight import Flight
from ..laws.point_to_point import closing_speed, is_near, toward_pose
from ..monitors.free_finger import BumpMonitor
from ..observation import Observation
from ..state import Phase
from ..trips import Trip
from .at_rest import Idle
from .base import Job, State, Wish

_ARRIVED = (0.0004, 0.004)  # m and rad
# It is steered on for these s after the arm's delay, since an arm that is let go at speed runs on.
_SETTLE_TIME = 0.3


class ReturnHand(State):
    """Fly back, and end no lower than the travel height, since the object may lie there now."""

    phase, is_airborne = Phase.MOVE, True

    def __init__(self, job: Job, now: Observation) -> None:
        super().__init__(job)
        first, aim = job.first_hand or now.aim, now.aim
        self._target = (first.x, first.y, first.heading)
        self._height = max(first.z, job.travel_height(now))
        try:
            detour = job.transit.detour(np.array([aim.x, aim.y]), np.array(self._target[:2]))
        except NoPlan as refusal:
            raise Trip(refusal.code, f"on the way back, {refusal.explanation}") from None
        self._flight = Flight(job.transit, aim, detour.tolist(), self._target, job.limits.clearance)
        self._flight.height = max(self._flight.height, self._height)
        self._monitor, self._is_over_target = BumpMonitor(), False
        self._settled_at = math.inf

    def needs(self, now: Observation) -> Needs:
        return Needs.WRENCH

    def step(self, now: Observation) -> Wish:
        self._monitor.check(now)
        if not self._is_over_target and (velocity := self._flight.step(now)):
            return Wish(velocity)
        self._is_over_target, gap = True, self._height - now.aim.z
        is_there = all(is_near(each, self._target, *_ARRIVED) for each in (now.aim, now.hand))
        if is_there and abs(gap) < _ARRIVED[0]:
            self._settled_at = min(self._settled_at, now.time + now.arm_delay + _SETTLE_TIME)
        if now.time > self._settled_at:
            return Wish(None, then=Idle(self.job))
        vx, vy, _, omega = toward_pose(now.aim, self._target, self.job.reach, now.speeds)
        return Wish((vx, vy, closing_speed(gap, now.speeds.travel, now.speeds.braking), omega))
