"""Limiting how far the hand goes while the object does not follow, without the force sensor.

A fingertip that is caught looks to the cameras like one that slides over a blocked object. So the
finger is taken to be stretched by the whole way from its *anchor*, the object's point where it last
was slack, to the hand. Only two things move the anchor: an object that follows, and a sideways load
that was seen to go as the hand backed off.
"""

import math
from collections import deque

import numpy as np

from ..mechanics import relative_pose, transform_points
from ..mechanics.arrays import Array
from ..planning.moves import TURN_LENGTH
from .perception import Perception
from .side_load import SideLimits
from .state import Velocity
from .travel import closing_speed

_SMOOTHING = 0.05  # s, of the object's pose
_LEAST_MOVE, _MOVE_NOISES = 0.0003, 5.0  # m and standard deviations, from which the object moved
_ANCHOR_NOISES = 2.5  # standard deviations that are taken off the allowed stretch
_LONGEST_LAG = 0.16  # s by which the smoothed pose trails the object
_WINDUP_SHARE = 0.2  # of the allowed stretch, which an ordinary pull takes
_SLIP_PER_MOVE = 2.0  # A finger may slide by this many times what the object moves, and no more.
_STIFFEST_TORSION = 1.0  # N m/rad, of an ordinary finger
_CLOSING_RATE = 15.0  # 1/s at which the hand uses up the last of the allowed stretch
# The hand has stalled after this many s at this share of the allowed stretch.
_PATIENCE, _SPENT_SHARE = 0.4, 0.85
_RETURN_SPEED = 0.015  # m/s
_LOAD_MEMORY = 0.1  # s over which the load at a drag's end is averaged
_GONE_SHARE, _LOAD_NOISES = 0.5, 6.0  # A load has gone if it fell to this share, by these noises.


class StallGuard:
    """Made when the finger lands. Call `update` once a step, and `restrain` a drag's velocity."""

    def __init__(self, now: Perception, limits: SideLimits) -> None:
        self._now, self._limits = now, limits
        self._pose = now.sightings.recent()
        self._time = self._time_spent = self._drag_load = 0.0
        self._hands: deque[tuple[float, Array]] = deque([(0.0, now.hand_pose)])
        self._anchor_at(now.hand_pose[:2])

    @property
    def anchor(self) -> tuple[float, float, float]:
        """The hand's planar pose at which the finger is taken to be slack."""
        x, y = transform_points(self._pose, self._place).tolist()
        return x, y, self._heading

    @property
    def has_stalled(self) -> bool:
        """Whether the hand has gone as far as it may, and the object has still not come."""
        return self._time_spent > _PATIENCE

    @property
    def held_for(self) -> float:
        """The seconds for which this guard has all but stopped the hand."""
        return self._time_spent

    def update(self, dt: float) -> None:
        """Take in the newest poses."""
        now = self._now
        self._time += dt
        self._hands.append((self._time, now.hand_pose))
        while self._hands[0][0] < self._time - _LONGEST_LAG:
            self._hands.popleft()
        self._pose = self._pose + (now.object_pose - self._pose) * dt / (_SMOOTHING + dt)

    def restrain(self, velocity: Velocity, stiffness: float, dt: float) -> Velocity:
        """The velocity, slowed as the finger nears its greatest stretch or twist."""
        # The hand would follow the anchor's noise to its furthest point.
        allowed = self._limits.stretch(stiffness) - _ANCHOR_NOISES * self._noise()
        allowed, aim = max(allowed, _LEAST_MOVE), self._now.aim
        self._forgive_slip(allowed)
        self._drag_load += (self._side_load() - self._drag_load) * dt / (_LOAD_MEMORY + dt)
        x, y, heading = self.anchor
        dx, dy, twist = aim.x - x, aim.y - y, aim.heading - heading
        stretch, (vx, vy, vz, omega) = math.hypot(dx, dy), velocity
        away = (vx * dx + vy * dy) / stretch if stretch else 0.0
        fastest = _CLOSING_RATE * max(allowed - stretch, 0.0)
        share = fastest / away if away > fastest else 1.0
        is_twisted = abs(twist) > self._limits.twist(_STIFFEST_TORSION)
        is_spent = is_twisted or stretch > _SPENT_SHARE * allowed
        self._time_spent = self._time_spent + dt if is_spent else 0.0
        return share * vx, share * vy, vz, 0.0 if is_twisted else share * omega

    def note_unwound(self) -> None:
        """The finger is slack here, if the sensor showed a load and now shows that it has gone."""
        load, noise = self._side_load(), math.hypot(*self._now.sensor.friction_noise[:2])
        if load < min(_GONE_SHARE * self._drag_load, self._drag_load - _LOAD_NOISES * noise):
            self._anchor_at(self._now.hand_pose[:2])

    def return_to_anchor(self) -> Velocity | None:
        """The hand's velocity back to where the finger was slack, or None once it is there."""
        # The place is fixed once, or an object that follows the finger would carry it along.
        self._slack_at = self._slack_at or self.anchor
        (x, y, _), aim = self._slack_at, self._now.aim
        if (distance := math.hypot(x - aim.x, y - aim.y)) < _LEAST_MOVE:
            self._anchor_at(self._now.hand_pose[:2])
            return None
        rate = closing_speed(distance, _RETURN_SPEED) / distance
        return rate * (x - aim.x), rate * (y - aim.y), 0.0, 0.0

    def _forgive_slip(self, allowed: float) -> None:
        """While the object moves, the finger is stretched by no more than an ordinary pull."""
        anchor = transform_points(self._pose, self._place)
        shift = math.dist(anchor, transform_points(self._moved_from, self._place))
        moved = math.hypot(shift, TURN_LENGTH * (self._pose[2] - self._moved_from[2]))
        if moved < max(_LEAST_MOVE, _MOVE_NOISES * self._noise()):
            return
        behind = self._hands[0][1][:2] - anchor
        distance = math.hypot(*behind)
        slip = min(distance - _WINDUP_SHARE * allowed, _SLIP_PER_MOVE * moved)
        self._anchor_at(anchor + behind * slip / distance if slip > 0 else anchor)

    def _anchor_at(self, point: Array) -> None:
        self._place = relative_pose(self._pose, np.array([*point, 0.0]))[:2]
        self._heading, self._moved_from = float(self._now.hand_pose[2]), self._pose
        self._time_spent = 0.0
        self._slack_at: tuple[float, float, float] | None = None

    def _noise(self) -> float:
        """The standard deviation of the anchor's position."""
        lever = math.hypot(*self._place, TURN_LENGTH)
        return self._now.sightings.smoothed_noise(_SMOOTHING, lever)

    def _side_load(self) -> float:
        return math.hypot(*self._now.sensor.friction[:2])
