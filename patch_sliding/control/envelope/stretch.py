"""The bound on the sideways force and the torque, by the cameras.

A fingertip that is caught looks to the cameras like one that slides over a blocked object. So the
finger is taken to be stretched by the whole way from its anchor, the object's point where it last
was slack, to the hand's aim. With k its stiffness sideways and in torsion,

    k |aim - anchor| <= PEAK_SHARE limit.

Three things move the anchor: a finger that is surely free, an object that follows, and a sideways
load that was seen to go as the hand backed off. What is left of that is under 5% of the limit.

It assumes that k is no more than `side_stiffness` and `_STIFFEST_TORSION`, and that an object
which follows pulls with no more than `_PULL_SHARE` of the limit. Its margins against the cameras'
noise make an excess rare, and not impossible.
"""

import math
from collections import deque

import numpy as np

from ...mechanics import relative_pose, transform_points
from ...mechanics.arrays import Array
from ...planning.primitives.moves import TURN_LENGTH
from ..state import Velocity
from .side_load import PEAK_SHARE, SideLimits
from .values import Sensed

_STIFFEST_TORSION = 1.0  # N m/rad
_PULL_SHARE = 0.2
# The object's pose is smoothed over these s, or over the second if its noise exceeds the next m.
_SMOOTHINGS, _NOISY = (0.02, 0.05), 0.0004
# The object has moved once it has come this many m, and this many standard deviations.
_LEAST_MOVE, _MOVE_NOISES = 0.0003, 5.0
_ANCHOR_NOISES = 3.0  # This many standard deviations are taken off the allowed stretch.
_LONGEST_LAG = 0.16  # s by which the smoothed pose trails the object.
_SLIP_PER_MOVE = 2.0  # A finger may slide by this many times what the object moves, and no more.
_CLOSING_RATE = 30.0  # 1/s at which the hand uses up the last of the allowed stretch.
_SPENT_SHARE = 0.85  # From this share of it on, the hand counts as held.
_LOAD_SMOOTHING, _STILL, _LEAST_STEP = 0.05, 1e-6, 0.2  # s, m and N
# A load that has gone must have fallen by this many standard deviations, and by more than this
# share of the normal force's change, which crosstalk may put on the other axes.
_LOAD_NOISES, _CROSSTALK = 6.0, 0.07


