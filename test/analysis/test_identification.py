"""Fitting parameters to drags whose truth is known, and to the paper's measurements."""

import functools
import math
import operator
from dataclasses import replace

import numpy as np
import pytest
import yaml

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.identification import pieces
from patch_sliding.analysis.identification.cop_shift import fit_cop_shift, read_shifts
from patch_sliding.analysis.identification.fitting import identify
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.logs.table_writer import write_table
from patch_sliding.mechanics import CopShift, compose, shift_fraction
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.writing import dump_scenario

DRAGS = (
    ((-0.03, 0.07), (0.02, 0.0, 0.0), 3.0, 3.0),
    ((0.055, 0.06), (-0.01, 0.02, -0.1), 5.0, 3.0),
    ((0.0, -0.08), (0.015, -0.01, 0.0), 4.0, 3.0),
)
STICKING = ((0.02, 0.0), (0.02, 0.0, 0.0), 9.0, 3.0)
TRUE_FRICTIONS = {"object": {"friction": 0.26}, "finger": {"friction": 0.6}}
QUICK = {"model": "ellipsoid", "hold_out": False}


def without_wrench(run):
    return replace(run, wrench=np.full_like(run.wrench, np.nan))


@pytest.fixture(scope="module")
def run(book, simulate):
    return simulate(book(**TRUE_FRICTIONS).setup.contact_model(), *DRAGS, seed=0)


@pytest.fixture(scope="module")
def result(book, run):
    return identify([run], book(), model="ellipsoid")


@pytest.fixture(scope="module")
def stuck(book, simulate):
    run = simulate(book(**TRUE_FRICTIONS).setup.contact_model(), STICKING, seed=0)
    return run, identify([run], book(), groups=["frictions"], **QUICK)


def test_each_estimate_is_within_three_deviations_of_the_truth(result):
    truth = {
        "object.friction": 0.26,
        "finger.friction": 0.6,
        "finger.patch.disc": 0.02,
        "object.support_scale": 1.0,
    }
    for key, value in truth.items():
        estimate = result.estimates[key]
        assert abs(estimate.value - value) < 3 * estimate.uncertainty < 0.15 * value, key


def test_a_drag_that_was_left_out_is_predicted_about_as_well_as_by_the_truth(book, run, result):
    by_truth = compare(run, book(**TRUE_FRICTIONS).setup.contact_model()).summary()["position_rms"]
    worse = max(result.errors.position_rms, result.held_out.position_rms)
    assert worse < 1.2 * by_truth < result.errors_before.position_rms / 5


def test_the_fitted_scenario_reads_back_and_keeps_the_mock_as_it_was(tmp_path, book, result):
    (tmp_path / "fitted.yaml").write_text(dump_scenario(result.scenario))
    fitted = load_scenario(tmp_path / "fitted.yaml")
    assert (fitted.slider, fitted.setup.finger, fitted.goal) == (
        result.scenario.slider,
        result.scenario.setup.finger,
        book().goal,
    )
    assert (fitted.truth().slider, fitted.truth().setup.finger) == (
        book().truth().slider,
        book().truth().setup.finger,
    )


def test_without_a_wrench_only_the_ratio_of_the_frictions_is_found(book, run):
    result = identify([without_wrench(run)], book(), groups=["frictions"], **QUICK)
    assert result.friction_ratio.value == pytest.approx(0.6 / 0.26, rel=0.01)
    assert result.scenario.slider.friction == 0.2
    assert [key for key, each in result.estimates.items() if not each.determined] == [
        "object.friction"
    ]


def test_a_start_at_which_every_drag_sticks_does_not_hold_the_fit(book, run):
    result = identify(
        [without_wrench(run)], book(finger={"friction": 2.0}), groups=["frictions"], **QUICK
    )
    assert result.friction_ratio.value == pytest.approx(0.6 / 0.26, rel=0.01)


def test_a_drag_that_sticks_leaves_the_fingers_friction_open(stuck):
    estimates = stuck[1].estimates
    assert (estimates["object.friction"].determined, estimates["finger.friction"].determined) == (
        True,
        False,
    )


@pytest.mark.parametrize("has_wrench", [True, False])
def test_every_undetermined_value_stays_exactly_the_scenarios(book, stuck, has_wrench):
    run = stuck[0] if has_wrench else without_wrench(stuck[0])
    told = book(
        object={
            "cop_shift": {"c": 0.6, "delta": 2},
            "center_of_mass": [0.001, 0.002],
            "support_scale": 0.9,
        }
    )
    result = identify([run], told, **QUICK)
    written = [yaml.safe_load(dump_scenario(each)) for each in (told, result.scenario)]
    open_keys = [key for key, each in result.estimates.items() if not each.determined]
    assert "finger.friction" in open_keys
    for key in open_keys:
        path = [{"x": 0, "y": 1}.get(part, part) for part in key.split(".")]
        before, after = (functools.reduce(operator.getitem, path, each) for each in written)
        assert before == after == result.estimates[key].value, key


def test_logs_that_determine_nothing_write_nothing(tmp_path, stuck, command):
    write_table(tmp_path / "log.csv", without_wrench(stuck[0]), {})
    options = ("--scenario", "book", "--fit", "frictions", "--out", tmp_path / "new/fitted.yaml")
    status, result = command("identify", tmp_path / "log.csv", *options)
    assert (status, result["scenario"], (tmp_path / "new").exists()) == (1, None, False)


