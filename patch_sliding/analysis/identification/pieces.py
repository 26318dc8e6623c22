"""The parts of the drags that are fitted, in steps that are as long as they can be."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...mechanics.arrays import Array
from ..drags import LEAST_TRAVEL, LONGEST_STEP, RecordedDrag, find_drags, length
from ..logs.log import Log

Piece = tuple[int, RecordedDrag]  # a drag's number, and the whole or a part of it

# A piece has at least this much travel (m), and this many measured poses.
_PIECE_TRAVEL = 0.05
_PIECE_POSES = 5
# The steps of all drags together, usually and at most. A rigid model is solved once for each.
_USUAL_STEPS = 150
_MOST_STEPS = 400
# The most steps for the elastic model, in all drags together and in one run without a restart.
_MOST_ELASTIC_STEPS = 4000
_MOST_IN_A_ROW = 400
_JOINED = 0.009  # m, of the longest step that is made of several
_ALIKE = 0.07  # share by which their twists and their loads may differ from the first one's
# A touch with less travel (m) and less force (N) than this is only a brush.
_BRUSH = (0.02, 1.0)
_LOAD_RADIUS = 0.02  # m; a torque counts as a force at this lever
_SHORT = 0.0015  # m
_STEADY = 0.1  # share by which the wrench changes over a step that counts half


def rigid_pieces(
    runs: Sequence[Log], found: Sequence[Sequence[RecordedDrag]]
) -> tuple[list[Piece], float]:
    """Of the drags that were `found` in each run, and the share of them that they are."""
    travel = sum(drag.travel[-1] for each in found for drag in each)
    step = min(max(travel / _USUAL_STEPS, 1.5 * LEAST_TRAVEL), LONGEST_STEP)
    drags = []
    for run, fine in zip(runs, found, strict=True):
        coarse = {drag.rows.start: drag for drag in find_drags(run, step)}
        drags += [coarse.get(drag.rows.start, drag) for drag in fine]
    data = [
        (number, drag.part(first, last))
        for number, drag in enumerate(drags)
        for first, last in pairwise([0, *restarts(drag), drag.measured[-1]])
    ]
    chosen = _spread_evenly(data, _MOST_STEPS)
    return chosen, len(chosen) / len(data)


def elastic_pieces(drags: Sequence[RecordedDrag]) -> tuple[list[Piece], float]:
    """Likewise. Each begins where its drag does, since only there is the wind-up known."""
    firm = {number: drag for number, drag in enumerate(drags) if not _is_brush(drag)}
    firm = firm or dict(enumerate(drags))
    data = [(number, _beginning(_joined(drag))) for number, drag in firm.items()]
    chosen = _spread_evenly(data, _MOST_ELASTIC_STEPS)
    if len(chosen) == len(data) and all(each.time[-1] == drags[n].time[-1] for n, each in data):
        return chosen, 1.0
    return chosen, sum(d.travel[-1] for _, d in chosen) / sum(d.travel[-1] for d in drags)


def restarts(drag: RecordedDrag) -> list[int]:
    """The indices of a densely sampled drag at which the model is given the measured pose again.

    Pushing is unstable, so over a whole drag a small error can grow until it says nothing about the
    parameters.
    """
    cuts, measured, travel = [0], drag.measured, drag.travel[drag.measured]
    for index in range(len(measured) - _PIECE_POSES):
        if index - cuts[-1] >= _PIECE_POSES and travel[index] - travel[cuts[-1]] >= _PIECE_TRAVEL:
            cuts.append(index)
    return list(measured[cuts[1:]].tolist())


def steadiness(drag: RecordedDrag) -> Array:
    """How much each step's wrench counts.

    Where the finger winds up, turns back or lifts, its mean depends on what happens within a step.
    A short step lies at a corner or a pause, where the pull lags the force. It counts for nothing,
    since that would pass for a heavier object.
    """
    loads = np.nan_to_num(drag.wrench) / [1.0, 1.0, _LOAD_RADIUS]
    changes = np.linalg.norm(np.diff(loads, axis=0, prepend=0.0, append=0.0), axis=1)
    changes[1:-1][np.diff(np.isfinite(drag.wrench[:, 0]))] = 0.0  # to a step without a wrench
    scale = _STEADY * np.linalg.norm(loads, axis=1) + 1e-9
    is_long = np.diff(drag.travel) > _SHORT
    return np.asarray(is_long / np.hypot(1.0, np.maximum(changes[1:], changes[:-1]) / scale))


def _is_brush(drag: RecordedDrag) -> bool:
    """As when the finger feels for the top. The sensor's offset is much of so slight a force."""
    return bool(drag.travel[-1] < _BRUSH[0] and drag.force.max() < _BRUSH[1])


def _spread_evenly(data: list[Piece], most_steps: int) -> list[Piece]:
    wanted = max(1, len(data) * most_steps // sum(len(drag.force) for _, drag in data))
    picks = np.linspace(0, len(data) - 1, min(wanted, len(data))).round().astype(int)
    return [data[index] for index in picks]


def _beginning(drag: RecordedDrag) -> RecordedDrag:
    later = drag.measured[drag.measured >= _MOST_IN_A_ROW]
    return drag.part(0, later[0]) if len(later) else drag


def _joined(drag: RecordedDrag) -> RecordedDrag:
    """With steps that are alike taken as one."""
    moves = np.diff(drag.hand_pose, axis=0)
    sizes, travel, is_seen = length(moves), drag.travel, np.isfinite(drag.object_pose[:, 0])
    ways, loads = moves / sizes[:, None], drag.wrench / [1.0, 1.0, _LOAD_RADIUS]
    knots = [0]
    for index in range(1, len(moves)):
        first = knots[-1]
        if (
            travel[index + 1] - travel[first] > _JOINED
            or not is_seen[index + 1]
            or length(ways[index] - ways[first]) > _ALIKE
            or abs(drag.force[index] - drag.force[first]) > _ALIKE * drag.force[first]
            or np.linalg.norm(loads[index] - loads[first]) > _ALIKE * np.linalg.norm(loads[first])
        ):
            knots.append(index)
    sums = np.add.reduceat(
        np.column_stack([sizes**0, drag.force, drag.wrench]) * sizes[:, None], knots
    )
    means, ends = sums[:, 1:] / sums[:, :1], [*knots, len(moves)]
    return replace(
        drag,
        time=drag.time[ends],
        hand_pose=drag.hand_pose[ends],
        object_pose=drag.object_pose[ends],
        force=means[:, 0],
        wrench=means[:, 1:],
    )
