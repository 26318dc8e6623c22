"""What the controller does after a trip."""

import math
from dataclasses import replace

from ...planning import ReasonCode
from ..events import Doubted, LegEnded, MissedTop
from ..inputs import Needs
from ..observation import Observation
from ..state import Ending, HandState, Phase
from ..trips import Collision, Doubt, ForceTrip, Trip
from .approach import Approach
from .at_rest import Latched, Watch
from .back_off import BackOff, Trail
from .base import InContact, State, Wish
from .lift import Lift, LiftUnseen
from .look_aside import look_distance
from .transit import MoveToPlace
from .unwind import begin_unwinding

_MOST_LOOKS = 2  # The hand moves aside this often for one order.
_MOST_RETRIES = 2  # A doubt that comes back more often in one slide is a fault.
_RUN_ON = 0.15  # s after the arm's delay, until the reading shows that the finger has turned back.


class Pause(Watch):
    """After a doubt, record the sensor at rest. Then lift, which ends the order."""

    is_latched = False

    def step(self, now: Observation) -> Wish:
        watched, job = super().step(now), self.job
        if watched.then is None or self.reason is None:
            return watched
        lifting = replace(job, order=replace(job.order, legs=()), leg_index=0)
        lift = Lift(lifting, now, grace=math.inf)  # A wrench in doubt says nothing of the way up.
        return Wish(None, lift, (*watched.events, Doubted(self.reason)))


def recover(trip: Trip, state: State, now: Observation, trail: Trail, retries: int) -> Wish:
    """What takes the place of the wish of `state`, in which `trip` was raised.

    The slide has been tried again `retries` times so far.
    """
    job = state.job
    if state.is_latched:
        return Wish(None, Latched(job, trip.reason))
    if _may_be_hidden(trip, state, now):
        return _uncover(state, now)
    if _may_be_another_copy(trip, state, now):
        return Wish(None, Lift(job, now, grace=now.arm_delay + _RUN_ON), (MissedTop(),))
    if isinstance(trip, Doubt) and retries < _MOST_RETRIES and not job.order.calibrate:
        return Wish(None, Pause(job, trip.reason, now))
    if isinstance(trip, Collision):
        return Wish(None, _back_off(trip, state, now, trail))
    if isinstance(trip, ForceTrip):
        return Wish(None, Watch(job, trip.reason, now))
    return Wish(None, Latched(job, trip.reason))


def _may_be_hidden(trip: Trip, state: State, now: Observation) -> bool:
    """Whether the tracker may have lost the object because our own hand is in its way."""
    return (
        trip.code == ReasonCode.POSE_LOST
        and state.needs(now) == Needs.TRACKER
        and state.job.looks < _MOST_LOOKS
        and look_distance(state.job.limits, now.pose_noise) > 0
    )


def _uncover(state: State, now: Observation) -> Wish:
    if isinstance(state, MoveToPlace):
        state.go_on_unseen()
        return Wish(None)
    lift = LiftUnseen(replace(state.job, looks=state.job.looks + 1), now)
    then = begin_unwinding(state, lift, now) if isinstance(state, InContact) else lift
    return Wish(None, then, (LegEnded(Ending.HIDDEN),) if state.job.order.legs else ())


def _may_be_another_copy(trip: Trip, state: State, now: Observation) -> bool:
    """Whether the top is not where an earlier slide found it, but where a copy's could be."""
    surface, hand = now.known.surface, now.hand
    if not surface.is_measured or surface.is_current:
        return False
    if state.phase == Phase.APPROACH:
        return trip.code == ReasonCode.OBJECT_MISSING
    wide = surface.widened(state.job.setup)
    highest = wide.height(hand.x, hand.y) + wide.height_doubt(hand.x, hand.y)
    is_landing = state.phase in (Phase.DESCEND, Phase.TARE)
    return is_landing and trip.code == ReasonCode.COLLISION and hand.z < highest


def _back_off(collision: Collision, state: State, now: Observation, trail: Trail) -> State:
    way, free_height = list(trail.points), None
    if collision.slack_at is not None:
        x, y, heading = collision.slack_at
        way = [HandState(x, y, now.aim.z, heading)]
    if isinstance(state, Approach | InContact):
        free_height = now.known.surface.height(now.aim.x, now.aim.y) + state.job.limits.approach_gap
        free_height = max(free_height, now.room.highest_top)
    return BackOff(state.job, collision, way, free_height, now)
