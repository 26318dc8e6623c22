"""From runs and a scenario to the scenario that explains them."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...mechanics import CopShift, Model, make_model
from ...mechanics.arrays import Array
from ...scenario import Drag, Mock, Scenario
from ..doubts import doubts
from ..drags import LEAST_TRAVEL, LONGEST_STEP, RecordedDrag, find_drags
from ..logs.log import Log
from ..prediction import pose_errors, predict, rms
from ..progress import progress
from .experiment import suggest_drag
from .objective import Objective, Piece, pieces
from .parameters import DETERMINED, FINGER_FRICTION, GROUPS, TABLE_FRICTION, Space
from .search import Fit, best_of, covariance, descend, starts

# The first predicts held-out measured drags best. A wrench also shows the shift. See
# bench/identification.py.
PATH_GROUPS = ("frictions", "patch", "support", "center_of_mass")
WRENCH_GROUPS = ("frictions", "patch", "support", "cop_shift")

# in all drags together: each evaluation of the model costs this many solutions
_USUAL_STEPS, _MOST_STEPS = 150, 400
_MOST_FOLDS = 8


@dataclass(frozen=True)
class Estimate:
    value: float
    uncertainty: float  #: one standard deviation
    determined: bool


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

    The shape and the mass are taken as known.

    With a wrench, the default is the distributed model and `WRENCH_GROUPS`. Without, it is the
    scenario's model and `PATH_GROUPS`, and the centre of pressure shifts by the scenario's law or
    by rigid statics, whichever fits better. `finger_offsets` (m) is how far the patch's centre is
    expected to stray from one drag to the next.
    """
    if groups is not None and not (groups and set(groups) <= set(GROUPS)):
        raise ValueError(
            f"cannot fit {', '.join(groups) or 'nothing'}; choose from {', '.join(GROUPS)}"
        )
    if not 0 <= finger_offsets <= 0.05:
        raise ValueError(f"finger offsets are in metres, from 0 to 0.05, not {finger_offsets:g}")
    drags, data, warnings = _gather(runs, scenario)
    has_wrench = any(np.isfinite(drag.wrench).any() for _, drag in data)
    model = model or ("distributed" if has_wrench else scenario.model)
    laws = [scenario.slider.cop_shift]
    if groups is None:
        groups = WRENCH_GROUPS if has_wrench else PATH_GROUPS
        laws = laws if has_wrench else list(dict.fromkeys([*laws, CopShift()]))
    spaces = [
        Space(replace(scenario.slider, cop_shift=law), scenario.finger, groups, has_wrench)
        for law in laws
    ]
    fits = [_fit(Objective(model, space, data), finger_offsets) for space in spaces]
    fit = best_of(fits)
    space, offsets = fit.objective.space, fit.objective.finger_offsets(fit.vector)
    fitted = _fitted_scenario(scenario, fit)

    spread, noise = covariance(fit)
    deviations = np.sqrt(np.diag(spread))
    estimates = {
        each.key: Estimate(each.value(x), each.uncertainty(x, deviation), deviation <= DETERMINED)
        for each, x, deviation in zip(
            space.parameters, fit.vector.tolist(), deviations.tolist(), strict=False
        )
    }
    open_ones = np.flatnonzero(deviations > DETERMINED).tolist()
    suggested = suggest_drag(fitted, fit, spread, noise, open_ones) if open_ones else None
    settled = [
        space.parameters[index].key
        for index in open_ones
        if suggested and suggested[1][index] <= DETERMINED
    ]
    for each, x, limit in zip(space.parameters, fit.vector, space.limits, strict=False):
        if abs(x) > 0.98 * limit:
            warnings.append(
                f"{each.key} ended at the limit of the search; check the units, "
                "or start nearer to it."
            )
    for run in runs:
        warnings += [
            _about(run, runs, text) for text in doubts(run, find_drags(run), fitted.contact_model())
        ]
    ratio = _friction_ratio(fitted, list(estimates), spread)
    if ratio and not has_wrench:
        unknown = {TABLE_FRICTION: fitted.slider.friction, FINGER_FRICTION: fitted.finger.friction}
        estimates = {key: Estimate(value, math.nan, False) for key, value in unknown.items()} | {
            key: each for key, each in estimates.items() if key not in unknown
        }
    return Identification(
        scenario=fitted,
        estimates=estimates,
        friction_ratio=ratio,
        has_wrench=has_wrench,
        errors=_summed(
            [
                _errors(fitted.contact_model(), drag, offsets.get(number))
                for number, drag in enumerate(drags)
            ]
        ),
        errors_before=_summed([_errors(scenario.contact_model(), drag) for drag in drags]),
        held_out=_held_out(fits, drags) if hold_out else Errors(),
        finger_offsets={drags[number].name: offset for number, offset in offsets.items()},
        suggestion=suggested[0] if suggested else None,
        would_determine=tuple(settled),
        drags=len(drags),
        warnings=tuple(warnings),
    )


