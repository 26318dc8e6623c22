"""The units of a table's columns that name none, where SI would be absurd for a slow drag."""

import math
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...mechanics import relative_pose
from ...mechanics.arrays import Array
from .log import TOUCH_FORCE, Notes
from .masks import true_runs

# A time since 1970 is about 2e9 s, which tells its unit.
_EPOCH_UNITS = ((1e17, "ns", 1e-9), (1e14, "us", 1e-6), (1e11, "ms", 1e-3))
_NANOSECOND_STEP = 1e6  # between rows; as microseconds this would be a second or more
# Times are doubted as seconds if _MANY_ROWS rows lie _SLOW_STEP apart, or if they span a week.
_SLOW_STEP = 4.0
_MANY_ROWS = 50
_WEEK = 7 * 86400.0
_FURTHEST_HAND = 2.0  # m from the object
# Angles look like degrees if, read as radians, the finger would wander this far over the object, in
# m.
_WANDERING = 0.02
# It must also wander this many times less if they are read as degrees.
_SETTLED = 4.0
# A step is a leap, and no motion, if it is over _LEAP times the usual step plus _LEAST_LEAP.
_LEAP = 10.0
_LEAST_LEAP = np.array([0.01, 0.01, 0.5])
# No object larger than a coin turns faster than this, in rad for each metre that the hand moves.
_TIGHT_TURN = 12.0


def settle_angles(
    columns: dict[str, Array], bare: Collection[str], trials: np.ndarray, notes: Notes
) -> None:
    """Scale those of the angles in place that name no unit, if they are degrees."""
    if "theta_o" in bare and _is_in_degrees(columns, trials):
        scaled = [name for name in ("theta_o", "theta_h") if name in bare and name in columns]
        for name in scaled:
            columns[name] *= math.pi / 180
        titles = " and ".join(f'"{name} (deg)"' for name in scaled)
        notes.warnings.append(
            "The angles were read as degrees: as radians, the object would spin under a finger "
            f"that does not follow it. Write {titles} in the header to say so."
        )


def check_lengths(path: Path, object_pose: Array, hand_pose: Array, notes: Notes) -> None:
    """Raises `InputError` for lengths that are no metres, and warns of angles that are in doubt."""
    apart = np.nanmedian(np.hypot(*(hand_pose - object_pose)[:, :2].T))
    if apart > _FURTHEST_HAND:
        raise InputError(
            f"{path}: the hand is {apart:.3g} m from the object; numbers are read as metres unless "
            'the header names a unit, as in "x_o (mm)", or --length-unit does'
        )
    largest = max(np.abs(object_pose[:, 2]).max(), np.nanmax(np.abs(hand_pose[:, 2])))
    if largest > 4 * np.pi:
        notes.warnings.append(
            f'An angle reaches {largest:.3g} rad. If these are degrees, write "theta_o (deg)".'
        )


def time_scale(time: Array, notes: Notes) -> float:
    """Seconds per unit."""
    known = np.unique(time[np.isfinite(time)])
    if len(known) < 2:
        return 1.0
    step = float(np.median(np.diff(known)))
    for least, unit, scale in _EPOCH_UNITS:
        if known[0] > least or (unit == "ns" and known[0] < 1e11 and step >= _NANOSECOND_STEP):
            notes.assumptions.append(
                f'The times are in {unit}, going by their size ("t ({unit})").'
            )
            return scale
    if np.ptp(known) > _WEEK or (step >= _SLOW_STEP and len(known) >= _MANY_ROWS):
        notes.warnings.append(
            f"The rows are {step:.3g} s apart, and span {np.ptp(known) / 3600:.3g} hours. If the "
            'times are not in seconds, write "t (ms)", "t (us)" or "t (ns)".'
        )
    return 1.0


def _is_in_degrees(columns: dict[str, Array], trials: np.ndarray) -> bool:
    """A finger that drags stays near its place on the object."""
    body = np.column_stack([columns[name] for name in ("x_o", "y_o", "theta_o")])
    hand = np.column_stack([columns["x_h"], columns["y_h"], np.zeros(len(body))])
    pressing = (columns["f_n"] > TOUCH_FORCE) & np.isfinite(body + hand).all(axis=1)
    joined = pressing[1:] & pressing[:-1] & (trials[1:] == trials[:-1])
    wandered, turned, way = np.zeros(2), 0.0, 0.0
    for first, last in true_runs(joined):
        rows = slice(first, last + 1)
        body[rows] = _without_leaps(body[rows])
        for index, scale in enumerate((1.0, math.pi / 180)):
            places = relative_pose(body[rows] * [1, 1, scale], hand[rows])[:, :2]
            wandered[index] += np.ptp(places, axis=0).max()
        turned += np.ptp(body[rows, 2])
        way += np.ptp(hand[rows, :2], axis=0).max()
    return bool(
        wandered[0] > max(_WANDERING, _SETTLED * wandered[1]) and turned > _TIGHT_TURN * way
    )


def _without_leaps(poses: Array) -> Array:
    """A flip is no sign of a unit."""
    steps = np.diff(poses, axis=0)
    usual = np.percentile(np.abs(steps), 75, axis=0)
    steps[np.abs(steps) > _LEAP * usual + _LEAST_LEAP] = 0.0
    return np.cumsum(np.vstack([poses[0], steps]), axis=0)
