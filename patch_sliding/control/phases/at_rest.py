"""The states in which the arm is told to stand still."""

from ...reasons import Reason
from ..events import Watched
from ..inputs import Needs
from ..observation import Observation
from ..state import Phase
from .base import Job, State, Wish

_WATCH_TIME = 1.6  # s


class Idle(State):
    """Wait for an order."""

    phase = Phase.IDLE
    follows_order = False

    def step(self, now: Observation) -> Wish:
        return Wish(None)


class Stopped(State):
    """A monitor or the user has stopped the arm, for `reason`."""

    follows_order, is_latched = False, True

    def __init__(self, job: Job, reason: Reason | None) -> None:
        super().__init__(job)
        self.reason = reason

    def needs(self, now: Observation) -> Needs:
        return Needs.NOTHING


class Latched(Stopped):
    """Stand still until a reset."""

    phase = Phase.FAULT

    def step(self, now: Observation) -> Wish:
        return Wish(None)


class Watch(Stopped):
    """Stand still for a moment before latching, so that the record shows the sensor at rest."""

    phase = Phase.STOPPING

    def __init__(self, job: Job, reason: Reason | None, now: Observation) -> None:
        super().__init__(job, reason)
        spring, force = now.known.spring, max(abs(now.reading.force), now.reading.touch_force)
        stiffness = spring.exponent * force / spring.depth(force) if now.trusted else 0.0
        self._watched = Watched(now.time, stiffness)

    def step(self, now: Observation) -> Wish:
        if now.time - self._watched.stopped_at <= _WATCH_TIME:
            return Wish(None)
        return Wish(None, Latched(self.job, self.reason), (self._watched,))
