"""Judging the wrench of a finger that lifts, flies or lands. Each check raises `Trip`."""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ..envelope.side_load import wander_between
from ..observation import Observation
from ..trips import Collision, Doubt, ForceTrip, Trip
from .patience import Patience

_DRIFT_RATE = 1.0  # 1/s at which a slow change of the reading is let through in the air.
_BLOW_TIME = 0.015  # s. A shorter change of the force is the arm's own shaking.
_SUNK = 0.0002  # m
_GREATEST_GRIP = 3.0  # No friction coefficient is higher.


class BumpMonitor:
    """Call `check` once a step while the finger moves through the air."""

    def __init__(self) -> None:
        self._free_force: Array | None = None
        self._place = np.zeros(4)
        self._patience = Patience(_BLOW_TIME)

    def check(self, now: Observation) -> None:
        """Trip if the force changes faster than an offset drifts or wanders."""
        reading = now.reading
        free = reading.smoothed[:3] if self._free_force is None else self._free_force
        wandered, self._place = wander_between(self._place, now.place), now.place
        free = free + np.clip(reading.smoothed[:3] - free, -wandered, wandered)
        change = reading.raw[:3] - free
        self._free_force, size = free + _DRIFT_RATE * now.dt * change, math.hypot(*change.tolist())
        if self._patience.is_spent(size > reading.bump_force + now.wander, now.dt):
            raise Collision(
                f"the force on the free finger changed by {size:.1f} N; "
                "clear its way, and check object.height",
                now.hand,
            )


class LiftMonitor:
    """Call `check` once a step while the finger is told to rise."""

    def __init__(self) -> None:
        self._least_force = self._least_side = math.inf
        self._highest = -math.inf

    def check(self, now: Observation) -> None:
        """Trip if the force grows, along the finger or across it."""
        force, side = now.reading.force, math.hypot(*now.room.load[:2])
        self._least_force, allowed = (
            min(self._least_force, force),
            now.reading.bump_force + now.wander,
        )
        self._least_side, self._highest = (
            min(self._least_side, side),
            max(self._highest, now.hand.z),
        )
        is_caught = now.room.pushed_for and side > self._least_side + 2 * allowed
        if force < self._least_force + allowed and not is_caught:
            return
        if now.hand.z < self._highest - _SUNK:
            raise Trip(
                ReasonCode.ARM_ASTRAY,
                "the finger sinks as it is told to lift; check the command's frame",
            )
        raise ForceTrip(
            ReasonCode.WRENCH_MISMATCH,
            "the force grows as the finger lifts; check that it is not caught, and the sensor",
        )


def check_landing(now: Observation) -> None:
    """Trip if a landing finger reads a pull, or more sideways than friction can give."""
    reading, allowed = now.reading, now.reading.bump_force + now.wander
    side_force = math.hypot(*(reading.smoothed - reading.bias)[:2].tolist())
    if side_force > allowed + _GREATEST_GRIP * abs(reading.force):
        raise Collision(
            f"the landing finger reads {side_force:.1f} N sideways and little along its axis; "
            "clear its way, or correct sensor_rpy",
            now.hand,
        )
    if reading.force < -allowed:
        raise Doubt(
            ReasonCode.WRENCH_INVERTED,
            "the landing finger reads a pull; check the sensor's mounting and sign",
        )
