"""Judging the wrench of a finger that lifts, flies or lands. Each check raises `ForceTrip`."""

import math

from ...mechanics.arrays import Array
from ...planning import ReasonCode
from ..observation import Reading
from ..trips import Collision, ForceTrip

_DRIFT_RATE = 1.0  # 1/s at which a slow change of the reading is let through in the air.
_GREATEST_GRIP = 3.0  # No friction coefficient is higher.


class BumpGuard:
    """Call `check` once a step while the finger moves through the air."""

    def __init__(self) -> None:
        self._free_force: Array | None = None

    def check(self, reading: Reading, dt: float) -> None:
        """Trip if the force changes faster than a sensor drifts."""
        free = reading.smoothed[:3] if self._free_force is None else self._free_force
        change = reading.raw[:3] - free
        self._free_force = free + _DRIFT_RATE * dt * change
        if math.hypot(*change.tolist()) > reading.bump_force + reading.wander:
            raise Collision(
                "the finger met something on its way", "clear it, and check object.height"
            )


class LiftGuard:
    """Call `check` once a step while the finger is told to rise."""

    def __init__(self) -> None:
        self._least_force = math.inf

    def check(self, reading: Reading) -> None:
        """Trip if the force grows."""
        self._least_force = min(self._least_force, reading.force)
        if reading.force > self._least_force + reading.bump_force + reading.wander:
            raise ForceTrip(
                ReasonCode.ARM_ASTRAY,
                "the force grows as the finger is told to lift; check the command's frame",
            )


def check_unloaded(reading: Reading, tolerance: float) -> None:
    """Trip unless the reading of a lifted finger is back at its tare."""
    if abs(reading.force) > tolerance:
        raise ForceTrip(
            ReasonCode.WRENCH_MISMATCH,
            f"the wrench reads {reading.force:.1f} N with the finger lifted; "
            "check the sensor and its cable",
        )


def check_landing(reading: Reading) -> None:
    """Trip if a landing finger reads a pull, or more sideways than friction can give."""
    side_force = math.hypot(*(reading.smoothed - reading.bias)[:2].tolist())
    if side_force > reading.bump_force + _GREATEST_GRIP * abs(reading.force):
        raise Collision(
            f"the landing finger reads {side_force:.1f} N sideways and little along its axis",
            "clear its way, or correct sensor_rpy",
        )
    if reading.force < -reading.touch_force - reading.wander:
        raise ForceTrip(
            ReasonCode.WRENCH_INVERTED,
            "pressing reads as a pull; check the sensor's mounting and sign",
        )
