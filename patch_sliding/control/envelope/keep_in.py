"""The bound on the fingertip's place: a box that it never leaves.

Toward each wall, speed <= (the distance to it - `_MARGIN`) / `_STOPPING_TIME`. That assumes an arm
which goes on for no longer than that past its aim.
"""

import math
from collections.abc import Sequence

from ..limits import Limits
from ..state import Velocity

_MARGIN = 0.001  # m
_STOPPING_TIME = 0.15  # s


class KeepIn:
    """The box of `Limits.keep_in`. Points are in the table's frame, and may lack their z."""

    def __init__(self, limits: Limits) -> None:
        box = limits.keep_in or (-math.inf, math.inf) * 3
        self._walls = list(zip("xyz", box[::2], box[1::2], strict=True))
        *self._origin, self._yaw = limits.keep_in_frame or (0.0,) * 4

    def outside(self, point: Sequence[float], berth: float = 0.0) -> str:
        """Where a point lies that is not `berth` inside the box, in words; or nothing."""
        for (axis, low, high), place in zip(self._walls, self._place(point), strict=False):
            if not low + berth <= place <= high - berth:
                return (
                    f"{axis} = {1000 * place:.0f} mm, outside {1000 * low:.0f} to "
                    f"{1000 * high:.0f} mm"
                )
        return ""

    def share(self, point: Sequence[float], velocity: Velocity) -> tuple[float, str]:
        """How much of the velocity the fingertip may have, and the wall that it stands at."""
        share, reached = 1.0, ""
        places, speeds = self._place(point), self._turned(velocity[:3])
        for (axis, low, high), place, speed in zip(self._walls, places, speeds, strict=True):
            wall = high if speed > 0 else low
            spare = (wall - place if speed > 0 else place - wall) - _MARGIN
            if speed and abs(speed) * _STOPPING_TIME > spare:
                share = min(share, max(spare, 0.0) / _STOPPING_TIME / abs(speed))
                reached = f"{axis} = {1000 * wall:.0f} mm" if spare < _MARGIN else reached
        return share, reached

    def _place(self, point: Sequence[float]) -> list[float]:
        return self._turned([a - b for a, b in zip(point, self._origin, strict=False)])

    def _turned(self, vector: Sequence[float]) -> list[float]:
        (x, y, *z), cos, sin = vector, math.cos(self._yaw), math.sin(self._yaw)
        return [cos * x + sin * y, cos * y - sin * x, *z]
