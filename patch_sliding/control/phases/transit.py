"""From the travel height to hovering over the place to press on, with a tared sensor."""

import math
from dataclasses import replace

import numpy as np

from ...mechanics import relative_pose
from ...mechanics.arrays import Array
from ...planning import ReasonCode
from ..inputs import Needs
from ..laws.exercise import EXERCISE_RADIUS
from ..laws.flight import Flight
from ..laws.point_to_point import closing_speed, is_near, toward_pose
from ..observation import Observation
from ..safety.free_finger import BumpGuard
from ..state import Phase, Velocity
from ..trips import Collision, ForceTrip, Trip
from .approach import begin_approach
from .base import Context, State, Step
from .landing import Landing

_STRAY_DISTANCE = 0.004  # m by which the object may be off the start of its leg.
_HOVER_SLACK = 0.0001  # m from the hover height, at which the tare may begin.
_ON_PLACE = (0.0003, 0.01)  # The same, in m and rad from the place.
_UPRIGHT = 0.002  # The same, in rad of the finger's tilt.
_BLIND_DESCENT = (
    8.0  # Toward an untouched top, it descends at this many times the approach's speed.
)
_SETTLE_TIME, _TARE_TIME, _TARE_TIMEOUT = 0.03, 0.2, 3.0  # s
_LEAST_SAMPLES = 8


def descend_blindly(context: Context, now: Observation) -> State:
    """The first state of a calibration, which comes down right where the finger is."""
    if context.reach.margin((now.aim.x, now.aim.y)) < EXERCISE_RADIUS:
        raise Trip(
            ReasonCode.REACH,
            f"the finger needs {100 * EXERCISE_RADIUS:.0f} cm of the arm's reach on every side; "
            "move the object toward its middle",
        )
    _prepare_to_land(context)
    place = np.array([now.aim.x, now.aim.y, now.aim.heading])
    landing = Landing(context, place, context.resting_pose())
    return Descend(context, landing, float(now.reading.smoothed[2]))


def _prepare_to_land(context: Context) -> None:
    context.last_top = 0.0
    context.sensor.set_range(context.setup.force_range)
    spring = context.knowledge.spring.rated_for(context.setup)
    context.knowledge = replace(context.knowledge, spring=spring)


class MoveToPlace(State):
    """Fly to over the place at which the job's leg begins."""

    phase, is_airborne = Phase.MOVE, True

    def __init__(self, context: Context, now: Observation) -> None:
        super().__init__(context)
        leg, object_pose = context.job.leg, context.poses.recent()
        if context.inputs.is_jump(object_pose, leg.object_path[0], _STRAY_DISTANCE):
            raise Trip(
                ReasonCode.POSE_JUMP,
                "the object's pose jumped away from where the plan starts; was it moved?",
            )
        _prepare_to_land(context)
        place = relative_pose(leg.object_path[0], leg.hand_path[0])
        self._landing = Landing(context, place, object_pose)
        self._flight = Flight(
            context.transit,
            now.aim,
            leg.detour.tolist(),
            self._landing.target,
            context.limits.clearance,
        )
        self._guard, self._needs = BumpGuard(), Needs.TRACKER

    def needs(self, now: Observation) -> Needs:
        return self._needs

    def go_on_unseen(self) -> None:
        """Finish the flight although the hand hides the object on its way."""
        self._needs = Needs.WRENCH

    def step(self, now: Observation) -> Step:
        self._guard.check(now.reading, now.dt)
        if velocity := self._flight.step(now):
            return Step(self._sinking(velocity, now))
        velocity = toward_pose(now.aim, self._landing.target, self.context.reach, now.speeds)
        free_force = float(now.reading.smoothed[2])
        return Step(velocity, then=Descend(self.context, self._landing, free_force))

    def _sinking(self, velocity: Velocity, now: Observation) -> Velocity:
        """On a clear table, the finger comes down to its travel height on the way."""
        context, (vx, vy, _, omega) = self.context, velocity
        if context.job.checker.obstacles:
            return velocity
        gap = min(context.travel_height(now.aim, context.knowledge) - now.aim.z, 0.0)
        return vx, vy, closing_speed(gap, now.speeds.travel, now.speeds.braking), omega


class Descend(State):
    """Come down to the hover height. `free_force` is the untared reading well above the object."""

    phase, is_airborne = Phase.DESCEND, True

    def __init__(self, context: Context, landing: Landing, free_force: float) -> None:
        super().__init__(context)
        self._landing, self._free_force, self._guard = landing, free_force, BumpGuard()
        self.time_allowed += 2 * landing.duration

    def step(self, now: Observation) -> Step:
        context, landing, aim = self.context, self._landing, now.aim
        self._guard.check(now.reading, now.dt)
        speed = context.limits.travel_speed
        is_low = aim.z < context.setup.height + context.limits.clearance
        if is_low and not context.knowledge.surface.is_current:
            speed = min(speed, _BLIND_DESCENT * landing.speed)
        vx, vy, _, omega = toward_pose(aim, landing.target, context.reach, now.speeds)
        velocity = (
            vx,
            vy,
            closing_speed(landing.hover_height - aim.z, speed, now.speeds.braking),
            omega,
        )
        hovers = (
            is_near(aim, landing.target, *_ON_PLACE)
            and math.hypot(*now.hand.tilt) < _UPRIGHT
            and abs(aim.z - landing.hover_height) < _HOVER_SLACK
        )
        return Step(velocity, Tare(context, landing, self._free_force) if hovers else None)


class Tare(State):
    """Hover, and take the sensor's mean for its zero once that is steady."""

    phase = Phase.TARE

    def __init__(self, context: Context, landing: Landing, free_force: float) -> None:
        super().__init__(context)
        self._landing, self._free_force, self._elapsed = landing, free_force, 0.0
        self._samples: list[Array] = []

    def step(self, now: Observation) -> Step:
        self._elapsed += now.dt
        if self._elapsed > _SETTLE_TIME:
            self._samples.append(now.reading.raw)
        if len(self._samples) < max(_TARE_TIME / now.dt, _LEAST_SAMPLES):
            return Step()
        context, samples, self._samples = self.context, np.array(self._samples), []
        context.sensor.learn_noise(samples)
        if not self._is_steady(samples[:, 2], context.sensor.touch_force, now.reading.wander):
            return Step()
        context.sensor.bias = samples.mean(axis=0)
        context.inputs.flipped = False
        context.side_load.set_zero(now.reading)
        return Step(then=begin_approach(context, self._landing))

    def _is_steady(self, forces: Array, touch_force: float, wander: float) -> bool:
        if forces.mean() - self._free_force > touch_force + wander:
            raise Collision(
                "the finger touches already where it should hover", "check object.height"
            )
        half = len(forces) // 2
        if abs(forces[:half].mean() - forces[half:].mean()) < touch_force / 2:
            return True
        if self._elapsed > _TARE_TIMEOUT:
            raise ForceTrip(
                ReasonCode.WRENCH_DRIFT,
                "the wrench does not settle with the finger in the air; check the sensor",
            )
        return False
