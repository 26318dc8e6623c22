"""Pushing the object lightly and straight ahead, until a fence stops it.

The hand does not steer, so the object is free to pivot into line under it. The evidence of contact
is that the hand goes on and the object does not. That takes only the cameras and the encoders.
"""

import math

from ...mechanics import transform_points
from ...planning.contact_legs import GREATEST_LEAD
from ..estimation.grip import Grip
from ..events import LegEnded
from ..laws.following import Pace
from ..monitors.under_way import STALL_TIME
from ..monitors.workspace import WorkspaceMonitor
from ..observation import Observation
from ..state import Ending
from .base import Job, Wish
from .check import Check
from .drag import Dragging
from .measure import CAMERA_LAG, MeasurePressed
from .unwind import begin_unwinding

_OVERTRAVEL = (
    0.002  # The hand gains these m on the object, beyond the finger's wind-up at its slip.
)
_NOISES = 3.0  # It gains this many standard deviations of the object's place besides.
_SOFTEST = 1 / 1800  # m/N, until the finger's give has been measured
_RUN_ON = 0.0015  # m that the hand may still gain once it is told to stop


class PushHome(Dragging):
    """It ends as `STUCK` if the object was stopped, and as `DONE` if that went all the way."""

    def __init__(self, job: Job, force: float, now: Observation) -> None:
        super().__init__(job, force)
        leg, self._pace = job.leg, Pace(job.limits)
        self._grip = grip = Grip(now, now.sightings.recent(), now.known.give)
        self._workspace = WorkspaceMonitor(job.setup, job.checker, job.reach, leg, grip)
        self._length = float(leg.distances[-1])
        self._direction = (leg.hand_path[-1, :2] - leg.hand_path[0, :2]) / self._length
        self._start, self._waited = now.hand_pose[:2], 0.0
        windup = (now.known.give.sideways or _SOFTEST) * job.setup.finger.friction * force
        self._telling_lead = min(
            windup + _OVERTRAVEL + _NOISES * grip.noise, GREATEST_LEAD - _RUN_ON
        )

    def stand_by(self, now: Observation) -> None:
        self._grip.update(now)
        self._pace.stop()

    def step(self, now: Observation) -> Wish:
        if self._needs_check(now):
            self.stand_by(now)
            return Wish(then=Check(self, now))
        self._grip.update(now)
        ending = self._workspace.check(self._grip, now.dt) or self._ending(now)
        if ending is None:
            top_speed = 0.0 if self._waited else self.job.limits.speed_scale * self.job.leg.speed
            vx, vy = self._direction * self._pace.advance(top_speed, math.inf, 0.0, now.dt)
            return Wish(self._pressing(vx, vy, 0.0, now))
        still_since = now.time + now.arm_delay + CAMERA_LAG
        measure = MeasurePressed(self.job, self.force, still_since, ending)
        # The finger lifts as it is, wound up toward the fence. To unwind might draw the object off.
        then = measure if ending == Ending.STUCK else begin_unwinding(self, measure, now)
        return Wish(then=then, events=(LegEnded(ending),))

    def _ending(self, now: Observation) -> Ending | None:
        """A hand that seems to lead waits, since a moving object is seen late."""
        grip = self._grip
        place = transform_points(grip.seen_pose, grip.place)
        lead = (now.hand_pose[:2] - place) @ self._direction
        seems_held = lead > self._telling_lead - bool(self._waited) * _NOISES * grip.noise
        self._waited = self._waited + now.dt if seems_held else 0.0
        if self._waited > now.arm_delay + grip.seen_age or now.room.stretched_for > STALL_TIME:
            return Ending.STUCK
        return Ending.DONE if (place - self._start) @ self._direction > self._length else None
