"""Regulating the normal force, by moving the finger to the depth at which its spring gives it."""

from ..observation import Observation
from ..state import clamp

_GAIN = 9.0  # 1/s. More follows the target closer, and passes more noise on to the arm.
_LOOK_AHEAD = 0.1  # s over which the force's rise is limited.
_GREATEST_SINK, _GREATEST_RISE = 0.008, 0.015  # m/s
_SOFT_RATE = 1.0  # A soft finger may instead go by this many times its rated depth each second.
# The finger presses with at most this share of the force at the floor, to have room to drag.
_USABLE_SHARE = 0.87
_TELLING_NOISES = 16.0
_PATIENCE = 0.15  # s on the floor
# The force has come to its target within this many N, and this share of the target.
_NEAR_FORCE, _NEAR_SHARE = 0.1, 0.03


def is_at_force(target: float, now: Observation) -> bool:
    """Whether the normal force has come to `target`."""
    return abs(now.reading.force - within_reach(target, now)) < _NEAR_FORCE + _NEAR_SHARE * target


def is_starved(target: float, now: Observation) -> bool:
    """Whether the floor keeps the force from `target`, and will until the sensor is checked."""
    return now.room.on_floor_for > _PATIENCE and not is_at_force(target, now)


def within_reach(force: float, now: Observation) -> float:
    """The nearest force that the sensor can tell, and that the envelope can make room for."""
    return min(max(force, least_telling(now)), _USABLE_SHARE * now.room.greatest_force)


def least_telling(now: Observation) -> float:
    """Under this force, the sensor may not show whether the finger presses, or eases off."""
    return max(_TELLING_NOISES * float(now.reading.noise[2]), now.wander)


def rise_for_force(target: float, now: Observation, press_rate: float) -> float:
    """The upward speed that brings the force to `target`. `press_rate` is as in `Limits`."""
    spring, target = now.known.spring, within_reach(target, now)
    top = spring.rated_force
    depth = spring.depth(now.reading.force) + now.reading.height - now.aim.z
    allowed = spring.force(depth) + _LOOK_AHEAD * press_rate * top
    soft = _SOFT_RATE * spring.rated_depth
    fastest_sink = min((spring.depth(allowed) - depth) / _LOOK_AHEAD, max(_GREATEST_SINK, soft))
    excess = depth - spring.depth(min(target, top))
    return clamp(_GAIN * excess, -fastest_sink, max(_GREATEST_RISE, soft))
