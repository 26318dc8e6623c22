"""The blind part of a calibration: press, and carry the object along known figures.

The tracker is not used. The normal force has its usual floor, and the sideways force is limited by
the sensor alone. Whoever gave the order must watch that the object follows.
"""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...planning.plan import GREATEST_SPEED
from ..laws.exercise import FIGURES, exercise_force, figure_path
from ..laws.following import POSITION_GAIN, Pace
from ..observation import Observation
from ..state import Phase
from .base import PHASE_TIMEOUT, Context, State, Step
from .drag import RegainForce
from .in_contact import InContact
from .touch import Touch

_PAUSE = 0.4  # s at rest before each figure


class Exercise(InContact):
    """Come to the force, and begin the figures. The job's `leg_index` counts them."""

    phase = Phase.PRESS

    def _act(self, now: Observation) -> Step:
        context = self.context
        if velocity := self.contact.press_to(exercise_force(context.setup), now):
            return Step(velocity)
        start = np.array([now.aim.x, now.aim.y, now.aim.heading])
        # The hand turns toward the middle of its last joint's range.
        turn_sign = -math.copysign(1.0, context.reach.wrist_angle(*start))
        return Step(then=TraceFigure(context, self.contact, start, turn_sign))


class TraceFigure(InContact):
    """Go along the job's present figure from `start`, and then on to the next one."""

    phase, time_allowed = Phase.DRAG, 2 * PHASE_TIMEOUT

    def __init__(self, context: Context, contact: Touch, start: Array, turn_sign: float) -> None:
        super().__init__(context, contact)
        figure = FIGURES[context.job.leg_index]
        self._distances, self._path = figure_path(figure, start, turn_sign)
        self._speed = min(figure.speed, context.limits.speed_scale * GREATEST_SPEED)
        self._pace, self._turn_sign, self._waited = Pace(context.limits), turn_sign, 0.0

    def stand_by(self, now: Observation) -> None:
        self._pace.stop()

    def after_check(self) -> State:
        return RegainForce(self)

    def _act(self, now: Observation) -> Step:
        contact, pace, aim = self.contact, self._pace, now.aim
        self._waited += now.dt
        remaining = float(self._distances[-1]) - pace.travelled
        if remaining <= 0:
            then = self._next()
            return Step(then=then, begins_leg=then is None)
        here = self._pose_at(pace.travelled)
        error = here - (aim.x, aim.y, aim.heading)
        if self._waited > _PAUSE:
            speed = min(self._speed, now.level_speed, now.speeds.arm)
            pace.advance(speed, remaining, math.hypot(*error[:2]), now.dt)
        vx, vy, omega = (
            (self._pose_at(pace.travelled) - here) / now.dt + POSITION_GAIN * error
        ).tolist()
        return Step((vx, vy, contact.regulate(contact.force_target, now, vx, vy), omega))

    def _pose_at(self, distance: float) -> Array:
        return np.array([np.interp(distance, self._distances, each) for each in self._path.T])

    def _next(self) -> State | None:
        """After the last figure there is none, and the controller lifts."""
        context = self.context
        context.job.leg_index += 1
        if context.job.leg_index < len(FIGURES):
            return TraceFigure(context, self.contact, self._path[-1], self._turn_sign)
        return None
