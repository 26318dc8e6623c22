"""Ending a leg before the object or the finger uses up its clearance."""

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

_WORSENING = 0.0005  # m by which a leg that starts inside the clearance may come nearer still


class GapWatch:
    """Foresees the gap for when the arm could have stopped, in two ways that must agree.

    The object's pose by the hand is fresh, but seems to move while the finger winds up. That by the
    cameras alone is late, and so noisy when it is carried forward.
    """

    def __init__(self, around: Surroundings, leg: Leg, grip: Grip) -> None:
        self._around = around
        self._gaps = self._measure(grip)
        self._floor = _gap_floor(around, leg, float(self._gaps.min()), grip.noise)

    def is_closing(self, grip: Grip, period: float) -> bool:
        """Whether the gap is about to fall under its floor. Call it every `period`."""
        before, self._gaps = self._gaps, self._measure(grip)
        closing = np.maximum(before - self._gaps, 0.0) / period
        ahead = grip.delay + period + np.array([0.0, grip.seen_age])
        return bool((self._gaps - closing * ahead < self._floor).all())

    def _measure(self, grip: Grip) -> Array:
        finger = self._around.finger_gap(grip.hand_pose)
        poses = (grip.object_pose, grip.seen_pose)
        return np.array([min(self._around.gap(pose), finger) for pose in poses])


def _gap_floor(around: Surroundings, leg: Leg, first_gap: float, noise: float) -> float:
    every, least = len(leg.force) // _PLANNED_POSES + 1, _LEAST_GAP_SHARE * around.clearance
    planned = min(around.finger_gap(leg.hand_path), *map(around.gap, leg.object_path[::-every]))
    floor = around.clearance
    if planned > least:  # otherwise it was not planned for these obstacles
        floor = min(max(planned - _GAP_SLACK, least), floor)
    return min(
        floor, max(first_gap - _WORSENING - _GAP_NOISES * noise, _LEAST_GAP_SHARE * first_gap)
    )
