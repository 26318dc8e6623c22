"""Find the drags in a run, and cut each into short steps of the hand."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..errors import InputError
from ..mechanics import compose, relative_pose
from ..mechanics.arrays import Array
from .knots import spaced, with_corners
from .logs.clocks import longest_pause
from .logs.log import TOUCH_FORCE, Log
from .logs.masks import true_runs
from .logs.spatial import interpolate

TURN_RADIUS = 0.05  # m; a turn counts as much as the travel of a point this far from its centre
LEAST_TRAVEL = 0.002  # m; a touch that moves less is not a drag
LONGEST_STEP = 0.012  # m
MAX_STEPS = 100_000  # of one drag

_USUAL_STEPS = 5000  # of a run
_SMOOTHING = 5  # samples on each side of a step's end, at most


@dataclass(frozen=True)
class RecordedDrag:
    """One touch in which the hand moved, as m steps.

    In quasi-static sliding only the path matters, not its speed.
    """

    name: str
    time: Array  #: (m + 1,)
    hand_pose: Array  #: (m + 1, 3)
    object_pose: Array  #: (m + 1, 3), NaN where a step ends between two samples of a sparse log
    force: Array  #: (m,) the mean normal force of each step
    wrench: Array  #: (m, 3) the mean friction wrench on the hand, NaN where it was not measured
    rows: slice  #: its samples in the run
    timed: bool = True  #: otherwise `time` only counts rows
    object_name: str = ""  #: if the log follows several objects

    @property
    def measured(self) -> np.ndarray:
        """The indices at which the object's pose is known. The first is 0."""
        return np.flatnonzero(np.isfinite(self.object_pose[:, 0]))

    def part(self, first: int, last: int) -> RecordedDrag:
        """The drag from one measured index to another."""
        ends, steps = slice(first, last + 1), slice(first, last)
        return replace(
            self,
            time=self.time[ends],
            hand_pose=self.hand_pose[ends],
            object_pose=self.object_pose[ends],
            force=self.force[steps],
            wrench=self.wrench[steps],
        )

    @property
    def travel(self) -> Array:
        """How far the hand has gone at each index, turning included."""
        return np.concatenate([[0.0], np.cumsum(length(np.diff(self.hand_pose, axis=0)))])


def length(displacement: Array) -> Array:
    """The size in metres of displacements (..., 3)."""
    return np.asarray(np.linalg.norm(displacement * [1.0, 1.0, TURN_RADIUS], axis=-1))


def find_drags(run: Log, step: float | None = None) -> list[RecordedDrag]:
    """The drags of `run`, in steps of about `step` metres.

    A lift, a new trial, a gap in the log or a pose that jumps ends a drag.

    By default the steps are as short as the least drag, and also end at the path's corners. They
    are longer in a long run, and the longest cut the corners.
    """
    if step is not None:
        return _drags(run, step)
    coarse = _drags(run, LONGEST_STEP)
    step = max(LEAST_TRAVEL, sum(drag.travel[-1] for drag in coarse) / _USUAL_STEPS)
    return coarse if step >= LONGEST_STEP else _drags(run, step, keeps_corners=True)


def _drags(run: Log, step: float, keeps_corners: bool = False) -> list[RecordedDrag]:
    touching = (run.force > TOUCH_FORCE) & np.isfinite(run.hand_pose[:, 0])
    joined = touching[1:] & touching[:-1] & (np.diff(run.trial) == 0)
    for trial in (
        np.split(np.arange(len(run.time)), np.flatnonzero(np.diff(run.trial)) + 1)
        if run.timed
        else ()
    ):
        joined[trial[:-1]] &= np.diff(run.time[trial]) <= longest_pause(run.time[trial])
    if run.timed and run.notes.jumps:
        joined &= ~_ends_jump(run)
    edges = true_runs(joined)
    drags: list[RecordedDrag] = []
    for first, last in edges.tolist():
        rows = slice(first, last + 1)
        if np.ptp(run.hand_pose[rows], axis=0) @ [1, 1, TURN_RADIUS] < LEAST_TRAVEL:
            continue
        if _is_probing(run, run.time[first], run.time[last]):
            continue
        trial_name, object_name = run.trial_names[run.trial[first]], ""
        name = f"trial {trial_name}" if trial_name else f"drag {len(drags) + 1}"
        if run.trial_objects:
            object_name = run.trial_objects[run.trial[first]]
            name = f"drag {len(drags) + 1} ({object_name})"
        if drag := _drag(run, rows, step, name, keeps_corners):
            drags.append(replace(drag, object_name=object_name))
    return drags


