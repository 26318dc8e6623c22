"""The numbers that the report's top view and plots draw."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ...planning.collision.checker import plain_outline
from ...scenario import Obstacle, Scenario
from ..comparison import Comparison, DragComparison
from ..logs.log import NEVER_BEGUN, TOUCH_FORCE, Log

MAX_FRAMES = 8000  # keeps an hour's report near a megabyte, and quick to draw

_DATE = 1e4  # s; a larger first time is a date, too long for an axis
_WIDTHS = {
    "time": 1,
    "trial": 1,
    "object": 3,
    "hand": 3,
    "force": 1,
    "wrench": 3,
    "modelObject": 3,
    "modelWrench": 3,
    "mode": 1,
    "modelMode": 1,
    "pivot": 2,
    "modelPivot": 2,
}


def drawing(comparison: Comparison) -> dict[str, Any]:
    """For JSON: the outline, and a list for each column of each quantity, with null where it is not
    known.
    """
    run, model = comparison.run, comparison.model
    stride = math.ceil(len(run.time) / MAX_FRAMES)
    rows = np.union1d(np.arange(0, len(run.time), stride), [len(run.time) - 1])
    known = {
        "object": run.object_pose,
        "hand": run.hand_pose,
        "force": run.force,
        "wrench": run.wrench,
    }
    samples = _frames(
        run.time[rows], trial=run.trial[rows], **{name: each[rows] for name, each in known.items()}
    )
    parts = [samples]
    for each in comparison.drags:
        drag = each.drag
        first, last = np.searchsorted(rows, [drag.rows.start, drag.rows.stop])
        _add_comparison({name: values[first:last] for name, values in samples.items()}, each)
        # Between the samples of a sparse log there is still the model's motion to show.
        if len(drag.measured) > len(drag.time) / 2:
            continue
        between = np.flatnonzero(np.isnan(drag.object_pose[:, 0]))[::stride]
        trial = np.full(len(between), run.trial[drag.rows.start])
        parts.append(
            _frames(
                drag.time[between],
                trial=trial,
                hand=drag.hand_pose[between],
                force=drag.force[between],
            )
        )
        _add_comparison(parts[-1], each)
    frames = {name: np.concatenate([part[name] for part in parts]) for name in _WIDTHS}
    order = np.lexsort((frames["time"][:, 0], frames["trial"][:, 0]))
    frames = {name: values[order] for name, values in frames.items()}

    steps = np.diff(frames["time"][:, 0], prepend=frames["time"][0, 0])
    new_trial = np.diff(frames["trial"][:, 0], prepend=frames["trial"][0, 0]) != 0
    # Trials follow each other on one axis, a little apart.
    if not run.notes.slides:
        steps[new_trial] = 0.02 * steps[~new_trial].sum()
    origin = run.time[0] if run.timed and abs(run.time[0]) < _DATE else 0.0
    frames["time"] = origin + np.cumsum(steps)[:, None]
    pressing = run.force[run.force > 0]
    return {
        "frames": {
            name: [_listed(column) for column in values.T] for name, values in frames.items()
        },
        "timed": run.timed,
        "touchForce": TOUCH_FORCE,
        "trialNames": list(run.trial_names),
        "outline": model.slider.shape.outline().round(5).tolist(),
        "trialOutlines": [
            plain_outline(comparison.models[name].slider.shape).round(5).tolist()
            for name in run.trial_objects
        ],
        "patchRadius": float(
            model.finger.patch.outer_radius(float(pressing.mean()) if len(pressing) else 1.0)
        ),
    }


def table_top(run: Log, scenario: Scenario) -> dict[str, Any]:
    """For JSON: the obstacles, and each slide's own with its goal and its plans."""
    centre = scenario.first.slider.center
    slides = [
        {
            "start": slide.start,
            "goal": slide.goal_pose.tolist() if np.isfinite(slide.goal_pose).all() else None,
            "obstacles": _outlines(slide.obstacles),
            "plans": [
                {"time": time, "path": transform_points(path, centre).round(4).tolist()}
                for time, path in slide.plans
                if np.isfinite(path).all()
            ],
        }
        for slide in run.notes.slides
        if slide.code not in NEVER_BEGUN
    ]
    return {"obstacles": _outlines(scenario.setup.table.obstacles), "slides": slides}


def _outlines(obstacles: Iterable[Obstacle]) -> list[Any]:
    return [
        transform_points(each.pose, plain_outline(each.shape)).round(4).tolist()
        for each in obstacles
    ]


def _frames(time: Array, **known: np.ndarray) -> dict[str, Array]:
    frames: dict[str, Array] = {
        name: np.full((len(time), width), np.nan) for name, width in _WIDTHS.items()
    }
    for name, values in {"time": time, **known}.items():
        frames[name][:] = values.reshape(len(time), _WIDTHS[name])
    return frames


def _add_comparison(frames: dict[str, Array], each: DragComparison) -> None:
    """Fill in the model's columns, the modes and the pivots of frames that lie within one drag."""
    time, drag = frames["time"][:, 0], each.drag
    frames["modelObject"][:], frames["modelWrench"][:] = each.model_at(time)
    moving = np.isfinite(frames["modelWrench"][:, 0])
    index = np.clip(np.searchsorted(drag.time[drag.measured], time), 1, len(drag.measured) - 1)
    for mode, pivot, seen in (
        ("mode", "pivot", each.measured),
        ("modelMode", "modelPivot", each.predicted),
    ):
        frames[mode][moving, 0] = seen.mode[index][moving]
        frames[pivot][moving] = transform_points(frames["hand"], seen.pivot[index])[moving]


def _listed(values: Array) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.round(5).tolist()]
