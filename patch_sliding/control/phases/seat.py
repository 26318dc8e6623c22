"""Pushing the object lightly and straight ahead, until a fence stops it.

The hand does not steer, so the object is free to pivot into line under it. The evidence of contact
is that the hand goes on and the object does not. That takes only the cameras and the encoders.
"""

import math

import numpy as np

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

# The object has advanced once it has come this many m, and this many standard deviations.
_LEAST_ADVANCE, _ADVANCE_NOISES = 0.0003, 3.0
_OVERTRAVEL = 0.0025  # The hand goes on for these m after the last advance that could be seen.
_SOFTEST = 1 / 1800  # m/N, until the finger's give has been measured
_LONGEST_WINDUP = 0.75 * GREATEST_LEAD


class PushHome(Dragging):
    """It ends as `STUCK` if the object was stopped, and as `DONE` if that went all the way."""

    def __init__(self, job: Job, force: float, now: Observation) -> None:
        super().__init__(job, force)
        leg, self._pace = job.leg, Pace(job.limits)
        self._grip = grip = Grip(now, now.sightings.recent(), now.known.give)
        self._workspace = WorkspaceMonitor(job.setup, job.checker, job.reach, leg, grip)
        self._length = float(leg.distances[-1])
        self._direction = (leg.hand_path[-1, :2] - leg.hand_path[0, :2]) / self._length
        self._start = now.hand_pose[:2]
        self._step = _LEAST_ADVANCE + _ADVANCE_NOISES * grip.noise
        # These are how far the object and the hand had come at the object's last advance.
        self._advanced = self._hand_then = 0.0
        windup = (now.known.give.sideways or _SOFTEST) * now.friction.middle[1] * force
        self._slips_at = min(windup, _LONGEST_WINDUP)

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
            top_speed = self.job.limits.speed_scale * self.job.leg.speed
            vx, vy = self._direction * self._pace.advance(top_speed, math.inf, 0.0, now.dt)
            return Wish(self._pressing(vx, vy, 0.0, now))
        still_since = now.time + now.arm_delay + CAMERA_LAG
        measure = MeasurePressed(self.job, self.force, still_since, ending)
        # The finger lifts as it is, wound up toward the fence. To unwind might draw the object off.
        then = measure if ending == Ending.STUCK else begin_unwinding(self, measure, now)
        return Wish(then=then, events=(LegEnded(ending),))

    def _ending(self, now: Observation) -> Ending | None:
        points = np.array(
            [now.hand_pose[:2], transform_points(self._grip.seen_pose, self._grip.place)]
        )
        hand, advance = ((points - self._start) @ self._direction).tolist()
        if advance > self._advanced + self._step:
            self._advanced, self._hand_then = advance, hand
        has_stood = hand - self._hand_then > _OVERTRAVEL + self._step
        if (has_stood and hand - advance > self._slips_at) or now.room.stretched_for > STALL_TIME:
            return Ending.STUCK
        if hand - advance > GREATEST_LEAD:
            return Ending.SLIPPED
        return Ending.DONE if advance > self._length else None
