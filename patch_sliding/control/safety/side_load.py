"""Limiting the sideways force and the torque on the finger, by the force sensor.

An arm goes on for a moment after it is told to stop. So the guard trips well under each limit, and
the hand moves only so fast that the rest of the limit covers that moment. `stall.py` keeps the same
limits without the sensor.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...mechanics.arrays import Array
from ...scenario.setup import Setup
from ..limits import Limits
from ..observation import Reading
from ..trips import Collision

# The default limit is this many N, or this many times the top of the force range if that is more.
_USUAL_LIMIT, _LIMIT_PER_TOP = 50.0, 10 / 3
_USUAL_LEVER = 0.04  # m, the default limit on the torque over that on the force
_TRIP_SHARE = 0.45  # The guard trips at this share of a limit.
_PEAK_SHARE = 0.9  # The load may reach this share of a limit before the arm stands still.
_REACTION_TIME = 0.03  # s from a load to the command that stops the arm
_FRICTIONLESS_FORCE = 5.0  # N that cables and inertia may put on a finger which does not press
# No finger grips with a higher coefficient than this, or than this many times the scenario's.
_GREATEST_FRICTION, _FRICTION_DOUBT = 2.0, 2.0
_GROWTH_SHARE = 0.1  # A load may grow by this share of a limit while the finger lifts.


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

    def stretch(self, stiffness: float) -> float:
        """How far the hand may get from a fingertip that is caught, and this stiff sideways."""
        return _PEAK_SHARE * self.force / stiffness

    def twist(self, stiffness: float) -> float:
        """The same for the hand's turn, with a stiffness in N m/rad."""
        return _PEAK_SHARE * self.torque / stiffness


class SideLoadGuard:
    """Call `check` once a step while the arm moves, and `set_zero` whenever the finger is free."""

    def __init__(self, limits: SideLimits, finger_friction: float) -> None:
        self.limits = limits
        self._friction = max(_GREATEST_FRICTION, _FRICTION_DOUBT * finger_friction)
        self._zero = np.zeros(6)
        self._least_force = self._least_torque = math.inf

    def load(self, reading: Reading) -> Array:
        """The wrench on the finger. Unlike the tared one, it is known before the first touch."""
        return reading.raw - self._zero

    def set_zero(self, reading: Reading) -> None:
        """Take this reading for that of a free finger."""
        self._zero = reading.smoothed

    def invert(self) -> None:
        """The readings have the opposite sign from now on."""
        self._zero = -self._zero

    def top_speed(self, reading: Reading, stiffness: float, arm_delay: float) -> float:
        """The level speed from which the arm stops in time, if a finger this stiff is caught."""
        room = _PEAK_SHARE * self.limits.force - self._trip_force(reading)
        return room / stiffness / (arm_delay + _REACTION_TIME)

    def check(self, reading: Reading, is_lifting: bool) -> None:
        """Raises `Collision`. A finger that lifts may keep the load that it started with."""
        fx, fy, _, *torques = self.load(reading).tolist()
        force, torque = math.hypot(fx, fy), math.hypot(*torques)
        trip_force, trip_torque = self._trip_force(reading), _TRIP_SHARE * self.limits.torque
        if is_lifting:
            self._least_force = min(self._least_force, force)
            self._least_torque = min(self._least_torque, torque)
            trip_force = max(trip_force, self._least_force + _GROWTH_SHARE * self.limits.force)
            trip_torque = max(trip_torque, self._least_torque + _GROWTH_SHARE * self.limits.torque)
        else:
            self._least_force = self._least_torque = math.inf
        if force > trip_force:
            raise Collision(f"the finger is pushed sideways with {force:.0f} N", "clear its way")
        if torque > trip_torque:
            raise Collision(
                f"the finger is twisted or bent with {torque:.1f} N m",
                "clear its way, and check sensor_distance",
            )

    def _trip_force(self, reading: Reading) -> float:
        """More than friction can give is a collision too, however far under the limit it is."""
        normal = max(float(reading.raw[2] - self._zero[2]), 0.0)
        by_friction = _FRICTIONLESS_FORCE + reading.wander + self._friction * normal
        return min(_TRIP_SHARE * self.limits.force, by_friction)
