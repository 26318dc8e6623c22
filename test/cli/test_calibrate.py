"""A rig made with SciPy's rotations is measured, calibrated by the command, and looked at through
the result.
"""

import json

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

from patch_sliding.cli.main import main
from patch_sliding.hardware.calibration import Calibration

CONFIG = """\
/**:
  ros__parameters:
    table_in_base: [0.6, 0.1, 0, -1.5]  # measured
/**/optitrack_bridge:
  ros__parameters:
    up_axis: y
"""
CAMERA_TITLES = "x_camera,y_camera,z_camera,x_table,y_table,z_table"
# all on the table, in one plane
SPOTS = np.array([[x, y, 0.0] for x in (-0.2, 0, 0.2) for y in (-0.1, 0.1)])


def pose(x, y, z, *angles):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_euler("xyz", angles).as_matrix(), (x, y, z)
    return matrix


def apply(matrix, points):
    return points @ matrix[:3, :3].T + matrix[:3, 3]


CAMERAS_IN_BASE = (1.2, -0.7, -0.8, 0.01, -0.02, 2.5)
MARKERS_IN_OBJECT = (0.02, -0.03, 0.015, 0.1, -0.05, 0.8)
Y_UP = pose(0, 0, 0, -np.pi / 2, 0, 0)
TABLE_IN_MOTIVE = Y_UP @ np.linalg.inv(pose(*CAMERAS_IN_BASE)) @ pose(0.6, 0.1, 0, 0, 0, -1.5)


def streamed_body(object_in_table):
    body = TABLE_IN_MOTIVE @ object_in_table @ pose(*MARKERS_IN_OBJECT) @ Y_UP.T
    return [*body[:3, 3], *Rotation.from_matrix(body[:3, :3]).as_quat()]


def camera_rows(spots=SPOTS):
    return np.hstack([apply(TABLE_IN_MOTIVE, spots), spots])


@pytest.fixture
def config(tmp_path):
    path = tmp_path / "rig.yaml"
    path.write_text(CONFIG)
    return path


@pytest.fixture
def calibrate(tmp_path, config, capsys):
    def calibrate(kind, rows, *options, titles=CAMERA_TITLES):
        np.savetxt(tmp_path / "points.csv", rows, delimiter=",", header=titles, comments="")
        status = main(
            [
                "calibrate",
                kind,
                str(tmp_path / "points.csv"),
                "--config",
                str(config),
                "--json",
                *options,
            ]
        )
        return status, json.loads(capsys.readouterr().out)

    return calibrate


def written(config):
    return yaml.safe_load(config.read_text())["/**/optitrack_bridge"]["ros__parameters"]


def test_both_calibrations_bring_a_streamed_body_to_the_objects_true_pose(calibrate, config):
    assert calibrate("cameras", camera_rows())[0] == 0
    rows = []
    for index, corner in enumerate(
        [(x, y, 0.03) for x in (-0.078, 0.078) for y in (-0.118, 0.118)]
    ):
        lying = pose(0.01 * index, 0.05, 0, 0, 0, 0.3 * index)  # it may be moved between touches
        rows.append([*corner, *apply(lying, np.array(corner)), *streamed_body(lying)])
    titles = "x_object,y_object,z_object,x_table,y_table,z_table,x_body,y_body,z_body,qx,qy,qz,qw"
    assert calibrate("markers", rows, titles=titles)[0] == 0

    values = written(config)
    assert values["cameras_in_base"] == pytest.approx(CAMERAS_IN_BASE, abs=1e-5)
    assert values["markers_in_object"] == pytest.approx(MARKERS_IN_OBJECT, abs=1e-5)
    assert max(values["cameras_residual"], values["markers_residual"]) < 1e-5
    calibration = Calibration(
        (0.6, 0.1, 0, -1.5), values["cameras_in_base"], values["markers_in_object"]
    )
    body = streamed_body(pose(0.25, -0.05, 0, 0, 0, -1))
    position, quaternion = calibration.object_in_table(body[:3], body[3:])
    assert [*position, *quaternion] == pytest.approx(
        [0.25, -0.05, 0, 0, 0, np.sin(-0.5), np.cos(0.5)], abs=1e-5
    )
    assert config.read_text().startswith(CONFIG)


