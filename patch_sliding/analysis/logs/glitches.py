"""Find the poses that a tracker made up: zeroed, frozen, flipped or another body's.

A *jump* is a step far beyond those around it. Jumps cut a stream into stretches, and a stretch is
false if the body comes back from it, or if it begins with a flip or a swap.
"""

from collections import Counter

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import percentile_filter

from ...mechanics.arrays import Array
from .log import Notes, Stream
from .masks import true_runs

Mask = NDArray[np.bool_]

_LEVER = 0.05  # m; a turn counts as much as the travel of a point this far from its centre
_LEAST_SAMPLES = 8  # of a stream in which a step can stand out
# A step is a jump if it is longer than _LEAST_JUMP (m), plus what _PACE_FACTOR times the speed
# around it would cover, plus what _SLOW_SPEED (m/s) would.
_LEAST_JUMP = 0.01
_PACE_FACTOR = 4.0
_SLOW_SPEED = 0.05
# The speed around a step is this percentile of the speeds in a window of so many steps.
_WINDOW = 11
_CALM_PERCENTILE = 30
# A turn of over _FLIP (rad) within _FLIP_TIME (s) is a jump, however fast the steps around it are.
_FLIP = 1.0
_FLIP_TIME = 0.3
_LEAST_FLIP = 0.5  # rad, of a jump that stays and is still no real motion
# A stretch is too brief to be believed against the rest if it has less than this share of the
# samples.
_BRIEF_SHARE = 0.1
# It must also last less than this, in s.
_BRIEF_TIME = 2.0
_LEAST_KEPT = 0.25  # share of the samples, with which the stream's first pose is believed
# The greatest height of a hop, in m.
_HIGHEST_HOP = 0.1
# A step is a hop only if this share of its length lies along one axis.
_UPRIGHT = 0.95
_LOOK_AHEAD = 50  # stretches in which a return is looked for
# A pose that repeats exactly is frozen if the stream's noise is over _LEAST_NOISE (m), and over
# _RESOLUTIONS times the resolution of its numbers.
_LEAST_NOISE = 2e-6
_RESOLUTIONS = 3.0
# A freeze ends with a leap that is longer than _THAW (m), faster than _THAW_SPEED (m/s), and
# _THAW_FACTOR times as long as the steps after it.
_THAW = 0.003
_THAW_SPEED = 0.15
_THAW_FACTOR = 5.0


def believed(
    stream: Stream, other: Stream | None, notes: Notes, timed: bool = True, may_hop: bool = False
) -> Mask:
    """Which of a stream's valid poses to keep. `other` is a body that it may be mistaken for.

    A hand `may_hop`: in a sparse log it is up in one sample, and down in the next. An arm
    also repeats its pose exactly while it rests, however noisy that is in motion.
    """
    causes = np.full(len(stream.time), "", dtype="U7")
    if len(causes) < _LEAST_SAMPLES:
        return causes == ""
    poses, time = stream.values, stream.time if timed else 0 * stream.time
    poses = _without_hops(poses) if may_hop else poses
    is_noisy = _is_noisy(poses[:, :3])
    causes[_frozen(poses, time, is_noisy and not may_hop, timed)] = "frozen"
    if is_noisy:
        causes[~poses[:, :3].any(axis=1)] = "zeroed"
    rows = np.flatnonzero(causes == "")
    stretches = _Stretches(poses[rows], time[rows], other if timed else None)
    for first, end, cause in stretches.false_ones():
        causes[rows[first:end]] = cause
    at_origin = (causes == "frozen") & ~poses[:, :3].any(axis=1)
    causes[at_origin & (np.cumsum(causes == "zeroed") > 0)] = "zeroed"
    if counts := Counter(causes[causes != ""].tolist()):
        notes.warnings.append(_account(stream, counts, int((causes != "").argmax()), timed))
    for row, size in stretches.lasting_jumps[:1]:
        notes.warnings.append(
            f"{stream.name} jumps {len(stretches.lasting_jumps)} time(s) and stays, first by "
            f"{1000 * size:.0f} mm {_when(stream, int(rows[row]), timed)}. Both sides were kept; "
            "if one is another body's, name the right one (--object, --hand)."
        )
    notes.jumps += [float(stream.time[rows[row]]) for row, _ in stretches.lasting_jumps]
    return causes == ""


def _account(stream: Stream, counts: Counter[str], first: int, timed: bool) -> str:
    words = {
        "frozen": "frozen, repeating the last pose as a lost body's does",
        "zeroed": "zeroed, at the origin",
        "flipped": "flipped",
        "swapped": "swapped with another body or far off",
    }
    kinds = "; ".join(f"{count} {words[cause]}" for cause, count in counts.most_common())
    return (
        f"{counts.total()} of {len(stream.time)} samples of {stream.name} count as lost and were "
        f"left out, first {_when(stream, first, timed)}: {kinds}."
    )


def _when(stream: Stream, row: int, timed: bool) -> str:
    return f"at {stream.time[row] - stream.time[0]:.2f} s" if timed else f"in its row {row + 1}"


