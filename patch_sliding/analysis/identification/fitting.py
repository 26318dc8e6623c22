"""From runs and a scenario to the scenario that explains them."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...mechanics import CopShift
from ...mechanics.arrays import Array
from ...scenario import Scenario
from ...scenario.task import Drag
from ..drags import TURN_RADIUS, RecordedDrag, find_drags
from ..logs.log import Log
from ..plausibility import Implausibility, doubts, real_drags
from ..prediction import AnyModel, is_elastic, model_of
from . import determination, springs
from .estimate import DETERMINED, Estimate
from .experiment import suggest_drag
from .judging import (
    Errors,
    contradictions,
    errors_of,
    extrapolation,
    held_out_errors,
    misses_of,
    outliers,
    summed,
)
from .keys import FINGER_FRICTION, TABLE_FRICTION
from .landings import without_crosstalk
from .parameters import GROUPS, Space
from .pieces import elastic_pieces, rigid_pieces
from .search import Fit, best_of, covariance
from .stages import fit_all
from .truth import keep_truth

#: The groups that are fitted by default. For logs without a wrench, these predict held-out measured
#: drags best (bench/identification.py). A wrench also shows the shift of the centre of pressure.
PATH_GROUPS = ("frictions", "patch", "support", "center_of_mass")
WRENCH_GROUPS = ("frictions", "patch", "support", "cop_shift")

_TRACKING_NOISE = 0.0003  # m. Two errors that differ by less are as good as each other.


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
    doubts: tuple[str, ...] = ()  #: those of the warnings with which the fit cannot be believed

    @property
    def is_worse(self) -> bool:
        """Whether it predicts the drags clearly worse than the scenario that was given."""
        after, before = (
            each.position_rms + TURN_RADIUS * each.angle_rms
            for each in (self.errors, self.errors_before)
        )
        return after > before + _TRACKING_NOISE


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
    _check_options(groups, finger_offsets)
    runs, given = without_crosstalk(runs), scenario
    found, warnings = _gather(runs, scenario)
    drags = [
        replace(drag, name=_about(run, runs, drag.name))
        for run, each in zip(runs, found, strict=True)
        for drag in each
    ]
    has_wrench = any(np.isfinite(drag.wrench).any() for drag in drags)
    measured: dict[str, Estimate] = {}
    if "rubber" in groups if groups else model is None:
        scenario, measured = _with_stiffnesses(runs, scenario)
    scenario = scenario.with_setup(
        model=model or ("distributed" if has_wrench else scenario.setup.model)
    )
    spaces = _spaces(scenario, groups, has_wrench, all(run.timed for run in runs))
    data, share = elastic_pieces(drags) if spaces[0].is_elastic else rigid_pieces(runs, found)
    if share < 1:
        warnings.append(
            f"Of {sum(drag.travel[-1] for drag in drags):.1f} m of drags, {share:.0%} were fitted, "
            "evenly spread; all are judged."
        )
    wholes = fit_all(spaces, data, finger_offsets)
    whole = best_of(wholes)
    spread, noise = covariance(whole)
    sure = determination.deviations(whole, spread, drags)
    fits = [determination.restricted(each, sure) for each in wholes]
    fit = best_of(fits)

    estimates = determination.estimates(whole, spread, fit, sure)
    estimates |= {key: each for key, each in measured.items() if key not in sure}
    ratio = _friction_ratio(whole, spread)
    if ratio and not has_wrench:
        unknown = Estimate(scenario.slider.friction, math.nan, False)
        estimates = {TABLE_FRICTION: unknown} | estimates
    fitted = fit.objective.scenario(fit.vector)
    is_any_determined = any(each.determined for each in estimates.values())
    fitted = keep_truth(given, fitted) if is_any_determined else given
    offsets, model_after = fit.objective.finger_offsets(fit.vector), model_of(fitted)
    misses = misses_of(model_after, drags, offsets)
    errors = summed(misses)
    suggestion, settled = _suggestion(fitted, whole, spread, noise, sure)
    warnings += [*_at_limits(fit), *contradictions(whole, sure, errors, drags)]
    warnings += extrapolation(whole, sure, fitted)
    warnings += outliers(drags, misses) if spaces[0].is_elastic else []
    signs = _doubts(runs, model_after)
    return Identification(
        scenario=fitted,
        estimates=estimates,
        friction_ratio=ratio,
        has_wrench=has_wrench,
        errors=errors,
        errors_before=errors_of(model_of(given), drags),
        held_out=held_out_errors(fits, drags) if hold_out and sure else Errors(),
        finger_offsets={drags[number].name: offset for number, offset in offsets.items()},
        suggestion=suggestion,
        would_determine=settled,
        drags=len(drags),
        warnings=(*warnings, *(each.text for each in signs)),
        doubts=(
            *(text for run in runs for text in run.notes.doubts),
            *(each.text for each in signs if each.is_grave),
        ),
    )


def _check_options(groups: Collection[str] | None, finger_offsets: float) -> None:
    if groups is not None and not (groups and set(groups) <= set(GROUPS)):
        raise InputError(
            f"cannot fit {', '.join(groups) or 'nothing'}; choose from {', '.join(GROUPS)}"
        )
    if groups and "mass" in groups and "frictions" not in groups:
        raise InputError("the mass can only be fitted together with the frictions")
    if not 0 <= finger_offsets <= 0.05:
        raise InputError(f"finger offsets are in metres, from 0 to 0.05, not {finger_offsets:g}")


def _with_stiffnesses(
    runs: Sequence[Log], scenario: Scenario
) -> tuple[Scenario, dict[str, Estimate]]:
    """The scenario with those that are determined, and all that the logs show."""
    names = ("stiffness", "side_stiffness", "torsion_stiffness")
    found = (springs.along_axis(runs, scenario.setup.force_range[1]), *springs.across_axis(runs))
    shown = {name: each for name, each in zip(names, found, strict=True) if each}
    values = {name: each.value for name, each in shown.items() if each.determined}
    stiffness = values.pop("stiffness", scenario.setup.stiffness)
    measured = scenario.with_setup(
        stated_stiffness=stiffness, rubber=replace(scenario.setup.rubber, **values)
    )
    return measured, {f"finger.{name}": each for name, each in shown.items()}


def _spaces(
    scenario: Scenario, groups: Collection[str] | None, has_wrench: bool, is_timed: bool
) -> list[Space]:
    """One for each law of the pressure's shift that is tried."""
    laws = [scenario.slider.cop_shift]
    if groups is None and has_wrench:
        groups = GROUPS if is_elastic(scenario) else WRENCH_GROUPS
    elif groups is None:
        groups, laws = PATH_GROUPS, list(dict.fromkeys([*laws, CopShift()]))
    variants = (scenario.with_bodies(replace(scenario.slider, cop_shift=law)) for law in laws)
    return [Space(each, groups, has_wrench, is_timed) for each in variants]


