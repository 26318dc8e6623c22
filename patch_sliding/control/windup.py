"""How far the finger gives sideways and in torsion before anything slides, and taking that wind-up
out again.

A finger that lifts while it is wound up flicks the object on, because the table holds less as the
force falls.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..mechanics.arrays import Array
from .sensor import Sensor
from .state import HandState, Velocity, clamp
from .travel import closing_speed

_GAIN = 12.0  # 1/s
# 1/s: the speed grows with the way gone, since the object would follow a rigid finger at once
_GROWTH = 9.0
_TIMEOUT = 2.5  # s
_SMOOTHING = 0.06  # s; the hand's pose is delayed by this, to match the smoothed wrench
# share of the first load and standard deviations, under which it counts as gone
_LEFT, _NOISES = 0.1, 2.0
_LOAD_NOISES = 3.0  # under which there is no load to take off
_CLEAR_NOISES, _CLEAR_SHARE = 6.0, 0.3  # by which the load must have changed to measure the give
# shares of the room below, from which a hand that sinks slows down, and at which it waits
_SLOWS, _WAITS = 0.2, 0.5
_RISE = 0.005  # m/s


@dataclass(frozen=True)
class Give:
    """The finger's compliances. Zero stands for one that has not been measured."""

    sideways: float = 0.0  #: m/N
    torsion: float = 0.0  #: rad/(N m)


@dataclass(frozen=True)
class _Axis:
    usual: float  # compliance, to start from
    greatest: float  # compliance, which bounds the way when the sensor does not respond
    first_speed: float
    top_speed: float
    negligible: float  # wind-up


_SIDEWAYS = _Axis(1 / 5000, 1 / 700, 0.0004, 0.02, 0.00003)
_TORSION = _Axis(1.0, 12.0, 0.012, 0.7, math.radians(0.05))


class _Spring:
    """Moves the hand, sideways or in torsion, until the load on it is `target`."""

    def __init__(
        self, axis: _Axis, known: float, place: Array, load: Array, target: Array, noise: float
    ) -> None:
        self._axis, self._known, self._noise = axis, known, noise
        self._start, self._place, self._first, self._target = place, place, load - target, target
        self._size = self._left = math.hypot(*self._first)
        self._moved = self._change = 0.0
        self.done = self._size < _LOAD_NOISES * noise

    @property
    def responded(self) -> bool:
        """Whether the load changed as the hand moved, or there was none to speak of."""
        return (
            self._size < 2 * _CLEAR_NOISES * self._noise or self._change > _CLEAR_SHARE * self._size
        )

    @property
    def compliance(self) -> float:
        """The measured one, or else the one that was known."""
        if self._change <= max(_CLEAR_NOISES * self._noise, _CLEAR_SHARE * self._size):
            return self._known
        measured = min(max(self._moved / self._change, 1e-9), self._axis.greatest)
        return math.sqrt(measured * self._known) if self._known else measured

    def velocity(self, place: Array, aim: Array, load: Array, dt: float) -> Array:
        axis, excess = self._axis, load - self._target
        self._place = self._place + (place - self._place) * dt / (_SMOOTHING + dt)
        change = math.hypot(*(excess - self._first))
        if not self.done or change > self._change:
            self._moved, self._change = math.hypot(*(self._place - self._start)), change
        # the change that the first guess counts for
        prior = _CLEAR_NOISES * self._noise + _LEFT * self._size
        compliance = (self._moved + (self._known or axis.usual) * prior) / (change + prior)
        gone = math.hypot(*(aim - self._start))
        along = float(excess @ self._first) / max(self._size, 1e-12)
        self.done |= (
            along < max(_LEFT * self._size, _NOISES * self._noise)
            or gone > axis.greatest * self._size
        )
        way = compliance * excess - (aim - self._place)
        if self.done or not (length := math.hypot(*way)):
            return np.zeros_like(way)
        allowed = axis.first_speed + _GROWTH * (gone + 0.5 * self._known * self._size)
        return way * min(_GAIN, min(allowed, axis.top_speed) / length)


class Winding:
    """Takes the sideways load off the finger and brings its torque to `torque`, while the object
    stays where it is.
    """

    def __init__(self, give: Give, sensor: Sensor, hand_pose: Array, torque: float = 0.0) -> None:
        self._sensor, self._time = sensor, 0.0
        (force, twist), noise = self._loads(hand_pose), sensor.friction_noise
        self._sideways = _Spring(
            _SIDEWAYS, give.sideways, hand_pose[:2], force, np.zeros(2), math.hypot(*noise[:2])
        )
        self._torsion = _Spring(
            _TORSION, give.torsion, hand_pose[2:], twist, np.array([torque]), float(noise[2])
        )

    @property
    def give(self) -> Give:
        """With what this move has shown."""
        return Give(self._sideways.compliance, self._torsion.compliance)

    @property
    def responded(self) -> bool:
        """False if the sensor did not show the move."""
        return self._sideways.responded

    def step(
        self, hand_pose: Array, aim: HandState, turn_speed: float, dt: float
    ) -> Velocity | None:
        """The hand's velocity, or None when it is done."""
        force, twist = self._loads(hand_pose)
        vx, vy = self._sideways.velocity(
            hand_pose[:2], np.array([aim.x, aim.y]), force, dt
        ).tolist()
        (omega,) = self._torsion.velocity(
            hand_pose[2:], np.array([aim.heading]), twist, dt
        ).tolist()
        # the way is bounded, so a hand that turns flat out may take its time
        if abs(omega) < turn_speed:
            self._time += dt
        if (self._sideways.done and self._torsion.done) or self._time > _TIMEOUT:
            return None
        return vx, vy, 0.0, clamp(omega, -turn_speed, turn_speed)

    def _loads(self, hand_pose: Array) -> tuple[Array, Array]:
        """The force on the hand in the table's axes, and the torque."""
        (fx, fy, torque) = self._sensor.friction.tolist()
        cos = math.cos(hand_pose[2])
        sin = math.sin(hand_pose[2])
        return np.array([cos * fx - sin * fy, sin * fx + cos * fy]), np.array([torque])


@dataclass(frozen=True)
class HeldHeight:
    """Keeps the hand's height while it winds.

    It goes in a new direction then, whose leak into the height the servo has not learnt.
    """

    height: float
    room: float  #: by which the finger may sink

    def keep(self, velocity: Velocity, hand_z: float, aim_z: float) -> Velocity:
        """The velocity, slowed as far as the hand has sunk, and with the way back up."""
        sunk = (self.height - hand_z) / max(self.room, 1e-6)
        share = clamp((_WAITS - sunk) / (_WAITS - _SLOWS), 0.0, 1.0)
        vx, vy, _, omega = (share * each for each in velocity)
        return vx, vy, closing_speed(max(self.height - aim_z, 0.0), _RISE), omega
