"""Ending a leg before the object or the finger uses up its clearance."""

from collections import deque
from typing import NamedTuple

from ...planning.collision.checker import CollisionChecker
from ...planning.plan import Leg
from ..estimation.grip import Grip

# A leg ends when the gap to an obstacle is about to fall under the clearance. One that was planned
# with less than these m to spare may go that far under its plan, down to this share of the
# clearance.
_GAP_SLACK, _LEAST_GAP_SHARE = 0.002, 0.6
_GAP_NOISES, _PLANNED_POSES = 3.0, 20

_TREND = 5  # checks over which the cameras give a steady speed
_WORSENING = 0.0005  # m by which a leg that starts inside the clearance may come nearer still


class GapWatch:
    """Foresees the gap for when the arm could have stopped.

    The object's pose by the cameras is late and noisy. That by the hand is fresh, but off by
    millimetres while the finger winds up or spins. So the cameras end a leg alone by their steady
    trend, and by their last step only if the hand agrees.
    """

    def __init__(self, checker: CollisionChecker, leg: Leg, grip: Grip) -> None:
        self._checker, self._gaps = checker, _gaps(checker, grip)
        self._floor = _gap_floor(checker, leg, min(self._gaps), grip.noise)
        self._seen = deque([self._gaps.seen] * _TREND, maxlen=_TREND)

    @property
    def least(self) -> float:
        return min(self._gaps)

    def is_closing(self, grip: Grip, period: float) -> bool:
        """Whether the gap is about to fall under its floor. Call it every `period`."""
        before, now = self._gaps, _gaps(self._checker, grip)
        steps = grip.delay / period + 1
        finger = _foreseen(before.finger, now.finger, steps)
        by_hand = _foreseen(before.by_hand, now.by_hand, steps)
        seen = _foreseen(before.seen, now.seen, steps + grip.seen_age / period)
        by_trend = _foreseen(self._seen[0], now.seen, (steps + grip.seen_lag / period) / _TREND)
        self._gaps = now
        self._seen.append(now.seen)
        return bool(min(finger, max(by_hand, seen), by_trend) < self._floor)


class _Gaps(NamedTuple):
    finger: float  #: infinite where it passes over every obstacle
    by_hand: float  #: the object's
    seen: float  #: the object's, by the cameras


def _gaps(checker: CollisionChecker, grip: Grip) -> _Gaps:
    return _Gaps(
        checker.finger_gap(grip.hand_pose),
        checker.gap(grip.object_pose),
        checker.gap(grip.seen_pose),
    )


def _foreseen(before: float, now: float, times: float) -> float:
    """The gap after it has lost so many times as much again. No gain is counted on."""
    return now - (before - now) * times if now < before else now


def _gap_floor(checker: CollisionChecker, leg: Leg, first_gap: float, noise: float) -> float:
    every, least = len(leg.force) // _PLANNED_POSES + 1, _LEAST_GAP_SHARE * checker.clearance
    planned = min(checker.finger_gap(leg.hand_path), *map(checker.gap, leg.object_path[::-every]))
    floor = checker.clearance
    if planned > least:  # otherwise it was not planned for these obstacles
        floor = min(max(planned - _GAP_SLACK, least), floor)
    return min(
        floor, max(first_gap - _WORSENING - _GAP_NOISES * noise, _LEAST_GAP_SHARE * first_gap)
    )
