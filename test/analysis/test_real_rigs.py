"""Logs as real rigs write them.

Each bag in cases/ is `clean_bag` with one change. That is one drag of the book: 149 mm at 4.0 N,
which turns it by -15.3 degrees.
"""

import math
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from patch_sliding.analysis.logs.read import read_log
from patch_sliding.hardware.wrench import SensorMounting

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def analyze(command):
    return lambda name, *options: command("analyze", CASES / name, *options)[1]


def said(result):
    return " ".join(result["warnings"] + result["doubts"])


@pytest.mark.parametrize(
    "name",
    ["clean", "zeroed_in_log", "three_axis_sensor", "tag_under_camera", "resting_hand", "two_arms"],
)
def test_it_reads_as_the_clean_log_does(analyze, name):
    result = analyze(f"{name}_bag")
    (drag,) = result["drags"]
    assert drag["force"] == pytest.approx(4.0, abs=0.05)
    assert math.degrees(drag["turn"]) == pytest.approx(-15.3, abs=0.3)
    assert result["position_rms"] < 0.001 and not result["doubts"]
    assert "lost" not in said(result) and "swapped" not in said(result)


def test_an_offset_that_stays_after_the_load_is_halved_and_named(analyze):
    result = analyze("offset_after_load_bag")
    assert 4.0 <= result["drags"][0]["force"] <= 4.25 and "offset" in said(result)


def test_a_sensor_without_torques_has_no_torque_error(analyze):
    result = analyze("three_axis_sensor_bag")
    assert result["torque_rms"] is None and result["force_rms"] < 0.1


def test_a_wrench_in_counts_is_doubted_until_it_is_scaled(analyze):
    assert "--wrench-scale" in " ".join(analyze("counts_bag")["doubts"])
    scaled = analyze("counts_bag", "--wrench-scale", "1e-6", "1e-6")
    assert scaled["drags"][0]["force"] == pytest.approx(4.0, abs=0.05) and not scaled["doubts"]


def test_identify_writes_nothing_from_a_doubted_log(command, tmp_path):
    out = tmp_path / "fitted.yaml"
    options = "--scenario", "book", "--out", out, "--model", "ellipsoid", "--fit", "frictions"
    status, result = command("identify", CASES / "counts_bag", *options)
    assert (status, out.exists()) == (1, False) and "--despite-doubts" in result["reason"]


def test_a_tag_whose_z_points_down_is_told_its_option(analyze):
    assert "--markers-in-object" in str(analyze("tag_z_down_bag"))


def test_stale_poses_after_a_stall_do_not_count_against_the_model(analyze):
    assert analyze("stalled_link_bag")["position_rms"] < 0.001


def test_fast_motion_on_bunched_stamps_is_kept():
    poses = read_log(CASES / "fast_bunched_bag").object_pose
    assert len(poses) == 1000 and np.hypot(*np.diff(poses[:, :2], axis=0).T).max() < 0.01


def test_an_accented_name_is_printed_in_an_ascii_locale():
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = [sys.executable, "-m", "patch_sliding.cli", "analyze", CASES / "accented_trial.csv"]
    done = subprocess.run(words, env=os.environ | ascii_only, capture_output=True, cwd="/")
    assert done.returncode == 0 and b"samples" in done.stdout


@pytest.mark.parametrize(
    "offset",
    [
        lambda time: 0.1 * time,
        lambda time: np.where(time < 0.4, 9.0, 0.0),
        lambda time: np.where(time < 4.6, -7.0, 0.0),
    ],
    ids=["drift", "zeroed before", "zeroed after"],
)
def test_a_changing_offset_is_taken_from_both_sides_of_the_touch(tmp_path, messages, touch, offset):
    parts, loads = messages.ours(touch), messages.on_hand(touch)
    loads[:, 2] += offset(touch.time)
    parts["wrench"] = messages.wrenches(
        "/netft_data", touch.time, SensorMounting().to_sensor(loads), frame="sensor"
    )
    log = read_log(messages.write(tmp_path / "bag", *parts.values()))
    assert log.force[60:190] == pytest.approx(3.0, abs=0.05)


@pytest.mark.parametrize(("force", "torque"), [(1000, 1000), (1, 1000)], ids=["mN", "N mm"])
def test_a_wrench_in_another_unit_is_doubted(tmp_path, messages, touch, command, force, torque):
    wrong = replace(touch, force=force * touch.force, wrench=touch.wrench * (force, force, torque))
    bag = messages.write(tmp_path / "bag", *messages.ours(wrong).values())
    assert "--wrench-scale" in " ".join(command("analyze", bag)[1]["doubts"])


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_mcap_is_read_in_part_or_refused(tmp_path, touch_bag, command, seed):
    random, data = (
        np.random.default_rng(seed),
        bytearray(next(touch_bag.glob("*.mcap")).read_bytes()),
    )
    for place in random.integers(len(data) - 40, size=1 + seed):
        data[place : place + 40] = random.bytes(40)
    (tmp_path / "damaged.mcap").write_bytes(data)
    status, result = command("analyze", tmp_path / "damaged.mcap")
    assert status in (0, 2), result
