"""How far the finger gives sideways and in torsion before anything slides, and taking that wind-up
out again.

A finger that lifts while it is wound up flicks the object on, because the table holds less as the
force falls.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ..estimation.knowledge import Give
from ..observation import Observation
from ..state import Velocity, clamp
from .point_to_point import closing_speed

_GAIN = 12.0  # 1/s
# The speed grows with the way gone at this rate (1/s), since a rigid finger would move the object.
_GROWTH = 9.0
_TIMEOUT = 2.5  # s
_SMOOTHING = 0.06  # s by which the hand's pose is delayed, to match the smoothed wrench.
# A load has gone when it is under this share of the first one, or this many standard deviations.
_LEFT, _NOISES = 0.1, 2.0
_LOAD_NOISES = 3.0  # Under this many standard deviations, there is no load to take off.
# To measure the give, the load must change by this many standard deviations and by this share.
_CLEAR_NOISES, _CLEAR_SHARE = 6.0, 0.3
# A load that stays for this many times the way that should change it is the sensor's offset.
_PATIENCE = 3.0
# A hand that sinks slows down, and then waits, at these shares of the room below it.
_SLOWS, _WAITS = 0.2, 0.5
_LEAST_ROOM = 5e-5  # m
_RISE = 0.005  # m/s


@dataclass(frozen=True)
class _Axis:
    usual: float  # The compliance to start from.
    greatest: float  # This compliance bounds the way when the sensor does not respond.
    first_speed: float
    top_speed: float


_SIDEWAYS = _Axis(1 / 5000, 1 / 700, 0.0004, 0.02)
_TORSION = _Axis(1.0, 12.0, 0.012, 0.7)


class _AxisWinding:
    """Moves the hand, sideways or in torsion, until the load on it is `target`."""

    def __init__(
        self, axis: _Axis, known: float, place: Array, load: Array, target: Array, noise: float
    ) -> None:
        self._axis, self._known, self._noise = axis, known, noise
        self._start, self._place, self._first, self._target = place, place, load - target, target
        self._size = math.hypot(*self._first)
        self._moved = self._change = 0.0
        self._last_change, self._furthest = 0.0, math.inf
        self.done = self._size < _LOAD_NOISES * noise

    @property
    def compliance(self) -> float:
        """The measured one, or else the one that was known."""
        if not self._is_measured:
            return self._known
        measured = min(max(self._moved / self._change, 1e-9), self._axis.greatest)
        return math.sqrt(measured * self._known) if self._known else measured

    @property
    def _is_measured(self) -> bool:
        return self._change > max(_CLEAR_NOISES * self._noise, _CLEAR_SHARE * self._size)

    def velocity(self, place: Array, aim: Array, load: Array, dt: float) -> Array:
        axis, excess = self._axis, load - self._target
        self._place = self._place + (place - self._place) * dt / (_SMOOTHING + dt)
        change = math.hypot(*(excess - self._first))
        if not self.done or change > self._change:
            self._moved, self._change = math.hypot(*(self._place - self._start)), change
        # The first guess counts for as much as this change of the load.
        prior = _CLEAR_NOISES * self._noise + _LEFT * self._size
        compliance = (self._moved + (self._known or axis.usual) * prior) / (change + prior)
        if self._is_measured and change > self._last_change + prior:
            self._last_change, self._furthest = change, self._moved + _PATIENCE * compliance * prior
        gone = math.hypot(*(aim - self._start))
        along = float(excess @ self._first) / max(self._size, 1e-12)
        self.done |= (
            along < max(_LEFT * self._size, _NOISES * self._noise)
            or gone > axis.greatest * self._size
            or self._moved > self._furthest
        )
        way = compliance * excess - (aim - self._place)
        if self.done or not (length := math.hypot(*way)):
            return np.zeros_like(way)
        allowed = axis.first_speed + _GROWTH * (gone + 0.5 * self._known * self._size)
        return way * min(_GAIN, min(allowed, axis.top_speed) / length)


class Winding:
    """Takes the sideways load off the finger and brings its torque to `torque`.

    The object stays where it is. The finger may sink meanwhile, since the hand goes in a new
    direction, whose leak into the height the servo has not learnt.
    """

    def __init__(self, now: Observation, torque: float = 0.0) -> None:
        spring, give = now.known.spring, now.known.give
        room = spring.depth(now.room.greatest_force) - spring.depth(now.reading.force)
        self._height, self._room, self._time = now.aim.z, max(room, _LEAST_ROOM), 0.0
        force, twist = _loads(now)
        noise = now.reading.friction_noise
        self._sideways = _AxisWinding(
            _SIDEWAYS, give.sideways, now.hand_pose[:2], force, np.zeros(2), math.hypot(*noise[:2])
        )
        self._torsion = _AxisWinding(
            _TORSION, give.torsion, now.hand_pose[2:], twist, np.array([torque]), float(noise[2])
        )

    @property
    def give(self) -> Give:
        """The finger's compliances, with what this move has shown."""
        return Give(self._sideways.compliance, self._torsion.compliance)

    def step(self, now: Observation) -> Velocity | None:
        """The hand's velocity, or None when it is done."""
        force, twist = _loads(now)
        aim, fastest = np.array([now.aim.x, now.aim.y, now.aim.heading]), now.speeds.turn
        vx, vy = self._sideways.velocity(now.hand_pose[:2], aim[:2], force, now.dt).tolist()
        (omega,) = self._torsion.velocity(now.hand_pose[2:], aim[2:], twist, now.dt).tolist()
        # The way is bounded, so a hand that turns as fast as it can may take its time.
        if abs(omega) < fastest:
            self._time += now.dt
        if (self._sideways.done and self._torsion.done) or self._time > _TIMEOUT:
            return None
        sunk = (self._height - now.hand.z) / self._room
        share = clamp((_WAITS - sunk) / (_WAITS - _SLOWS), 0.0, 1.0)
        rise = closing_speed(max(self._height - now.aim.z, 0.0), _RISE)
        return share * vx, share * vy, rise, share * clamp(omega, -fastest, fastest)


def _loads(now: Observation) -> tuple[Array, Array]:
    """The force on the hand in the table's axes, and the torque."""
    friction = now.reading.friction
    return transform_points((0.0, 0.0, now.hand_pose[2]), friction[:2]), friction[2:]
