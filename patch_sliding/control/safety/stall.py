"""Limiting how far the hand goes while the object does not follow, without the force sensor.

A fingertip that is caught looks to the cameras like one that slides over a blocked object. So the
finger is taken to be stretched by the whole way from its *anchor*, the object's point where it last
was slack, to the hand. Only two things move the anchor: an object that follows, and a sideways load
that was seen to go as the hand backed off.
"""

import math
from collections import deque

import numpy as np

from ...mechanics import relative_pose, transform_points
from ...mechanics.arrays import Array
from ...planning.primitives.moves import TURN_LENGTH
from ..observation import Observation
from ..state import Velocity
from .side_load import SideLimits

# The object's pose is smoothed over these s, or over the second if its noise exceeds the next m.
_SMOOTHINGS, _NOISY = (0.02, 0.05), 0.0004
# The object has moved once it has come this many m, and this many standard deviations.
_LEAST_MOVE, _MOVE_NOISES = 0.0003, 5.0
_ANCHOR_NOISES = 3.0  # This many standard deviations are taken off the allowed stretch.
_HELD_DOUBT = 2.0  # Once the hand has been held, both of those are this many times as large.
_LONGEST_LAG = 0.16  # s by which the smoothed pose trails the object.
_WINDUP_SHARE = 0.2  # An ordinary pull takes this share of the allowed stretch.
_SLIP_PER_MOVE = 2.0  # A finger may slide by this many times what the object moves, and no more.
_STIFFEST_TORSION = 1.0  # N m/rad, of an ordinary finger.
_CLOSING_RATE = 30.0  # 1/s at which the hand uses up the last of the allowed stretch.
# The hand has stalled after this many s at this share of the allowed stretch.
_PATIENCE, _SPENT_SHARE = 0.4, 0.85
_LOAD_MEMORY = 0.1  # s over which the load at a drag's end is averaged.
_GONE_SHARE, _LOAD_NOISES = 0.5, 6.0  # A load has gone if it fell to this share, by these noises.


class StallGuard:
    """Made when the finger lands. Call `update` once a step, and `restrain` a drag's velocity."""

    def __init__(self, now: Observation, object_pose: Array, limits: SideLimits) -> None:
        self.held_for = 0.0  #: The seconds for which this guard has all but stopped the hand.
        self._limits, self._pose = limits, object_pose
        self._drag_load: Array = np.zeros(2)
        self._time, self._smoothing = 0.0, _SMOOTHINGS[now.pose_noise.position > _NOISY]
        self._hands: deque[tuple[float, Array]] = deque([(0.0, now.hand_pose)])
        self._place, self._heading = np.zeros(2), 0.0  # The anchor, in the object's frame.
        self._moved_from, self._was_held = object_pose, False
        self._midway_slip: Array | None = None
        self.note_slack(now)

    @property
    def anchor(self) -> tuple[float, float, float]:
        """The hand's planar pose at which the finger is taken to be slack."""
        x, y = transform_points(self._pose, self._place).tolist()
        return x, y, self._heading

    @property
    def has_stalled(self) -> bool:
        """Whether the hand has gone as far as it may, and the object has still not come."""
        return self.held_for > _PATIENCE

    def update(self, now: Observation) -> None:
        """Take in the newest poses."""
        self._time += now.dt
        self._hands.append((self._time, now.hand_pose))
        while self._hands[0][0] < self._time - _LONGEST_LAG:
            self._hands.popleft()
        self._pose = self._pose + (now.object_pose - self._pose) * now.dt / (
            self._smoothing + now.dt
        )

    def restrain(self, velocity: Velocity, stiffness: float, now: Observation) -> Velocity:
        """The velocity, slowed as the finger nears its greatest stretch or twist."""
        # Without this margin, the hand would follow the anchor's noise to its furthest point.
        margin = _ANCHOR_NOISES * self._noise(now) * self._doubt
        allowed = max(self._limits.stretch(stiffness) - margin, _LEAST_MOVE)
        self._forgive_slip(allowed, now)
        self._drag_load += (_side_load(now) - self._drag_load) * now.dt / (_LOAD_MEMORY + now.dt)

        x, y, heading = self.anchor
        dx, dy, twist = now.aim.x - x, now.aim.y - y, now.aim.heading - heading
        stretch = math.hypot(dx, dy)
        is_twisted = abs(twist) > self._limits.twist(_STIFFEST_TORSION)
        is_spent = is_twisted or stretch > _SPENT_SHARE * allowed
        self.held_for = self.held_for + now.dt if is_spent else 0.0
        self._was_held |= self.held_for > _LONGEST_LAG

        vx, vy, vz, omega = velocity
        away = (vx * dx + vy * dy) / stretch if stretch else 0.0
        fastest = _CLOSING_RATE * max(allowed - stretch, 0.0)
        share = fastest / away if away > fastest else 1.0
        return share * vx, share * vy, vz, 0.0 if is_twisted else share * omega

    def note_slack(self, now: Observation) -> None:
        """The finger is slack where the hand is now."""
        self._anchor_at(now.hand_pose[:2], now)

    def note_unwinding(self, now: Observation) -> None:
        """A load that has vanished before the hand backs off was lost by the sensor."""
        self._drag_load = min(self._drag_load, _side_load(now), key=lambda load: load @ load)

    def note_unwound(self, now: Observation) -> None:
        """The finger is slack here, if the sensor showed a load and now shows that it has gone.

        A stiff finger on a slow arm overshoots, so a load that has turned round has gone too.
        """
        noise, size = math.hypot(*now.reading.friction_noise[:2]), math.hypot(*self._drag_load)
        gone = min(_GONE_SHARE * size, size - _LOAD_NOISES * noise)
        if gone > 0 and _side_load(now) @ self._drag_load / size < gone:
            self.note_slack(now)

    def _forgive_slip(self, allowed: float, now: Observation) -> None:
        """While the object moves, the finger is stretched by no more than an ordinary pull."""
        anchor = transform_points(self._pose, self._place)
        shift = math.dist(anchor, transform_points(self._moved_from, self._place))
        moved = math.hypot(shift, TURN_LENGTH * (self._pose[2] - self._moved_from[2]))
        least = max(_LEAST_MOVE, _MOVE_NOISES * self._noise(now)) * self._doubt
        # Noise may complete a move long after a snag, so the slip is that in the move's midst.
        if self._midway_slip is None and moved > least / 2:
            self._midway_slip = self._hands[0][1][:2] - anchor
        if (behind := self._midway_slip) is None or moved < least:
            return
        distance = math.hypot(*behind)
        slip = min(distance - _WINDUP_SHARE * allowed, _SLIP_PER_MOVE * moved)
        self._anchor_at(anchor + behind * slip / distance if slip > 0 else anchor, now)

    def _anchor_at(self, point: Array, now: Observation) -> None:
        self._place = relative_pose(self._pose, np.array([*point, 0.0]))[:2]
        self._heading, self._moved_from = float(now.hand_pose[2]), self._pose
        self.held_for, self._was_held = 0.0, False
        self._midway_slip = None

    @property
    def _doubt(self) -> float:
        """Greater once the object has not come, although the cameras had time to show it."""
        return _HELD_DOUBT if self._was_held else 1.0

    def _noise(self, now: Observation) -> float:
        """The standard deviation of the anchor's position."""
        return now.pose_noise.smoothed(self._smoothing, math.hypot(*self._place, TURN_LENGTH))


def _side_load(now: Observation) -> Array:
    return now.reading.friction[:2]