def _is_probing(run: Log, start: float, end: float) -> bool:
    """Whether our controller made this touch without dragging, as when it bobs."""
    first, last = np.searchsorted(run.notes.dragging, [start, end])
    return bool(run.notes.dragging) and first == last


def _ends_jump(run: Log) -> np.ndarray:
    """For each step between two samples, whether a pose jumps in it."""
    passed = np.searchsorted(np.sort(run.notes.jumps), run.time + 1e-6)
    return np.diff(passed) > 0


def _smoothed(object_pose: Array, hand_pose: Array, knots: np.ndarray) -> Array:
    """The object's poses at `knots`, averaged with their neighbours as seen from the hand, where
    they change slowly.
    """
    gaps = np.diff(knots, prepend=knots[0], append=knots[-1])
    half = np.minimum(np.minimum(gaps[1:], gaps[:-1]) // 2, _SMOOTHING)
    sums = np.cumsum(np.vstack([np.zeros(3), relative_pose(hand_pose, object_pose)]), axis=0)
    return compose(
        hand_pose[knots], (sums[knots + half + 1] - sums[knots - half]) / (2 * half + 1)[:, None]
    )


def _drag(
    run: Log, rows: slice, step: float, name: str, keeps_corners: bool
) -> RecordedDrag | None:
    time, hand, object_pose = run.time[rows], run.hand_pose[rows], run.object_pose[rows].copy()
    loads = np.column_stack([run.force[rows], run.wrench[rows]])
    points = hand * [1.0, 1.0, TURN_RADIUS]
    knots = spaced(points, step, min(step / 2, LEAST_TRAVEL))
    if len(knots) < 2:
        return None
    if keeps_corners:
        knots = with_corners(points, knots)
    # Every prediction inherits the error of the first pose, so it is averaged while the hand has
    # not yet set off.
    waiting = max(1, int(np.argmax(length(hand - hand[0]) > 0.02 * LEAST_TRAVEL)))
    if np.ptp(object_pose[:waiting, :2], axis=0).max() < LEAST_TRAVEL:
        object_pose[0] = object_pose[:waiting].mean(axis=0)

    places, means = [0.0], []  # A place is a sample's index, or a fraction between two.
    for start, end in pairwise(knots):
        chord = points[end] - points[start]
        # A load counts by how far the hand advanced under it, and so not at all while the hand
        # waits.
        advance = np.maximum.accumulate(
            np.clip((points[start : end + 1] - points[start]) @ chord / (chord @ chord), 0, 1)
        )
        parts = max(1, round(math.hypot(*chord) / step))
        if len(places) + parts > MAX_STEPS:
            raise InputError(
                f"{run.name}: in {name} the hand goes over {MAX_STEPS * step:g} m; "
                "are the units metres?"
            )
        if parts == 1:
            means.append(
                np.diff(advance)[None] @ (loads[start:end] + loads[start + 1 : end + 1]) / 2
            )
        else:
            indices = np.arange(start, end + 1)
            between = np.interp(np.arange(1, 2 * parts) / (2 * parts), advance, indices)
            places += between[1::2].tolist()
            step_loads = interpolate(between[::2], indices.astype(float), loads[start : end + 1])
            # A wrench is known only where it was sampled, which is nearly at the last step's end.
            step_loads[:, 1:] = np.nan
            step_loads[-1, 1:] = loads[end, 1:]
            means.append(step_loads)
        places.append(end)

    at, samples, mean = np.array(places), np.arange(len(time), dtype=float), np.concatenate(means)
    poses = np.full((len(at), 3), np.nan)
    poses[np.searchsorted(at, knots)] = _smoothed(object_pose, hand, np.array(knots))
    times = np.interp(at, samples, time)
    times[0] = time[waiting - 1]
    path = interpolate(at, samples, hand)
    return RecordedDrag(name, times, path, poses, mean[:, 0], mean[:, 1:], rows, run.timed)
