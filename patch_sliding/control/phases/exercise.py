"""The blind part of a calibration: press, and carry the object along known figures.

The tracker is not used. The normal force has its usual floor, and the sideways force is limited by
the sensor alone. Whoever gave the order must watch that the object follows.
"""

import math
from dataclasses import replace

import numpy as np

from ...mechanics.arrays import Array
from ...planning.plan import GREATEST_SPEED
from ..events import LegDone, Pressed
from ..laws.exercise import FIGURES, exercise_force, figure_path
from ..laws.following import POSITION_GAIN, Pace
from ..observation import Observation
from .base import PHASE_TIMEOUT, Job, State, Wish
from .check import Check
from .drag import Dragging
from .press import Press, Touchdown

_PAUSE = 0.4  # s at rest before each figure


class Exercise(Press):
    """Come to the force, and begin the figures. The job's `leg_index` counts them."""

    def __init__(self, job: Job, now: Observation, touchdown: Touchdown) -> None:
        super().__init__(job, exercise_force(job.setup), touchdown)

    def _next(self, now: Observation) -> State:
        start = np.array([now.aim.x, now.aim.y, now.aim.heading])
        # The hand turns toward the middle of its last joint's range.
        turn_sign = -math.copysign(1.0, self.job.reach.wrist_angle(*start))
        return TraceFigure(self.job, self.force, start, turn_sign)


class TraceFigure(Dragging):
    """Go along the job's present figure from `start`, and then on to the next one."""

    time_allowed = 2 * PHASE_TIMEOUT

    def __init__(self, job: Job, force: float, start: Array, turn_sign: float) -> None:
        super().__init__(job, force)
        figure = FIGURES[job.leg_index]
        self._distances, self._path = figure_path(figure, start, turn_sign)
        self._speed = min(figure.speed, job.limits.speed_scale * GREATEST_SPEED)
        self._pace, self._turn_sign, self._waited = Pace(job.limits), turn_sign, 0.0

    def stand_by(self, now: Observation) -> None:
        self._pace.stop()

    def step(self, now: Observation) -> Wish:
        pace, aim = self._pace, now.aim
        if self._needs_check(now):
            return Wish(then=Check(self, now))
        self._waited += now.dt
        remaining = float(self._distances[-1]) - pace.travelled
        if remaining <= 0:
            return self._next()
        here = self._pose_at(pace.travelled)
        error = here - (aim.x, aim.y, aim.heading)
        if self._waited > _PAUSE:
            speed = min(self._speed, now.room.level_speed, now.speeds.arm)
            pace.advance(speed, remaining, math.hypot(*error[:2]), now.dt)
        vx, vy, omega = (
            (self._pose_at(pace.travelled) - here) / now.dt + POSITION_GAIN * error
        ).tolist()
        return Wish(self._pressing(vx, vy, omega, now), events=(Pressed(),))

    def _pose_at(self, distance: float) -> Array:
        return np.array([np.interp(distance, self._distances, each) for each in self._path.T])

    def _next(self) -> Wish:
        """After the last figure there is none, and the controller lifts."""
        job = replace(self.job, leg_index=self.job.leg_index + 1)
        if job.leg_index == len(FIGURES):
            return Wish(events=(LegDone(),))
        return Wish(then=TraceFigure(job, self.force, self._path[-1], self._turn_sign))
