"""A brief fall of the force, as when the controller pauses to check its sensor.

It is nothing to a rigid finger, since the hand hardly moves meanwhile. A wound-up one slips.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..drags import RecordedDrag

_DIP = 0.96  # of the mean force of a step and of the one before; more may be noise


def has_dip(drag: RecordedDrag) -> np.ndarray:
    """For each step. In the first the finger is still slack."""
    if drag.least_force is None:
        return np.zeros(len(drag.force), dtype=bool)
    usual = np.minimum(drag.force, np.append(0.0, drag.force[:-1]))
    return np.asarray(drag.least_force < _DIP * usual)


def with_dips(drag: RecordedDrag) -> tuple[RecordedDrag, np.ndarray]:
    """With a step in place at the least force before each that has a dip.

    Also the index that each of the drag's own poses then has.
    """
    dips = np.flatnonzero(has_dip(drag))
    indices = np.arange(len(drag.time))
    if drag.least_force is None or not len(dips):
        return drag, indices
    ends = np.insert(indices, dips, dips)
    longer = replace(
        drag,
        time=drag.time[ends],
        hand_pose=drag.hand_pose[ends],
        object_pose=drag.object_pose[ends],
        force=np.insert(drag.force, dips, drag.least_force[dips]),
        wrench=drag.wrench[ends[:-1]],
        least_force=None,
    )
    return longer, np.searchsorted(ends, indices)