def _distance(first: Array, second: Array) -> Array:
    return np.linalg.norm(first[..., :3] - second[..., :3], axis=-1)


def _angle(first: Array, second: Array) -> Array:
    one, other = first[..., 3:], second[..., 3:]
    product, norms = (np.einsum("...i,...i", *pair) for pair in ((one, other), (one, one)))
    cosine = np.abs(product) / np.sqrt(norms * np.einsum("...i,...i", other, other))
    return 2 * np.arccos(np.minimum(cosine, 1.0))


def _size(first: Array, second: Array) -> Array:
    return _distance(first, second) + _LEVER * _angle(first, second)


def _without_hops(poses: Array) -> Array:
    """With every leap along y or z alone taken out. Either may be up."""
    steps = np.diff(poses[:, :3], axis=0)
    sizes = np.abs(steps[:, 1:])
    is_hop = (sizes > _THAW) & (sizes < _HIGHEST_HOP)
    is_hop &= sizes > _UPRIGHT * np.linalg.norm(steps, axis=1, keepdims=True)
    if not is_hop.any():
        return poses
    flat = poses.copy()
    flat[1:, 1:3] -= np.cumsum(steps[:, 1:] * is_hop, axis=0)
    return np.where(poses[:, :3].any(axis=1, keepdims=True), flat, poses)


def _is_noisy(positions: Array) -> bool:
    """Noise grows with each difference taken, where smooth motion fades."""
    changing = positions[np.append(True, np.diff(positions, axis=0).any(axis=1))]
    if len(changing) < 2 * _LEAST_SAMPLES:
        return False
    noisy_axes = 0
    for values in changing.T:
        second, third = np.abs(np.diff(values, 2)), np.abs(np.diff(values, 3))
        resolution = np.min(second, where=second > 1e-12, initial=np.inf)
        noise = np.median(second) / 1.65  # the median of a white noise's, over its deviation
        noisy_axes += np.median(third) > np.median(second) and noise > max(
            _LEAST_NOISE, _RESOLUTIONS * resolution
        )
    return noisy_axes >= 2


def _frozen(poses: Array, time: Array, is_noisy: bool, timed: bool) -> Mask:
    """Without noise, a repeat may be true rest. Then only a leap at its end gives it away."""
    repeats = np.append(False, (poses[1:] == poses[:-1]).all(axis=1))
    if is_noisy or not repeats.any() or not timed:
        return repeats & is_noisy
    runs = true_runs(repeats)
    runs = runs[runs[:, 1] < len(poses)]
    leaps = _size(poses[runs[:, 1] - 1], poses[runs[:, 1]])
    is_fast = leaps > np.maximum(_THAW, _THAW_SPEED * (time[runs[:, 1]] - time[runs[:, 1] - 1]))
    frozen = np.zeros(len(poses), dtype=bool)
    for (first, end), leap in zip(runs[is_fast].tolist(), leaps[is_fast], strict=True):
        before, after = poses[max(first - 4, 0) : first], poses[end : end + 4]
        was_moving = len(before) > 1 and _size(before[:-1], before[1:]).min() > 0
        is_followed = len(after) > 1 and leap > _THAW_FACTOR * _size(after[:-1], after[1:]).min()
        # A leap from true rest into another fault is no thaw.
        is_gradual = leap < 2 * _THAW_SPEED * (time[end] - time[first - 1])
        frozen[first:end] = was_moving and is_followed and is_gradual and not _is_flip(poses, end)
    return frozen


def _is_flip(poses: Array, row: int) -> bool:
    return bool(_angle(poses[row - 1], poses[row]) > _FLIP)


