"""The states in which the arm is told to stand still."""

from ...planning import ReasonCode
from ...reasons import Reason
from ..estimation.spring import Spring
from ..estimation.surface import Surface
from ..inputs import Needs
from ..observation import Observation
from ..safety.diagnosis import WATCH_TIME, diagnose
from ..state import Phase
from ..trips import ForceTrip, Trip
from .base import Context, State, Step


class Idle(State):
    """Wait for an order."""

    phase = Phase.IDLE
    follows_order = False

    def step(self, now: Observation) -> Step:
        return Step(None)


class Stopped(State):
    """A guard or the user has stopped the arm, for `reason`."""

    follows_order, is_latched = False, True

    def __init__(self, context: Context, reason: Reason | None) -> None:
        super().__init__(context)
        self.reason = reason

    def needs(self, now: Observation) -> Needs:
        return Needs.NOTHING


class Latched(Stopped):
    """Stand still until a reset."""

    phase = Phase.FAULT

    def step(self, now: Observation) -> Step:
        return Step(None)


class Diagnose(Stopped):
    """Watch the force sensor with the arm still, to name the cause of a force that was wrong."""

    phase = Phase.STOPPING

    def __init__(
        self, context: Context, trip: ForceTrip, spring: Spring, was_pressing: bool, time: float
    ) -> None:
        super().__init__(context, trip.reason)
        self._trip, self._spring, self._was_pressing = trip, spring, was_pressing
        self._stopped_at = time

    def step(self, now: Observation) -> Step:
        if now.time - self._stopped_at <= WATCH_TIME:
            return Step(None)
        cause = diagnose(
            self._trip,
            self.context.sensor,
            self._spring,
            self._stopped_at,
            flipped=self.context.inputs.flipped,
            pressing=self._was_pressing,
        )
        return Step(None, then=latch(self.context, cause))


def latch(context: Context, cause: Trip) -> Latched:
    """The state after a trip. If the top was not where it was thought to be, it is forgotten."""
    if cause.code in (ReasonCode.COLLISION, ReasonCode.OBJECT_MISSING):
        context.set_surface(Surface.guess(context.setup, context.limits))
    return Latched(context, cause.reason)
