"""The moments in which the finger comes straight down, and the sensor's crosstalk in them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...mechanics.arrays import Array
from ..logs.log import TOUCH_FORCE, Log
from ..logs.masks import true_runs

_STRAIGHT_DOWN = (0.0002, 0.0002, 0.002)  # m, m and rad that the hand stays within while it lands
# A landing is used only if its force rises by this much, in N.
_LEAST_RISE = 1.5
#: It must also have this many samples.
LEAST_SAMPLES = 12
_SETTLED = 0.3  # of a landing's force, below which the finger may still be creeping
_USUAL = np.array([0.03, 0.03, 0.001])  # crosstalk from the normal force: N/N, N/N and N m/N
# A crosstalk of up to this many times the usual one is believed.
_LIKELY = 2.5
_STIFFEST = np.array([7000.0, 7000.0, 1.0])  # N/m, N/m and N m/rad, of a rubber finger
_GREATEST_NOISE = 0.25  # N; more is the friction of a rigid finger, which any tremor sets off


def landings(run: Log) -> Iterator[slice]:
    """The samples of each touch from its beginning until the hand first moves sideways."""
    pressing = (run.force > TOUCH_FORCE) & np.isfinite(run.hand_pose[:, 0])
    for first, end in true_runs(pressing):
        has_left = (np.abs(run.hand_pose[first:end] - run.hand_pose[first]) > _STRAIGHT_DOWN).any(
            axis=1
        )
        end = first + has_left.argmax() if has_left.any() else end
        if end - first >= LEAST_SAMPLES and np.ptp(run.force[first:end]) > _LEAST_RISE:
            yield slice(first, end)


def without_crosstalk(runs: Sequence[Log]) -> list[Log]:
    """A sensor that is 2 degrees off reads 0.5 N of 14 N as friction.

    In a landing the true friction hardly changes while the force rises. The runs share one sensor.
    """
    total, weight = np.zeros(3), _USUAL**-2
    for run in runs:
        for rows in landings(run):
            if found := _slope(run.force[rows], run.wrench[rows], run.hand_pose[rows]):
                slope, deviation = found
                total, weight = total + slope / deviation**2, weight + deviation**-2
    return [replace(run, wrench=run.wrench - np.outer(run.force, total / weight)) for run in runs]


def _slope(force: Array, wrench: Array, hand: Array) -> tuple[Array, Array] | None:
    """Of the friction wrench against the normal force, and its standard deviation."""
    rows = (force > _SETTLED * force.max()) & np.isfinite(wrench).all(axis=1)
    if rows.sum() < LEAST_SAMPLES or np.ptp(force[rows]) < _LEAST_RISE:
        return None
    rise, wrench, hand = (each[rows] - each[rows].mean(axis=0) for each in (force, wrench, hand))
    slope, drift = (rise @ each / (rise @ rise) for each in (wrench, hand))
    noise = np.std(wrench - np.outer(rise, slope), axis=0)
    if noise[:2].max() > _GREATEST_NOISE:
        return None
    drift[:2] = np.hypot(*drift[:2])  # The hand's axes are not the table's.
    deviation = np.hypot(noise / np.linalg.norm(rise), _STIFFEST * drift)
    # A light object that rocks under the finger can give 15%. Only many landings make that likely.
    doubt = np.maximum(np.abs(slope) - _LIKELY * _USUAL, 0.0)
    return slope, np.maximum(np.hypot(deviation, doubt), _USUAL / 100)