def _about(run: Log, runs: Sequence[Log], text: str) -> str:
    return f"{run.name}: {text}" if len(runs) > 1 else text


def _gather(
    runs: Sequence[Log], scenario: Scenario
) -> tuple[list[RecordedDrag], list[Piece], list[str]]:
    """Every drag in fine steps, for judging; the same in coarser pieces, for fitting; and the
    warnings so far.
    """
    warnings = [_about(run, runs, text) for run in runs for text in run.notes.warnings]
    found = [find_drags(run) for run in runs]
    if not any(found):
        reasons = warnings + [
            text for run in runs for text in doubts(run, [], scenario.contact_model())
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
    wider = Objective(objective.model, objective.space, objective.data, finger_offsets)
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
            objective = Objective(whole.model, whole.space, rest, whole.offset_spread)
            kept = [True] * len(whole.space.parameters) + [
                n not in left_out for n in whole.offset_drags for _ in "xy"
            ]
            refits.append(descend(objective, fit.vector[kept], rounds=2))
        refit = best_of(refits)
        model = make_model(refit.objective.model, *refit.objective.space.bodies(refit.vector))
        errors += [_errors(model, drags[number]) for number in left_out]
    return _summed(errors)


def _errors(model: Model, drag: RecordedDrag, offset: Array | None = None) -> Array:
    return pose_errors(
        drag, predict(model, drag, (0.0, 0.0) if offset is None else offset.tolist())
    )


def _summed(errors: Sequence[Array]) -> Errors:
    every = np.concatenate(errors)
    return Errors(rms(every[:, :2]), rms(every[:, 2]))


def _friction_ratio(fitted: Scenario, keys: list[str], spread: Array) -> Estimate | None:
    if FINGER_FRICTION not in keys:
        return None
    slope = np.array([(key == FINGER_FRICTION) - (key == TABLE_FRICTION) for key in keys])
    ratio = fitted.finger.friction / fitted.slider.friction
    deviation = math.sqrt(slope @ spread @ slope)
    return Estimate(ratio, ratio * deviation, deviation <= DETERMINED)


def _fitted_scenario(scenario: Scenario, fit: Fit) -> Scenario:
    slider, finger = fit.objective.space.bodies(fit.vector)
    return keep_truth(
        scenario, replace(scenario.with_bodies(slider, finger), model=fit.objective.model)
    )


def keep_truth(before: Scenario, after: Scenario) -> Scenario:
    """`after` on the same mock rig as `before`.

    A mock section names only differences, so it would follow the fit.
    """
    if before.mock == Mock():
        return after
    truth, pinned = before.truth(), {}
    for name, true, told in (
        ("object", truth.slider, after.slider),
        ("finger", truth.finger, after.finger),
    ):
        changed = [
            field.name
            for field in fields(true)
            if getattr(true, field.name) != getattr(told, field.name)
        ]
        values = {
            key: tuple(truth.slider.center) if key == "center_of_mass" else getattr(true, key)
            for key in changed
        }
        pinned[name] = {**getattr(truth.mock, name), **values}
    return replace(
        after, mock=replace(truth.mock, object=pinned["object"], finger=pinned["finger"])
    )
