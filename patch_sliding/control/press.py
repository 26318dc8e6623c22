"""The normal force: taring, regulating it through the finger's spring, and checking the sensor against that spring.

Two bounds keep the true force under 1.25 times the top of the range, each without trusting the wrench. The finger sinks
so slowly that half a second of lag costs a fifth of the range. And it never sinks further than its stiffness allows.
"""

import math
from collections import deque

import numpy as np

from ..mechanics.arrays import Array
from ..scenario import Scenario
from .limits import Limits
from .state import ForceTrip, Trip, clamp

WATCH_TIME = 1.4  #: s for which the sensor is watched after a `ForceTrip`, with the arm still
_TARE_TIME, _TARE_TIMEOUT = 0.3, 3.0
_FORCE_GAIN, _HEIGHT_GAIN = 8.0, 10.0  # 1/s
_OVERLOAD = 1.12  # of the top of the range
_LAGS = np.arange(0.2, 0.75, 0.05)


class Press:
    """Call `observe` once a step, before anything else."""

    def __init__(self, scenario: Scenario, limits: Limits) -> None:
        low, self._top = scenario.force_range
        self._stiffness, self._limits = scenario.stiffness, limits
        self._touch_force = clamp(0.4 * low, 0.2, 0.5)
        self._bump_force = clamp(0.15 * self._top, 0.8, 3.0)
        self.creep_speed = min(limits.press_rate * self._top / self._stiffness, 0.005)
        # A sensor that is dead but noisy passes every other check, so the spring bounds the search for contact too.
        self.search_depth = min(limits.search_depth, self._top / self._stiffness)
        self.bias = np.zeros(6)
        self.wrench: Array = np.zeros(6)  #: tared
        self.force = 0.0
        self.touch_height: float | None = None  #: of the fingertip when it last met the object
        self._height = self._reference = self._free_force = 0.0
        self._history: deque[tuple[float, float, float]] = deque(maxlen=600)  # time, height, untared force
        self._tare: list[Array] = []
        self._free_wrench: Array | None = None
        self._least_force = math.inf

    def observe(self, now: float, height: float, wrench: Array) -> None:
        """Take in the fingertip's height and the untared wrench."""
        self._height, self.wrench = height, wrench - self.bias
        self.force = float(self.wrench[2])
        self._history.append((now, height, float(wrench[2])))

    def restart(self) -> None:
        """Begin a new phase from the present height."""
        self._reference, self._tare, self._free_wrench = self._height, [], None
        self._least_force = math.inf

    def check_free(self, dt: float) -> None:
        """Raise `ForceTrip` if the finger meets something in the air. Slow drift is let through."""
        force = self.wrench[:3]
        if self._free_wrench is None:
            self._free_wrench = force.copy()
        change = force - self._free_wrench
        self._free_wrench += dt * change
        if math.hypot(*change) > self._bump_force:
            raise ForceTrip("collision", "the finger met something on its way; clear it, and check object.height")

    def check_unloads(self) -> None:
        """Raise `ForceTrip` if the force grows while the finger should be rising."""
        self._least_force = min(self._least_force, self.force)
        if self.force > self._least_force + self._bump_force:
            raise ForceTrip("arm_astray", "the force grows as the finger is told to lift; check the command's frame")

    def note_free(self) -> None:
        """Remember what the sensor reads well above the object, which `tare` checks its own reading against."""
        self._free_force = float(np.mean([force for _, _, force in list(self._history)[-8:]]))

    def tare(self, elapsed: float, dt: float) -> bool:
        """Collect a sample with the finger still in the air. True once the bias is set."""
        self._tare.append(self.wrench + self.bias)
        if len(self._tare) * dt < _TARE_TIME or len(self._tare) < 8:
            return False
        samples, self._tare = np.array(self._tare), []
        half = len(samples) // 2
        if samples[:, 2].mean() - self._free_force > self._touch_force:
            raise ForceTrip("collision", "the finger touches already where it should hover; check object.height")
        if abs(samples[:half, 2].mean() - samples[half:, 2].mean()) < self._touch_force / 2:
            self.bias = samples.mean(axis=0)
            return True
        if elapsed > _TARE_TIMEOUT:
            raise ForceTrip("wrench_drift", "the wrench does not settle with the finger in the air; check the sensor")
        return False

    def touches(self) -> bool:
        """Whether the approaching finger has met the object. Raises `ForceTrip` on a pull."""
        if self.force < -self._touch_force:
            raise ForceTrip("wrench_inverted", "pressing reads as a pull; check the sensor's mounting and sign")
        if self.force > self._touch_force:
            self.touch_height = self._height + min(self.force, 2 * self._touch_force) / self._stiffness
        return self.force > self._touch_force

    def regulate(self, target: float, lateral_speed: float, dt: float) -> float:
        """The upward speed that brings the force to `target`. Raises `ForceTrip` if force and depth disagree."""
        self._check_spring()
        creep = self.creep_speed
        rise = clamp(_FORCE_GAIN * (self.force - min(target, self._top)) / self._stiffness, -creep, 2.5 * creep)
        leash = 0.1 * creep + 0.01 * lateral_speed  # both this and the bound below leave room to undo the arm's leakage
        self._reference = clamp(self._reference + rise * dt, self._height - leash, self._height + leash)
        return max(rise + _HEIGHT_GAIN * (self._reference - self._height), -creep - 0.1 * lateral_speed)

    def _check_spring(self) -> None:
        assert self.touch_height is not None
        expected = self._stiffness * (self.touch_height - self._height)
        if self.force > _OVERLOAD * self._top:
            raise ForceTrip("overload", f"the wrench reads {self.force:.1f} N, above the top of force_range")
        tolerance = self._limits.spring_tolerance * max(self._top, 2 * expected, 5.0)
        if expected > _OVERLOAD * self._top or abs(self.force - expected) > tolerance:
            raise ForceTrip(
                "wrench_mismatch",
                f"the wrench reads {self.force:.1f} N at a depth where the finger's spring gives {expected:.1f} N; "
                "check the sensor for drift and lag, finger.stiffness, and that the table is level",
            )

    def diagnose(self, trip: ForceTrip, stopped: float, flipped: bool) -> Trip:
        """The cause of `trip`, from what the sensor has read since the arm was stopped."""
        if flipped:
            return Trip("wrench_inverted", "the wrench changed its sign; check the sensor and its driver")
        times, heights, forces = np.array(self._history).T
        after, late = times >= stopped, times >= stopped + WATCH_TIME / 2
        if late.sum() < 8:
            return trip
        (slope, _), spread, *_ = np.polyfit(times[late] - stopped, forces[late], 1, full=True)
        if abs(slope) > 0.12 and math.sqrt(spread.sum() / late.sum()) < 0.15:
            return Trip("wrench_drift", f"the wrench drifts by {slope:+.2f} N/s with the arm still; check the sensor")
        if (lag := self._lag(times, heights, forces, after)) is not None:
            return Trip("wrench_delayed", f"the wrench lags the arm by {lag:.2f} s; check its driver's queue and load")
        if trip.code == "wrench_mismatch" and abs(forces[after][0] - self.bias[2]) < 0.75 * self._touch_force:
            return Trip("object_missing", "the finger lost contact; the object is gone from under it")
        return trip

    def _lag(self, times: Array, heights: Array, forces: Array, after: Array) -> float | None:
        """The lag with which the spring explains the readings, if that is far better than none."""
        surface = self.touch_height if self.touch_height is not None else math.inf
        springs = self._stiffness * (np.maximum(surface - heights, 0.0) if math.isfinite(surface) else -heights)
        misfits = [np.std(forces[after] - np.interp(times[after] - lag, times, springs)) for lag in (0.0, *_LAGS)]
        best = int(np.argmin(misfits[1:]))
        return float(_LAGS[best]) if misfits[1 + best] < 0.5 * misfits[0] else None
