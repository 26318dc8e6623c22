"""Taking the load off the finger after a collision, by going back the way that the hand came.

That way is known to be free, and needs no trust in the direction that the sensor reads.
"""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from ..mechanics.arrays import Array
from ..planning.moves import TURN_LENGTH
from .perception import Perception
from .side_load import SideLoadGuard
from .state import STILL, HandState, Velocity, clamp
from .travel import closing_speed

_SPACING, _POINTS = 0.0003, 100  # m between the points of a trail, and how many it keeps
_SPEEDS = (0.002, 0.015)  # m/s, the least and the greatest
_DELAYS_TO_UNLOAD = 3.0  # The load falls with this many of the arm's delays as its time constant.
_SENSING_TIME = 0.04  # s that the sensor and the servo add to the arm's delay
_BERTH = 0.001  # m that the finger goes on, in the air, after the load has gone
_AT_HEIGHT = 0.0005  # m
_TIMEOUT = 15.0  # s


def _point(hand: HandState) -> Array:
    """A turn counts as the way that takes as long."""
    return np.array([hand.x, hand.y, hand.z, TURN_LENGTH * hand.heading])


class Trail:
    """The last few centimetres of the hand's way, newest first."""

    def __init__(self) -> None:
        self.points: deque[HandState] = deque(maxlen=_POINTS)

    def note(self, aim: HandState) -> None:
        """Take in where the hand is headed."""
        if not self.points or math.dist(_point(aim), _point(self.points[0])) > _SPACING:
            self.points.appendleft(aim)


class BackOff:
    """Step it until it returns None. It never goes down.

    It follows `way` until the load has gone, and then rises to `free_height` if the finger was
    pressing. With `is_felt` false the sensor showed no load, and the whole way is gone.
    """

    def __init__(
        self,
        now: Perception,
        guard: SideLoadGuard,
        way: Iterable[HandState],
        *,
        stiffness: float,
        free_height: float | None,
        is_felt: bool,
    ) -> None:
        self.has_unloaded = False  #: The sensor showed the load going as the hand went back.
        self._now, self._guard, self._is_felt = now, guard, is_felt
        self._way = deque(map(_point, way))
        self._stiffness, self._free_height = stiffness, free_height
        lever = guard.limits.torque / guard.limits.force
        # Each part of the wrench counts as a force. Pressing is no collision.
        self._weights = np.array([1, 1, free_height is None, *[1 / lever] * 3])
        first = self._weights * guard.load
        self._direction = first / max(math.hypot(*first), 1e-9)
        self._time, self._least_load = 0.0, math.inf
        self._berth = _BERTH

    def step(self, dt: float) -> Velocity | None:
        """The hand's velocity, or None once it is free or can do no more."""
        self._time += dt
        if self._time > _TIMEOUT or self._grows():
            return None
        now, height = self._now, self._free_height
        if height is not None and (self.has_unloaded or not self._way):
            if now.hand.z < height - _AT_HEIGHT:
                return 0.0, 0.0, closing_speed(max(height - now.aim.z, 0.0), _SPEEDS[1]), 0.0
            # The fingertip's friction may have hidden the last of the load.
            self._free_height, self.has_unloaded = None, False
        if (velocity := self._retrace(dt)) is not None:
            return velocity
        return None if self._free_height is None else STILL

    @property
    def _lag(self) -> float:
        return self._now.arm_delay + _SENSING_TIME

    def _load(self) -> float:
        """What is left of the collision's load."""
        return float(self._direction @ (self._weights * self._guard.load))

    def _grows(self) -> bool:
        """The arm first runs on for a moment. After that, a load that grows ends the attempt."""
        if not self._is_felt or self._time < 2 * self._lag:
            return False
        load = max(self._load(), 0.0)
        self._least_load = min(self._least_load, load)
        return load > self._least_load + self._now.sensor.bump_force

    def _retrace(self, dt: float) -> Velocity | None:
        speed = _SPEEDS[1]
        if self._is_felt:
            load = self._load()
            self.has_unloaded |= load < self._now.sensor.touch_force
            speed = clamp(load / self._stiffness / (_DELAYS_TO_UNLOAD * self._lag), *_SPEEDS)
        if self.has_unloaded and self._free_height is None:
            self._berth -= speed * dt
            if self._berth < 0:
                self._way.clear()
        here = _point(self._now.aim)
        while self._way:
            ahead = self._way[0] - here
            ahead[2] = max(ahead[2], 0.0)
            if (distance := math.hypot(*ahead)) > _SPACING:
                vx, vy, vz, turn = (ahead * speed / distance).tolist()
                return vx, vy, vz, turn / TURN_LENGTH
            self._way.popleft()
        return None
