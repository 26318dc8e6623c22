"""Finding the drags and setting them beside the model.

The reference is the mechanics' Runge-Kutta rollout.
"""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.drags import find_drags
from patch_sliding.analysis.logs.options import ReadOptions
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.logs.table_writer import write_table
from patch_sliding.analysis.prediction import predict
from patch_sliding.mechanics import Mode, compose, relative_pose

PLACE, ALONG_X = (-0.03, 0.06), (0.02, 0.0, 0.0)
WINDING = (
    PLACE,
    lambda t: (0.02, 0.01 * math.sin(t), 0.2 * math.cos(t)),
    lambda t: 4 + 2 * math.sin(0.7 * t),
    8.0,
)


def rows(run, index):
    names = ("time", "object_pose", "hand_pose", "force", "wrench", "trial")
    return replace(run, **{name: getattr(run, name)[index] for name in names})


@pytest.mark.parametrize("name", ["ellipsoid", "distributed"])
def test_the_true_model_explains_a_turning_hand_under_a_varying_force(book, simulate, name):
    model = book(model=name).setup.contact_model()
    summary = compare(simulate(model, WINDING), model).summary()
    assert summary["position_rms"] < 5e-5 and summary["angle_rms"] < 5e-4
    assert summary["force_rms"] < 0.005 and summary["torque_rms"] < 2e-4
    assert summary["mode_agreement"] > 0.97 and summary["pivot_error"] < 1e-3
    assert summary["warnings"] == []


def test_a_wrong_friction_shows_in_the_path_and_in_the_wrench(book, simulate):
    run = simulate(
        book(object={"friction": 0.26}).setup.contact_model(), (PLACE, ALONG_X, 4.0, 8.0)
    )
    summary = compare(run, book().setup.contact_model()).summary()
    assert summary["position_rms"] > 0.003 and summary["force_rms"] > 0.2


def test_three_snapshots_are_enough_to_follow_a_straight_drag(book, simulate):
    model = book().setup.contact_model()
    run = rows(simulate(model, (PLACE, ALONG_X, 3.0, 10.0)), [0, 100, 200])
    assert compare(run, model).summary()["position_rms"] < 5e-5


@pytest.mark.parametrize(
    ("force", "mode"), [(9.0, Mode.STICKING), (3.0, Mode.PIVOTING), (0.5, Mode.SLIPPING)]
)
def test_the_mode_is_told_through_a_trackers_noise(book, simulate, force, mode):
    model = book().setup.contact_model()
    [drag] = compare(simulate(model, (PLACE, ALONG_X, force, 3.0), seed=0), model).summary()[
        "drags"
    ]
    assert drag["modes"][mode.name.lower()] > 0.95


def test_the_measured_pivot_is_the_models(book, touch):
    model = book().setup.contact_model()
    [each] = compare(touch, model).drags
    q_rel = relative_pose(each.drag.object_pose, each.drag.hand_pose)
    expected = model.motion(q_rel, (0.02, -0.005, 0.05), 3.0).pivot
    np.testing.assert_allclose(each.measured.pivot[3:-3], expected[3:-3], atol=2e-4)


def test_a_lift_ends_a_drag_and_a_touch_without_motion_is_none(touch):
    force = touch.force.copy()
    force[10:30], force[120:125] = 2.0, 0.0
    assert [
        (drag.rows.start, drag.rows.stop) for drag in find_drags(replace(touch, force=force))
    ] == [
        (50, 120),
        (125, 201),
    ]


def test_the_force_while_the_hand_waits_does_not_count(touch):
    force = touch.force.copy()
    force[:49] = 12.0
    force[49] = 3.0
    [drag] = find_drags(replace(touch, force=force))
    np.testing.assert_allclose(drag.force, 3.0)


def test_a_finger_offset_is_the_same_in_the_reader_and_in_the_prediction(
    tmp_path, book, touch, assert_same
):
    x, y = 0.004, -0.007
    wrench = touch.wrench + np.outer(x * touch.wrench[:, 1] - y * touch.wrench[:, 0], [0, 0, 1])
    beside = replace(touch, hand_pose=compose(touch.hand_pose, [-x, -y, 0]), wrench=wrench)
    write_table(tmp_path / "log.csv", beside, {})
    assert_same(read_log(tmp_path / "log.csv", ReadOptions(patch_offset=(x, y))), touch)
    [drag] = find_drags(beside)
    prediction = predict(book().setup.contact_model(), drag, (x, y))
    np.testing.assert_allclose(prediction.object_pose, drag.object_pose, atol=2e-4)
    np.testing.assert_allclose(prediction.wrench, drag.wrench, atol=2e-3)


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda run: rows(run, slice(40)), "The finger never touched"),
        (lambda run: replace(run, force=-run.force), "while no force is measured"),
        (lambda run: replace(run, wrench=-run.wrench), "does not oppose the hand's motion"),
        (
            lambda run: replace(run, hand_pose=run.hand_pose + np.array([0.58, 0, 0])),
            "mm off the object",
        ),
    ],
)
def test_a_run_that_cannot_be_as_it_was_read_gets_a_warning(book, touch, change, warning):
    assert any(
        warning in each for each in compare(change(touch), book().setup.contact_model()).warnings
    )


def test_the_papers_simulation_values_miss_its_measured_drags_by_74_mm(book, reference_data):
    run = read_log(reference_data / "paper/fig12_drags.csv")
    summary = compare(run, book(object={"mass": 0.463}).setup.contact_model()).summary()
    assert (
        len(summary["drags"]),
        round(1000 * summary["position_rms"]),
        round(summary["angle_rms"], 2),
    ) == (
        7,
        74,
        0.79,
    )
