"""Taking the load off the finger after a collision, by going back the way that the hand came.

That way is known to be free, and needs no trust in the direction that the sensor reads.
"""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from ...mechanics.arrays import Array
from ...planning.primitives.moves import TURN_LENGTH
from ..envelope.side_load import SideLimits, side_stiffness
from ..inputs import Needs
from ..laws.point_to_point import closing_speed
from ..observation import Observation
from ..state import STILL, HandState, Phase, Velocity, clamp
from ..trips import Collision
from .at_rest import Latched, Stopped, Watch
from .base import Job, Wish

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


class BackOff(Stopped):
    """Follow `way` until the load has gone, and then rise to `free_height` if there is one.

    It never goes down. If the sensor did not show the load, the whole way is gone. Any doubt about
    the sensor or the arm ends the attempt.
    """

    phase = Phase.STOPPING

    def __init__(
        self,
        job: Job,
        collision: Collision,
        way: Iterable[HandState],
        free_height: float | None,
        now: Observation,
    ) -> None:
        super().__init__(job, collision.reason)
        self._began = now.time
        self._way, self._free_height = deque(map(_point, way)), free_height
        limits = SideLimits.of(job.setup, job.limits)
        # Each part of the wrench counts as a force. Pressing is no collision.
        self._weights = np.array([1, 1, free_height is None, *[limits.force / limits.torque] * 3])
        first = self._weights * now.room.load
        self._is_felt = (
            collision.slack_at is None and math.hypot(*first) > now.reading.bump_force / 2
        )
        self._direction = first / max(math.hypot(*first), 1e-9)
        self._stiffness = side_stiffness(job.setup, now.known.spring.secant, now.side_stiffness)
        self._elapsed, self._least_load, self._berth = 0.0, math.inf, _BERTH
        self._has_unloaded = False  # The sensor has shown the load going as the hand went back.

    def needs(self, now: Observation) -> Needs:
        return Needs.WRENCH

    def step(self, now: Observation) -> Wish:
        if now.flipped_at < self._began and (velocity := self._velocity(now)):
            return Wish(velocity)
        return Wish(None, Latched(self.job, self.reason)) if self._has_unloaded else self.wait(now)

    def wait(self, now: Observation) -> Wish:
        """Give up, and let the record show whether the sensor is at fault."""
        return Wish(None, Watch(self.job, self.reason, now))

    def _velocity(self, now: Observation) -> Velocity | None:
        """The hand's velocity, or None once it is free or can do no more."""
        self._elapsed += now.dt
        if self._elapsed > _TIMEOUT or self._grows(now):
            return None
        height = self._free_height
        if height is not None and (self._has_unloaded or not self._way):
            if now.hand.z < height - _AT_HEIGHT:
                return 0.0, 0.0, closing_speed(max(height - now.aim.z, 0.0), _SPEEDS[1]), 0.0
            # The fingertip's friction may have hidden the last of the load.
            self._free_height, self._has_unloaded = None, False
        if velocity := self._retrace(now):
            return velocity
        return None if self._free_height is None else STILL

    def _load(self, now: Observation) -> float:
        """What is left of the collision's load."""
        return float(self._direction @ (self._weights * now.room.load))

    def _grows(self, now: Observation) -> bool:
        """The arm first runs on for a moment. After that, a load that grows ends the attempt."""
        if not self._is_felt or self._elapsed < 2 * (now.arm_delay + _SENSING_TIME):
            return False
        load = max(self._load(now), 0.0)
        self._least_load = min(self._least_load, load)
        return load > self._least_load + now.reading.bump_force

    def _retrace(self, now: Observation) -> Velocity | None:
        speed = _SPEEDS[1]
        if self._is_felt:
            load = self._load(now)
            self._has_unloaded |= load < now.reading.touch_force + now.wander + now.room.load_doubt
            time_constant = _DELAYS_TO_UNLOAD * (now.arm_delay + _SENSING_TIME)
            speed = clamp(load / self._stiffness / time_constant, *_SPEEDS)
        if self._has_unloaded and self._free_height is None:
            self._berth -= speed * now.dt
            if self._berth < 0:
                self._way.clear()
        here = _point(now.aim)
        while self._way:
            ahead = self._way[0] - here
            ahead[2] = max(ahead[2], 0.0)
            if (distance := math.hypot(*ahead)) > _SPACING:
                vx, vy, vz, turn = (ahead * speed / distance).tolist()
                return vx, vy, vz, turn / TURN_LENGTH
            self._way.popleft()
        return None
