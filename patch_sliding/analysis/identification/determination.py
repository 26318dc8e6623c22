"""Which parameters the data determine. The others are held at the scenario's values."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ...mechanics import relative_pose
from ...mechanics.arrays import Array
from ..drags import RecordedDrag
from .estimate import Estimate
from .keys import FINGER_FRICTION, MASS, TABLE_FRICTION, FittedKey
from .search import Fit, descend
from .sensor_errors import SHARED_GAIN

# Constants of nature, which must be sure whatever the others are. A size or a law only serves the
# model, and may be fitted with another held that it cannot be told from.
_OUTRIGHT = (TABLE_FRICTION, FINGER_FRICTION, MASS)
_GREATEST_WINDUP = (0.01, 0.01, 0.4)  # m, m and rad over the object, with the cameras' errors


def deviations(fit: Fit, covariance: Array, drags: Sequence[RecordedDrag]) -> dict[str, float]:
    """Of the coordinates that are determined, by their keys."""
    space = fit.objective.space
    covariance = covariance[: len(space.keys), : len(space.keys)]
    alone, sure = np.sqrt(np.diag(covariance)), np.array([each.sure for each in space.parameters])
    # A model that lacks some give of the rig can mimic it by a finger that slides a little.
    is_unseen = np.array([_is_of_grip(each) for each in space.parameters], dtype=bool)
    is_unseen &= space.is_elastic and not any(map(_slides, drags))
    is_outright = np.isin(space.keys, _OUTRIGHT)
    free = np.flatnonzero(~is_unseen & (~is_outright | (alone <= sure)))
    precision = np.linalg.inv(covariance)
    while len(free):
        given = np.sqrt(np.diag(np.linalg.inv(precision[np.ix_(free, free)])))
        if (given <= sure[free]).all():
            widest = np.where(is_outright[free], alone[free], given)
            return {space.keys[i]: each for i, each in zip(free, widest.tolist(), strict=True)}
        free = np.delete(free, (given / sure[free]).argmax())
    return {}


def _is_of_grip(parameter: FittedKey) -> bool:
    return parameter.key.startswith(("finger.friction", "finger.patch"))


def _slides(drag: RecordedDrag) -> bool:
    places = relative_pose(drag.object_pose[drag.measured], drag.hand_pose[drag.measured])
    return bool((np.ptp(places, axis=0) > _GREATEST_WINDUP).any())


def restricted(whole: Fit, sure: Collection[str]) -> Fit:
    """With all other parameters back at the scenario's values. The `sure` ones make up for it.

    A constant of nature is held where a wrong friction or size could pull it off.
    """
    given, space = whole.objective, whole.objective.space
    if len(sure) == len(space.keys):
        return whole
    objective = replace(given, space=space.only(sure))
    if space.is_elastic:
        held = {TABLE_FRICTION, MASS}
    else:
        held = set(_OUTRIGHT) if set(_OUTRIGHT) & set(space.keys) - set(sure) else set()
    indices = [index for index, key in enumerate(objective.space.keys) if key in held]
    return descend(objective, objective.carried_over(given, whole.vector), held=indices)


def estimates(
    whole: Fit, covariance: Array, final: Fit, sure: dict[str, float]
) -> dict[str, Estimate]:
    """For each parameter of the `whole` fit, with its value in the `final` one."""
    found = dict(zip(final.objective.space.keys, final.vector.tolist(), strict=False))
    result = {}
    for each, alone in zip(
        whole.objective.space.parameters, np.sqrt(np.diag(covariance)).tolist(), strict=False
    ):
        x, deviation = found.get(each.key, 0.0), sure.get(each.key, alone)
        if whole.objective.space.is_elastic and each.group == "frictions":
            deviation = math.hypot(deviation, SHARED_GAIN)
        result[each.key] = Estimate(each.value(x), each.uncertainty(x, deviation), each.key in sure)
    return result
