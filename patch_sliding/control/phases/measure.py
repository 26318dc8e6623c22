"""Averaging the object's pose at the end of a leg or an order, and waiting for the next order."""

import math

from ...mechanics.arrays import Array
from ...planning import ReasonCode
from ...planning.plan import Leg
from ..events import LegDone, LegEnded, Measured
from ..inputs import Needs
from ..observation import Observation
from ..state import Ending, Phase
from ..trips import Trip
from .at_rest import Idle
from .base import InContact, Job, State, Wish

CAMERA_LAG = 0.12  #: s after which the tracker shows that the object has come to rest.
LONGEST_CAMERA_LAG = 1.0  #: s for which an object that seemed not to move is watched.

# If the object ends further than this from a leg's end, the next leg is planned anew.
_STRAY_DISTANCE, _STRAY_ANGLE = 0.004, math.radians(2)


class MeasureLifted(State):
    """Measure the object with the finger in the air, which ends the order.

    The tracker shows it at rest from `still_since` on.
    """

    phase = Phase.MEASURE

    def __init__(self, job: Job, still_since: float) -> None:
        super().__init__(job)
        self._still_since = still_since

    def step(self, now: Observation) -> Wish:
        measured = now.sightings.measure(now.time, self._still_since)
        return Wish(None, Idle(self.job), (Measured(measured),)) if measured else Wish()


class MeasurePressed(InContact):
    """Measure the object after a drag with this `ending`, and go on if it is on plan."""

    phase = Phase.MEASURE

    def __init__(self, job: Job, force: float, still_since: float, ending: Ending) -> None:
        super().__init__(job, force)
        self._still_since, self._ending = still_since, ending

    def step(self, now: Observation) -> Wish:
        job, ending = self.job, self._ending
        if (measured := now.sightings.measure(now.time, self._still_since)) is None:
            return Wish()
        if ending == Ending.DONE and job.leg_index + 1 < len(job.order.legs):
            if _is_at_end(job.leg, measured.pose):
                return Wish(events=(LegDone(),))
            ending = Ending.STRAYED
        return Wish(then=Hold(job, self.force), events=(LegEnded(ending), Measured(measured)))


class Hold(InContact):
    """Keep pressing while the planner decides."""

    phase, time_allowed = Phase.HOLD, math.inf
    _elapsed = 0.0

    def needs(self, now: Observation) -> Needs:
        """The object has been measured, and the next order counts on the finger's staying down."""
        return Needs.WRENCH

    def step(self, now: Observation) -> Wish:
        self._elapsed += now.dt
        if self._elapsed > (timeout := self.job.limits.hold_timeout):
            raise Trip(
                ReasonCode.PLANNER_SILENT, f"no new plan came in {timeout:g} s; check the planner"
            )
        return Wish()


def _is_at_end(leg: Leg, pose: Array) -> bool:
    dx, dy, turn = pose - leg.object_path[-1]
    is_aligned = abs(math.remainder(turn, math.tau)) < _STRAY_ANGLE
    return math.hypot(dx, dy) < _STRAY_DISTANCE and is_aligned
