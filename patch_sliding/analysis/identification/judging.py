"""How well a fitted scenario predicts whole drags."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...mechanics.arrays import Array
from ...scenario import Scenario
from ..drags import RecordedDrag
from ..prediction import AnyModel, model_of, pose_errors, predict_each, rms
from ..progress import progress
from .keys import FALL, FINGER_FRICTION
from .search import Fit, best_of, descend

_MOST_FOLDS = 8
_NOTABLE = (0.002, math.radians(1))  # the least errors that are worth a warning
_NOTABLE_SHARE = 0.1  # likewise, of a friction
# A drag is odd if its error is over _ODD times the median drag's, and _LEAST_ODD times the notable
# one.
_ODD = 10.0
_LEAST_ODD = 3.0


@dataclass(frozen=True)
class Errors:
    """The RMS error over whole drags, each predicted from its first pose."""

    position_rms: float = math.nan
    angle_rms: float = math.nan

    def __str__(self) -> str:
        return f"{1000 * self.position_rms:.1f} mm and {math.degrees(self.angle_rms):.2f} deg"


def errors_of(
    model: AnyModel, drags: Sequence[RecordedDrag], offsets: Mapping[int, Array] | None = None
) -> Errors:
    """With the finger's `offsets` by the drag's number."""
    return summed(misses_of(model, drags, offsets))


def held_out_errors(fits: Sequence[Fit], drags: Sequence[RecordedDrag]) -> Errors:
    """Leave out each drag in turn, or each of a few groups where there are many, and fit again from
    `fits`.
    """
    data = fits[0].objective.data
    numbers = sorted({number for number, _ in data})
    if len(numbers) < 3:
        return Errors()
    errors, folds = [], min(len(numbers), _MOST_FOLDS)
    for fold in progress(range(folds), "Holding out", folds, " fits"):
        left_out = numbers[fold::folds]
        rest = [piece for piece in data if piece[0] not in left_out]
        refits = []
        for fit in fits:
            objective = replace(fit.objective, data=rest)
            start = objective.carried_over(fit.objective, fit.vector)
            refits.append(descend(objective, start, rounds=2))
        refit = best_of(refits)
        model = model_of(refit.objective.scenario(refit.vector))
        errors += misses_of(model, [drags[number] for number in left_out])
    return summed(errors)


def contradictions(
    whole: Fit, sure: Collection[str], errors: Errors, drags: Sequence[RecordedDrag]
) -> list[str]:
    """A warning if the scenario's undetermined values are what makes the `errors` large.

    A finger that never slid has no determined friction, but one that is too low makes it slide.
    """
    objective, found = whole.objective, np.array([errors.position_rms, errors.angle_rms])
    left = [
        (abs(x) / each.spread, f"{each.key} {each.value(x):.3g}")
        for each, x in zip(objective.space.parameters, whole.vector.tolist(), strict=False)
        if each.key not in sure
    ]
    if not left or (found < _NOTABLE).all():
        return []
    model = model_of(objective.scenario(whole.vector))
    free = errors_of(model, drags, objective.finger_offsets(whole.vector))
    if (found < np.maximum(_NOTABLE, [2 * free.position_rms, 2 * free.angle_rms])).all():
        return []
    values = ", ".join(text for _, text in sorted(left, reverse=True)[:4])
    return [
        "The values that were not determined do not suit the logs. With others, such as "
        f"{values}, the model misses by only {free}. Record a drag that settles them."
    ]


def extrapolation(whole: Fit, sure: Collection[str], fitted: Scenario) -> list[str]:
    """A warning if the finger's friction is known only at forces far from the one that it names."""
    if FINGER_FRICTION not in sure or FALL in sure or FALL not in whole.objective.space.keys:
        return []
    likelier = whole.objective.scenario(whole.vector).setup.finger.friction
    if abs(fitted.setup.finger.friction / likelier - 1) < _NOTABLE_SHARE:
        return []
    return [
        f"{FINGER_FRICTION} holds only near the force at which the finger slid, since {FALL} was "
        f"not determined. For a usual rubber it would be {likelier:.2f}. Record a drag in which "
        "the finger slides at another force."
    ]


def outliers(drags: Sequence[RecordedDrag], misses: Sequence[Array]) -> list[str]:
    """A warning if there are drags that the model explains far worse than the others."""
    errors = [summed([each]) for each in misses]
    sizes = np.array([(each.position_rms, each.angle_rms) for each in errors]) / _NOTABLE
    excess = (sizes / np.maximum(_ODD * np.median(sizes, axis=0), _LEAST_ODD)).max(axis=1)
    if not (count := (excess > 1).sum()):
        return []
    worst = excess.argmax()
    return [
        f"The model misses {count} drag(s) by far more than the rest, and {drags[worst].name} by "
        f"{errors[worst]}. What it cannot explain counts little in the fit. Did the object tip, or "
        "hit something?"
    ]


def misses_of(
    model: AnyModel, drags: Sequence[RecordedDrag], offsets: Mapping[int, Array] | None = None
) -> list[Array]:
    """Each drag's `pose_errors`."""
    each = np.array([(offsets or {}).get(number, np.zeros(2)) for number in range(len(drags))])
    return list(map(pose_errors, drags, predict_each(model, drags, each)))


def summed(misses: Sequence[Array]) -> Errors:
    every = np.concatenate(misses)
    return Errors(rms(every[:, :2]), rms(every[:, 2]))
