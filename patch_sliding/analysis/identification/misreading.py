"""What an ordinary rig adds to the friction wrench that it measures."""

import numpy as np

from ...mechanics.arrays import Array
from ..drags import RecordedDrag

SIZE = 10
#: Of the pull that grows with the force. The landings mostly give it well, but an object that rocks
#: as it is pressed bends the finger, and they take that for up to 5% of crosstalk.
CROSSTALK = np.array([3, 4])
#: Of both sideways axes over the normal one, which no log can tell from friction.
SHARED_GAIN = 0.01

_TURN, _SKEW, _GAIN = 0.02, 0.008, 0.009  # of the sensor's sideways axes
_FROM_NORMAL = (0.005, 0.0002)  # N/N and N m/N that the landings leave
_LEVER = 0.003  # m, by which a pull reads as a torque
_SLOPE = 0.001  # rad, by which the arm is out of plumb
_OWN_LEVEL = 0.7  # by how much a whole drag's pull is off, over the noise of one step's


def misreadings(drag: RecordedDrag, weight: float) -> Array:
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


def own_level(pulls: Array) -> Array:
    """A vector v, with which e - v (v . e) counts a drag's errors e as they deserve.

    Each drag has its own tare and its own dust, so all its `pulls` are off by a common share. If
    that counted once for each step, two drags at nearly one force would seem to give the mass.
    """
    steps = np.count_nonzero(pulls) / 2
    kept = 1 / np.sqrt(1 + _OWN_LEVEL**2 * steps)
    return np.asarray(pulls * np.sqrt((1 - kept) / (pulls @ pulls + 1e-12)))
