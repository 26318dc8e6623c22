"""What users stored with a release opens whole.

The files are those that the release itself wrote.
"""

import json
import shutil

import pytest
import yaml

from patch_sliding.cli.main import main
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.writing import dump_scenario


@pytest.fixture(scope="module", params=["a0fd8db"])
def release(reference_data, request):
    folder = reference_data.parent / "released" / request.param
    if not folder.is_dir():
        pytest.skip(f"no files of that release in {folder}")
    return folder


@pytest.fixture
def command(capsys):
    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_every_key_of_a_scenario_keeps_its_meaning(release, command):
    scenario = load_scenario(release / "every_key.yaml")
    assert (
        scenario.height,
        scenario.setup.stiffness,
        scenario.task.tolerance.position,
    ) == pytest.approx((0.025, 2500, 0.002))
    assert (
        scenario.setup.control.attempts,
        scenario.setup.control.turn_hand,
        scenario.mock.arm_gain,
    ) == (
        8,
        False,
        0.2,
    )
    truth = scenario.truth()
    assert (truth.slider.friction, truth.setup.finger.friction, truth.mock.rig) == (
        0.26,
        0.6,
        "ideal",
    )
    assert command("rehearse", release / "every_key.yaml")["success"]


def test_fitted_parameters_come_back_as_they_were_written(release):
    path = release / "fitted.yaml"
    written = yaml.safe_load(path.read_text())
    assert yaml.safe_load(dump_scenario(load_scenario(path))) == written


def test_a_bag_is_read_whole_and_reported_on(release, command, tmp_path):
    data = command("analyze", release / "bag", "--out", tmp_path)
    assert (data["samples"], data["warnings"], len(data["drags"])) == (1279, [], 1)
    assert data["object_pose"][0] == pytest.approx(0.030, abs=0.0005)
    assert (tmp_path / "report.html").stat().st_size > 10_000


def test_a_table_is_read_whole(release, command):
    data = command("analyze", release / "table.csv", "--scenario", release / "fitted.yaml")
    assert (data["samples"], len(data["drags"])) == (1279, 1)


def test_a_rig_file_is_accepted_and_can_be_calibrated_again(release, tmp_path):
    pytest.importorskip("rclpy", reason="needs ROS: run make setup")
    from patch_sliding.bringup.config_file import parameters_of, settings_in
    from patch_sliding.hardware.parameter_file import write_parameters

    path = shutil.copyfile(release / "rig.yaml", tmp_path / "rig.yaml")
    write_parameters(path, "optitrack_bridge", {"cameras_residual": 0.001})
    assert path.read_text() == (release / "rig.yaml").read_text().replace(
        "residual: 0.000000", "residual: 0.001000"
    )
    bridge = settings_in(str(path), "optitrack_bridge", parameters_of("optitrack_bridge"))
    assert bridge.cameras_in_base == pytest.approx((0.58, 0, 0, 0, 0, -1.570796))
