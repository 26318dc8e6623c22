"""Moving the finger through the air."""

import math
from collections.abc import Sequence

from ...planning import Reach
from ..state import HandState, Speeds, Velocity

_BRAKING, _TURN_BRAKING = 0.3, 5.0  # m/s² and rad/s²
_FINAL_GAIN = 25.0  # 1/s, over the last fraction of a millimetre
_LEAST_RADIUS = 0.1  # m from the arm's base


def closing_speed(gap: float, speed: float, braking: float = _BRAKING) -> float:
    """The signed speed that closes `gap` and comes to rest there."""
    return math.copysign(min(speed, math.sqrt(2 * braking * abs(gap)), _FINAL_GAIN * abs(gap)), gap)


def is_near(
    hand: HandState, target: tuple[float, float, float], distance: float, angle: float
) -> bool:
    """Whether the hand is this near a planar pose."""
    turn = math.remainder(target[2] - hand.heading, math.tau)
    return math.hypot(target[0] - hand.x, target[1] - hand.y) < distance and abs(turn) < angle


def toward_pose(
    hand: HandState, target: tuple[float, float, float], reach: Reach, speeds: Speeds
) -> Velocity:
    """The level velocity toward a planar pose.

    The way bends around the arm's base, so it stays in the ring that the arm reaches, and the last
    joint turns through its range and never the short way past its stops.
    """
    x, y = hand.x - reach.base[0], hand.y - reach.base[1]
    to_x, to_y = target[0] - reach.base[0], target[1] - reach.base[1]
    radius, bearing = math.hypot(x, y), math.atan2(y, x)
    outward = math.hypot(to_x, to_y) - radius
    around = radius * math.remainder(math.atan2(to_y, to_x) - bearing, math.tau)
    distance = math.hypot(outward, around)
    rate = closing_speed(distance, speeds.travel, speeds.braking) / distance if distance else 0.0

    wrist = reach.wrist_angle(*target) - reach.wrist_angle(hand.x, hand.y, hand.heading)
    omega = closing_speed(wrist + around / max(radius, _LEAST_RADIUS), speeds.turn, _TURN_BRAKING)
    cos, sin = math.cos(bearing), math.sin(bearing)
    return rate * (cos * outward - sin * around), rate * (sin * outward + cos * around), 0.0, omega


def with_same_wrist(
    hand: HandState, point: Sequence[float], reach: Reach
) -> tuple[float, float, float]:
    """The planar pose at `point` for which the last joint stays as it is."""
    x, y = point
    turn = reach.wrist_angle(x, y, hand.heading) - reach.wrist_angle(hand.x, hand.y, hand.heading)
    return x, y, hand.heading - turn
