"""Several slides on an ordinary rig: what their bag says of them, and what can be fitted to it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import ordinary_scenario

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.identification import springs
from patch_sliding.analysis.identification.fitting import identify
from patch_sliding.analysis.identification.landings import without_crosstalk
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.prediction import model_of
from patch_sliding.analysis.report.page import write_report
from patch_sliding.control import Controller
from patch_sliding.mechanics import Disc
from patch_sliding.mechanics.compliant.rubber import RubberFinger
from patch_sliding.mock import Rehearsal
from patch_sliding.mock.recording import RehearsalRecorder
from patch_sliding.planning import Reach
from patch_sliding.planning.friction import FrictionRange
from patch_sliding.scenario import Obstacle, load_scenario
from patch_sliding.scenario.truth import Mock
from patch_sliding.scenario.writing import dump_scenario
from patch_sliding.wire.bag_writer import BagWriter

pytestmark = pytest.mark.xdist_group("ordinary logs")

TOLD = ordinary_scenario(0)
POST = Obstacle(Disc(0.01), (0.45, 0.1, 0.0), 0.05, "post")
GOALS = ((0.2, 0.03, 1.2), (1.5, 0.0, 0.0), (-0.15, -0.04, -0.4))  # the second is out of reach


def record(path, rehearsal, recorders, goals):
    with BagWriter(path, rehearsal.scenario) as bag:
        recorders[:] = [RehearsalRecorder(rehearsal.scenario, bag, start=1.7e9)]
        runs = [rehearsal.slide(goal, [POST]) for goal in goals]
    return read_log(path), runs


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder, recorders = tmp_path_factory.mktemp("ordinary"), []
    rehearsal = Rehearsal(TOLD, observer=lambda each: recorders[0](each))
    log, runs = record(folder / "bag", rehearsal, recorders, GOALS)
    return log, runs, record(folder / "unseen", rehearsal, recorders, [(0.05, 0.03, 0.5)])[0]


@pytest.fixture(scope="module")
def fit(recorded):
    return identify([recorded[0]], TOLD, hold_out=False)


def test_each_slide_is_listed_with_its_goal_verdict_error_time_and_force(recorded):
    log, runs, _ = recorded
    slides = compare(log, TOLD.setup.contact_model()).summary()["slides"]
    assert [slide["code"] for slide in slides] == ["arrived", "reach", "arrived"]
    for slide, run, goal in zip(slides, runs, GOALS, strict=True):
        assert slide["goal_pose"] == pytest.approx(goal)
        assert slide["position_error"] == run.result.position_error
        assert slide["duration"] == pytest.approx(run.duration, abs=0.03)
    assert slides[0]["peak_force"] == pytest.approx(runs[0].peak_force, abs=0.5)
    assert slides[1]["peak_force"] < 1


def test_the_report_opens_with_the_slides_and_draws_each_ones_goal_and_plan(
    recorded, tmp_path, show
):
    page = show(write_report(compare(recorded[0], TOLD.setup.contact_model()), TOLD, tmp_path))
    assert page.inner_text("#verdict") == "The last slide arrived.\n2 of 3 slides arrived."
    assert "x 200.0 mm" in page.inner_text("#slides") and "reach: " in page.inner_text("#slides")
    tops = [page.locator(name).bounding_box()["y"] for name in ("#verdict", "#slides", "#headline")]
    assert tops == sorted(tops)

    def drawn():
        return [page.get_attribute(name, "d") for name in ("#goal", "#plan", "#obstacles")]

    first = drawn()
    page.locator("#slider").press("End")
    assert all(first) and [a == b for a, b in zip(first, drawn(), strict=True)] == [
        False,
        False,
        True,
    ]


def test_the_tables_friction_and_the_fingers_stiffnesses_are_found(fit):
    truth = TOLD.truth()
    flaws, found = truth.mock.finger_flaws, fit.scenario
    assert found.slider.friction == pytest.approx(truth.slider.friction, rel=0.05)
    assert found.setup.stiffness == pytest.approx(truth.setup.stiffness, rel=0.1)
    assert found.setup.rubber.side_stiffness == pytest.approx(flaws.side_stiffness, rel=0.2)
    assert found.setup.rubber.torsion_stiffness == pytest.approx(flaws.torsion_stiffness, rel=0.25)


def test_a_slide_that_was_not_fitted_is_predicted(recorded, fit, tmp_path):
    (tmp_path / "fitted.yaml").write_text(dump_scenario(fit.scenario))
    fitted = load_scenario(tmp_path / "fitted.yaml")
    summary = compare(recorded[2], model_of(fitted)).summary()
    assert summary["position_rms"] < 0.002 and summary["angle_rms"] < math.radians(1)
    true, before = fitted.truth(), TOLD.truth()
    assert (true.slider.mass, true.setup.finger, true.mock.finger_flaws) == (
        before.slider.mass,
        before.setup.finger,
        before.mock.finger_flaws,
    )


def test_a_finger_that_never_slid_keeps_its_friction_and_its_patch(fit):
    assert not fit.estimates["finger.friction"].determined
    assert (
        fit.scenario.setup.finger == TOLD.setup.finger
        and fit.scenario.setup.rubber.friction_exponent == 0
    )


def test_the_controller_starts_from_the_fitted_finger_and_arrives(fit):
    rubber, rig = fit.scenario.setup.rubber, Controller(fit.scenario, Reach()).status().rig
    assert (rig.side_stiffness, rig.torsion_stiffness) == pytest.approx(
        (rubber.side_stiffness, rubber.torsion_stiffness)
    )
    assert Rehearsal(fit.scenario).slide((0.04, 0.0, 0.3)).verdict.success


def test_a_friction_that_falls_with_the_load_is_planned_for_at_the_greatest():
    soft = TOLD.with_setup(rubber=RubberFinger(friction_exponent=-0.25))
    assert FrictionRange.of(soft.setup).middle[1] == pytest.approx(
        TOLD.setup.finger.friction * 3**-0.25
    )


def test_a_rigid_finger_shows_no_wind_up_and_a_sound_sensor_no_crosstalk(tmp_path):
    recorders = []
    rehearsal = Rehearsal(replace(TOLD, mock=Mock()), observer=lambda each: recorders[0](each))
    log, _ = record(tmp_path / "bag", rehearsal, recorders, [(0.05, 0.0, 0.5)])
    assert springs.across_axis([log]) == (None, None)
    assert np.nanmax(np.abs(without_crosstalk([log])[0].wrench - log.wrench)[:, :2]) < 0.03
