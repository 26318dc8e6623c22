"""Signs that a log is not what it was read as."""

import math
from collections.abc import Sequence

import numpy as np

from ..mechanics import Model, log_pose, relative_pose
from .drags import RecordedDrag
from .logs.log import TOUCH_FORCE, Log

# m; the object moving untouched, or the finger being off it, by more than this is reported
_STRAY = 0.005


def doubts(run: Log, drags: Sequence[RecordedDrag], model: Model) -> list[str]:
    """Signs that the run is not what it was read as: a wrong frame, sign, offset or object."""
    found: list[str] = []
    if not (np.isfinite(run.hand_pose).any() and np.isfinite(run.force).any()):
        return found
    if not drags:
        touched = (run.force > TOUCH_FORCE).any()
        found.append(
            "The finger touched but never dragged." if touched else "The finger never touched."
        )
    loose = ~(run.force > TOUCH_FORCE)
    spans = np.flatnonzero(
        np.diff(loose[1:] & loose[:-1] & (np.diff(run.trial) == 0), prepend=False, append=False)
    )
    moves = [
        (math.dist(*run.object_pose[span, :2]), run.time[span[0]]) for span in spans.reshape(-1, 2)
    ]
    if moves and (most := max(moves))[0] > _STRAY:
        found.append(
            f"The object moves {1000 * most[0]:.0f} mm, "
            f"from {most[1]:.1f} {'s' if run.timed else 'rows'} on, while no"
            " force is measured. If the finger did that, check the force's sign and offset"
            " (--sensor-inverted, --no-tare)."
        )
    outside = {}
    for drag in drags:
        places = relative_pose(drag.object_pose[drag.measured], drag.hand_pose[drag.measured])[
            :, :2
        ]
        if (distance := -float(np.median(model.slider.shape.clearance(places)))) > _STRAY:
            outside[drag.name] = distance
    if outside:
        found.append(
            f"In {len(outside)} of {len(drags)} drags, first in {next(iter(outside))}, "
            "the finger is up to"
            f" {1000 * max(outside.values()):.0f} mm off the object. Check the scenario's shape, "
            "and that both poses"
            " are in one frame (--table-in-base, --cameras-in-base)."
        )
    return found + _wrench_doubts(drags)


def _wrench_doubts(drags: Sequence[RecordedDrag]) -> list[str]:
    """Friction takes power from the hand, whatever the model."""
    taken = most = 0.0
    for drag in drags:
        steps = log_pose(relative_pose(drag.hand_pose[:-1], drag.hand_pose[1:]))[:, :2]
        taken -= np.nansum(drag.wrench[:, :2] * steps)
        most += np.nansum(np.hypot(*drag.wrench[:, :2].T) * np.hypot(*steps.T))
    if taken >= 0.3 * most:
        return []
    return [
        "The measured force does not oppose the hand's motion, as friction on the hand must. "
        "Check its sign and"
        " axes (--sensor-rpy, --sensor-inverted), or leave it out."
    ]
