"""The measured pulls have the last word on the mass.

The poses seem to know it better, since the weight decides how far the finger shifts the pressure.
But an underside that the model lacks does the same, and can make the object twice as heavy.
"""

from __future__ import annotations

import math

import numpy as np

from ...mechanics.arrays import Array
from .keys import MASS
from .objective import PULLS
from .search import Fit, descend

_AGREED = 1.5  # deviations


def weighed(fit: Fit) -> Fit:
    """With the mass that the pulls give, if they disagree with the fit's."""
    if MASS not in fit.objective.space.keys:
        return fit
    index, change, deviation = _by_pulls(fit)
    if abs(change) <= _AGREED * deviation:
        return fit
    objective, start = fit.objective, fit.vector.copy()
    start[index] = np.clip(start[index] + change, objective.low[index], objective.high[index])
    return descend(objective, start, rounds=2, held=[index])


def no_surer_than_pulls(fit: Fit, covariance: Array) -> Array:
    """The `covariance`, widened for the mass."""
    if MASS not in fit.objective.space.keys:
        return covariance
    (index, _, deviation), widths = _by_pulls(fit), np.ones(len(covariance))
    widths[index] = max(1.0, deviation / math.sqrt(covariance[index, index]))
    return np.asarray(covariance * np.outer(widths, widths))


def _by_pulls(fit: Fit) -> tuple[int, float, float]:
    """The mass's index, its change in a linear step on the pulls alone, and its deviation then."""
    objective, index = fit.objective, fit.objective.space.keys.index(MASS)
    rows, noise = objective.kinds == PULLS, objective.noise(fit.errors)[PULLS]
    slopes = objective.expanded(fit.vector).jacobian()[rows] / noise
    slopes = np.vstack([slopes, np.diag(1 / objective.spreads)])
    misses = np.append(fit.errors[rows] / noise, objective.surprise(fit.vector))
    covariance = np.linalg.inv(slopes.T @ slopes)[index]
    return index, float(-covariance @ slopes.T @ misses), math.sqrt(covariance[index])
