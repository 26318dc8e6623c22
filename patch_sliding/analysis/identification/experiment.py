"""Suggest the drag that would tell the most about the parameters that the data leave open."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ...mechanics import compose, exp_twist, relative_pose, transform_points
from ...mechanics.arrays import Array
from ...scenario import Scenario
from ...scenario.task import Drag
from ..drags import RecordedDrag
from ..prediction import AnyModel, Prediction, predict_each
from .search import Fit

# A suggested drag has this speed (m/s) and duration (s), and is predicted in this many steps.
_SPEED = 0.01
_DURATION = 10.0
_STEPS = 10
_TURN_RATE = 0.1  # rad/s
_MARGIN = 0.005  # m, between the patch and the object's edge


def suggest_drag(
    scenario: Scenario, fit: Fit, covariance: Array, noise: Array, wanted: Sequence[int]
) -> tuple[Drag, Array] | None:
    """The drag that narrows the `wanted` coordinates most, and every coordinate's deviation after
    it.

    It is taken to be recorded as the given ones were: with their noise, about as densely, and with
    a wrench if they have one. None if the finger stays on the object in no candidate.
    """
    given, vector = fit.objective, fit.vector[: len(covariance)]
    model = given.space.model(given.scenario(vector))
    spacing = np.median(
        np.concatenate([np.diff(drag.travel[drag.measured]) for _, drag in given.data])
    )
    every = min(max(1, round(spacing * _STEPS / (_SPEED * _DURATION))), _STEPS)
    drags = list(_candidates(scenario, model))
    planned = [_planned(scenario, drag) for drag in drags]
    data = [
        (number, recorded)
        for number, pair in enumerate(zip(planned, predict_each(model, planned), strict=True))
        if (recorded := _as_recorded(model, *pair, every, given.has_wrench))
    ]
    if not data:
        return None
    objective = replace(given, data=data, offset_spread=0.0, credit={})
    slopes = objective.expanded(vector).jacobian() / noise[objective.kinds, None]
    known, options = np.linalg.inv(covariance), []
    for number, _ in data:
        own = slopes[objective.drag_numbers == number]
        options.append((drags[number], np.sqrt(np.diag(np.linalg.inv(known + own.T @ own)))))
    return min(options, key=lambda option: np.log(option[1][list(wanted)]).sum())


def _candidates(scenario: Scenario, model: AnyModel) -> Iterator[Drag]:
    """Near and far from the centre, across the lever, pulling aslant, or turning on the spot, at
    several forces.
    """
    slider = model.slider
    margin = float(model.finger.patch.outer_radius(scenario.setup.force_range[1])) + _MARGIN
    places: list[tuple[Array, float]] = []
    for bearing in (0.0, math.pi / 2, math.pi, -math.pi / 2):
        ray = np.linspace(0, 3 * slider.shape.mean_radius, 60)[:, None] * [
            math.cos(bearing),
            math.sin(bearing),
        ]
        clearance = slider.face.clearance(slider.center + ray)
        inside = ray[clearance >= min(margin, 0.6 * clearance.max())]
        if len(inside) and clearance.max() > 0 and len(places) < 4:
            places += [(slider.center + inside[index], bearing) for index in (len(inside) // 3, -1)]
    for (place, bearing), force in product(
        places, np.geomspace(*scenario.setup.force_range, 5).round(1).tolist()
    ):
        headings = [scenario.task.start[2] + bearing + turn for turn in (math.pi / 2, math.pi / 4)]
        twists = [
            (round(_SPEED * math.cos(each), 4), round(_SPEED * math.sin(each), 4), 0.0)
            for each in headings
        ]
        x, y = place.round(3).tolist()
        for twist in (*twists, (0.0, 0.0, _TURN_RATE)):
            yield Drag(
                (x + 0.0, y + 0.0), twist, max(force, scenario.setup.force_range[0]), _DURATION
            )


def _planned(scenario: Scenario, drag: Drag) -> RecordedDrag:
    time = np.linspace(0, drag.duration, _STEPS + 1)
    hand = compose(
        [*transform_points(scenario.task.start, drag.place), 0.0],
        exp_twist(time[:, None] * drag.twist),
    )
    poses, wrench = np.full((_STEPS + 1, 3), np.nan), np.full((_STEPS, 3), np.nan)
    poses[0] = scenario.task.start
    return RecordedDrag("", time, hand, poses, np.full(_STEPS, drag.force), wrench, slice(0))


def _as_recorded(
    model: AnyModel, planned: RecordedDrag, prediction: Prediction, every: int, has_wrench: bool
) -> RecordedDrag | None:
    places = relative_pose(prediction.object_pose, planned.hand_pose)[:, :2]
    clearance, poses = model.slider.face.clearance(places), planned.object_pose.copy()
    if clearance.min() < clearance[0] / 2:
        return None
    poses[:0:-every] = prediction.object_pose[:0:-every]
    wrench = prediction.wrench if has_wrench else planned.wrench
    return replace(planned, object_pose=poses, wrench=wrench)
