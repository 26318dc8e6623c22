"""What the controller does after a guard has tripped."""

from ...planning import ReasonCode
from ..inputs import Needs
from ..observation import Observation
from ..state import Ending, HandState, Phase
from ..trips import Collision, ForceTrip, Trip
from .approach import Approach
from .at_rest import Diagnose, Latched, latch
from .back_off import BackOff, Trail
from .base import State
from .in_contact import InContact
from .lift import Lift, LiftUnseen
from .look_aside import look_distance
from .transit import MoveToPlace
from .unwind import begin_unwinding

_RUN_ON = 0.15  # s after the arm's delay, until the reading shows that the finger has turned back.
_MOST_LOOKS = 2  # The hand moves aside this often for one order.


def state_after(trip: Trip, state: State, now: Observation, trail: Trail) -> State:
    """The state that follows `state`, in which `trip` was raised."""
    context = state.context
    if state.is_latched:
        return latch(context, trip)
    if _may_be_hidden(trip, state, now):
        return _uncover(state)
    if _may_be_another_copy(trip, state, now):
        context.set_surface(context.knowledge.surface.widened(context.setup))
        return Lift(context, runs_on_until=now.time + now.arm_delay + _RUN_ON)
    if isinstance(trip, Collision):
        return _back_off(trip.at(now.hand), state, now, trail)
    if isinstance(trip, ForceTrip):
        was_pressing = isinstance(state, InContact)
        return Diagnose(context, trip, state.knowledge.spring, was_pressing, now.time)
    return Latched(context, trip.reason)


def _may_be_hidden(trip: Trip, state: State, now: Observation) -> bool:
    """Whether the tracker may have lost the object because our own hand is in its way."""
    return (
        trip.code == ReasonCode.POSE_LOST
        and state.needs(now) == Needs.TRACKER
        and state.context.job.looks < _MOST_LOOKS
        and look_distance(state.context.limits, now.pose_noise) > 0
    )


def _uncover(state: State) -> State:
    if isinstance(state, MoveToPlace):
        state.go_on_unseen()
        return state
    job = state.context.job
    job.looks += 1
    if job.order.legs:
        job.ending = Ending.HIDDEN
    lift = LiftUnseen(state.context, state.unproven)
    return begin_unwinding(state.contact, lift) if isinstance(state, InContact) else lift


def _may_be_another_copy(trip: Trip, state: State, now: Observation) -> bool:
    """Whether the top is not where an earlier slide found it, but where a copy's could be."""
    surface, hand = state.context.knowledge.surface, now.hand
    if not surface.is_measured or surface.is_current:
        return False
    if state.phase == Phase.APPROACH:
        return trip.code == ReasonCode.OBJECT_MISSING
    wide = surface.widened(state.context.setup)
    highest = wide.height(hand.x, hand.y) + wide.height_doubt(hand.x, hand.y)
    is_landing = state.phase in (Phase.DESCEND, Phase.TARE)
    return is_landing and trip.code == ReasonCode.COLLISION and hand.z < highest


def _back_off(collision: Collision, state: State, now: Observation, trail: Trail) -> State:
    way, free_height = list(trail.points), None
    if collision.slack_at is not None:
        x, y, heading = collision.slack_at
        way = [HandState(x, y, now.aim.z, heading)]
    if isinstance(state, Approach):
        free_height = state.landing.hover_height
    elif isinstance(state, InContact):
        top = state.knowledge.surface.height(now.aim.x, now.aim.y)
        free_height = top + state.context.limits.approach_gap
    return BackOff(state, collision, way, free_height, now)
