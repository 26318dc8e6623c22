"""From runs and a scenario to the scenario that explains them."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...mechanics import CopShift
from ...mechanics.arrays import Array
from ...scenario import Drag, RubberFinger, Scenario
from ..doubts import doubts, real_drags
from ..drags import LEAST_TRAVEL, LONGEST_STEP, RecordedDrag, find_drags
from ..logs.log import Log
from ..prediction import AnyModel, model_of, pose_errors, predict, rms
from ..progress import progress
from . import determination, springs
from .estimate import DETERMINED, Estimate
from .experiment import suggest_drag
from .landings import without_crosstalk
from .objective import Objective, Piece, pieces
from .parameters import FINGER_FRICTION, GROUPS, TABLE_FRICTION, Space, within_ranges
from .search import Fit, best_of, covariance, descend, starts
from .truth import keep_truth
from .weighing import MASS, weigh, widened

# The first predicts held-out measured drags best. A wrench also shows the shift. See
# bench/identification.py.
PATH_GROUPS = ("frictions", "patch", "support", "center_of_mass")
WRENCH_GROUPS = ("frictions", "patch", "support", "cop_shift")

# in all drags together: each evaluation of the model costs this many solutions
_USUAL_STEPS, _MOST_STEPS = 150, 400
_MOST_FOLDS = 8


@dataclass(frozen=True)
class Errors:
    """The RMS error over whole drags, each predicted from its first pose."""

    position_rms: float = math.nan
    angle_rms: float = math.nan


@dataclass(frozen=True)
class Identification:
    scenario: Scenario
    estimates: dict[str, Estimate]  #: by the scenario's key
    friction_ratio: Estimate | None  #: the finger's over the table's
    has_wrench: bool
    errors: Errors  #: with `finger_offsets`, if any
    errors_before: Errors  #: of the scenario that was given
    held_out: Errors  #: of each drag under parameters fitted to the others, and with no offset
    finger_offsets: dict[str, Array]  #: by the drag's name
    suggestion: Drag | None
    would_determine: tuple[str, ...]  #: the keys that the suggested drag is expected to settle
    drags: int
    warnings: tuple[str, ...]

    @property
    def is_empty(self) -> bool:
        """Whether nothing was determined, so that `scenario` is the one that was given."""
        return not any(each.determined for each in self.estimates.values())


def identify(
    runs: Sequence[Log],
    scenario: Scenario,
    *,
    model: str | None = None,
    groups: Collection[str] | None = None,
    finger_offsets: float = 0.0,
    hold_out: bool = True,
) -> Identification:
    """Fit the parameters of `groups` to the drags of `runs`.

    The shape is taken as known. A value that the drags do not determine stays the scenario's.

    With a wrench, the default is the distributed model and `WRENCH_GROUPS`, or all groups if the
    finger is seen to wind up. Without, it is the scenario's model and `PATH_GROUPS`, and the centre
    of pressure shifts by the scenario's law or by rigid statics, whichever fits better.
    `finger_offsets` (m) is how far the patch's centre is expected to stray from one drag to the
    next.
    """
    if groups is not None and not (groups and set(groups) <= set(GROUPS)):
        raise ValueError(
            f"cannot fit {', '.join(groups) or 'nothing'}; choose from {', '.join(GROUPS)}"
        )
    if groups and "mass" in groups and "frictions" not in groups:
        raise ValueError("the mass can only be fitted together with the frictions")
    if not 0 <= finger_offsets <= 0.05:
        raise ValueError(f"finger offsets are in metres, from 0 to 0.05, not {finger_offsets:g}")
    runs, given = without_crosstalk(runs), scenario
    drags, data, warnings = _gather(runs, scenario)
    has_wrench = any(np.isfinite(drag.wrench).any() for _, drag in data)
    measured: dict[str, Estimate] = {}
    if "rubber" in groups if groups else model is None:
        scenario, measured = _with_stiffnesses(runs, scenario)
    if has_wrench and ("mass" in groups if groups else scenario.rubber != RubberFinger()):
        mass = measured[MASS] = weigh(data, scenario.slider)
        scenario = replace(scenario, object_section=replace(scenario.slider, mass=mass.value))
    scenario = replace(scenario, model=model or ("distributed" if has_wrench else scenario.model))
    wholes = [
        _fit(Objective(each, data), finger_offsets)
        for each in _spaces(scenario, groups, has_wrench)
    ]
    whole = best_of(wholes)
    spread, noise = covariance(whole)
    sure = determination.deviations(whole, spread, drags)
    fits = wholes
    if len(sure) < len(spread):
        fits = [
            determination.refitted(determination.restricted(each, sure), each) for each in wholes
        ]
    fit = best_of(fits)

    estimates = determination.estimates(whole, spread, fit, sure)
    if MASS in measured:
        estimates[TABLE_FRICTION] = widened(estimates[TABLE_FRICTION], measured[MASS], data)
    ratio = _friction_ratio(whole, spread)
    if ratio and not has_wrench:
        estimates = {
            TABLE_FRICTION: Estimate(scenario.slider.friction, math.nan, False)
        } | estimates
    fitted = within_ranges(fit.objective.space.scenario(fit.vector))
    if not sure and not any(each.determined for each in measured.values()):
        fitted = given
    else:
        fitted = keep_truth(given, fitted)
    offsets, model_after = fit.objective.finger_offsets(fit.vector), model_of(fitted)
    suggestion, settled = _suggestion(fitted, whole, spread, noise, sure)
    return Identification(
        scenario=fitted,
        estimates=estimates | measured,
        friction_ratio=ratio,
        has_wrench=has_wrench,
        errors=_summed(
            [_errors(model_after, drag, offsets.get(number)) for number, drag in enumerate(drags)]
        ),
        errors_before=_summed([_errors(model_of(given), drag) for drag in drags]),
        held_out=_held_out(fits, drags) if hold_out and sure else Errors(),
        finger_offsets={drags[number].name: offset for number, offset in offsets.items()},
        suggestion=suggestion,
        would_determine=settled,
        drags=len(drags),
        warnings=(*warnings, *_at_limits(fit), *_doubts(runs, model_after)),
    )


def _with_stiffnesses(
    runs: Sequence[Log], scenario: Scenario
) -> tuple[Scenario, dict[str, Estimate]]:
    """The scenario with those that are determined, and all that the logs show."""
    names = ("stiffness", "side_stiffness", "torsion_stiffness")
    found = (springs.along_axis(runs, scenario.force_range[1]), *springs.across_axis(runs))
    shown = {name: each for name, each in zip(names, found, strict=True) if each}
    values = {name: each.value for name, each in shown.items() if each.determined}
    stiffness = values.pop("stiffness", scenario.stiffness)
    measured = replace(scenario, stiffness=stiffness, rubber=replace(scenario.rubber, **values))
    return measured, {f"finger.{name}": each for name, each in shown.items()}


def _spaces(scenario: Scenario, groups: Collection[str] | None, has_wrench: bool) -> list[Space]:
    """One for each law of the pressure's shift that is tried."""
    laws = [scenario.slider.cop_shift]
    if groups is None and has_wrench:
        groups = WRENCH_GROUPS if scenario.rubber == RubberFinger() else GROUPS
    elif groups is None:
        groups, laws = PATH_GROUPS, list(dict.fromkeys([*laws, CopShift()]))
    variants = (scenario.with_bodies(replace(scenario.slider, cop_shift=law)) for law in laws)
    return [Space(each, groups, has_wrench) for each in variants]


