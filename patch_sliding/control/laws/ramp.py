"""Limiting the acceleration and the jerk of a motion whose goal may change at every step."""

import math
from collections.abc import Sequence

from ..state import clamp


class Ramp:
    """A velocity of some axes that follows the wanted one as fast as its limits allow."""

    def __init__(self, axes: int, acceleration: float, jerk: float) -> None:
        self._axes, self._greatest, self._jerk = axes, acceleration, jerk
        self.stop()

    def stop(self) -> None:
        """Note that the motion has been stopped at once, as it is for safety."""
        self.velocity = self._acceleration = [0.0] * self._axes

    def follow(self, wanted: Sequence[float], dt: float) -> list[float]:
        """The velocity for the next `dt`."""
        gaps = [aim - now for aim, now in zip(wanted, self.velocity, strict=True)]
        gap, step = math.hypot(*gaps) + 1e-12, self._jerk * dt
        # From this acceleration, the jerk just brings it to zero as the gap closes.
        easing = math.sqrt(2 * self._jerk * gap + step**2 / 4) - step / 2
        rate = min(self._greatest, easing, gap / dt) / gap
        changes = [rate * each - now for each, now in zip(gaps, self._acceleration, strict=True)]
        share = clamp(step / (math.hypot(*changes) + 1e-12), 0.0, 1.0)
        self._acceleration = [
            a + share * b for a, b in zip(self._acceleration, changes, strict=True)
        ]
        self.velocity = [v + a * dt for v, a in zip(self.velocity, self._acceleration, strict=True)]
        return self.velocity
