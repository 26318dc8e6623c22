"""A rough forecast of how long an order will still take, for whoever watches."""

import math
from collections.abc import Sequence

import numpy as np

from ..mechanics.arrays import Array
from ..planning.plan import Leg
from .limits import Limits
from .state import Phase

# These are the usual seconds from each phase until the drag begins.
_UNTIL_DRAG = {
    Phase.LIFT: 6.0,
    Phase.MOVE: 5.5,
    Phase.DESCEND: 4.0,
    Phase.TARE: 3.0,
    Phase.APPROACH: 2.5,
    Phase.PRESS: 1.0,
}
_SETTLING = 2.0  # s that each leg takes to start, stop and be measured
_USUAL_SPEED, _USUAL_TURN_RATE = 0.04, 0.5  # m/s and rad/s


def time_left(legs: Sequence[Leg], phase: Phase, hand_pose: Array, limits: Limits) -> float:
    """The seconds for `legs`, of which the first is in `phase`. With none it is NaN."""
    if not legs:
        return math.nan
    first, *later = legs
    share = 0.0 if phase == Phase.MEASURE else 1.0
    if phase == Phase.DRAG:
        passed = np.hypot(*(first.hand_path[:, :2] - hand_pose[:2]).T).argmin()
        share = 1 - float(passed) / (len(first.hand_path) - 1)
    seconds = _UNTIL_DRAG.get(phase, 0.0) + share * _dragging(first) + _SETTLING / 2
    for leg in later:
        seconds += (
            _UNTIL_DRAG[Phase.LIFT if leg.touch else Phase.PRESS] + _dragging(leg) + _SETTLING
        )
    return seconds / limits.speed_scale


def _dragging(leg: Leg) -> float:
    length = float(leg.distances[-1])
    return max(length / min(leg.speed, _USUAL_SPEED), abs(leg.turn) / _USUAL_TURN_RATE)
