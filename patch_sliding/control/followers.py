"""Following one leg of a plan, with feedback on the object's measured pose."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..mechanics import compose, exp_twist, log_pose, relative_pose, transform_points
from ..planning import Leg, LegKind
from ..planning.moves import TURN_LENGTH
from ..planning.problem import FORCE_HEADROOM
from ..scenario import Scenario
from .estimation import Grip
from .force_law import ForceLaw
from .limits import Limits
from .state import Ending, clamp

_POSITION_GAIN = 4.0  # 1/s
_STEERING, _GREATEST_CURVATURE = 80.0, 8.0  # rad/m per rad of error, and rad/m
_ACCELERATION, _CRAWL = 0.04, 0.0015
_LEASH = 0.002  # m by which the finger may trail its reference before that waits
_GREATEST_SLIP, _GREATEST_ANGLE_ERROR = 0.005, math.radians(6)


@dataclass(frozen=True)
class Drive:
    """The hand's velocity in the table's axes, and the force to press with."""

    vx: float
    vy: float
    omega: float
    force: float


class Follower(Protocol):
    """Made when a leg starts, and stepped until it returns an `Ending`."""

    def step(self, grip: Grip, dt: float) -> Drive | Ending:
        """What to do for the next `dt`."""


def follower(leg: Leg, grip: Grip, scenario: Scenario, limits: Limits) -> Follower:
    """The follower for this kind of leg."""
    return Carry(leg, grip, limits) if leg.kind == LegKind.CARRY else Pivot(leg, grip, scenario)


class _Pace:
    """Progress along a path: it speeds up, slows toward the end, and waits for an arm that trails."""

    def __init__(self, speed: float, acceleration: float = _ACCELERATION) -> None:
        self.travelled, self._speed, self._top, self._acceleration = 0.0, 0.0, speed, acceleration

    def advance(self, remaining: float, trailing: float, dt: float) -> float:
        braking = min(math.sqrt(2 * self._acceleration * remaining), _CRAWL + 3 * remaining) if remaining > 0 else 0.0
        self._speed = min(self._speed + 2 * self._acceleration * dt, self._top, braking)
        speed = self._speed * clamp(2 - 2 * trailing / _LEASH, 0.0, 1.0)
        self.travelled += speed * dt
        return speed


class Carry:
    """Moves the object along the arc from where it is to the leg's end.

    The finger follows the point of the object that it is on now, which undoes any slip. The hand turns with the object,
    and more or less than that to correct its angle. A finger that does not hold spins, and gives all its torque.
    """

    def __init__(self, leg: Leg, grip: Grip, limits: Limits) -> None:
        self._start, self._place, self._force = grip.object_pose, grip.hand_in_object[:2], float(leg.force[0])
        displacement = relative_pose(self._start, leg.object_path[-1])
        displacement[2] = leg.turn + math.remainder(displacement[2] - leg.turn, math.tau)
        twist = log_pose(displacement)
        x, y = self._place
        self._length = max(math.hypot(twist[0] - twist[2] * y, twist[1] + twist[2] * x, TURN_LENGTH * twist[2]), 1e-6)
        self._twist = twist / self._length
        self._pace = _Pace(min(leg.speed, 0.8 * limits.turn_speed / max(abs(self._twist[2]), 1e-6)))
        self._turn_speed, self._settling = limits.turn_speed, 0.0

    def step(self, grip: Grip, dt: float) -> Drive | Ending:
        """What to do for the next `dt`."""
        pace, place = self._pace, grip.hand_in_object[:2]
        reference = compose(self._start, exp_twist(self._twist * min(pace.travelled, self._length)))
        dx, dy = (transform_points(reference, place) - grip.hand_pose[:2]).tolist()
        angle_error = float(reference[2] - grip.object_pose[2])
        if math.dist(place, self._place) > _GREATEST_SLIP:
            return Ending.SLIPPED
        if abs(angle_error) > _GREATEST_ANGLE_ERROR:
            return Ending.STRAYED
        if pace.travelled >= self._length:
            self._settling += dt
            if math.hypot(dx, dy) < 0.0001 or self._settling > 1.5:
                return Ending.DONE

        speed = pace.advance(self._length - pace.travelled, math.hypot(dx, dy), dt)
        vx, vy, omega = (self._twist * speed).tolist()
        vx, vy = transform_points((0.0, 0.0, reference[2]), (vx - omega * place[1], vy + omega * place[0])).tolist()
        omega += speed * clamp(_STEERING * angle_error, -_GREATEST_CURVATURE, _GREATEST_CURVATURE)
        omega = clamp(omega, -self._turn_speed, self._turn_speed)
        return Drive(vx + _POSITION_GAIN * dx, vy + _POSITION_GAIN * dy, omega, self._force)


class Pivot:
    """Drags without turning the hand, while the force law makes the object's angle follow the leg's."""

    def __init__(self, leg: Leg, grip: Grip, scenario: Scenario) -> None:
        self._leg, self._law, self._distances = leg, ForceLaw.of(scenario), leg.distances
        self._tracks, self._sense = leg.kind == LegKind.TRACK, math.copysign(1.0, leg.turn)
        self._ceiling = max(FORCE_HEADROOM * scenario.force_range[1], float(leg.force_upper.max()))
        # A tracking reference counts from the object's angle at its start; a planned one is an angle on the table.
        offset = grip.angle - leg.object_path[0, 2]
        self._angles = leg.object_path[:, 2] + (offset if self._tracks else math.tau * round(offset / math.tau))
        steps = np.diff(leg.hand_path[:, :2], axis=0)
        self._directions = np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
        self._drift = relative_pose(leg.object_path, leg.hand_path)[:, :2]
        self._drift += grip.hand_in_object[:2] - self._drift[0]
        self._point = grip.hand_pose[:2].tolist()
        self._pace = _Pace(leg.speed, 0.2 if self._tracks else _ACCELERATION)
        self._squared_lag = self._time = 0.0

    @property
    def rms(self) -> float:
        """The angle's error so far."""
        return math.sqrt(self._squared_lag / self._time) if self._time else math.nan

    def step(self, grip: Grip, dt: float) -> Drive | Ending:
        """What to do for the next `dt`."""
        leg, length, travelled = self._leg, float(self._distances[-1]), self._pace.travelled

        def planned(values: np.ndarray) -> float:
            return float(np.interp(travelled, self._distances, values))

        to_turn = self._sense * (self._angles[-1] - grip.angle)
        remaining = length - travelled if self._tracks else to_turn * length / abs(leg.turn)
        if remaining <= 0.0002:
            return Ending.DONE
        drift = math.dist(grip.hand_in_object[:2], (planned(self._drift[:, 0]), planned(self._drift[:, 1])))
        if drift > (4 if self._tracks else 2) * _GREATEST_SLIP:
            return Ending.SLIPPED
        lag = self._sense * (planned(self._angles) - grip.angle)
        if not self._tracks and (lag > 2.5 * _GREATEST_ANGLE_ERROR or travelled > 1.15 * length + 0.005):
            return Ending.STRAYED
        self._squared_lag, self._time = self._squared_lag + lag**2 * dt, self._time + dt

        limits = (planned(leg.force_lower), self._ceiling)
        force = self._law.force(lag, dt, upper=planned(leg.force_upper), feedforward=planned(leg.force), limits=limits)
        direction = self._directions[0]
        if leg.kind == LegKind.SWING:
            direction += grip.angle - (self._angles[0] + self._angles[1]) / 2
        dx, dy = (self._point - grip.hand_pose[:2]).tolist()
        speed = self._pace.advance(math.inf if self._tracks else remaining, math.hypot(dx, dy), dt)
        vx, vy = speed * math.cos(direction), speed * math.sin(direction)
        self._point = [self._point[0] + vx * dt, self._point[1] + vy * dt]
        return Drive(vx + _POSITION_GAIN * dx, vy + _POSITION_GAIN * dy, 0.0, force)
