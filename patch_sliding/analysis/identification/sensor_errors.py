"""What an ordinary rig adds to the friction wrench that it measures."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import block_diag

from ...mechanics.arrays import Array
from ..drags import RecordedDrag

SIZE = 10
#: The indices of the errors by which the normal force reads as a pull. The landings mostly give
#: those well, but they mistake an object that rocks under the finger for crosstalk.
CROSSTALK = np.array([3, 4])
#: The error in the gain of both sideways axes against the normal one. No log can tell it from
#: friction.
SHARED_GAIN = 0.01

# The usual errors of the sensor's sideways axes: their turn, their skew, and their unequal gain.
_TURN = 0.02
_SKEW = 0.008
_GAIN = 0.009
_FROM_NORMAL = (0.005, 0.0002)  # N/N and N m/N that the landings leave
_LEVER = 0.003  # m, by which a pull reads as a torque
_SLOPE = 0.001  # rad, by which the arm is out of plumb
_OWN_LEVEL = 0.7  # by how much a whole drag's pull is off, over the noise of one step's


def sensor_effects(drag: RecordedDrag, weight: float) -> Array:
    """(m, 3, SIZE): what each of these errors adds to each step's wrench, at one deviation."""
    (fx, fy, _), force = np.nan_to_num(drag.wrench).T, drag.force
    heading, no = (drag.hand_pose[1:, 2] + drag.hand_pose[:-1, 2]) / 2, np.zeros(len(force))
    cos, sin = _SLOPE * (weight + force) * np.array([np.cos(heading), np.sin(heading)])
    columns = [
        (-_TURN * fy, _TURN * fx, no),
        (_SKEW * fy, _SKEW * fx, no),
        # Fitting the `SHARED_GAIN` too would only shrink the errors.
        (_GAIN * fx, -_GAIN * fy, no),
        (_FROM_NORMAL[0] * force, no, no),
        (no, _FROM_NORMAL[0] * force, no),
        (no, no, _FROM_NORMAL[1] * force),
        (no, no, _LEVER * fx),
        (no, no, _LEVER * fy),
        (cos, -sin, no),
        (sin, cos, no),
    ]
    return np.array(columns).T


class Levels:
    """How the errors along the measured `pulls` count, which are given for each drag.

    Each drag has its own tare and its own dust, so all its pulls are off by a common share. If that
    counted once for each step, two drags at nearly one force would seem to give the mass.

    The share that all drags have in common is the table's friction, and counts fully. Otherwise the
    far more numerous poses could trade it for a flaw of the model. One collision would spoil it, so
    this waits until each row has its `credit`.
    """

    def __init__(self, pulls: Sequence[Array], credit: Array | None) -> None:
        self._own = block_diag([_own_level(each)[None] for each in pulls], format="csr")
        self._credit = 1.0 if credit is None else credit
        every = np.concatenate(pulls) * (0.0 if credit is None else credit)
        self._common = every / np.sqrt(every @ every + 1e-12)

    def counted(self, errors: Array) -> Array:
        """Of a vector, or of each row."""
        own = errors @ self._own.T @ self._own
        common = np.multiply.outer((own * self._credit) @ self._common, self._common)
        return np.asarray((errors - own) * self._credit + common)


def _own_level(pulls: Array) -> Array:
    """A vector v, with which e - v (v . e) counts a drag's errors e as they deserve."""
    steps = np.count_nonzero(pulls) / 2
    kept = 1 / np.sqrt(1 + _OWN_LEVEL**2 * steps)
    return np.asarray(pulls * np.sqrt((1 - kept) / (pulls @ pulls + 1e-12)))
