"""How far the wrench's offset wanders as the arm moves, learnt while the finger is in the air.

A force sensor's offset stays put. One that an arm estimates from its joints, or that a cable pulls
on, changes by newtons with the arm's posture and the wrist's angle.
"""

import math

import numpy as np

from ...mechanics.arrays import Array
from ..envelope.side_load import GREATEST_WANDER
from ..envelope.witness import LONGEST_LAG
from ..state import HandState

ROUGH = 1.0  #: N. A wrench that wanders by this much tells nothing of friction or a light touch.

_SMOOTHING = 0.25  # s, which leaves little of the noise and of the tool's inertia.
_NOTICEABLE = 0.6  # N. A smaller span may be what is left of those two.
_UNSEEN = 0.05  # N. A span of this size cannot be told from none.
_UPRIGHT = 0.01  # rad. A finger that tilts by more turns its own weight in the sensor's frame.
_WAY, _TURN = 0.3, 1.5  # A drag may go this many m, and turn by this many rad.
_AT_A_TOUCH = 2.0  # N by which an arm's own wrench may wander during one landing.
_KEPT = 0.8  # This share of what was learnt is carried on to the next slide.


class Wander:
    """Call `observe` once a step. `stated` is `Limits.wrench_wander`, the least to assume."""

    def __init__(self, stated: float) -> None:
        self._stated = stated
        self._learnt = np.zeros(2)  # The spans along the finger and across it.
        self._way = self._turn = 1e-9  # The greatest over which they were learnt.
        self._free_for, self._force = 0.0, np.zeros(3)
        self.begin_slide()

    def allowed(self, has_fixed_floor: bool) -> tuple[float, float]:
        """The N to allow for, along the finger and across it.

        A finger on a fixed floor can do without the wrench, so that has to be shown steady first.
        """
        normal, sideways = np.maximum(self._learnt * (self._learnt > _NOTICEABLE), self._stated)
        foreseen = max(*self._learnt, _UNSEEN) * max(1.0, _WAY / self._way, _TURN / self._turn)
        if has_fixed_floor and max(foreseen, self._stated) >= ROUGH:
            return max(_AT_A_TOUCH, float(normal) / 2), GREATEST_WANDER
        return float(normal), float(sideways)

    def begin_slide(self) -> None:
        """What the offset does between slides is drift, which a tare takes out."""
        self._learnt = _KEPT * self._learnt
        self.restart()

    def restart(self) -> None:
        """Compare no later reading with an earlier one."""
        self._least, self._greatest = np.full(7, math.inf), np.full(7, -math.inf)

    def observe(self, force: Array, hand: HandState, is_free: bool, dt: float) -> None:
        """Take in the untared force. A late sensor may still show a touch that has ended."""
        self._free_for = self._free_for + dt if is_free else 0.0
        self._force = self._force + (force - self._force) * dt / (_SMOOTHING + dt)
        if self._free_for < LONGEST_LAG:
            self._force = force
        elif self._free_for > LONGEST_LAG + _SMOOTHING and math.hypot(*hand.tilt) < _UPRIGHT:
            row = np.array([*self._force, hand.x, hand.y, hand.z, hand.heading])
            self._least = np.minimum(self._least, row)
            self._greatest = np.maximum(self._greatest, row)

    def accept(self) -> None:
        """The flights so far have met nothing, so all that they showed was wander."""
        fx, fy, fz, *way, turn = np.maximum(self._greatest - self._least, 0.0).tolist()
        self._learnt = np.maximum(self._learnt, (fz, math.hypot(fx, fy)))
        self._way, self._turn = max(self._way, math.hypot(*way)), max(self._turn, turn)