def _suggestion(
    fitted: Scenario, whole: Fit, spread: Array, noise: Array, sure: Collection[str]
) -> tuple[Drag | None, tuple[str, ...]]:
    """The drag that would tell most, and the keys that it is expected to settle."""
    keys = [each.key for each in whole.objective.space.parameters]
    open_ones = [index for index, key in enumerate(keys) if key not in sure]
    if not open_ones or not (found := suggest_drag(fitted, whole, spread, noise, open_ones)):
        return None, ()
    return found[0], tuple(keys[index] for index in open_ones if found[1][index] <= DETERMINED)


def _at_limits(fit: Fit) -> list[str]:
    space = fit.objective.space
    return [
        f"{each.key} ended at the limit of the search; check the units, or start nearer to it."
        for each, x, limit in zip(space.parameters, fit.vector, space.limits, strict=False)
        if abs(x) > 0.98 * limit
    ]


def _doubts(runs: Sequence[Log], model: AnyModel) -> list[str]:
    return [
        _about(run, runs, each.text) for run in runs for each in doubts(run, find_drags(run), model)
    ]


def _about(run: Log, runs: Sequence[Log], text: str) -> str:
    return f"{run.name}: {text}" if len(runs) > 1 else text


def _gather(
    runs: Sequence[Log], scenario: Scenario
) -> tuple[list[RecordedDrag], list[Piece], list[str]]:
    """Every drag in fine steps, for judging; the same in coarser pieces, for fitting; and the
    warnings so far.
    """
    warnings = [_about(run, runs, text) for run in runs for text in run.notes.warnings]
    model = scenario.contact_model()
    found = [real_drags(find_drags(run), model) for run in runs]
    if not any(found):
        reasons = warnings + [
            each.text for run in runs for each in doubts(run, find_drags(run), model)
        ]
        raise ValueError(
            f"{', '.join(run.name for run in runs)}: no drag to fit. {' '.join(reasons)}".strip()
        )
    travel = sum(drag.travel[-1] for each in found for drag in each)
    step = min(max(travel / _USUAL_STEPS, 1.5 * LEAST_TRAVEL), LONGEST_STEP)
    drags: list[RecordedDrag] = []
    data: list[Piece] = []
    for run, fine in zip(runs, found, strict=True):
        coarse = {drag.rows.start: drag for drag in find_drags(run, step)}
        for drag in fine:
            data += pieces(len(drags), coarse.get(drag.rows.start, drag))
            drags.append(replace(drag, name=_about(run, runs, drag.name)))
    wanted = max(1, len(data) * _MOST_STEPS // sum(len(drag.force) for _, drag in data))
    if wanted < len(data):
        warnings.append(
            f"Of {travel:.1f} m of drags, {wanted / len(data):.0%} were fitted, evenly spread; "
            "all are judged."
        )
        data = [data[index] for index in np.linspace(0, len(data) - 1, wanted).round().astype(int)]
    return drags, data, warnings


def _fit(objective: Objective, finger_offsets: float) -> Fit:
    points = starts(objective)
    fit = best_of(
        [
            descend(objective, start, rounds=2)
            for start in progress(points, "Fitting", len(points), " starts")
        ]
    )
    fit = descend(objective, fit.vector)
    if not finger_offsets:
        return fit
    wider = Objective(objective.space, objective.data, finger_offsets)
    return descend(wider, np.pad(fit.vector, (0, len(wider.spreads) - len(fit.vector))))


def _held_out(fits: Sequence[Fit], drags: Sequence[RecordedDrag]) -> Errors:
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
            whole = fit.objective
            objective = Objective(whole.space, rest, whole.offset_spread)
            kept = [True] * len(whole.space.parameters) + [
                n not in left_out for n in whole.offset_drags for _ in "xy"
            ]
            refits.append(descend(objective, fit.vector[kept], rounds=2))
        refit = best_of(refits)
        model = model_of(refit.objective.space.scenario(refit.vector))
        errors += [_errors(model, drags[number]) for number in left_out]
    return _summed(errors)


def _errors(model: AnyModel, drag: RecordedDrag, offset: Array | None = None) -> Array:
    return pose_errors(
        drag, predict(model, drag, (0.0, 0.0) if offset is None else offset.tolist())
    )


def _summed(errors: Sequence[Array]) -> Errors:
    every = np.concatenate(errors)
    return Errors(rms(every[:, :2]), rms(every[:, 2]))


def _friction_ratio(fit: Fit, spread: Array) -> Estimate | None:
    keys, best = (
        [each.key for each in fit.objective.space.parameters],
        fit.objective.space.scenario(fit.vector),
    )
    if FINGER_FRICTION not in keys:
        return None
    slope = np.array([(key == FINGER_FRICTION) - (key == TABLE_FRICTION) for key in keys])
    ratio = best.finger.friction / best.slider.friction
    deviation = math.sqrt(slope @ spread @ slope)
    return Estimate(ratio, ratio * deviation, deviation <= DETERMINED)
