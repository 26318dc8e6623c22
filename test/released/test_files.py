"""What users stored with a release opens whole.

`files` has a folder for each release, with what that release itself wrote. Never edit them. To add
a release, add its folder, with the large files packed by xz, and its row in `SAMPLES`.
"""

import csv
import math
import shutil

import pytest
import yaml

from patch_sliding.hardware.parameter_file import write_parameters
from patch_sliding.hardware.rig_memory import load_memory
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.reading import parse_text
from patch_sliding.scenario.writing import dump_scenario

SAMPLES = {"a0fd8db": 1279, "85fefc2": 979, "e71490c": 705}  # in the release's bag and its table


@pytest.fixture(params=SAMPLES)
def release(released, request):
    return released / request.param


@pytest.fixture
def succeed(command):
    def run(*words):
        status, data = command(*words)
        assert status == 0, data
        return data

    return run


def test_every_release_is_tested(released):
    assert {folder.name for folder in released.iterdir()} == set(SAMPLES)


def test_every_key_of_a_scenario_keeps_its_meaning(release, succeed):
    scenario = load_scenario(release / "every_key.yaml")
    setup, task, truth = scenario.setup, scenario.task, scenario.truth().setup
    assert (setup.height, setup.stiffness) == pytest.approx((0.025, 2500))
    assert (task.tolerance.position, *task.goal) == pytest.approx((0.002, 0.25, 0.05, -math.pi / 3))
    assert (setup.control.attempts, setup.control.turn_hand) == (8, False)
    assert (truth.slider.friction, truth.finger.friction) == (0.26, 0.6)
    assert scenario.mock.arm_gain == 0.2
    assert parse_text(dump_scenario(scenario), "") == scenario
    assert succeed("plan", release / "every_key.yaml")["feasible"]


@pytest.mark.slow
def test_a_scenario_with_every_key_still_arrives(released, succeed):
    assert succeed("rehearse", released / "e71490c" / "every_key.yaml")["success"]


@pytest.mark.parametrize("name", ["85fefc2", "e71490c"])
def test_the_fitted_terms_of_a_scenario_are_kept(released, name):
    fit = load_scenario(released / name / "every_key.yaml").fit
    assert fit.feet == ((0.07, 0), (-0.05, 0.1), (-0.05, -0.1))
    assert fit.bearing == (0, 0, 0.5, 0, -0.5)
    assert fit.friction_map.factors == ((0.95, 1, 1.1), (0.9, 1, 1.05))
    assert (fit.friction_map.x, fit.friction_map.locality) == ((-0.4, 0.4), 0.5)
    assert (fit.corner_load, fit.pull_height, fit.camera_delay) == pytest.approx((0.4, 0.022, 0.01))
    assert (fit.slope[0], fit.camera_offset[0]) == pytest.approx((math.radians(0.2), 0.001))


def test_fitted_parameters_come_back_as_they_were_written(release):
    path = release / "fitted.yaml"
    assert yaml.safe_load(dump_scenario(load_scenario(path))) == yaml.safe_load(path.read_bytes())


def test_a_bag_is_read_whole_and_reported_on(release, succeed, tmp_path):
    data = succeed("analyze", release / "bag", "--out", tmp_path)
    assert (data["samples"], data["warnings"], len(data["drags"])) == (SAMPLES[release.name], [], 1)
    assert data["object_pose"][0] == pytest.approx(0.030, abs=0.0005)
    assert (tmp_path / "report.html").stat().st_size > 10_000


@pytest.mark.parametrize("scenario", ["fitted.yaml", "every_key.yaml"])
def test_a_table_is_read_whole(release, succeed, scenario):
    data = succeed("analyze", release / "table.csv", "--scenario", release / scenario)
    assert (data["samples"], len(data["drags"])) == (SAMPLES[release.name], 1)


def test_a_rig_file_can_be_calibrated_again(release, tmp_path):
    path = shutil.copyfile(release / "rig.yaml", tmp_path / "rig.yaml")
    before = path.read_bytes().splitlines()
    write_parameters(path, "optitrack_bridge", {"cameras_residual": 0.001})
    pairs = zip(before, path.read_bytes().splitlines(), strict=True)
    assert [new.strip() for old, new in pairs if new != old] == [b"cameras_residual: 0.001000"]


def test_several_objects_and_their_bag_open(released, succeed):
    folder = released / "e71490c"
    phone, wallet = load_scenario(folder / "several.yaml").objects
    assert (phone.goal, wallet.tracked_as, wallet.height) == ((-0.08, 0, 0), "purse", 0.015)
    assert succeed("analyze", folder / "several_bag")["samples"] == 816


def test_finished_trials_are_found_done(released, succeed, tmp_path):
    def rows():
        with out.open(newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    folder = released / "e71490c"
    out = shutil.copyfile(folder / "trials.csv", tmp_path / "trials.csv")
    before, scenario, goals = rows(), folder / "trials_scenario.yaml", folder / "goals.csv"
    data = succeed("trials", scenario, "--goals", goals, "--rehearse", "--out", out)
    assert (data["trials"], data["success_rate"]) == (2, 1)
    assert all(old.items() <= new.items() for old, new in zip(before, rows(), strict=True))


def test_the_rigs_memory_is_read_whole(released):
    path = released / "e71490c" / "rig_memory.yaml"
    written, memory = yaml.safe_load(path.read_bytes()), load_memory(path)
    del written["version"]
    for key, value in written.items():
        assert getattr(memory, key) == pytest.approx(value)


def test_the_nodes_accept_a_rig_file(release):
    pytest.importorskip("rclpy", reason="needs ROS: run make setup")
    from patch_sliding.bringup.config_file import parameters_of, settings_in

    path = release / "rig.yaml"
    sections = yaml.safe_load(path.read_bytes())
    for node in ("optitrack_bridge", "force_controller", "planner", "model"):
        table = [each for each in parameters_of(node) if each.name != "scenario"]
        settings = settings_in(str(path), node, table)
        for key, value in sections.get(f"/**/{node}", {}).get("ros__parameters", {}).items():
            if key != "refuse_empty_goal":  # An empty goal is now always refused.
                assert getattr(settings, key) == pytest.approx(value)
