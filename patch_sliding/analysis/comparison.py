"""A recorded run against the model: path, mode, pivot and wrench, drag by drag."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..mechanics import Mode, log_pose, relative_pose
from ..mechanics.arrays import Array
from ..scenario.scenario import Scenario
from .drags import RecordedDrag, find_drags, length
from .logs.log import Log, RecordedSlide
from .logs.spatial import interpolate
from .plausibility import Implausibility, doubts, real_drags
from .prediction import AnyModel, Prediction, model_of, pose_errors, predict_each, rms
from .progress import progress
from .trials import Trial

MODE_SPAN = 0.012  # m of the hand's travel over which the mode is judged, against a tracker's noise
AT_REST = 0.05  # a contact that slides less than this share of the hand's travel counts as at rest

_LEAST_PIVOT_TURN = 0.02  # rad over that span; below it, noise decides where the pivot seems to be


@dataclass(frozen=True)
class Seen:
    """What a path of the object shows at each of a drag's measured poses."""

    mode: np.ndarray
    pivot: Array  #: (k, 2) in the hand's frame, NaN where the object does not pivot clearly


@dataclass(frozen=True)
class DragComparison:
    """The measured and the predicted path are judged by the same rule, so a perfect model agrees
    everywhere.
    """

    drag: RecordedDrag
    prediction: Prediction
    measured: Seen
    predicted: Seen

    def model_at(self, time: Array) -> tuple[Array, Array]:
        """The predicted pose of the object and wrench on the hand at times within the touch.

        Until the hand sets off, and once it has stopped, the model gives no wrench.
        """
        ends = self.drag.time
        wrench = interpolate(time, (ends[1:] + ends[:-1]) / 2, self.prediction.wrench)
        wrench[(time < ends[0]) | (time > ends[-1])] = np.nan
        return interpolate(time, ends, self.prediction.object_pose), wrench


@dataclass(frozen=True)
class Comparison:
    run: Log
    model: AnyModel
    drags: tuple[DragComparison, ...]
    warnings: tuple[str, ...]  #: the log's own, and those of the comparison
    doubts: tuple[str, ...] = ()  #: those of them with which no figure of the model can be believed
    #: The model of each object, if the run follows several. `model` is then the first one's.
    models: Mapping[str, AnyModel] = field(default_factory=dict)

    def summary(self) -> dict[str, Any]:
        """The figures of the whole run and of each drag, in SI.

        A figure that the log cannot give is NaN.
        """
        run = self.run
        return {
            "samples": len(run.time),
            "duration": float(np.diff(run.time)[np.diff(run.trial) == 0].sum())
            if run.timed
            else math.nan,
            "peak_force": float(np.nanmax(run.force)) if np.isfinite(run.force).any() else math.nan,
            "object_pose": run.object_pose[-1].tolist(),
            **errors(self.drags),
            "drags": [_drag_summary(each, run) for each in self.drags],
            "events": _events(run.notes.events),
            "sources": dict(run.notes.sources),
            "assumptions": list(run.notes.assumptions),
            "warnings": list(self.warnings),
            "doubts": list(self.doubts),
            "slides": [_slide_summary(each) for each in run.notes.slides],
            "trials": [each.row() for each in self.trials()],
        }

    def trials(self) -> list[Trial]:
        """A row for each slide, as `trials` writes them."""
        return [
            Trial.of_record(number, each, self.run)
            for number, each in enumerate(self.run.notes.slides, 1)
        ]

    def model_columns(self) -> dict[str, Array]:
        """The drag's number and the model's prediction at each sample of the run, NaN outside the
        drags.
        """
        names = (
            "drag",
            "model_x_o",
            "model_y_o",
            "model_theta_o",
            "model_f_x",
            "model_f_y",
            "model_m_z",
        )
        table = np.full((len(names), len(self.run.time)), np.nan)
        for number, each in enumerate(self.drags, 1):
            table[0, each.drag.rows] = number
            table[1:, each.drag.rows] = np.hstack(each.model_at(self.run.time[each.drag.rows])).T
        return dict(zip(names, table, strict=True)) | _reference_column(self.run)


def _reference_column(run: Log) -> dict[str, Array]:
    """The angle that each tracking goal asked for, from the moment at which its drag began."""
    angles, dragging = np.full(len(run.time), np.nan), np.array(run.notes.dragging)
    for slide in (each for each in run.notes.slides if each.reference):
        if len(own := dragging[(slide.start <= dragging) & (dragging <= slide.end)]):
            rows = np.flatnonzero((own[0] <= run.time) & (run.time <= own[-1]))
            turns = np.interp(run.time[rows] - own[0], *np.transpose(slide.reference))
            angles[rows] = run.object_pose[rows[:1], 2] + turns
    return {"reference_theta_o": angles} if np.isfinite(angles).any() else {}


def compare(run: Log, model: AnyModel, models: Mapping[str, AnyModel] | None = None) -> Comparison:
    """Predict each drag of `run` from its first pose, without feedback, and set that beside what
    was measured. `models` has each object's, if the run follows several.
    """
    found, models = find_drags(run), models or {}
    compared: list[DragComparison] = []
    signs: dict[Implausibility, None] = {}
    for name in dict.fromkeys(drag.object_name for drag in found) or [""]:
        own, its_model = (
            [drag for drag in found if drag.object_name == name],
            models.get(name, model),
        )
        drags = real_drags(own, its_model)
        signs |= dict.fromkeys(doubts(run, own, its_model))
        predictions = progress(predict_each(its_model, drags), "Comparing", len(drags), " drags")
        compared += [
            DragComparison(drag, each, seen(drag, drag.object_pose), seen(drag, each.object_pose))
            for drag, each in zip(drags, predictions, strict=True)
        ]
    compared.sort(key=lambda each: each.drag.rows.start)
    warnings = (*run.notes.warnings, *(each.text for each in signs))
    grave = (*run.notes.doubts, *(each.text for each in signs if each.is_grave))
    return Comparison(run, model, tuple(compared), warnings, grave, models)


