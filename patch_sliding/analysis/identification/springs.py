"""The finger's three stiffnesses, from the moments of a log in which the object lies still."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from ...mechanics import compose, relative_pose
from ...mechanics.arrays import Array
from ..logs.log import TOUCH_FORCE, Log
from .estimate import DETERMINED, Estimate
from .landings import LEAST_SAMPLES, landings

_EXTRAPOLATION = 0.05  # error in the stiffness, for each factor of e up to the range's top
_SMOOTHING = 0.08  # s over which samples are averaged
_SPAN = 0.25  # s between two that are compared
_LONGEST_PERIOD = 0.05  # s between the samples of a log that can show a wind-up
_LEAST_WINDUP = (0.00015, math.radians(0.4))  # m sideways and rad about the axis
_LEAST_LOAD = (0.3, 0.003)  # N and N m that such a wind-up must change
_CROSSTALK = 0.01  # m; a change of torque under this times that of the force may be the sensor's
_STILL_SHARE = 0.25  # of the hand's motion, that the object may make
# The fewest pairs of samples that give a stiffness.
_LEAST_PAIRS = 10
# The pairs of one wind-up share their errors, so this many count as one measurement.
_PAIRS_PER_MOMENT = 25
# The relative error that no number of samples removes from the normal stiffness.
_SYSTEMATIC = 0.03
# The same for the sideways and torsional stiffness.
_BIAS = 0.08


def along_axis(runs: Sequence[Log], top: float) -> Estimate | None:
    """`top` newtons over the depth at that force, by a power law through every landing."""
    curves = []
    for run in runs:
        for rows in landings(run) if run.height is not None else ():
            force, height = run.force[rows], np.asarray(run.height)[rows]
            rising = slice(int((force > 0.95 * force.max()).argmax()) + 1)
            if rising.stop >= LEAST_SAMPLES and height[0] > height[rising][-1]:
                curves.append((force[rising], height[rising]))
    if not curves:
        return None

    def misfit(shape: Array) -> Array:
        """Each landing has a top of its own, since the table slopes."""
        tops = [height + math.exp(shape[0]) * (force / top) ** shape[1] for force, height in curves]
        return np.concatenate([each - each.mean() for each in tops])

    fit = least_squares(
        misfit, [math.log(0.004), 0.7], bounds=([-10, 0.3], [-2, 1.2]), x_scale=[1, 0.3], gtol=1e-14
    )
    variance = np.linalg.pinv(fit.jac.T @ fit.jac)[0, 0] * np.mean(fit.fun**2)
    beyond = math.log(max(top / max(force.max() for force, _ in curves), 1.0))
    share = math.hypot(math.sqrt(variance), _SYSTEMATIC, _EXTRAPOLATION * beyond)
    stiffness = top / math.exp(fit.x[0])
    return Estimate(stiffness, share * stiffness, share <= DETERMINED)


def across_axis(runs: Sequence[Log]) -> tuple[Estimate | None, Estimate | None]:
    """Sideways and in torsion: the change of the load over that of the wind-up.

    A finger that slips changes no load, and a rigid one does not wind up, so neither counts.
    """
    found: tuple[list[Array], list[Array]] = ([np.zeros(0)], [np.zeros(0)])
    for hand, body, load in filter(None, map(_changes, runs)):
        for ratios, part, windup, least in zip(
            found, (slice(2), slice(2, 3)), _LEAST_WINDUP, _LEAST_LOAD, strict=True
        ):
            wound, change = (hand - body)[:, part], -load[:, part]
            size, along = np.linalg.norm(wound, axis=1), (wound * change).sum(axis=1)
            is_still = np.linalg.norm(body[:, part], axis=1) < _STILL_SHARE * size
            is_clean = along > _CROSSTALK * (part.start == 2) * np.hypot(*load[:, :2].T) * size
            counts = is_clean & is_still & (size > windup) & (along > least * size)
            ratios.append(along[counts] / size[counts] ** 2)
    side, torsion = (_typical(np.concatenate(each)) for each in found)
    return side, torsion


def _changes(run: Log) -> tuple[Array, Array, Array] | None:
    """Over each span within a touch: of the hand's pose, of the object's point under it, and of
    the wrench, all in the hand's frame.
    """
    period = float(np.median(np.diff(run.time))) if run.timed and len(run.time) > 1 else math.inf
    if not 0 < period < _LONGEST_PERIOD:
        return None
    width, lag = max(round(_SMOOTHING / period), 1), round(_SPAN / period)
    values = np.column_stack([run.hand_pose, run.object_pose, run.wrench])
    is_usable = (run.force > TOUCH_FORCE) & np.isfinite(values).all(axis=1)
    is_usable[1:] &= (np.diff(run.trial) == 0) & (np.diff(run.time) < 3 * period)
    is_whole = (
        uniform_filter1d(is_usable.astype(float), lag + 2 * width, mode="constant") > 1 - 1e-6
    )
    first = np.flatnonzero(is_whole) - lag // 2
    hand, body, load = np.split(uniform_filter1d(np.nan_to_num(values), width, axis=0), 3, axis=1)
    under_hand = compose(body[first + lag], relative_pose(body[first], hand[first]))
    moved = (relative_pose(hand[first], each) for each in (hand[first + lag], under_hand))
    return next(moved), next(moved), load[first + lag] - load[first]


def _typical(ratios: Array) -> Estimate | None:
    if len(ratios) < _LEAST_PAIRS:
        return None
    low, middle, high = np.percentile(ratios, [25, 50, 75]).tolist()
    scatter = (high - low) / middle / math.sqrt(max(len(ratios) / _PAIRS_PER_MOMENT, 1.0))
    share = math.hypot(scatter / 2, _BIAS)
    return Estimate(middle, share * middle, share <= DETERMINED)