class _Stretches:
    def __init__(self, poses: Array, time: Array, other: Stream | None) -> None:
        self._poses, self._time, self._other = poses, time, other
        self.lasting_jumps: list[tuple[int, float]] = []  #: the row after each, and its size
        self._starts = np.append(0, np.flatnonzero(self._jumps()) + 1)
        self._ends = np.append(self._starts[1:], len(poses))

    def false_ones(self) -> list[tuple[int, int, str]]:
        """Each one's first row, the row after its last, and what is wrong with it."""
        if len(self._starts) == 1:
            return []
        poses, lengths = self._poses, self._ends - self._starts
        moved = np.add.reduceat(poses[:, :3].any(axis=1), self._starts) > 0
        order = np.flatnonzero(moved).tolist() or [0]
        kept = self._follow(order)
        if (
            self.lasting_jumps
            or kept[-1] != order[-1]
            or lengths[kept].sum() < _LEAST_KEPT * lengths[order].sum()
        ):
            middle = int(lengths[order].argmax())
            self.lasting_jumps.clear()
            kept = self._follow(order[middle::-1])[:0:-1] + self._follow(order[middle:])
        found, true_ones = [], np.array(kept)
        for index in np.setdiff1d(np.arange(len(lengths)), kept).tolist():
            beside = int(true_ones[max(np.searchsorted(true_ones, index) - 1, 0)])
            cause = "flipped" if self._turns_in_place(beside, index) else "swapped"
            found.append(
                (self._starts[index], self._ends[index], cause if moved[index] else "zeroed")
            )
        return found

    def _jumps(self) -> Mask:
        poses = self._poses
        turns, periods = _angle(poses[:-1], poses[1:]), np.diff(self._time)
        steps = _distance(poses[:-1], poses[1:]) + _LEVER * turns
        if not (steps > _LEAST_JUMP).any():
            return np.zeros(len(steps), dtype=bool)
        # Stamps may come in bunches, so no step counts as shorter than the usual one.
        spans = (
            np.maximum(periods, max(np.median(periods), 1e-4))
            if periods.any()
            else np.ones(len(steps))
        )
        pace = percentile_filter(steps / spans, _CALM_PERCENTILE, _WINDOW, mode="mirror")
        # A step that a neighbour carries on is part of a motion.
        around = np.pad(steps / spans, 1, mode="edge")
        forward = np.append(_size(poses[:-2], poses[2:]) > np.maximum(steps[:-1], steps[1:]), False)
        goes_on = np.maximum(around[2:] * forward, around[:-2] * np.roll(forward, 1))
        allowed = _LEAST_JUMP + _PACE_FACTOR * np.maximum(pace, goes_on / 2) * spans
        is_flip = (
            (turns > _FLIP)
            & (steps < 3 * _LEVER * turns)
            & (periods > 0)
            & (periods < _FLIP_TIME)
            & (goes_on * spans < steps / 4)
        )
        return (steps > allowed + _SLOW_SPEED * periods) | is_flip

    def _follow(self, order: list[int]) -> list[int]:
        """The true ones among these stretches, if the first is. They may run back in time."""
        kept, place = order[:1], 1
        while place < len(order):
            last, index = kept[-1], order[place]
            ahead = order[place + 1 : place + _LOOK_AHEAD]
            if self._continues(last, index):
                kept.append(index)
            elif (back := self._first_return(last, index, ahead)) is not None:
                place = order.index(back, place)
                kept.append(back)
            elif not self._is_absurd(last, index):
                size = float(_distance(*self._facing(last, index)))
                self.lasting_jumps.append((int(self._starts[max(last, index)]), size))
                kept.append(index)
            place += 1
        return kept

    def _rows(self, one: int, other: int) -> tuple[int, int]:
        """Of each stretch, the row that is nearest to the other."""
        if one < other:
            return self._ends[one] - 1, self._starts[other]
        return self._starts[one], self._ends[other] - 1

    def _facing(self, one: int, other: int) -> tuple[Array, Array]:
        first, second = self._rows(one, other)
        return self._poses[first], self._poses[second]

    def _continues(self, last: int, index: int) -> bool:
        """Across stretches that were left out, within what a slow drag does."""
        first, second = self._rows(last, index)
        allowed = _LEAST_JUMP + _SLOW_SPEED * abs(self._time[second] - self._time[first])
        is_near = _size(*self._facing(last, index)) < allowed
        return abs(index - last) > 1 and bool(is_near) and not self._is_absurd(last, index, False)

    def _first_return(self, last: int, away: int, ahead: list[int]) -> int | None:
        return next((each for each in ahead if self._returns(last, away, each)), None)

    def _returns(self, last: int, away: int, back: int) -> bool:
        """Whether the jump into `back` undoes most of the one into `away`."""
        before = back - 1 if back > last else back + 1
        (start, left), (turned, end) = self._facing(last, away), self._facing(before, back)
        if _angle(start, left) > _LEAST_FLIP and self._turns_in_place(last, away):
            return self._turns_in_place(before, back)
        return bool(_size(start, end) < 0.5 * max(_size(start, left), _size(turned, end)))

    def _turns_in_place(self, one: int, other: int) -> bool:
        poses = self._facing(one, other)
        return bool(_distance(*poses) < 2 * _LEVER * _angle(*poses) > 2 * _LEVER * _LEAST_FLIP)

    def _is_absurd(self, last: int, index: int, or_brief: bool = True) -> bool:
        """Whether a stretch from which the body does not come back is false all the same."""
        first, end = self._starts[index], self._ends[index]
        is_brief = end - first < _BRIEF_SHARE * len(self._poses) and (
            end - first < _LEAST_SAMPLES
            or 0 < self._time[end - 1] - self._time[first] < _BRIEF_TIME
        )
        is_flip = abs(index - last) == 1 and self._turns_in_place(last, index)
        return (or_brief and bool(is_brief)) or is_flip or self._is_swap(last, index)

    def _is_swap(self, last: int, index: int) -> bool:
        """Whether it begins where the other body was."""
        if self._other is None:
            return False
        row, (left, landed) = self._rows(last, index)[0], self._facing(last, index)
        there = self._other.values[
            max(np.searchsorted(self._other.time, self._time[row], "right") - 1, 0)
        ]
        return bool(_distance(there, landed) < 0.25 * _distance(left, landed))
