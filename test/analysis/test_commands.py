"""analyze and identify, as a user runs them."""

import csv
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.identification.fitting import identify
from patch_sliding.analysis.logs.table_writer import write_table
from patch_sliding.cli.main import main
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.writing import dump_scenario

QUICK = ("--model", "ellipsoid", "--fit", "frictions")


@pytest.fixture
def table(tmp_path, touch):
    write_table(tmp_path / "log.csv", touch, {})
    return tmp_path / "log.csv"


@pytest.mark.slow
def test_a_noisy_mock_slide_that_pivots_gives_both_frictions_within_5_percent(
    tmp_path, book, command
):
    told = book(
        finger={"patch": {"disc": 0.008}, "force_range": [1, 6]}, goal=[0.02, 0.0, "100 deg"]
    )
    (tmp_path / "told.yaml").write_text(dump_scenario(told))
    command("rehearse", tmp_path / "told.yaml", "--out", tmp_path / "run")
    options = (
        "--scenario",
        tmp_path / "told.yaml",
        "--out",
        tmp_path / "fitted.yaml",
        "--no-hold-out",
    )
    status, _ = command("identify", tmp_path / "run/bag", *options)
    fitted = load_scenario(tmp_path / "fitted.yaml")
    assert (status, fitted.slider.friction, fitted.setup.finger.friction) == pytest.approx(
        (0, 0.26, 0.6), rel=0.05
    )
    assert (
        command("analyze", tmp_path / "run", "--scenario", tmp_path / "fitted.yaml")[1][
            "position_rms"
        ]
        < 0.002
    )


def test_the_exported_table_gives_the_same_errors_as_its_bag(tmp_path, touch_bag, command):
    options = ("--scenario", "measured_book", "--out", tmp_path / "out")
    status, from_bag = command("analyze", touch_bag, *options, "--csv", tmp_path / "aligned.csv")
    _, from_table = command("analyze", tmp_path / "aligned.csv", *options)
    assert (status, from_bag["samples"], from_bag["warnings"]) == (0, 251, [])
    for key in ("samples", "position_rms", "angle_rms", "force_rms"):
        assert from_table[key] == pytest.approx(from_bag[key], rel=1e-3)
    assert (tmp_path / "out/report.html").is_file()


def test_without_a_scenario_the_assumed_one_is_named(table, command):
    _, result = command("analyze", table)
    assert 'the example "book"' in result["assumptions"][0] and result["position_rms"] < 1e-4


def test_without_a_scenario_that_in_the_bag_is_used(tmp_path, book, messages, touch, command):
    bag = messages.write(
        tmp_path / "bag", *messages.ours(touch).values(), scenario=book(model="distributed")
    )
    assert command("analyze", bag)[1]["model"] == "distributed"


def test_a_log_that_is_missing_is_bad_input(tmp_path, command):
    status, result = command("analyze", tmp_path / "nothing")
    assert status == 2 and "nothing: no such file" in result["reason"]


@pytest.mark.parametrize(
    "target", ["told.yaml", "link.yaml", "log.csv", "bag/metadata.yaml", "bag/bag.mcap"]
)
def test_identify_never_overwrites_an_input(
    tmp_path, book, messages, touch, table, command, target
):
    bag = messages.write(tmp_path / "bag", messages.ours(touch)["object"][:2])
    (tmp_path / "told.yaml").write_text(dump_scenario(book()))
    (tmp_path / "link.yaml").symlink_to(tmp_path / "told.yaml")
    before = (tmp_path / target).read_bytes()
    status, result = command(
        "identify", table, bag, "--scenario", tmp_path / "told.yaml", "--out", tmp_path / target
    )
    assert (status, (tmp_path / target).read_bytes()) == (2, before)
    assert "never overwritten" in result["reason"]


def test_analyze_never_overwrites_its_log(table, command):
    assert "never overwritten" in command("analyze", table, "--csv", table)[1]["reason"]


def test_identify_says_when_only_the_ratio_is_determined(tmp_path, touch_bag, capsys):
    options = (
        "--wrench",
        "none",
        "--force",
        "3",
        "--scenario",
        "book",
        "--out",
        str(tmp_path / "fitted.yaml"),
    )
    assert main(["identify", str(touch_bag), *options, *QUICK]) == 0
    assert "only the ratio of the frictions is determined" in capsys.readouterr().out


def test_a_force_plates_table_sets_the_shift_for_the_drags_beside_it(tmp_path, table, command):
    rows = "".join(
        f"{load};{1 - (0.5 * load + 1) ** -3:.6f}\n".replace(".", ",") for load in (0.5, 1, 2, 4)
    )
    (tmp_path / "plate.csv").write_text(f"fn_over_mg;s\n{rows}")
    command(
        "identify",
        tmp_path / "plate.csv",
        table,
        "--scenario",
        "book",
        "--out",
        tmp_path / "fitted.yaml",
        *QUICK,
    )
    law = load_scenario(tmp_path / "fitted.yaml").slider.cop_shift
    assert (law.c, law.delta) == pytest.approx((0.5, 3), rel=1e-3)


def test_importing_the_package_loads_neither_rosbags_nor_matplotlib():
    check = (
        "import sys, patch_sliding.analysis; print(sorted({'rosbags', "
        "'matplotlib'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", check], capture_output=True, text=True).stdout
        == "[]\n"
    )


def test_identify_writes_no_fit_that_predicts_worse(tmp_path, table, command, monkeypatch):
    def spoilt(*arguments, **options):
        result = identify(*arguments, **options)
        return replace(result, errors=replace(result.errors_before, position_rms=1.0))

    monkeypatch.setattr("patch_sliding.analysis.identification.fitting.identify", spoilt)
    out = tmp_path / "fitted.yaml"
    status, result = command("identify", table, "--scenario", "book", "--out", out, *QUICK)
    assert (status, out.exists()) == (1, False) and "worse" in result["reason"]


def test_a_tracking_goals_reference_is_exported_beside_the_angle(tmp_path, book, command):
    track = {"place": [0, -0.07], "velocity": [0.01, 0], "reference": [[0, 0], [4, "6 deg"]]}
    (tmp_path / "told.yaml").write_text(dump_scenario(book(goal={"track": track})))
    command("rehearse", tmp_path / "told.yaml", "--out", tmp_path / "run")
    command("analyze", tmp_path / "run", "--csv", tmp_path / "run.csv")
    with (tmp_path / "run.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["reference_theta_o"]]
    wanted, seen = np.array([(row["reference_theta_o"], row["theta_o"]) for row in rows], float).T
    assert np.ptp(wanted) == pytest.approx(np.radians(6), abs=0.005)
    assert np.abs(seen - wanted).max() < np.radians(1.5) and {row["trial"] for row in rows} == {"1"}
