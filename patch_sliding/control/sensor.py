"""The force sensor's reading: tared, smoothed, and watched while the finger is in the air."""

import math
from collections import deque

import numpy as np

from ..mechanics.arrays import Array
from ..planning.reasons import ReasonCode
from ..scenario import Scenario
from .state import Collision, ForceTrip, clamp

_SMOOTHING = 0.04  # s; more is quieter, and makes the force loop later
# share of the noise at rest that is left after smoothing, while the arm moves
_SMOOTHED_NOISE = 0.5
# of the least force, within these N; less is gentler, and less sure
_TOUCH_SHARE, _TOUCH_FORCES = 0.4, (0.2, 0.5)
# of the greatest force, within these N, that count as a collision
_BUMP_SHARE, _BUMP_FORCES = 0.15, (0.8, 3.0)
# A collision must also exceed this many usual steps of the reading, averaged over these samples.
_BUMP_JITTERS, _JITTER_SAMPLES = 3.5, 100
_STEADY_NOISES = 4.0  # of the smoothed noise, within which raw samples count as steady
_TOUCH_NOISES = 3.0  # of the noise at rest: a touch must stand out by that
_TARE_TIME, _TARE_TIMEOUT, _LEAST_SAMPLES = 0.2, 3.0, 8  # s, s
_WARMING = 0.003  # N/s
_FREE_DRIFT_RATE = 1.0  # 1/s at which a slow change is let through in the air
# of the normal force in Fx, Fy and Mz (m); more is friction
_GREATEST_CROSSTALK = np.array([0.07, 0.07, 0.002])
_GREATEST_GRIP = 3.0  # No friction coefficient is higher.
_PLANAR = [0, 1, 5]


