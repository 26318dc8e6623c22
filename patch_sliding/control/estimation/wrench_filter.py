"""Taring and smoothing the force sensor's wrench, and learning its noise and crosstalk."""

import math
from collections import deque

import numpy as np

from ...mechanics.arrays import Array
from ..observation import Reading
from ..state import clamp

_SMOOTHING = 0.04  # s. More is quieter, and delays the force loop.
_SMOOTHED_NOISE = 0.5  # Smoothing leaves this share of the noise at rest, while the arm moves.
# A touch is this share of the least force, held within these N, and this many times the noise.
_TOUCH_SHARE, _TOUCH_FORCES, _TOUCH_NOISES = 0.4, (0.2, 0.5), 3.0
_TOUCH_WANDER = 0.5  # A touch must also exceed this share of the offset's wander.
# A collision is this share of the greatest force, held within these N.
_BUMP_SHARE, _BUMP_FORCES = 0.15, (0.8, 3.0)
# It must also exceed this many usual steps of the reading, averaged over this many samples.
_BUMP_JITTERS, _JITTER_SAMPLES = 3.5, 100
_STEADY_NOISES = 4.0  # Samples that scatter by less than this many noises count as steady.
_WARMING = 0.003  # N/s by which a healthy sensor's offset may drift.
# Fx, Fy and Mz may read these multiples of the normal force by crosstalk. More is friction.
_GREATEST_CROSSTALK = np.array([0.07, 0.07, 0.002])
_PLANAR = [0, 1, 5]


class WrenchFilter:
    """Call `observe` once a step."""

    def __init__(self, force_range: tuple[float, float]) -> None:
        self.set_range(force_range)
        self.bias: Array = np.zeros(6)
        #: The time, the height and the untared normal force of the last few seconds.
        self.history: deque[tuple[float, float, float]] = deque(maxlen=600)
        self._raw, self._smoothed, self._noise = np.zeros((3, 6))
        self._crosstalk = np.zeros(3)
        self._height, self._jitter = math.nan, 0.0

    def set_range(self, force_range: tuple[float, float]) -> None:
        """Choose the thresholds for a slide that presses with these forces."""
        low, top = force_range
        self._least_touch = self.touch_force = clamp(_TOUCH_SHARE * low, *_TOUCH_FORCES)
        self._least_bump = clamp(_BUMP_SHARE * top, *_BUMP_FORCES)

    def observe(self, time: float, height: float, wrench: Array, dt: float) -> Reading:
        """Take in the untared wrench and the fingertip's height, which is NaN until it is heard."""
        if math.isnan(self._height):
            self._height, self._smoothed = height, wrench
        else:
            blend = dt / (_SMOOTHING + dt)
            self._height += blend * (height - self._height)
            self._smoothed = self._smoothed + blend * (wrench - self._smoothed)
        if len(self.history) > 1:
            self._note_jitter(math.dist(wrench[:3], self._raw[:3]))
        if not math.isnan(height):
            self.history.append((time, height, float(wrench[2])))
        self._raw = wrench
        tared = self._smoothed - self.bias
        return Reading(
            force=float(tared[2]),
            height=self._height,
            raw=wrench,
            smoothed=self._smoothed,
            bias=self.bias,
            friction=tared[_PLANAR] - self._crosstalk * tared[2],
            noise=self._noise,
            touch_force=self.touch_force,
            bump_force=max(self._least_bump, _BUMP_JITTERS * self._jitter),
        )

    def invert(self) -> None:
        """The wrenches have the opposite sign from now on."""
        self.bias, self._raw, self._smoothed = -self.bias, -self._raw, -self._smoothed
        self.history = deque(((t, z, -force) for t, z, force in self.history), self.history.maxlen)

    def tare(self, samples: Array, wander: float) -> None:
        """Take in wrenches (n, 6) of a free finger. A touch must stand out from their noise,
        and from the offset's `wander`.
        """
        self.bias = samples.mean(axis=0)
        noise = np.diff(samples, axis=0).std(axis=0) / math.sqrt(2)
        self._noise = _SMOOTHED_NOISE * noise
        self.touch_force = max(
            self._least_touch, _TOUCH_NOISES * float(noise[2]), _TOUCH_WANDER * wander
        )

    def follow_warming(self, force: float, dt: float) -> None:
        """Let the bias follow a slow drift, which a long way down would take for a touch."""
        self.bias = self.bias.copy()
        self.bias[2] += math.copysign(_WARMING * dt, force)

    def learn_crosstalk(self, samples: Array) -> None:
        """Take in tared wrenches (n, 6) of a finger that has only pressed straight down."""
        crosstalk = samples[:, _PLANAR].mean(axis=0) / samples[:, 2].mean()
        is_steady = (samples.std(axis=0) < _STEADY_NOISES * self._noise)[_PLANAR].all()
        if is_steady and (np.abs(crosstalk) < _GREATEST_CROSSTALK).all():
            self._crosstalk = crosstalk

    def _note_jitter(self, step: float) -> None:
        """Average the step from one reading to the next, so that one blow changes it little."""
        count = min(len(self.history) - 1, _JITTER_SAMPLES)
        if count == _JITTER_SAMPLES:
            step = min(step, 3 * self._jitter + self._least_touch / 10)
        self._jitter += (step - self._jitter) / count
