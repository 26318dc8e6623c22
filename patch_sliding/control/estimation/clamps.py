"""Finding a driver's clamps on the components of a twist, which would otherwise pass for a low
gain.
"""

import math

import numpy as np

from ...mechanics.arrays import Array

# These clamps are tried, in m/s or rad/s.
_LADDER = np.array([math.inf, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0])
# A clamp must cut the misfit to this share. A greater one finds a clamp sooner, and may find a
# false one.
_CLEARLY_BETTER = 0.35
# The difference between those misfits must be worth this many samples at the clamp's speed.
_EVIDENCE = 3.0


class ClampFinder:
    """Fits ``velocity = gain · clip(command)`` along some axes, for each clamp of a ladder, and
    keeps the best.
    """

    def __init__(self, axes: int) -> None:
        self.clamp = math.inf
        self.gain = math.nan  #: below the clamp, once there is one
        self._correlations, self._energies = np.zeros((2, len(_LADDER), axes))
        self._total = 0.0

    @staticmethod
    def clipped(command: Array) -> Array:
        """The command's components (k,) under each clamp: shape (clamps, k)."""
        return np.minimum(np.maximum(command, -_LADDER[:, None]), _LADDER[:, None])

    def note(self, clipped: Array, velocity: Array) -> bool:
        """Take in one sample along the axes. True if it changes the `clamp`."""
        self._correlations += clipped * velocity
        self._energies += clipped * clipped
        self._total += float(velocity @ velocity)
        misfits = self._total - (self._correlations**2 / (self._energies + 1e-12)).sum(axis=1)
        best = int(misfits.argmin())
        if _LADDER[best] == self.clamp or misfits[best] > _CLEARLY_BETTER * misfits[0] or not best:
            return False
        gain = float(self._correlations[best].sum() / self._energies[best].sum())
        if gain <= 0 or misfits[0] - misfits[best] < _EVIDENCE * (gain * _LADDER[best]) ** 2:
            return False
        self.clamp, self.gain = float(_LADDER[best]), gain
        return True