def test_the_residual_is_the_noise_that_the_fit_cannot_absorb(calibrate, config):
    rng = np.random.default_rng(3)
    rows = camera_rows(rng.uniform(-0.2, 0.2, (200, 3)))
    rows[:, :3] += rng.normal(0, 5e-4, (200, 3))
    _, result = calibrate("cameras", rows)
    assert result["residual"] == pytest.approx(5e-4 * np.sqrt(3 - 6 / 200), rel=0.1)
    assert written(config)["cameras_residual"] == pytest.approx(result["residual"], abs=1e-6)


def test_points_may_be_in_millimetres_and_in_the_arms_frame(calibrate, config):
    rows = np.hstack([1000 * camera_rows()[:, :3], apply(pose(0.6, 0.1, 0, 0, 0, -1.5), SPOTS)])
    titles = "X camera (mm),y_camera [mm],z_camera (mm),x_base,y_base,z_base"
    _, result = calibrate("cameras", rows, "--dry-run", titles=titles)
    assert result["cameras_in_base"] == pytest.approx(CAMERAS_IN_BASE)
    assert config.read_text() == CONFIG


def test_a_mistyped_point_is_named_and_nothing_is_written(calibrate, config):
    rows = camera_rows()
    rows[2, 3] += 0.02
    status, result = calibrate("cameras", rows)
    assert (status, result["written"], config.read_text()) == (1, False, CONFIG)
    assert "line 4 " in result["reason"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (camera_rows()[:0], "take at least 3"),
        (camera_rows()[:2], "take at least 3"),
        (camera_rows()[::2], "of one line"),
        (camera_rows()[[0, 0, 0, 0]], "of one line"),
        (camera_rows() * [1000, 1000, 1000, 1, 1, 1], "give both in metres"),
        (camera_rows() * [1.01, 1.01, 1.01, 1, 1, 1], "tag's size"),
        (camera_rows() * [0.94, 0.94, 0.94, 1, 1, 1], "6.0% shorter"),
        (camera_rows() * [-1, 1, 1, 1, 1, 1], "deg from vertical"),
        (camera_rows() * [1, np.nan, 1, 1, 1, 1], "line 2, y_camera"),
        (camera_rows()[:, [0, 1, 2, 3, 4, 5, 5]], "more cells than titles"),
    ],
)
def test_points_that_fix_no_frame_are_refused_with_the_cause(calibrate, config, rows, words):
    status, result = calibrate("cameras", rows)
    assert (status, config.read_text()) == (2, CONFIG)
    assert "points.csv: " in result["reason"]
    assert words in result["reason"]


@pytest.mark.parametrize(
    ("cell", "status"), [("# 0.1", 0), ("#DIV/0!", 2), ("#NAME?", 2), ("#N/A", 2)]
)
def test_a_row_is_dropped_for_a_comment_but_not_for_a_spreadsheets_error(calibrate, cell, status):
    assert (
        calibrate("cameras", camera_rows(), titles=f"{CAMERA_TITLES}\n{cell},0,0,0,0,0")[0]
        == status
    )


def test_the_markers_wait_for_the_cameras(calibrate):
    status, result = calibrate("markers", camera_rows())
    assert status == 2
    assert "calibrate cameras` first" in result["reason"]


@pytest.mark.parametrize(
    ("old", "new"), [("0.1, ", ""), ("0.1", ".nan"), ("0.1", "[1]"), ("up_axis: y", "up_axis: x")]
)
def test_a_bad_value_in_the_config_is_named(calibrate, config, old, new):
    config.write_text(CONFIG.replace(old, new))
    status, result = calibrate("cameras", camera_rows())
    assert status == 2
    assert (
        "rig.yaml: table_in_base: " in result["reason"] or "rig.yaml: up_axis: " in result["reason"]
    )
