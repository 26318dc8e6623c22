"""The mock's force sensor, encoders and cameras. Each takes the faults that are active, by kind, with their ages."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from ..hardware import SensorMounting, iiwa
from ..mechanics.arrays import Array

Faults = Mapping[str, float]

WRENCH_DELAY, WRENCH_DRIFT = 0.5, 0.5  #: s and N/s, of those faults
POSE_JUMP = np.array([0.03, -0.02, 0.2])
_WRENCH_NOISE = np.array([0.02, 0.02, 0.04, 0.001, 0.001, 0.001])
_WRENCH_OFFSET = np.array([3.0, 3.0, 4.0, 0.1, 0.1, 0.1])
_WARMING = 0.001  # N/s: a healthy sensor's offset wanders too
_ENCODER_NOISE, _LEAST_POSE_NOISE, _MARKER_SPREAD = 3e-7, 1e-6, 0.1


class _Delay:
    def __init__(self, delay: float) -> None:
        self._delay = delay
        self._samples: deque[tuple[float, Array]] = deque()

    def record(self, time: float, value: Array) -> None:
        self._samples.append((time, value))
        while len(self._samples) > 1 and self._samples[1][0] <= time - self._delay + 1e-9:
            self._samples.popleft()

    @property
    def oldest(self) -> Array:
        return self._samples[0][1]


class ForceSensor:
    """An ATI Gamma, with noise and an offset of a few newtons."""

    def __init__(self, mounting: SensorMounting, random: np.random.Generator) -> None:
        self._mounting, self._random = mounting, random
        self._offset = random.uniform(-1, 1, 6) * _WRENCH_OFFSET
        self._drift = np.array([0, 0, random.choice([-1.0, 1.0]), 0, 0, 0])
        self._delayed, self._now = _Delay(WRENCH_DELAY), self._offset
        self._last: Array | None = None

    def feel(self, time: float, wrench_on_hand: Array) -> None:
        """Take in the true wrench."""
        self._now = self._mounting.to_sensor(wrench_on_hand) + self._offset + self._drift * (_WARMING * time)
        self._delayed.record(time, self._now)

    def read(self, faults: Faults) -> Array | None:
        """One sample in the sensor's frame, or None when it is silent."""
        if "wrench_silent" in faults:
            return None
        if "wrench_nan" in faults:
            return np.full(6, np.nan)
        if self._last is None or "wrench_frozen" not in faults:
            reading = self._delayed.oldest if "wrench_delayed" in faults else self._now
            reading = reading + _WRENCH_NOISE * self._random.standard_normal(6)
            if "wrench_drift" in faults:
                reading += self._drift * WRENCH_DRIFT * faults["wrench_drift"]
            self._last = -reading if "wrench_inverted" in faults else reading
        return self._last


class Encoders:
    """The arm's joint states: in a shuffled order, as the real driver sends them."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random, self._order = random, random.permutation(7)
        self.names = [iiwa.JOINT_NAMES[index] for index in self._order]
        self.velocities = [math.nan] * 7
        self._last: Array | None = None

    def read(self, joints: Array, faults: Faults) -> Array | None:
        """The angles in the order of `names`, or None when the driver is silent."""
        if self._last is None or "joints_frozen" not in faults:
            self._last = joints[self._order] + _ENCODER_NOISE * self._random.standard_normal(7)
        return None if "joints_silent" in faults else self._last


class Cameras:
    """Motion capture. `noise` is the standard deviation of each coordinate, and of the angle over 10 cm."""

    def __init__(self, noise: float, delay: float, random: np.random.Generator) -> None:
        self._noise = max(noise, _LEAST_POSE_NOISE) * np.array([1, 1, 1 / _MARKER_SPREAD])
        self._random, self._delayed = random, _Delay(delay)
        self._last: Array | None = None

    def watch(self, time: float, object_pose: Array) -> None:
        """Take in the true pose."""
        self._delayed.record(time, object_pose)

    def read(self, faults: Faults) -> tuple[Array, bool]:
        """The pose as it was `delay` ago, and whether the body is tracked. A lost body keeps its last pose."""
        if self._last is None or "pose_lost" not in faults:
            self._last = self._delayed.oldest + self._noise * self._random.standard_normal(3)
            if "pose_jump" in faults:
                self._last += POSE_JUMP
        return self._last, "pose_lost" not in faults
