"""Telling an object that falls off the table from a tag whose measured tilt flips.

One camera finds two poses for a flat tag that faces it. They differ in their tilt, by up to 20
degrees, and a detector jumps between them from one frame to the next.
"""

import math

_DROP = 0.015  # m. A table's slope and a tracker's noise stay under this.
_TIPPED, _TIPPED_IF_FLIPPING = math.radians(10), math.radians(30)
_FLIP = math.radians(3)  # A tracker whose tilt has once stepped by this much is one that flips.


class FallMonitor:
    """It judges against how the object lay between slides, so that no calibration counts."""

    def __init__(self) -> None:
        self._rest_height = self._rest_tilt = 0.0
        self._last_tilt, self._flips = math.nan, False

    def has_fallen(self, height: float, tilt: float, is_watched: bool) -> bool:
        """Take in one pose. While the object is not watched, it may be picked up and put down."""
        self._flips |= abs(tilt - self._last_tilt) > _FLIP
        self._last_tilt = tilt
        if not is_watched:
            self._rest_height, self._rest_tilt = height, tilt
        if self._rest_height - height > _DROP:
            return True
        return tilt - self._rest_tilt > (_TIPPED_IF_FLIPPING if self._flips else _TIPPED)