class Stretch:
    """Call `observe` once a step, and then `share`."""

    def __init__(self) -> None:
        self.held_for = 0.0  #: The seconds for which the stretch or the twist has been spent.
        self._hands: deque[tuple[float, Array]] = deque()
        self._pose = self._moved_from = np.full(3, math.nan)  # The object's, smoothed.
        self._place, self._heading = np.zeros(2), 0.0  # The anchor, in the object's frame.
        self._midway_slip: Array | None = None
        self._doubt = 1.0  # It doubles once the object has not come, although it had time to.
        self._allowed = self._allowed_twist = 0.0
        self._unloading = _Unloading()

    @property
    def anchor(self) -> tuple[float, float, float]:
        """The hand's planar pose at which the finger is taken to be slack."""
        x, y = transform_points(self._pose, self._place).tolist()
        return x, y, self._heading

    def observe(
        self,
        now: Sensed,
        is_free: bool,
        limits: SideLimits,
        stiffness: float,
        load: Array,
        doubt: float,
    ) -> None:
        """`load` is the sensor's, in the hand's frame, and may be wrong by `doubt`."""
        self._hands.append((now.time, now.hand_pose))
        while self._hands[0][0] < now.time - _LONGEST_LAG:
            self._hands.popleft()
        smoothing = _SMOOTHINGS[now.pose_noise.position > _NOISY]
        is_first = math.isnan(self._pose[0])
        last = now.object_pose if is_first else self._pose
        self._pose = last + (now.object_pose - last) * now.dt / (smoothing + now.dt)
        slight = (1 - PEAK_SHARE) / 2 * limits.force - doubt
        is_slack = self._unloading.has_ended(now, load, slight)
        if is_slack or is_free or is_first:
            self._anchor_at(now.hand_pose[:2], now)
        noise = now.pose_noise.smoothed(smoothing, math.hypot(*self._place, TURN_LENGTH))
        # Without this margin, the hand would follow the anchor's noise to its furthest point.
        margin = _ANCHOR_NOISES * noise * self._doubt
        self._allowed = max(PEAK_SHARE * limits.force / stiffness - margin, _LEAST_MOVE)
        self._allowed_twist = PEAK_SHARE * limits.torque / _STIFFEST_TORSION
        self._forgive_slip(now, max(_LEAST_MOVE, _MOVE_NOISES * noise) * self._doubt)

        dx, dy, twist = self._offset(now)
        spent = max(math.hypot(dx, dy) / self._allowed, abs(twist) / self._allowed_twist)
        self.held_for = self.held_for + now.dt if spent > _SPENT_SHARE else 0.0
        self._doubt = 2.0 if self.held_for > _LONGEST_LAG else self._doubt

    def share(self, velocity: Velocity, now: Sensed) -> float:
        """How much of the level velocity and of the turn the hand may have."""
        (vx, vy, _, omega), (dx, dy, twist) = velocity, self._offset(now)
        stretch, share = math.hypot(dx, dy), 1.0
        if math.isnan(stretch):  # The object has never been seen.
            return 0.0
        for away, spare in (
            ((vx * dx + vy * dy) / stretch if stretch else 0.0, self._allowed - stretch),
            (omega * math.copysign(1.0, twist), self._allowed_twist - abs(twist)),
        ):
            if away > 0:
                share = min(share, _CLOSING_RATE * max(spare, 0.0) / away)
        return share

    def _offset(self, now: Sensed) -> tuple[float, float, float]:
        x, y, heading = self.anchor
        return now.aim.x - x, now.aim.y - y, now.aim.heading - heading

    def _forgive_slip(self, now: Sensed, least_move: float) -> None:
        """While the object moves, the finger is stretched by no more than an ordinary pull."""
        anchor = transform_points(self._pose, self._place)
        shift = math.dist(anchor, transform_points(self._moved_from, self._place))
        moved = math.hypot(shift, TURN_LENGTH * (self._pose[2] - self._moved_from[2]))
        # Noise may complete a move long after a snag, so the slip is that in the move's midst.
        if self._midway_slip is None and moved > least_move / 2:
            self._midway_slip = self._hands[0][1][:2] - anchor
        if (behind := self._midway_slip) is None or moved < least_move:
            return
        distance = math.hypot(*behind)
        slip = min(distance - _PULL_SHARE * self._allowed, _SLIP_PER_MOVE * moved)
        self._anchor_at(anchor + behind * slip / distance if slip > 0 else anchor, now)

    def _anchor_at(self, point: Array, now: Sensed) -> None:
        self._place = relative_pose(self._pose, np.array([*point, 0.0]))[:2]
        self._heading, self._moved_from = float(now.hand_pose[2]), self._pose
        self.held_for, self._doubt, self._midway_slip = 0.0, 1.0, None


class _Unloading:
    """Sees a sideways load go as the hand gives way to it.

    One that vanishes before the hand backs off was lost by the sensor, and is forgotten. A load
    that turns round has gone too, as when a stiff finger overshoots on a slow arm.
    """

    def __init__(self) -> None:
        self._raw, self._force = np.zeros((2, 3))  # In the hand's axes; the second is smoothed.
        self._variance = 0.0  # That of the sideways force's steps, over the last second.
        # These are the force and the aim when the hand last went against it.
        self._pull, self._pulled_to = np.zeros((2, 3))

    def has_ended(self, now: Sensed, load: Array, slight: float) -> bool:
        blend, step = now.dt / (_LOAD_SMOOTHING + now.dt), math.dist(load[:2], self._raw[:2])
        self._force = force = self._force + blend * (load[:3] - self._force)
        usual = min(step**2, 9 * self._variance + _LEAST_STEP**2)  # One great step is no noise.
        self._variance, self._raw = self._variance + (usual - self._variance) * now.dt, load
        pull, size = self._pull, math.hypot(*self._pull[:2]) + 1e-12
        noise = _LOAD_NOISES * math.sqrt(blend * self._variance / 4)
        fall = max(noise, _LEAST_STEP) + _CROSSTALK * abs(force[2] - pull[2])
        gone = min(slight, size / 2, size - fall)
        aim = np.array([now.aim.x, now.aim.y, now.aim.heading])
        backed_off = relative_pose(self._pulled_to, aim)[:2] @ pull[:2] / size
        left = float(force[:2] @ pull[:2]) / size
        has_ended = gone > 0 and left < (gone if backed_off > _STILL else -fall)
        if has_ended or gone <= 0 or backed_off < -_STILL:
            self._pull, self._pulled_to = force, aim
        elif backed_off <= _STILL:
            self._pull = pull + (force - pull) * now.dt / (_LONGEST_LAG + now.dt)
        return has_ended
