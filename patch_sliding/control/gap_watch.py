"""Ending a leg before the object or the finger uses up its clearance."""

from collections import deque

import numpy as np

from ..mechanics.arrays import Array
from ..planning import Leg
from ..planning.surroundings import Surroundings
from .grip import Grip

# A leg ends when the gap to an obstacle is about to fall under the clearance. One that was planned
# with less than these m to spare may go that far under its plan, down to this share of the
# clearance.
_GAP_SLACK, _LEAST_GAP_SHARE = 0.002, 0.6
_GAP_NOISES, _PLANNED_POSES = 3.0, 20

_TREND = 5  # checks over which the cameras give a steady speed
_FAR = 10.0  # m, in place of an infinite gap
_WORSENING = 0.0005  # m by which a leg that starts inside the clearance may come nearer still


class GapWatch:
    """Foresees the gap for when the arm could have stopped.

    The object's pose by the cameras is late and noisy. That by the hand is fresh, but off by
    millimetres while the finger winds up or spins. So the cameras end a leg alone by their steady
    trend, and by their last step only if the hand agrees.
    """

    def __init__(self, around: Surroundings, leg: Leg, grip: Grip) -> None:
        self._around, self._gaps = around, _gaps(around, grip)
        self._floor = _gap_floor(around, leg, float(self._gaps.min()), grip.noise)
        self._seen = deque([self._gaps[2]] * _TREND, maxlen=_TREND)

    def is_closing(self, grip: Grip, period: float) -> bool:
        """Whether the gap is about to fall under its floor. Call it every `period`."""
        before, self._gaps = self._gaps, _gaps(self._around, grip)
        lost, steps = np.maximum(before - self._gaps, 0.0), grip.delay / period + 1
        finger, by_hand, seen = self._gaps - lost * (
            steps + np.array([0, 0, grip.seen_age]) / period
        )
        trend = max(self._seen[0] - self._gaps[2], 0.0) / _TREND
        self._seen.append(self._gaps[2])
        by_trend = self._gaps[2] - trend * (steps + grip.seen_lag / period)
        return bool(min(finger, max(by_hand, seen), by_trend) < self._floor)


def _gaps(around: Surroundings, grip: Grip) -> Array:
    """The finger's, and the object's by the hand and by the cameras."""
    finger = min(around.finger_gap(grip.hand_pose), _FAR)
    return np.array([finger, around.gap(grip.object_pose), around.gap(grip.seen_pose)])


def _gap_floor(around: Surroundings, leg: Leg, first_gap: float, noise: float) -> float:
    every, least = len(leg.force) // _PLANNED_POSES + 1, _LEAST_GAP_SHARE * around.clearance
    planned = min(around.finger_gap(leg.hand_path), *map(around.gap, leg.object_path[::-every]))
    floor = around.clearance
    if planned > least:  # otherwise it was not planned for these obstacles
        floor = min(max(planned - _GAP_SLACK, least), floor)
    return min(
        floor, max(first_gap - _WORSENING - _GAP_NOISES * noise, _LEAST_GAP_SHARE * first_gap)
    )
