"""Taking the force sensor's offset from the spells in which the finger is free.

A finger can press but cannot pull, so a touch is a rise of the normal force that later falls again.
Any other change is one of the offset, which drifts, stays after a load, or is zeroed in mid-log.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import (
    binary_dilation,
    binary_erosion,
    grey_opening,
    median_filter,
    minimum_filter1d,
)

from ...mechanics.arrays import Array
from .clocks import speed
from .log import TOUCH_FORCE, Notes, Stream
from .masks import true_runs
from .spatial import interpolate

_BLOCK = 0.2  # s over which the wrench is taken as steady
_LONGEST_TOUCH = 300.0  # s
_SMOOTHING = 5  # The offset is a running median over this many blocks, which keeps a step sharp.
_MOVING = 0.003  # m/s. An object that is this fast over a second is being moved.
_LIFTED = 0.01  # m above its height in any drag, at which the finger is surely free


def without_offset(
    wrench: Stream, body: Stream | None, hand: Stream | None, notes: Notes
) -> Stream:
    """The wrench on the hand, tared. `body` and `hand` are on the table, and on the same clock."""
    size = max(1, round(_BLOCK * len(wrench.time) / max(np.ptp(wrench.time), _BLOCK)))
    count = len(wrench.time) // size
    times = wrench.time[: count * size].reshape(count, size).mean(axis=1)
    blocks = np.column_stack(
        [np.median(each[: count * size].reshape(count, size), axis=1) for each in wrench.values.T]
    )
    free = ~_touching(times, blocks[:, 2], body, hand)
    # The blocks next to a touch may hold its beginning.
    inner = binary_erosion(free, border_value=1)
    spells = true_runs(inner if inner.any() else free)
    rows = np.concatenate([np.arange(*spell) for spell in spells])
    offsets = np.vstack(
        [median_filter(blocks[a:b], (_SMOOTHING, 1), mode="mirror") for a, b in spells]
    )

    tared = wrench.values - interpolate(wrench.time, times[rows], offsets)
    changes, is_in_air = np.diff(offsets[:, 2]), np.diff(rows) == 1
    has_changed = np.abs(changes) > TOUCH_FORCE
    for row in rows[:-1][has_changed & is_in_air]:  # The step lies somewhere in these two blocks.
        tared[row * size : (row + 2) * size] = 0.0
    notes.assumptions.append(
        f"The sensor's offset, about {np.median(offsets[:, 2]):.2f} N, is what it reads before and "
        "after each touch (--no-tare)."
    )
    _warn(wrench, changes[has_changed], times[rows[1:][has_changed]], is_in_air[has_changed], notes)
    return replace(wrench, values=tared)


def _touching(times: Array, force: Array, body: Stream | None, hand: Stream | None) -> np.ndarray:
    window = round(_LONGEST_TOUCH / _BLOCK) + 1
    level = grey_opening(np.pad(force, window, mode="edge"), window)[window:-window]
    touching = force > level + TOUCH_FORCE
    # A rise that never falls is a touch at the log's start or end, if the object moves during it.
    is_moving = np.full(len(times), True) if body is None else speed(body, times, 1.0) > _MOVING
    unexplained = is_moving & ~binary_dilation(touching, iterations=round(1 / _BLOCK))
    for first, end in true_runs(force > minimum_filter1d(force, window) + TOUCH_FORCE):
        if unexplained[first:end].any():
            touching[first:end] = True
    if hand is not None and body is not None and (touching & is_moving).any():
        height = np.interp(times, hand.time, hand.values[:, 3])
        touching &= height < np.percentile(height[touching & is_moving], 75) + _LIFTED
    return touching


def _warn(
    wrench: Stream, changes: Array, times: Array, is_in_air: np.ndarray, notes: Notes
) -> None:
    for chosen, where in (
        (is_in_air, "with the finger free, as when a sensor is zeroed. That was followed"),
        (
            ~is_in_air,
            "across a touch. It was taken to change evenly, "
            "so that touch's force is in doubt by half as much",
        ),
    ):
        if chosen.any():
            worst = np.abs(changes * chosen).argmax()
            notes.warnings.append(
                f"The offset of {wrench.name} changed by {changes[worst]:+.2f} N at "
                f"{times[worst] - wrench.time[0]:.1f} s, {where}."
            )
