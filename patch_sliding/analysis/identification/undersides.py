"""Try whether the object rests on three or four feet, on high spots, or on a warped underside.

No underside is flat. Where it bears decides about which point the object turns, and that is most of
what a model with the right frictions still gets wrong.

Feet are searched for on the drags' pieces. From a wrong start, a whole drag ends so far off that
its errors no longer point to the right one.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...mechanics.arrays import Array
from ...scenario import Scenario
from ..elastic.support import equivalent_scale
from .estimate import Estimate
from .judging import errors_of
from .keys import CORNERS, SUPPORT
from .objective import Objective
from .search import Fit, best_of, descend
from .stance import HighSpots, Underside, Warp, stances

_COUNTS = (3, 4)
_TRIED = 2  # stances of each count
_FIRST_LOAD = 0.8  # share of the bearing that is on the feet when a descent starts
# Feet that bear less, or lower the errors' variance by less, only make up for some other flaw.
_LEAST_LOAD, _LEAST_GAIN = 0.6, 0.02
_LEAST_UNEVEN_GAIN = 0.1  # likewise; unevenness always gains a little, and then predicts worse
_MOST_MISS = 1.1  # times that on a flat underside, or the gain comes only by giving up some drag


def or_on_feet(fit: Fit) -> Fit:
    """The best fit with feet, if it is better than this one. Feet that were given stay."""
    if not _may_find_feet(fit):
        return fit
    pieces = _in_pieces(fit)
    options = [each for count in _COUNTS for each in _promising(pieces, count)]
    if not options:
        return fit
    best = best_of([descend(objective, start, rounds=1) for objective, start in options])
    best = _weighed_as(fit, descend(best.objective, best.vector, rounds=1))
    is_borne = best.objective.scenario(best.vector).corner_load >= _LEAST_LOAD
    return best if is_borne and _gains(best, fit, _LEAST_GAIN) else fit


def or_uneven(fit: Fit) -> Fit:
    """The fit with an uneven `bearing` or with high spots, if it has no feet and that is better."""
    if fit.objective.stance or SUPPORT not in fit.objective.space.keys:
        return fit
    warped = replace(fit.objective, stance=Warp())
    options = [descend(warped, warped.carried_over(fit.objective, fit.vector), rounds=2)]
    if _may_find_feet(fit):
        spots = HighSpots(fit.objective.space.slider.shape)
        options.append(_weighed_as(fit, descend(*_set_on(spots, _in_pieces(fit)), rounds=2)))
    return best_of([fit, *(each for each in options if _gains(each, fit, _LEAST_UNEVEN_GAIN))])


def scale_of_feet(
    fitted: Scenario, whole: Fit, covariance: Array, sure: Collection[str]
) -> Estimate | None:
    """The `support_scale` that tells the planner of the feet, if it is known what they bear."""
    if not (fitted.feet and CORNERS in sure):
        return None
    objective, vector = whole.objective, whole.vector[: len(covariance)]
    steps = 1e-3 * objective.spreads[: len(vector)]
    here, *nudged = (
        equivalent_scale(objective.scenario(each)) for each in (vector, *(vector + np.diag(steps)))
    )
    slopes = (np.array(nudged) - here) / steps
    return Estimate(equivalent_scale(fitted), math.sqrt(slopes @ covariance @ slopes), True)


def _may_find_feet(fit: Fit) -> bool:
    return CORNERS in fit.objective.space.keys and not fit.objective.space.given.feet


def _in_pieces(fit: Fit) -> Fit:
    objective = replace(fit.objective, credit={})
    return Fit(objective, fit.vector, objective.errors(fit.vector))


def _weighed_as(fit: Fit, pieces: Fit) -> Fit:
    """The `pieces` go on as whole drags, so that the two scores can be compared."""
    return descend(replace(pieces.objective, credit=fit.objective.credit), pieces.vector, rounds=2)


def _set_on(feet: Underside, fit: Fit) -> tuple[Objective, Array]:
    """The objective with these feet, and the start of its descent."""
    space = fit.objective.space
    objective = replace(fit.objective, space=space.only(set(space.keys) - {SUPPORT}), stance=feet)
    start = objective.carried_over(fit.objective, fit.vector)
    start[objective.space.keys.index(CORNERS)] = _FIRST_LOAD - space.given.corner_load
    return objective, start


def _gains(richer: Fit, fit: Fit, share: float) -> bool:
    least = share * len(fit.objective.kinds)
    return richer.score < fit.score - least and _miss(richer) < _MOST_MISS * _miss(fit)


def _miss(fit: Fit) -> float:
    """Of the angles, in which every drag counts fully."""
    model = fit.objective.space.model(fit.objective.scenario(fit.vector))
    return errors_of(model, [drag for _, drag in fit.objective.data]).angle_rms


def _promising(fit: Fit, count: int) -> list[tuple[Objective, Array]]:
    """The stances that fit best after one linear step in all else, and where each step ends."""
    if not (every := stances(fit.objective.space.slider, count)):
        return []
    (first, start), unmoved = _set_on(every[0], fit), np.zeros(every[0].size)
    noise = fit.objective.noise(fit.errors)[fit.objective.kinds]
    slopes = first.expanded(start).jacobian() / noise[:, None]
    slopes[:, first.stance_part] = 0.0
    scenario, rows = first.scenario(start), np.tile(start, (len(every), 1))
    errors = first.errors_of([each.apply(scenario, unmoved) for each in every], rows)
    steps, costs, *_ = np.linalg.lstsq(
        np.vstack([slopes * first.spreads, np.eye(len(start))]),
        np.hstack([errors / noise, first.surprise(rows)]).T,
        rcond=None,
    )
    return [
        (replace(first, stance=every[index]), start - steps[:, index] * first.spreads)
        for index in np.argsort(costs)[:_TRIED]
    ]
