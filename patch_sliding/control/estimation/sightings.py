"""The cameras' last poses of the object: how noisy they are, and where an object at rest is."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from ...mechanics.arrays import Array
from ..state import PoseNoise

_MEMORY = 300  # poses
_NOISE_SAMPLES = 100  # The estimate of the noise is a mean over this many poses.
# After the first samples, one counts for at most this many standard deviations.
_FIRST_SAMPLES, _OUTLIER = 10, 4.0
_LEAST_POSES = 4  # A measurement takes at least this many.
_LONGEST_PERIOD = 0.1  # s. A longer gap is a loss of tracking, and not the tracker's rate.
_RECENT = 0.2  # s
_SHORTEST_LOOK, _LONGEST_LOOK = 0.2, 1.5  # s
_PRECISION = (0.00004, math.radians(0.025))  # A look may end at these standard errors.
# The object has moved if its poses differ by this many standard deviations, and by these m and rad.
_MOTION_SIGMAS, _LEAST_MOTION = 5.0, (0.0001, 0.0001, 0.001)


@dataclass(frozen=True, eq=False)
class Measurement:
    """The mean of many poses."""

    pose: Array
    error: tuple[float, float]  #: standard errors of each coordinate and of the angle


@dataclass(frozen=True, eq=False)
class Sightings:
    """The last few seconds of poses, each with its time."""

    poses: tuple[tuple[float, Array], ...] = ()
    variance: Array = field(default_factory=lambda: np.zeros(3))
    period: float = 0.01
    count: int = 0  #: So many poses have gone into the variance.

    @property
    def noise(self) -> PoseNoise:
        """The noise and the rate of the poses so far."""
        x, y, angle = self.variance.tolist()
        return PoseNoise(math.sqrt((x + y) / 2), math.sqrt(angle), self.period)

    def including(self, now: float, pose: Array | None) -> Sightings:
        """The same with the newest pose, which may be that of the last step."""
        poses = self.poses
        if pose is None or (poses and poses[-1][1] is pose):
            return self
        longer = (*poses[-_MEMORY:], (now, pose))
        if len(poses) < 2:
            return Sightings(longer)
        share = 1 / min(self.count + 1, _NOISE_SAMPLES)
        squared = (pose - 2 * poses[-1][1] + poses[-2][1]) ** 2 / 6  # A steady motion cancels.
        if self.count >= _FIRST_SAMPLES:  # A jump is no noise.
            squared = np.minimum(squared, _OUTLIER**2 * self.variance + 1e-12)
        variance = self.variance + share * (squared - self.variance)
        period = self.period + share * (min(now - poses[-1][0], _LONGEST_PERIOD) - self.period)
        return Sightings(longer, variance, period, self.count + 1)

    def recent(self) -> Array:
        """The mean of the last few poses."""
        return np.mean(self._since(self.poses[-1][0] - _RECENT), axis=0)

    def measure(self, now: float, since: float) -> Measurement | None:
        """Where the object has lain from `since` on, or None while that takes more poses."""
        looked = now - since
        if looked < _SHORTEST_LOOK:
            return None
        poses = self._since(now - min(looked, _LONGEST_LOOK))
        while len(poses) >= _LEAST_POSES and (step := self._find_step(poses)):
            poses = poses[step:]
        if len(poses) < _LEAST_POSES:
            return None
        position = self.noise.position / math.sqrt(len(poses))
        angle = self.noise.angle / math.sqrt(len(poses))
        precise = (
            position < _PRECISION[0]
            and angle < _PRECISION[1]
            and len(poses) * self.period > 0.7 * _SHORTEST_LOOK
        )
        patient = len(poses) * self.period > 0.9 * _LONGEST_LOOK or looked > 2 * _LONGEST_LOOK
        return Measurement(poses.mean(axis=0), (position, angle)) if precise or patient else None

    def has_left(self, pose: Array) -> bool:
        """Whether the object clearly no longer lies at `pose`."""
        allowed = _MOTION_SIGMAS * np.sqrt(self.variance) + _LEAST_MOTION
        return bool((np.abs(self.recent() - pose) > allowed).any())

    def _since(self, time: float) -> Array:
        newest_first = itertools.takewhile(lambda entry: entry[0] >= time, reversed(self.poses))
        return np.array([pose for _, pose in newest_first]).reshape(-1, 3)[::-1]

    def _find_step(self, poses: Array) -> int:
        """How many poses come before the clearest move of the object, or 0 if it lay still."""
        before = np.arange(1, len(poses))[:, None]
        after = len(poses) - before
        sums = np.cumsum(poses - poses.mean(axis=0), axis=0)[:-1]
        weights = 1 / before + 1 / after
        allowed = np.maximum(_MOTION_SIGMAS * np.sqrt(self.variance * weights), _LEAST_MOTION)
        excess = (np.abs(sums) * weights / allowed).max(axis=1)
        return int(excess.argmax()) + 1 if excess.max() > 1 else 0
