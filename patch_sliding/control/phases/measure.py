"""Averaging the object's pose at the end of a leg or an order, and waiting for the next order."""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...planning import ReasonCode
from ...planning.plan import Leg
from ..inputs import Needs
from ..observation import Observation
from ..state import Ending, Phase
from ..trips import Trip
from .at_rest import Idle
from .base import Context, State, Step
from .in_contact import InContact
from .touch import Touch

CAMERA_LAG = 0.12  #: s after which the tracker shows that the object has come to rest.
LONGEST_CAMERA_LAG = 1.0  #: s for which an object that seemed not to move is watched.

# If the object ends further than this from a leg's end, the next leg is planned anew.
_STRAY_DISTANCE, _STRAY_ANGLE = 0.004, math.radians(2)


class MeasureLifted(State):
    """Measure the object with the finger in the air, which ends the order."""

    phase = Phase.MEASURE

    def step(self, now: Observation) -> Step:
        context = self.context
        context.job.measured = context.poses.measure(now.time, context.object_still_since)
        return Step(None, then=Idle(context)) if context.job.measured else Step()


class MeasurePressed(InContact):
    """Measure the object after a drag that stopped at `drag_ended`, and go on if it is on plan."""

    phase = Phase.MEASURE

    def __init__(self, context: Context, contact: Touch, drag_ended: float) -> None:
        super().__init__(context, contact)
        self._drag_ended = drag_ended

    def _act(self, now: Observation) -> Step:
        context, job = self.context, self.context.job
        measured = context.poses.measure(now.time, context.object_still_since)
        if measured is None:
            return Step()
        lag = context.poses.came_to_rest(measured.pose, self._drag_ended) - self._drag_ended
        context.slide.camera_lag = float(np.fmax(context.slide.camera_lag, lag))
        if job.dragged_from is not None and job.ending != Ending.STUCK:
            context.slide.cameras.note(
                job.dragged_from, (now.hand_pose, measured.pose), job.may_have_slipped
            )
        if job.ending == Ending.DONE and job.leg_index + 1 < len(job.order.legs):
            if _is_at_end(job.leg, measured.pose):
                job.leg_index += 1
                return Step(begins_leg=True)
            job.ending = Ending.STRAYED
        job.measured = measured
        return Step(then=Hold(context, self.contact))


class Hold(InContact):
    """Keep pressing while the planner decides."""

    phase = Phase.HOLD
    time_allowed = math.inf

    def __init__(self, context: Context, contact: Touch) -> None:
        super().__init__(context, contact)
        self._elapsed = 0.0

    def needs(self, now: Observation) -> Needs:
        """The object has been measured, and the next order counts on the finger's staying down."""
        return Needs.WRENCH

    def _act(self, now: Observation) -> Step:
        self._elapsed += now.dt
        if self._elapsed > (timeout := self.context.limits.hold_timeout):
            raise Trip(
                ReasonCode.PLANNER_SILENT, f"no new plan came in {timeout:g} s; check the planner"
            )
        return Step()


def _is_at_end(leg: Leg, pose: Array) -> bool:
    dx, dy, turn = pose - leg.object_path[-1]
    is_aligned = abs(math.remainder(turn, math.tau)) < _STRAY_ANGLE
    return math.hypot(dx, dy) < _STRAY_DISTANCE and is_aligned
