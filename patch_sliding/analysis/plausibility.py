"""Signs that a log is not what it was read as: a wrong frame, unit, sign, offset or object."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..mechanics import log_pose, relative_pose
from .drags import LEAST_TRAVEL, RecordedDrag, length
from .logs.log import TOUCH_FORCE, Log
from .logs.masks import true_runs
from .prediction import AnyModel

# An untouched object that moves by more than these m is reported, and so is a finger that far off
# it.
_STRAY = 0.005
_OUT_OF_REACH = 0.5  # m off the object, which no wrong shape explains
_MOST_TURNS = 1.5  # of the object under the hand, in one drag
# No finger presses with this many N and this many times the object's weight, nor twists with its
# normal force on a lever of this many times the object's size.
_ABSURD_FORCE, _ABSURD_WEIGHTS, _ABSURD_LEVER = 200.0, 50.0, 2.0


class Implausibility(NamedTuple):
    """A warning."""

    text: str
    is_grave: bool = True  #: no figure of the model can be believed with it


def real_drags(drags: Sequence[RecordedDrag], model: AnyModel) -> list[RecordedDrag]:
    """Without those in which the finger is off the object, unless only the shape seems wrong."""

    def is_real(drag: RecordedDrag) -> bool:
        off, poses = _distance_off(drag, model), drag.object_pose[drag.measured]
        moved = length(poses - poses[0]).max() > LEAST_TRAVEL / 2
        return bool(off <= _STRAY or (moved and off < _OUT_OF_REACH))

    return list(filter(is_real, drags))


def doubts(run: Log, drags: Sequence[RecordedDrag], model: AnyModel) -> list[Implausibility]:
    """About the run, and all of its `drags`."""
    if not (np.isfinite(run.hand_pose).any() and np.isfinite(run.force).any()):
        return []
    real, found = real_drags(drags, model), []
    if not drags:
        touched = (run.force > TOUCH_FORCE).any()
        found.append(
            Implausibility(
                "The finger touched but never dragged." if touched else "The finger never touched."
            )
        )
    return [
        *found,
        *_untouched_motion(run, real),
        *_fingers_off(drags, real, model),
        *_spinning(real),
        *map(Implausibility, _absurd_loads(real, model) or _wrench_doubts(real)),
    ]


def _untouched_motion(run: Log, drags: Sequence[RecordedDrag]) -> list[Implausibility]:
    """Someone may have put the object back, so that is grave only if it outweighs the drags."""
    loose = ~(run.force > TOUCH_FORCE)
    joined = loose[1:] & loose[:-1] & (np.diff(run.trial) == 0)
    spans = true_runs(joined)
    moves = [(math.dist(*run.object_pose[span, :2]), run.time[span[0]]) for span in spans]
    if not moves or (most := max(moves))[0] <= _STRAY:
        return []
    dragged = sum(math.dist(*drag.object_pose[drag.measured[[0, -1]], :2]) for drag in drags)
    text = (
        f"The object moves {1000 * most[0]:.0f} mm, "
        f"from {most[1]:.1f} {'s' if run.timed else 'rows'} "
        "on, while no force is measured. If the finger did that, check the force's sign and offset "
        "(--sensor-inverted, --no-tare)."
    )
    return [Implausibility(text, is_grave=most[0] > 2 * dragged)]


def _fingers_off(
    drags: Sequence[RecordedDrag], real: Sequence[RecordedDrag], model: AnyModel
) -> list[Implausibility]:
    kept = set(map(id, real))
    distances = [(drag, off) for drag in drags if (off := _distance_off(drag, model)) > _STRAY]
    if not distances:
        return []
    left_out = sum(id(drag) not in kept for drag, _ in distances)
    text = (
        f"In {len(distances)} of {len(drags)} drags, first in {distances[0][0].name}, "
        "the finger is "
        f"up to {1000 * max(off for _, off in distances):.0f} mm off the object. "
        + (f"That makes {left_out} of them no drag, so left out. " if left_out else "")
        + "Check the scenario's shape, and that both poses are in one frame and unit "
        "(--table-in-base, --cameras-in-base, --length-unit)."
    )
    return [Implausibility(text, is_grave=left_out < len(distances))]


def _distance_off(drag: RecordedDrag, model: AnyModel) -> float:
    places = relative_pose(drag.object_pose[drag.measured], drag.hand_pose[drag.measured])[:, :2]
    return -float(np.median(model.slider.shape.clearance(places)))


def _spinning(drags: Sequence[RecordedDrag]) -> list[Implausibility]:
    """An object falls into line behind the finger, so it goes round only if the hand does."""
    for drag in drags:
        turns = np.ptp(drag.object_pose[drag.measured, 2]) / math.tau
        steps = np.diff(drag.hand_pose, axis=0)
        bearings = np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))
        if turns - (np.ptp(drag.hand_pose[:, 2]) + np.ptp(bearings)) / math.tau > _MOST_TURNS:
            text = (
                f"In {drag.name} the object goes round {turns:.1f} times, which the hand does not "
                'explain. Check the angles\' unit ("theta_o (deg)"), --up-axis and --object.'
            )
            return [Implausibility(text)]
    return []


def _absurd_loads(drags: Sequence[RecordedDrag], model: AnyModel) -> list[str]:
    if not drags:
        return []
    force, slider = np.concatenate([drag.force for drag in drags]), model.slider
    if (usual := np.median(force)) > max(_ABSURD_FORCE, _ABSURD_WEIGHTS * slider.weight):
        return [
            f"The finger presses with {usual:.3g} N on an object of {slider.weight:.2g} N. Is the "
            "wrench in counts or mN? Give its unit with --wrench-scale."
        ]
    levers = np.abs(np.concatenate([drag.wrench[:, 2] for drag in drags])) / force
    if np.mean(levers > _ABSURD_LEVER * slider.shape.mean_radius) > 0.5:
        return [
            f"The torque is that of a patch {np.nanmedian(levers):.2g} m in radius. Is it in N mm "
            "or counts? Give its unit with --wrench-scale."
        ]
    return []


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