def compare_with(run: Log, scenario: Scenario) -> Comparison:
    """`compare`, with the scenario's models. An object that it lacks is as the bag describes it."""
    objects = run.notes.objects | {each.name: each for each in scenario.objects}
    models = {name: model_of(scenario.with_object(objects[name])) for name in run.trial_objects}
    return compare(run, model_of(scenario_of(run, scenario)), models)


def scenario_of(run: Log, scenario: Scenario) -> Scenario:
    """The scenario of the run's object: the one that it was read for, or else the first."""
    name = run.notes.sources.get("object")
    return next(
        (scenario.with_object(e) for e in scenario.objects if e.name == name), scenario.first
    )


def seen(drag: RecordedDrag, object_pose: Array) -> Seen:
    """The mode and the pivot that the object's poses along `drag` show."""
    at = drag.measured
    hand, body, travel = drag.hand_pose[at], object_pose[at], drag.travel[at]
    # Each span holds at least the way from the pose before, which is all that a sparse log has.
    index = np.arange(len(at))
    first = np.clip(np.searchsorted(travel, travel - MODE_SPAN / 2), 0, np.maximum(index - 1, 0))
    last = np.maximum(np.searchsorted(travel, travel + MODE_SPAN / 2, side="right") - 1, first + 1)
    q_rel = relative_pose(body, hand)
    on_object = log_pose(relative_pose(q_rel[first], q_rel[last]))
    on_table = length(relative_pose(body[first], body[last]))
    rest = AT_REST * (travel[last] - travel[first])
    sticks = (length(on_object) < rest) & (length(on_object) < on_table)
    mode = np.where(sticks, Mode.STICKING, np.where(on_table < rest, Mode.SLIPPING, Mode.PIVOTING))
    v_x, v_y, omega = on_object.T
    turn = np.where((mode == Mode.PIVOTING) & (np.abs(omega) > _LEAST_PIVOT_TURN), omega, np.nan)
    return Seen(mode, np.column_stack([-v_y / turn, v_x / turn]))


def errors(drags: Sequence[DragComparison]) -> dict[str, float]:
    """How far the model is from the measurement over `drags`."""
    pose, wrench, pivot, agree = ([np.empty((0, *shape))] for shape in ((3,), (3,), (2,), ()))
    for each in drags:
        pose.append(pose_errors(each.drag, each.prediction))
        wrench.append(each.prediction.wrench - each.drag.wrench)
        pivot.append((each.predicted.pivot - each.measured.pivot)[1:])
        agree.append((each.predicted.mode == each.measured.mode)[1:])
    poses, wrenches, agreement = np.concatenate(pose), np.concatenate(wrench), np.concatenate(agree)
    distances = np.hypot(*np.concatenate(pivot).T)
    return {
        "position_rms": rms(poses[:, :2]),
        "angle_rms": rms(poses[:, 2]),
        "mode_agreement": float(agreement.mean()) if len(agreement) else math.nan,
        "pivot_error": float(np.nanmedian(distances)) if np.isfinite(distances).any() else math.nan,
        "force_rms": rms(wrenches[:, :2]),
        "torque_rms": rms(wrenches[:, 2]),
    }


def _events(events: Sequence[tuple[float, str]]) -> list[str]:
    """One line for each reason, with the latest last."""
    times: dict[str, list[float]] = {}
    for when, text in events:
        times[text] = [*times.pop(text, []), when]
    return [
        f"{text} (at {each[0]:.2f} s)"
        if len(each) == 1
        else f"{text} ({len(each)} times, from {each[0]:.2f} to {each[-1]:.2f} s)"
        for text, each in times.items()
    ]


def _slide_summary(slide: RecordedSlide) -> dict[str, Any]:
    names = (
        "goal",
        "success",
        "code",
        "reason",
        "position_error",
        "angle_error",
        "attempts",
        "peak_force",
        "peak_side_force",
        "peak_torque",
        "start",
        "name",
    )
    return {name: getattr(slide, name) for name in names} | {
        "goal_pose": slide.goal_pose.tolist(),
        "duration": slide.end - slide.start if math.isfinite(slide.end) else math.nan,
    }


def _drag_summary(each: DragComparison, run: Log) -> dict[str, Any]:
    drag, modes = each.drag, each.measured.mode[1:]
    return {
        "name": drag.name,
        "slide": int(run.slide_at(drag.time[0])) or None,
        "start": float(drag.time[0]),
        "end": float(drag.time[-1]),
        "travel": float(np.hypot(*np.diff(drag.hand_pose[:, :2], axis=0).T).sum()),
        "turn": float(drag.object_pose[-1, 2] - drag.object_pose[0, 2]),
        "force": float(drag.force.mean()),
        "modes": {mode.name.lower(): float(np.mean(modes == mode)) for mode in Mode},
        **errors([each]),
    }
