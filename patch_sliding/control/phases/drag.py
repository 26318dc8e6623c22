"""Dragging the object along one leg."""

import math
from abc import abstractmethod

import numpy as np

from ...mechanics.arrays import Array
from ...planning.plan import LegKind
from ..estimation.grip import Grip
from ..events import Dragged, LegEnded, Pressed
from ..laws.carry import Carry
from ..laws.drag_speed import drag_speed
from ..laws.following import POSITION_GAIN, Drive, Follower, Pace
from ..laws.normal_force import is_starved, rise_for_force, within_reach
from ..laws.pivot import Pivot, Track
from ..monitors.contact import misfit
from ..monitors.under_way import STALL_TIME
from ..monitors.workspace import WorkspaceMonitor
from ..observation import Observation
from ..state import Ending, Phase, Sliding, Velocity
from .base import PHASE_TIMEOUT, InContact, Job, Wish
from .check import Check
from .measure import CAMERA_LAG, LONGEST_CAMERA_LAG, MeasurePressed
from .unwind import begin_unwinding

_SLOW = 0.03  # A drag that is planned to be faster may still be held to these m/s.
_PATIENCE = 5.0  # A drag may take this many times its planned duration, besides the usual timeout.
_ENOUGH = 0.9  # A drag makes do with this share of its force, before it stops for a check.
_PAUSE = 0.4  # s at rest before a path that is followed by the arm alone.
_TELLING_TRAVEL = 0.04  # m. A tracking drag goes this far between two checks of its own choice.


class Dragging(InContact):
    """A state in which the finger moves along the table as it presses."""

    phase = Phase.DRAG

    def _needs_check(self, now: Observation) -> bool:
        """A force that is a little off its depth is a slope or a drift. A check tells which."""
        is_light = now.reading.force < _ENOUGH * within_reach(self.force, now)
        is_needy = is_light and is_starved(self.force, now)
        return now.may_check and (is_needy or misfit(now, self.job.limits) > 1)

    def _pressing(self, vx: float, vy: float, omega: float, now: Observation) -> Velocity:
        rise = rise_for_force(self.force, now, self.job.limits.press_rate)
        return vx, vy, rise + now.known.surface.rise(vx, vy), omega


class FollowPath(Dragging):
    """Take the hand along a `path` of planar poses at these `distances`, by the arm alone."""

    time_allowed = 2 * PHASE_TIMEOUT

    def __init__(self, job: Job, force: float, distances: Array, path: Array, speed: float) -> None:
        super().__init__(job, force)
        self._distances, self._path, self._speed = distances, path, speed
        self._pace, self._waited = Pace(job.limits), 0.0

    def stand_by(self, now: Observation) -> None:
        self._pace.stop()

    def step(self, now: Observation) -> Wish:
        pace, aim = self._pace, now.aim
        if self._needs_check(now):
            return Wish(then=Check(self, now))
        self._waited += now.dt
        remaining = float(self._distances[-1]) - pace.travelled
        if remaining <= 0:
            return self._next(now)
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

    @abstractmethod
    def _next(self, now: Observation) -> Wish:
        """What follows at the path's end."""


class FollowLeg(Dragging):
    """Let the leg's follower steer, until it is done or a limit binds."""

    def __init__(self, job: Job, force: float, now: Observation) -> None:
        super().__init__(job, force)
        setup, leg = job.setup, job.leg
        self._grip = grip = Grip(now, now.sightings.recent(), now.known.give)
        self._workspace = WorkspaceMonitor(setup, job.checker, job.reach, leg, grip)
        self._follower: Follower
        pace, self._speed = Pace(job.limits), job.limits.speed_scale * leg.speed
        if leg.kind == LegKind.CARRY:
            self._follower = Carry(leg, grip, setup, job.underside, pace)
        elif leg.kind == LegKind.TRACK:
            self._follower = Track(leg, grip, setup, job.underside, pace)
        else:
            self._follower = Pivot(leg, grip, setup, pace)
        planned = max(
            float(leg.distances[-1]) / min(self._speed, _SLOW), abs(leg.turn) / now.speeds.turn
        )
        self.time_allowed += _PATIENCE * planned

    def windup(self) -> Array:
        return self._grip.windup()

    def stand_by(self, now: Observation) -> None:
        self._grip.update(now)
        self._follower.wait(now.dt)

    def step(self, now: Observation) -> Wish:
        follower, grip = self._follower, self._grip
        if self._needs_check(now) or self._should_check_early(now):
            self.stand_by(now)
            return Wish(then=Check(self, now))
        grip.update(now)
        if now.room.stretched_for > STALL_TIME:
            return self._end(Ending.STUCK, now)
        drive = self._workspace.check(grip, now.dt) or follower.step(
            grip, now.aim, self._top_speed(now), now.dt
        )
        if not isinstance(drive, Drive):
            return self._end(drive, now)
        self.force = drive.force
        dragged = Dragged(grip, follower.rms if isinstance(follower, Track) else None)
        return Wish(self._pressing(drive.vx, drive.vy, drive.omega, now), events=(dragged,))

    def _should_check_early(self, now: Observation) -> bool:
        """A tracking drag has its check while the reference rests, if it would need one later."""
        follower, trusted = self._follower, now.trusted
        if not (isinstance(follower, Track) and trusted and follower.can_wait):
            return False
        has_come = math.dist((trusted.x, trusted.y), (now.aim.x, now.aim.y)) > _TELLING_TRAVEL
        floor_rise = self.job.limits.table_slope * follower.remaining
        return has_come and now.aim.z - now.room.floor < 2 * floor_rise

    def _top_speed(self, now: Observation) -> float:
        force = max(now.reading.force, now.reading.touch_force)
        self._grip.weigh(force, now.friction, self.job.setup)
        return drag_speed(
            self._speed, now, self._grip, self._workspace.gap, now.known.spring.rated_depth
        )

    def _end(self, ending: Ending, now: Observation) -> Wish:
        if ending != Ending.DONE and now.sliding == Sliding.ON_OBJECT:
            ending = Ending.STUCK
        # An object that seems not to have moved may only be seen late.
        lag = LONGEST_CAMERA_LAG if ending == Ending.STUCK else CAMERA_LAG
        measure = MeasurePressed(self.job, self.force, now.time + now.arm_delay + lag, ending)
        return Wish(then=begin_unwinding(self, measure, now), events=(LegEnded(ending),))
