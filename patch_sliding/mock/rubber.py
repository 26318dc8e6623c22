"""A rubber finger along its axis."""

import math

from ..mechanics.compliant.rubber import RATED_FORCE
from ..scenario.truth import FingerFlaws

_RELAXATION_TIME = 1.5  # s
# The force goes from one branch of its loop to the other over this share of the rated depth.
_REVERSAL = 0.1


class Rubber:
    """A power-law spring, which carries less on the way up and as time passes."""

    def __init__(self, stiffness: float, flaws: FingerFlaws) -> None:
        self._rated_depth, self._flaws = RATED_FORCE / stiffness, flaws
        self._depth = 0.0
        self._unloading = 0.0  # 0 on the loading branch, 1 on the unloading one
        self._remembered = 0.0  # N: the elastic force, over the last relaxation time

    def force(self, depth: float, dt: float, side_load: float) -> float:
        """The force after `dt`, at this depth. A negative depth is a gap."""
        flaws, depth = self._flaws, max(depth, 0.0)
        elastic = RATED_FORCE * (depth / self._rated_depth) ** flaws.exponent
        branch = 1.0 if depth < self._depth else 0.0
        self._unloading += (branch - self._unloading) * -math.expm1(
            -abs(depth - self._depth) / (_REVERSAL * self._rated_depth)
        )
        self._remembered += (elastic - self._remembered) * dt / (_RELAXATION_TIME + dt)
        self._depth = depth
        return elastic * (1 - flaws.hysteresis * self._unloading) - flaws.relaxation * min(
            self._remembered, elastic
        )
