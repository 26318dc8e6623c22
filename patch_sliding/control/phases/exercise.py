"""The blind part of a calibration: press, and carry the object along known figures.

The tracker is not used. The normal force has its usual floor, and the sideways force is limited by
the sensor alone. Whoever gave the order must watch that the object follows.
"""

import math
from dataclasses import replace

import numpy as np

from ...mechanics.arrays import Array
from ...planning.plan import GREATEST_SPEED
from ..events import LegDone
from ..laws.exercise import FIGURES, exercise_force, figure_path
from ..observation import Observation
from .base import Job, State, Wish
from .drag import FollowPath
from .press import Press, Touchdown


class Exercise(Press):
    """Come to the force, and begin the figures. The job's `leg_index` counts them."""

    def __init__(self, job: Job, now: Observation, touchdown: Touchdown) -> None:
        super().__init__(job, exercise_force(job.setup), touchdown)

    def _next(self, now: Observation) -> State:
        start = np.array([now.aim.x, now.aim.y, now.aim.heading])
        # The hand turns toward the middle of its last joint's range.
        turn_sign = -math.copysign(1.0, self.job.reach.wrist_angle(*start))
        return TraceFigure(self.job, self.force, start, turn_sign)


class TraceFigure(FollowPath):
    """Go along the job's present figure from `start`, and then on to the next one."""

    def __init__(self, job: Job, force: float, start: Array, turn_sign: float) -> None:
        figure, self._turn_sign = FIGURES[job.leg_index], turn_sign
        speed = min(figure.speed, job.limits.speed_scale * GREATEST_SPEED)
        super().__init__(job, force, *figure_path(figure, start, turn_sign), speed)

    def _next(self, now: Observation) -> Wish:
        """After the last figure there is none, and the controller lifts."""
        job = replace(self.job, leg_index=self.job.leg_index + 1)
        if job.leg_index == len(FIGURES):
            return Wish(events=(LegDone(),))
        return Wish(then=TraceFigure(job, self.force, self._path[-1], self._turn_sign))