class Sensor:
    """Call `observe` once a step.

    `force` and `height` are smoothed alike, so they belong to the same moment.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.set_range(scenario.force_range)
        self.bias: Array = np.zeros(6)
        self.wrench: Array = np.zeros(6)  #: tared, and not smoothed
        self.force, self.height = 0.0, math.nan
        #: standard deviations of the smoothed wrench, known from the first tare on
        self.noise: Array = np.zeros(6)
        #: time, height, untared force
        self.history: deque[tuple[float, float, float]] = deque(maxlen=600)
        self._smoothed, self._crosstalk = np.zeros(6), np.zeros(3)
        self._free_force = self._jitter = 0.0
        self.restart()

    def set_range(self, force_range: tuple[float, float]) -> None:
        """Choose the thresholds for a slide that presses with these forces."""
        low, top = force_range
        #: N from which the finger touches
        self._least_touch = self.touch_force = clamp(_TOUCH_SHARE * low, *_TOUCH_FORCES)
        self._least_bump = clamp(_BUMP_SHARE * top, *_BUMP_FORCES)

    @property
    def bump_force(self) -> float:
        """The change of force, in N, that counts as meeting something."""
        return max(self._least_bump, _BUMP_JITTERS * self._jitter)

    @property
    def untared(self) -> Array:
        """The smoothed wrench with the sensor's offset."""
        return self._smoothed.copy()

    @property
    def untared_force(self) -> float:
        """The smoothed normal force with the sensor's offset."""
        return float(self._smoothed[2])

    @property
    def friction(self) -> Array:
        """The smoothed (fx, fy, mz) in the hand's frame, less what the normal force alone makes
        them read.
        """
        return (self._smoothed - self.bias)[_PLANAR] - self._crosstalk * self.force

    @property
    def friction_noise(self) -> Array:
        """The standard deviations of `friction`."""
        return self.noise[_PLANAR]

    def observe(self, now: float, height: float, wrench: Array, dt: float) -> None:
        """Take in the fingertip's height and the untared wrench."""
        blend = 1.0 if math.isnan(self.height) else dt / (_SMOOTHING + dt)
        self.height = height if blend == 1.0 else self.height + blend * (height - self.height)
        self._smoothed += blend * (wrench - self._smoothed)
        if len(self.history) > 1:
            self._note_jitter(math.dist(wrench[:3], self.wrench[:3] + self.bias[:3]))
        self.wrench, self.force = wrench - self.bias, float(self._smoothed[2] - self.bias[2])
        self.history.append((now, height, float(wrench[2])))

    def _note_jitter(self, step: float) -> None:
        """The usual step from one reading to the next. A blow changes it little."""
        count = min(len(self.history) - 1, _JITTER_SAMPLES)
        if count == _JITTER_SAMPLES:
            step = min(step, 3 * self._jitter + self._least_touch / 10)
        self._jitter += (step - self._jitter) / count

    def restart(self) -> None:
        """Begin a new phase."""
        self._samples: list[Array] = []
        self._free_wrench: Array | None = None
        self._least_force = math.inf

    def check_free(self, dt: float) -> None:
        """Raise `ForceTrip` if the finger meets something in the air. Slow drift is let through."""
        if self._free_wrench is None:
            self._free_wrench = self._smoothed[:3] - self.bias[:3]
        change = self.wrench[:3] - self._free_wrench
        self._free_wrench += _FREE_DRIFT_RATE * dt * change
        if math.hypot(*change.tolist()) > self.bump_force:
            raise Collision(
                "the finger met something on its way", "clear it, and check object.height"
            )

    def check_unloads(self) -> None:
        """Raise `ForceTrip` if the force grows while the finger should be rising."""
        self._least_force = min(self._least_force, self.force)
        if self.force > self._least_force + self.bump_force:
            raise ForceTrip(
                ReasonCode.ARM_ASTRAY,
                "the force grows as the finger is told to lift; check the command's frame",
            )

    def check_unloaded(self, tolerance: float) -> None:
        """Raise `ForceTrip` unless the reading is back at its tare, as it should be once the finger
        has lifted.
        """
        if abs(self.force) > tolerance:
            raise ForceTrip(
                ReasonCode.WRENCH_MISMATCH,
                f"the wrench reads {self.force:.1f} N with the finger lifted; "
                "check the sensor and its cable",
            )

    def note_free(self) -> None:
        """Remember what the sensor reads well above the object, which `tare` checks its own reading
        against.
        """
        self._free_force = float(self._smoothed[2])

    def tare(self, elapsed: float, dt: float) -> bool:
        """Collect a sample with the finger still in the air. True once the bias is set."""
        self._samples.append(self.wrench + self.bias)
        if len(self._samples) * dt < _TARE_TIME or len(self._samples) < _LEAST_SAMPLES:
            return False
        samples, self._samples = np.array(self._samples), []
        noise = np.diff(samples, axis=0).std(axis=0) / math.sqrt(2)
        self.noise = _SMOOTHED_NOISE * noise
        self.touch_force = max(self._least_touch, _TOUCH_NOISES * float(noise[2]))
        if samples[:, 2].mean() - self._free_force > self.touch_force:
            raise Collision(
                "the finger touches already where it should hover", "check object.height"
            )
        half = len(samples) // 2
        if abs(samples[:half, 2].mean() - samples[half:, 2].mean()) < self.touch_force / 2:
            self.bias = samples.mean(axis=0)
            return True
        if elapsed > _TARE_TIMEOUT:
            raise ForceTrip(
                ReasonCode.WRENCH_DRIFT,
                "the wrench does not settle with the finger in the air; check the sensor",
            )
        return False

    def follow_warming(self, dt: float) -> None:
        """Let the bias follow a healthy sensor's slow wander, which a long way down would take for
        a touch.
        """
        self.bias[2] += math.copysign(_WARMING * dt, self.force)

    def touches(self) -> bool:
        """Whether the approaching finger has met the object. Raises `ForceTrip` on a pull."""
        if self.force < -self.touch_force:
            raise ForceTrip(
                ReasonCode.WRENCH_INVERTED,
                "pressing reads as a pull; check the sensor's mounting and sign",
            )
        return self.force > self.touch_force

    def check_axes(self) -> None:
        """Raise `Collision` if the approaching finger reads more sideways than friction gives."""
        side_force = math.hypot(*(self._smoothed - self.bias)[:2].tolist())
        if side_force > self.bump_force + _GREATEST_GRIP * abs(self.force):
            raise Collision(
                f"the landing finger reads {side_force:.1f} N sideways and little along its axis",
                "clear its way, or correct sensor_rpy",
            )

    def learn_crosstalk(self, wrenches: list[Array]) -> None:
        """Take in tared wrenches of a finger that presses straight down, and has not been moved
        sideways.
        """
        samples = np.array(wrenches)
        crosstalk = samples[:, _PLANAR].mean(axis=0) / samples[:, 2].mean()
        steady = (samples[:, _PLANAR].std(axis=0) < _STEADY_NOISES * self.friction_noise).all()
        if steady and (np.abs(crosstalk) < _GREATEST_CROSSTALK).all():
            self._crosstalk = crosstalk
