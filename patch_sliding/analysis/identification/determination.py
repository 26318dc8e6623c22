"""Which parameters the data determine. The others are held at the scenario's values."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ...mechanics import relative_pose
from ...mechanics.arrays import Array
from ...scenario import RubberFinger
from ..drags import RecordedDrag
from .estimate import DETERMINED, Estimate
from .objective import Objective
from .search import Fit, descend

# Constants of nature, which must be sure whatever the others are. A size or a law only serves the
# model, and may be fitted with another held that it cannot be told from.
_OUTRIGHT = ("frictions",)
_GREATEST_WINDUP = (0.01, 0.01, 0.4)  # m, m and rad over the object, with the cameras' errors


def deviations(fit: Fit, covariance: Array, drags: Sequence[RecordedDrag]) -> dict[str, float]:
    """Of the coordinates that are determined, by their keys."""
    parameters, alone = fit.objective.space.parameters, np.sqrt(np.diag(covariance))
    # A model that lacks some give of the rig can mimic it by a finger that slides a little.
    is_unseen = np.array([each.key.startswith("finger.") for each in parameters])
    is_unseen &= fit.objective.space.given.rubber != RubberFinger() and not any(map(_slides, drags))
    is_outright = np.array([each.group in _OUTRIGHT for each in parameters])
    free, precision = (
        np.flatnonzero(~is_unseen & (~is_outright | (alone <= DETERMINED))),
        np.linalg.inv(covariance),
    )
    while len(free):
        given = np.sqrt(np.diag(np.linalg.inv(precision[np.ix_(free, free)])))
        if given.max() <= DETERMINED:
            widest = np.where(is_outright[free], alone[free], given)
            return {parameters[i].key: each for i, each in zip(free, widest.tolist(), strict=True)}
        free = np.delete(free, given.argmax())
    return {}


def _slides(drag: RecordedDrag) -> bool:
    places = relative_pose(drag.object_pose[drag.measured], drag.hand_pose[drag.measured])
    return bool((np.ptp(places, axis=0) > _GREATEST_WINDUP).any())


def restricted(fit: Fit, keys: Collection[str]) -> Fit:
    """The same point with all other parameters back at the scenario's values."""
    whole = fit.objective
    kept = [each.key in keys for each in whole.space.parameters]
    objective = Objective(whole.space.only(keys), whole.data, whole.offset_spread)
    vector = fit.vector[kept + [True] * (len(fit.vector) - len(kept))]
    return fit if all(kept) else Fit(objective, vector, objective.score(vector))


def refitted(fit: Fit, whole: Fit) -> Fit:
    """A `restricted` fit, after its parameters have made up for what was put back.

    If one friction was, the other stays, since the wrong one would pull it off.
    """
    old, count = fit.objective, len(fit.objective.space.parameters)
    put_back = set(whole.objective.space.parameters) - set(old.space.parameters)
    held = _OUTRIGHT if any(each.group in _OUTRIGHT for each in put_back) else ()
    free = [each.group not in held for each in old.space.parameters]
    free += [True] * (len(fit.vector) - count)
    if not any(free):
        return fit
    objective = Objective(old.space.holding(fit.vector, held), old.data, old.offset_spread)
    vector = fit.vector.copy()
    vector[free] = descend(objective, fit.vector[free]).vector
    return Fit(old, vector, old.score(vector))


def estimates(
    whole: Fit, covariance: Array, final: Fit, sure: dict[str, float]
) -> dict[str, Estimate]:
    """For each parameter of the `whole` fit, with its value in the `final` one."""
    found = dict(
        zip(
            (each.key for each in final.objective.space.parameters),
            final.vector.tolist(),
            strict=False,
        )
    )
    result = {}
    for each, alone in zip(
        whole.objective.space.parameters, np.sqrt(np.diag(covariance)).tolist(), strict=True
    ):
        x, deviation = found.get(each.key, 0.0), sure.get(each.key, alone)
        result[each.key] = Estimate(each.value(x), each.uncertainty(x, deviation), each.key in sure)
    return result