def _suggestion(
    fitted: Scenario, whole: Fit, spread: Array, noise: Array, sure: Collection[str]
) -> tuple[Drag | None, tuple[str, ...]]:
    """The drag that would tell most, and the keys that it is expected to settle."""
    parameters = whole.objective.space.parameters
    open_ones = [index for index, each in enumerate(parameters) if each.key not in sure]
    if not open_ones or not (found := suggest_drag(fitted, whole, spread, noise, open_ones)):
        return None, ()
    drag, after = found
    return drag, tuple(parameters[i].key for i in open_ones if after[i] <= parameters[i].sure)


def _at_limits(fit: Fit) -> list[str]:
    return [
        f"{each.key} ended at the limit of the search; check the units, or start nearer to it."
        for each, x in zip(fit.objective.space.parameters, fit.vector, strict=False)
        if not each.is_whole_range and abs(x) > 0.98 * each.bounds[1]
    ]


def _doubts(runs: Sequence[Log], model: AnyModel) -> list[Implausibility]:
    return [
        each._replace(text=_about(run, runs, each.text))
        for run in runs
        for each in doubts(run, find_drags(run), model)
    ]


def _about(run: Log, runs: Sequence[Log], text: str) -> str:
    return f"{run.name}: {text}" if len(runs) > 1 else text


def _gather(runs: Sequence[Log], scenario: Scenario) -> tuple[list[list[RecordedDrag]], list[str]]:
    """Each run's drags, and the warnings so far."""
    warnings = [_about(run, runs, text) for run in runs for text in run.notes.warnings]
    model = scenario.setup.contact_model()
    found = [real_drags(find_drags(run), model) for run in runs]
    if not any(found):
        reasons = warnings + [
            each.text for run in runs for each in doubts(run, find_drags(run), model)
        ]
        raise InputError(
            f"{', '.join(run.name for run in runs)}: no drag to fit. {' '.join(reasons)}".strip()
        )
    return found, warnings


def _friction_ratio(fit: Fit, spread: Array) -> Estimate | None:
    keys, best = fit.objective.space.keys, fit.objective.scenario(fit.vector)
    if FINGER_FRICTION not in keys:
        return None
    slope = np.array([(key == FINGER_FRICTION) - (key == TABLE_FRICTION) for key in keys])
    ratio = best.setup.finger.friction / best.slider.friction
    deviation = math.sqrt(slope @ spread[: len(keys), : len(keys)] @ slope)
    return Estimate(ratio, ratio * deviation, deviation <= DETERMINED)