def test_a_bound_on_one_side_does_not_pass_for_a_measurement(book, stuck):
    result = identify([stuck[0]], book(finger={"friction": 0.2}), groups=["frictions"], **QUICK)
    assert not result.estimates["finger.friction"].determined


def test_the_suggested_drag_determines_what_it_promises(book, simulate, stuck):
    first, result = stuck
    drag = result.suggestion
    truth = book(**TRUE_FRICTIONS).setup.contact_model()
    second = simulate(truth, (drag.place, drag.twist, drag.force, drag.duration), seed=1, step=0.2)
    estimate = identify([first, second], book(), groups=["frictions"], **QUICK).estimates[
        "finger.friction"
    ]
    assert result.would_determine == ("finger.friction",)
    assert estimate.determined and estimate.value == pytest.approx(0.6, rel=0.05)


@pytest.mark.parametrize(
    ("told", "true"),
    [
        ({"square": 0.02}, {"square": 0.03}),
        (
            {"sphere": {"radius": 0.03, "modulus": 5e4}},
            {"sphere": {"radius": 0.03, "modulus": 2e4}},
        ),
    ],
)
def test_every_kind_of_patch_is_fitted(book, simulate, told, true):
    truth = book(finger={"patch": true})
    run = simulate(truth.setup.contact_model(), DRAGS[0])
    fitted = identify([run], book(finger={"patch": told}), groups=["patch"], **QUICK).scenario
    assert fitted.setup.finger.patch.torsion_radius(3.0) == pytest.approx(
        truth.setup.finger.patch.torsion_radius(3.0), rel=0.01
    )


def test_the_centre_of_mass_is_fitted(book, simulate):
    run = simulate(
        book(object={"center_of_mass": [0.01, -0.02]}).setup.contact_model(), *DRAGS, seed=0
    )
    fitted = identify([run], book(), groups=["center_of_mass"], **QUICK).scenario
    assert fitted.slider.center_of_mass == pytest.approx((0.01, -0.02), abs=5e-4)


def test_each_drag_gets_its_own_finger_offset(book, simulate):
    told = book(**TRUE_FRICTIONS)
    run = simulate(told.setup.contact_model(), *DRAGS)
    offsets = np.array([[0.003, -0.002, 0], [-0.004, 0.001, 0], [0.0, 0.003, 0]])
    logged = replace(without_wrench(run), hand_pose=compose(run.hand_pose, -offsets[run.trial]))
    result = identify([logged], told, groups=["frictions"], finger_offsets=0.005, **QUICK)
    np.testing.assert_allclose(list(result.finger_offsets.values()), offsets[:, :2], atol=1e-3)


def test_of_long_logs_a_part_is_fitted_and_that_is_said(monkeypatch, book, run):
    monkeypatch.setattr(pieces, "_MOST_STEPS", 60)
    result = identify([run] * 4, book(), model="ellipsoid", groups=["frictions"])
    assert (result.drags, "were fitted" in result.warnings[0]) == (12, True)
    assert result.estimates["finger.friction"].value == pytest.approx(0.6, rel=0.02)


def test_the_shipped_measured_book_is_the_fit_to_the_measured_drags(reference_data):
    run = read_log(reference_data / "paper/fig12_drags.csv")
    summary = compare(run, load_scenario("measured_book").setup.contact_model()).summary()
    assert summary["position_rms"] < 0.008 and summary["angle_rms"] < 0.07


def test_a_log_without_a_drag_is_refused_with_the_cause(book, run):
    with pytest.raises(ValueError, match=r"no drag to fit\. The finger never touched"):
        identify([replace(run, force=0 * run.force)], book())


def test_one_set_of_parameters_explains_and_predicts_the_measured_drags(book, reference_data):
    result = identify(
        [read_log(reference_data / "paper/fig12_drags.csv")], book(object={"mass": 0.463})
    )
    assert result.errors.position_rms < 0.0105 and result.errors.angle_rms < 0.095
    assert result.held_out.position_rms < 0.015 and result.held_out.angle_rms < 0.15


@pytest.mark.parametrize(
    ("name", "published"), [("book", CopShift(0.6, 2.0)), ("steel", CopShift(0.9642, 1.324))]
)
def test_the_measured_shift_is_fitted_at_least_as_closely_as_in_the_paper(
    reference_data, name, published
):
    load, shift = read_shifts(reference_data / f"paper/fig16_cop_shift_{name}.csv").T
    ours, theirs = (
        math.dist(shift_fraction(load, 1.0, law), shift)
        for law in (fit_cop_shift(load, shift)[0], published)
    )
    assert ours <= theirs


@pytest.mark.parametrize(
    ("load", "shift", "cause"),
    [([1, 1, 2], [0.5, 0.5, 0.6], "three or more"), ([1, 2, 3], [50, 66, 75], "per cent")],
)
def test_shifts_that_cannot_be_fitted_are_refused(load, shift, cause):
    with pytest.raises(ValueError, match=cause):
        fit_cop_shift(load, shift)
