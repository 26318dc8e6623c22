"""Logs in a wrong unit, axis or topic: worked out where the data settle it, and never praised."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.logs.options import ReadOptions
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.logs.table_writer import write_table
from patch_sliding.analysis.report.page import headline


@pytest.fixture
def reread(tmp_path, touch):
    def read(options=None, **changes):
        write_table(tmp_path / "log.csv", replace(touch, **changes), {})
        return read_log(tmp_path / "log.csv", options)

    return read


@pytest.mark.parametrize(("start", "scale"), [(1.7e9, 1e9), (1.7e9, 1e6), (1.7e9, 1e3), (0, 1e9)])
def test_the_unit_of_a_time_is_told_by_its_size(reread, touch, start, scale):
    run = reread(time=(start + touch.time) * scale)
    assert np.ptp(run.time) == pytest.approx(5.0) and "The times are in" in run.notes.assumptions[0]


def test_where_it_is_not_the_cure_is_named(reread, touch):
    assert '"t (ms)"' in reread(time=1000 * touch.time).notes.warnings[0]


def test_angles_that_only_fit_as_degrees_are_read_so(reread, touch, assert_same):
    degrees = np.array([1, 1, 180 / math.pi])
    run = reread(object_pose=touch.object_pose * degrees, hand_pose=touch.hand_pose * degrees)
    assert_same(run, touch)
    assert '"theta_o (deg)"' in run.notes.warnings[0]


def test_millimetres_are_refused_until_an_option_says_so(reread, touch, assert_same):
    poses = {name: getattr(touch, name) * [1000, 1000, 1] for name in ("object_pose", "hand_pose")}
    with pytest.raises(ValueError, match="--length-unit"):
        reread(**poses)
    assert_same(reread(ReadOptions(length_unit="mm"), **poses), touch)


def test_one_stamp_from_next_year_does_not_stretch_a_bag(tmp_path, messages, touch):
    ours = messages.ours(touch)
    ours["object"][-1][3]["header"]["stamp"] += 3e7
    run = read_log(messages.write(tmp_path / "bag", *ours.values()))
    assert np.ptp(run.time) == pytest.approx(5.0) and "jump ahead" in run.notes.warnings[0]


def test_a_straight_drag_that_turns_tells_which_axis_is_up(tmp_path, messages, touch):
    planar = touch.object_pose * [1, 0, 1]
    y_up = [([x, 0.02, 0], [0, math.sin(a / 2), 0, math.cos(a / 2)]) for x, _, a in planar]
    for name, poses in (("y", y_up), ("z", messages.level(planar))):
        stream = messages.poses("/book/pose", touch.time, poses, frame="world")
        run = read_log(messages.write(tmp_path / name, stream))
        np.testing.assert_allclose(run.object_pose, planar, atol=1e-9)


@pytest.mark.parametrize("name", ["/vrpn/RigidBody1/pose", "/mocap/pose"])
def test_a_body_that_is_recorded_twice_is_not_its_own_hand(tmp_path, messages, touch, name):
    poses = messages.level(touch.object_pose)
    frames = messages.transforms("/tf", touch.time, "world", "RigidBody1", poses)
    topic = messages.poses(name, touch.time, poses, frame="world")
    run = read_log(messages.write(tmp_path / "bag", topic, frames, messages.ours(touch)["wrench"]))
    assert np.isnan(run.hand_pose).all() and "hand" not in run.notes.sources


def test_a_blip_of_force_in_the_air_is_no_drag_and_nothing_is_fitted(tmp_path, touch, command):
    still = np.tile(touch.object_pose[0], (len(touch.time), 1))
    blip = replace(touch, object_pose=still, hand_pose=touch.hand_pose + np.array([0.3, 0, 0]))
    write_table(tmp_path / "log.csv", blip, {})
    _, result = command("analyze", tmp_path / "log.csv")
    assert result["drags"] == [] and "off the object" in result["warnings"][0]
    out = tmp_path / "fitted.yaml"
    status, _ = command("identify", tmp_path / "log.csv", "--scenario", "book", "--out", out)
    assert status == 2 and not out.exists()


@pytest.mark.parametrize("fault", ["finger off", "wrench reversed", "ten turns"])
def test_the_headline_claims_nothing_that_a_warning_contradicts(book, touch, fault):
    turns = np.outer(np.linspace(0, 1, len(touch.time)), [0, 0, 17 * math.tau])
    changes = {
        "finger off": {"hand_pose": touch.hand_pose + np.array([0.2, 0, 0])},
        "wrench reversed": {"wrench": -touch.wrench},
        "ten turns": {"object_pose": touch.object_pose + turns},
    }
    summary = compare(replace(touch, **changes[fault]), book().setup.contact_model()).summary()
    assert summary["doubts"] and headline(summary).startswith("The model cannot be judged")
