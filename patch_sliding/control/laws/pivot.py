"""Following a leg on which the finger pivots, and the force governs the object's angle."""

import math

import numpy as np

from ...mechanics import relative_pose
from ...mechanics.arrays import Array
from ...planning.plan import Leg, LegKind
from ...planning.primitives.moves import PIVOT_DOUBT, PIVOT_LAG
from ...scenario.setup import Setup
from ..estimation.grip import Grip
from ..state import Ending, HandState, clamp
from .following import (
    GREATEST_SLIP,
    POSITION_GAIN,
    Drive,
    Pace,
    Twister,
    force_ceiling,
    steering_bandwidth,
)
from .force_law import ForceLaw
from .table_resistance import Underside

_ARRIVED = 0.0002  # m of drag
# A slow turn is planned anew after this many times its planned length, and these m more.
_OVERRUN, _OVERRUN_SLACK = 1 + PIVOT_DOUBT, 0.005
# A drag makes up for a wait with at most this extra share of its speed, at this rate (1/s).
_CATCH_UP, _CATCH_UP_RATE = 0.7, 3.0
_PROMPT_DELAY = 0.045  # s from a command to its sight; on a slower rig the default gain would ring
_PIVOT_HEADROOM = 2.5  # A pivot presses with at most this many times its planned force.
_PIVOT_SPAN = math.radians(3)  # A turn that is this far ahead doubles the force.
_FIRST_BRAKING = 0.4  # share of the finger's greatest wind-up that the hand starts with
# A reference is at rest if, within these s, it turns by less than these rad.
_REST_TIME, _RESTING_TURN = 1.5, math.radians(0.1)


class Pivot:
    """Drags without turning the hand, while the force law makes the object's angle follow the
    leg's.
    """

    _slips = 2  # of `GREATEST_SLIP`, off the planned way over the object

    def __init__(self, leg: Leg, grip: Grip, setup: Setup, pace: Pace) -> None:
        self._leg, self._law, self._distances = leg, ForceLaw.of(setup), leg.distances
        self._length, self._sense = float(self._distances[-1]), math.copysign(1.0, leg.turn)
        if setup.control.gain is None:
            softening = min(_PROMPT_DELAY / grip.delay, 1.0)
            self._law.gain *= softening
            self._law.integral_gain *= softening if setup.control.integral_gain is None else 1.0
        self._ceiling = force_ceiling(setup, leg)
        if leg.kind != LegKind.TRACK:
            # A turn that runs ahead costs little here, so the force need not swing to stop it.
            self._ceiling = min(self._ceiling, _PIVOT_HEADROOM * float(leg.force.max()))
            if setup.control.gain is None:
                self._law.gain = min(self._law.gain, float(leg.force.max()) / _PIVOT_SPAN)
                self._law.integral_gain = min(self._law.integral_gain, self._law.gain)
        offset = grip.start_pose[2] - leg.object_path[0, 2]
        self._angles = leg.object_path[:, 2] + math.tau * round(offset / math.tau)
        dx, dy, _ = leg.hand_path[1] - leg.hand_path[0]
        self._direction = math.atan2(dy, dx)
        self._drift = relative_pose(leg.object_path, leg.hand_path)[:, :2]
        self._drift += grip.hand_in_object[:2] - self._drift[0]
        self._point: Array | None = None
        self._pace = pace

    def wait(self, dt: float) -> None:
        """Note that the finger stands still for `dt`."""
        self._pace.stop()

    def step(self, grip: Grip, aim: HandState, speed: float, dt: float) -> Drive | Ending:
        """What to do for the next `dt`."""
        remaining = (
            self._sense * (self._angles[-1] - grip.angle) * self._length / abs(self._leg.turn)
        )
        remaining -= self._pace.speed * grip.delay
        if remaining <= _ARRIVED:
            return Ending.DONE
        if self._has_slipped(grip):
            return Ending.SLIPPED
        lag = self._lag(grip)
        if lag > PIVOT_LAG or self._pace.travelled > _OVERRUN * self._length + _OVERRUN_SLACK:
            return Ending.STRAYED
        direction = self._direction
        if self._leg.kind == LegKind.SWING:
            direction += grip.angle - (self._angles[0] + self._angles[1]) / 2
        return Drive(
            *self._velocity(aim, direction, speed, remaining, dt),
            0.0,
            self._force(lag, dt),
        )

    def _planned(self, values: Array, ahead: float = 0.0) -> float:
        return float(np.interp(self._pace.travelled + ahead, self._distances, values))

    def _lag(self, grip: Grip) -> float:
        """How far the turn trails the reference of the moment that the cameras show."""
        return self._sense * (
            self._planned(self._angles, -self._pace.speed * grip.delay) - grip.angle
        )

    def _has_slipped(self, grip: Grip) -> bool:
        planned = (self._planned(self._drift[:, 0]), self._planned(self._drift[:, 1]))
        return (
            math.dist(grip.hand_in_object[:2], planned) > self._slips * GREATEST_SLIP + grip.slack
        )

    def _force(self, lag: float, dt: float) -> float:
        leg = self._leg
        upper, feedforward, lower = map(
            self._planned, (leg.force_upper, leg.force, leg.force_lower)
        )
        return self._law.force(
            lag, dt, upper=upper, feedforward=feedforward, limits=(lower, self._ceiling)
        )

    def _velocity(
        self, aim: HandState, direction: float, top_speed: float, remaining: float, dt: float
    ) -> tuple[float, float]:
        point = np.array([aim.x, aim.y]) if self._point is None else self._point
        dx, dy = point[0] - aim.x, point[1] - aim.y
        speed = self._pace.advance(top_speed, remaining, math.hypot(dx, dy), dt)
        vx, vy = speed * math.cos(direction), speed * math.sin(direction)
        self._point = point + np.array([vx * dt, vy * dt])
        return vx + POSITION_GAIN * dx, vy + POSITION_GAIN * dy


