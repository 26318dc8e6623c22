"""Moving the finger through the air."""

import math

from ..planning import Reach
from .limits import Limits
from .state import HandState, clamp

Velocity = tuple[float, float, float, float]  #: along the table's x, y and z, and the rate of turn

_GAIN = 5.0  # 1/s


def toward_height(hand: HandState, height: float, speed: float) -> float:
    """The upward speed that brings the fingertip to `height`."""
    return clamp(_GAIN * (height - hand.z), -speed, speed)


def toward_pose(hand: HandState, target: tuple[float, float, float], reach: Reach, limits: Limits) -> Velocity | None:
    """The level velocity toward a planar pose, or None on arrival.

    The way bends around the arm's base, so it stays in the ring that the arm reaches, and the last joint turns through
    its range and never the short way past its stops.
    """
    x, y = hand.x - reach.base[0], hand.y - reach.base[1]
    to_x, to_y = target[0] - reach.base[0], target[1] - reach.base[1]
    radius, bearing = math.hypot(x, y), math.atan2(y, x)
    outward = math.hypot(to_x, to_y) - radius
    around = radius * math.remainder(math.atan2(to_y, to_x) - bearing, math.tau)
    wrist = reach.wrist_angle(*target) - reach.wrist_angle(hand.x, hand.y, hand.heading)
    if (distance := math.hypot(outward, around)) < 0.0005 and abs(wrist) < 0.01 and math.hypot(*hand.tilt) < 0.002:
        return None
    rate = min(_GAIN, limits.travel_speed / max(distance, 1e-9))
    c, s = math.cos(bearing), math.sin(bearing)
    omega = clamp(_GAIN * wrist + rate * around / max(radius, 0.1), -limits.turn_speed, limits.turn_speed)
    return rate * (c * outward - s * around), rate * (s * outward + c * around), 0.0, omega
