"""The bound on the sideways force and the torque, by the force sensor.

The hand is held once the load passes a threshold T. The arm goes on for its delay t, and a caught
finger of stiffness k then adds k v t. So the level speed keeps to

    v <= (PEAK_SHARE limit - T) / (k t).

T is half of that peak, or less if friction cannot give so much. A hand that is held may still go
straight up, or back toward where the load was slight.

The load is read from a zero, which follows the free finger's reading as fast as an offset can
wander. Under a pressing finger it cannot, and the load is in doubt by w. The peak may then be w
higher, so stretch.py holds the bound. On a blind order it does not, and w is taken off the peak.

It assumes that the sensor is prompt, and that k is no more than `side_stiffness`.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...mechanics.arrays import Array
from ...planning.primitives.moves import TURN_LENGTH
from ...scenario.setup import Setup
from ..limits import Limits
from ..state import Velocity
from .values import Sensed

PEAK_SHARE = 0.9  #: A load may reach this share of its limit. The rest is for what is left over.
GREATEST_WANDER = 12.0  #: N. No arm's own wrench is known to wander further.

# An offset wanders by at most these N for each m of the hand's way, and each rad of its turn. A
# contact is ten times as stiff, at the least.
_WANDER_RATES = (60.0, 8.0)
# Each part of the wrench wanders by this multiple. A force at the flange bends about the fingertip.
_WANDER_LEVERS = np.array([1.0, 1.0, 1.0, 0.3, 0.3, 0.04])
# The default limit is this many N, or this many times the top of the force range if that is more.
_USUAL_LIMIT, _LIMIT_PER_TOP = 50.0, 10 / 3
_USUAL_LEVER = 0.04  # m, the default limit on the torque over that on the force
_SOFTEST, _STIFFEST = 1875.0, 8250.0  # N/m. A rubber fingertip is between these.
_ACROSS_OVER_ALONG = 1.1  # It is at most this many times as stiff sideways as along its axis.
_REACTION_TIME = 0.03  # s from a load to the command that holds the arm
_FRICTIONLESS_FORCE = 5.0  # N that cables and inertia may put on a finger which does not press
_GREATEST_FRICTION = 2.0  # A finger grips with this coefficient, or this many times the stated one.


@dataclass(frozen=True)
class SideLimits:
    """The loads that even a snag must stay under."""

    force: float  #: N, across the finger
    torque: float  #: N m, about the fingertip

    @staticmethod
    def of(setup: Setup, limits: Limits) -> "SideLimits":
        """Those that `limits` sets, or else ones that leave room for the scenario's own pull."""
        top = setup.force_range[1]
        usual = max(_USUAL_LIMIT, _LIMIT_PER_TOP * top)
        lever = max(_USUAL_LEVER, float(setup.finger.patch.torsion_radius(top)))
        return SideLimits(limits.side_force_limit or usual, limits.torque_limit or usual * lever)


def wander_between(before: Array, after: Array) -> float:
    """The most that an offset can change as the hand goes between two (x, y, z, heading)."""
    *way, turn = (after - before).tolist()
    return _WANDER_RATES[0] * math.hypot(*way) + _WANDER_RATES[1] * abs(turn)


def side_stiffness(setup: Setup, along_axis: float, measured: float) -> float:
    """The stiffest that the finger is taken to be sideways (N/m).

    A finger that is softer than rubber is a spring in a guide, and may be stiff across it.
    """
    is_guided = setup.is_plunger or (
        setup.stiffest < _SOFTEST and setup.rubber.side_stiffness == math.inf
    )
    return (
        _STIFFEST if is_guided else min(max(_ACROSS_OVER_ALONG * along_axis, measured), _STIFFEST)
    )


class SideLoad:
    """Call `observe` once a step, and then `allows`."""

    def __init__(self) -> None:
        self.load: Array = np.zeros(6)  #: The wrench, less that of the free finger.
        self.pushed_for = 0.0  #: The seconds for which the load has been over its threshold.
        self.doubt = self.top_speed = 0.0  #: w and v
        self._zero: Array | None = None
        self._free_at = np.zeros(4)
        self._wants_zero, self._calm_at = True, np.zeros(4)

    def take_zero(self) -> None:
        """Take a new zero, as soon as the finger is free."""
        self._wants_zero = True

    def observe(
        self,
        now: Sensed,
        is_free: bool,
        limits: SideLimits,
        stiffness: float,
        friction: float,
        is_blind: bool,
    ) -> None:
        """`friction` is the finger's, as stated."""
        if self._wants_zero and is_free and now.hears_wrench:
            self._zero, self._wants_zero = now.wrench, False
        if self._zero is None:
            return
        wandered = wander_between(self._free_at, now.place)
        if is_free:
            reach = wandered * _WANDER_LEVERS
            self._zero = self._zero + np.clip(now.wrench - self._zero, -reach, reach)
            self._free_at, wandered = now.place, 0.0
        self.load, self.doubt = now.wrench - self._zero, min(wandered, now.side_wander)
        fx, fy, fz = self.load[:3].tolist()
        torques = np.maximum(np.abs(self.load) - self.doubt * _WANDER_LEVERS, 0.0)[3:].tolist()
        by_friction = _GREATEST_FRICTION * max(friction, 1.0) * abs(fz)
        peak = PEAK_SHARE * limits.force - is_blind * min(self.doubt, limits.force / 2)
        threshold = min(peak / 2, _FRICTIONLESS_FORCE + self.doubt + by_friction)
        self.top_speed = (peak - threshold) / stiffness / (now.arm_delay + _REACTION_TIME)
        share = max(
            math.hypot(fx, fy) / threshold, math.hypot(*torques) / (PEAK_SHARE * limits.torque / 2)
        )
        self.pushed_for = self.pushed_for + now.dt if share > 1 else 0.0
        if share < 1 / 2:
            self._calm_at = _point(now.hand_pose, now.hand.z)

    def allows(self, velocity: Velocity, now: Sensed) -> bool:
        """Whether the hand may do anything but go straight up."""
        if self._zero is None or not now.hears_wrench:
            return False
        aim = now.aim
        back = self._calm_at - _point((aim.x, aim.y, aim.heading), aim.z)
        motion = np.array([*velocity[:3], TURN_LENGTH * velocity[3]])
        is_going_back = back @ motion > math.hypot(*back) * math.hypot(*motion) / 2
        return bool(not self.pushed_for or is_going_back)


def _point(pose: Array | tuple[float, float, float], height: float) -> Array:
    return np.array([pose[0], pose[1], height, TURN_LENGTH * pose[2]])