class Track(Pivot):
    """A pivot after the user's reference, which counts from the object's angle at the start and
    runs by the clock.

    The paper's finger is rigid in torsion. One that winds up would brake the turn too late, so the
    hand winds it up.
    """

    _slips = 4

    def __init__(
        self, leg: Leg, grip: Grip, setup: Setup, underside: Underside, pace: Pace
    ) -> None:
        super().__init__(leg, grip, setup, pace)
        self._angles = leg.object_path[:, 2] + (grip.start_pose[2] - leg.object_path[0, 2])
        self._twister, self._underside = Twister(setup, grip.give.torsion), underside
        self._squared_error = self._time = self._trim = 0.0
        self._angle = grip.angle

    @property
    def rms(self) -> float:
        """The angle's error so far."""
        return math.sqrt(self._squared_error / self._time) if self._time else math.nan

    @property
    def remaining(self) -> float:
        """Of the drag's length."""
        return self._length - self._pace.travelled

    @property
    def can_wait(self) -> bool:
        """Whether the reference rests for long enough that a wait costs no error."""
        ahead = _REST_TIME * self._leg.speed
        turn = self._planned(self._angles, ahead) - self._planned(self._angles)
        return abs(turn) < _RESTING_TURN and ahead < self.remaining

    def wait(self, dt: float) -> None:
        """The reference goes on."""
        super().wait(dt)
        self._keep_time(dt)

    def step(self, grip: Grip, aim: HandState, speed: float, dt: float) -> Drive | Ending:
        """What to do for the next `dt`. The reference sets the speed."""
        leg, pace = self._leg, self._pace
        if self.remaining <= _ARRIVED:
            return Ending.DONE
        if self._has_slipped(grip):
            return Ending.SLIPPED
        self._angle = grip.angle
        self._keep_time(dt)
        behind = leg.speed * self._time - pace.travelled
        speed = leg.speed + clamp(_CATCH_UP_RATE * behind, 0.0, _CATCH_UP * leg.speed)
        lag = self._lag(grip)
        force = self._force(lag, dt)
        return Drive(
            *self._velocity(aim, self._direction, speed, math.inf, dt),
            self._turn(grip, lag, dt),
            force,
        )

    def _keep_time(self, dt: float) -> None:
        self._time += dt
        reference = float(np.interp(self._leg.speed * self._time, self._distances, self._angles))
        self._squared_error += (reference - self._angle) ** 2 * dt

    def _turn(self, grip: Grip, lag: float, dt: float) -> float:
        heading, force = self._direction - grip.angle, self._planned(self._leg.force)
        place = (float(grip.hand_in_object[0]), float(grip.hand_in_object[1]))
        twist = (math.cos(heading), math.sin(heading), 0.0)
        drag = self._underside.resistance(place, twist, force).drag
        limit, error = self._twister.greatest_windup(self._ceiling), self._sense * lag
        bandwidth = steering_bandwidth(grip)
        self._trim = clamp(self._trim + bandwidth * error * dt, -limit, limit)
        braking = (
            -self._sense * _FIRST_BRAKING * self._twister.greatest_windup(float(self._leg.force[0]))
        )
        wanted = (
            braking
            + self._trim
            + self._twister.leverage(drag, max(self._pace.speed, self._leg.speed), bandwidth)
            * error
        )
        return self._twister.turn(wanted, self._ceiling, grip.turn_speed, dt)
