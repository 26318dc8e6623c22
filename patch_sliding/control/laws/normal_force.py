"""Regulating the normal force, by moving the finger to the depth at which its spring gives it."""

from ..estimation.spring import Spring
from ..observation import Observation, Reading
from ..state import clamp

_GAIN = 9.0  # 1/s. More follows the target closer, and passes more noise on to the arm.
_LOOK_AHEAD = 0.1  # s over which the force's rise is limited.
_GREATEST_SINK = 0.008  # m/s
GREATEST_RISE_SPEED = 0.015  #: m/s
# The force has come to its target within this many N, and this share of the target.
_NEAR_FORCE, _NEAR_SHARE = 0.1, 0.03


def is_at_force(reading: Reading, target: float) -> bool:
    """Whether the normal force has come to `target`."""
    return abs(reading.force - target) < _NEAR_FORCE + _NEAR_SHARE * target


def rise_for_force(target: float, now: Observation, spring: Spring, press_rate: float) -> float:
    """The upward speed that brings the force to `target`. `press_rate` is as in `Limits`."""
    top = spring.rated_force
    depth = spring.depth(now.reading.force) + now.reading.height - now.aim.z
    allowed = spring.force(depth) + _LOOK_AHEAD * press_rate * top
    fastest_sink = min((spring.depth(allowed) - depth) / _LOOK_AHEAD, _GREATEST_SINK)
    excess = depth - spring.depth(min(target, top))
    return clamp(_GAIN * excess, -fastest_sink, GREATEST_RISE_SPEED)
