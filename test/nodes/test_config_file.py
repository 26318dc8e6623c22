import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup.config_file import (
    NODES,
    check_config,
    parameters_of,
    require_table,
    settings_in,
)
from patch_sliding.nodes.common.arguments import read_arguments
from patch_sliding.scenario.share import share_path
from patch_sliding.wire import rig_settings

STATED = str(Path(__file__).parent / "live" / "short_slide.yaml")


def write(folder, section, **parameters):
    (folder / "rig.yaml").write_text(yaml.safe_dump({section: {"ros__parameters": parameters}}))
    return str(folder / "rig.yaml")


@pytest.mark.parametrize("node", NODES)
def test_defaults_yaml_holds_each_default(node):
    check_config(file := str(share_path("config", "defaults.yaml")))
    with open(file) as text:
        sections = yaml.safe_load(text)
    written = (
        sections["/**"]["ros__parameters"]
        | sections.get(f"/**/{node}", {"ros__parameters": {}})["ros__parameters"]
    )
    defaults = {each.name: each.check(None) for each in parameters_of(node) if not each.required}
    assert {
        each.name: each.check(written[each.name])
        for each in parameters_of(node)
        if each.name in written
    } == {name: value for name, value in defaults.items() if value is not None}


@pytest.mark.parametrize("name", ["rig", "rig_ur", "rig_franka", "rig_iiwa"])
def test_a_shipped_rig_file_is_valid_and_names_no_address(name):
    settings = settings_in(
        str(share_path("config", f"{name}.yaml")),
        "optitrack_bridge",
        parameters_of("optitrack_bridge"),
    )
    assert not settings.server_address and not settings.source_topic


@pytest.mark.parametrize(
    ("section", "name", "words"),
    [
        ("/**", "finger_lenght", 'did you mean "finger_length"'),
        ("/**/force_controler", "clearance", 'did you mean "force_controller"'),
        ("/**/planner", "clearance", "unknown parameter of planner"),
        ("/**/force_controller", "finger_length", "must agree"),
    ],
)
def test_a_setting_that_would_quietly_not_count_is_refused(tmp_path, section, name, words):
    with pytest.raises(ValueError, match=f"rig.yaml: .*{words}"):
        check_config(write(tmp_path, section, **{name: 0.1}))


def test_a_real_arm_is_not_launched_over_the_mocks_table(tmp_path):
    with pytest.raises(ValueError, match="table_in_base is not set"):
        require_table(write(tmp_path, "/**", finger_length=0.1))
    require_table(write(tmp_path, "/**", table_in_base=[0.5, 0.0, 0.1, 0.0]))


def test_numbers_are_read_as_ros_reads_them(tmp_path):
    (file := tmp_path / "rig.yaml").write_text(
        "/**:\n  ros__parameters: {finger_length: 2e-1, reach: [0, 1]}"
    )
    settings = settings_in(str(file), "planner", rig_settings.GEOMETRY)
    assert (settings.finger_length, settings.reach) == (0.2, (0.0, 1.0))


@pytest.mark.parametrize(
    ("node", "parameters", "words"),
    [
        ("force_controller", {}, "parameter scenario"),
        ("force_controller", {"scenario": STATED, "travel_speed": 5}, "parameter travel_speed"),
        (
            "force_controller",
            {"scenario": STATED, "wrench_topic": "two words"},
            "parameter wrench_topic",
        ),
        (
            "force_controller",
            {"scenario": STATED, "flange_pose_topic": "flange"},
            "parameter reach",
        ),
        (
            "force_controller",
            {"scenario": STATED, "robot_description_file": "ur5e", "table_in_base": [0, 0, 3, 0]},
            "parameter table_in_base",
        ),
        ("force_controller", {"scenario": "book"}, "finger.stiffness must be given"),
        ("planner", {"scenario": "book"}, "finger.stiffness must be given"),
        ("player", {"bag": "absent"}, "parameter bag"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(probe, node, parameters, words):
    process = probe.start(node, **parameters)
    assert probe.exit_status(process) == 2
    assert words in probe.output(process) and "Traceback" not in probe.output(process)


@pytest.mark.slow
def test_check_says_what_to_start_when_nothing_runs(probe):
    command = [sys.executable, "-m", "patch_sliding.cli", "check", "--json", "--duration", "0.5"]
    run = subprocess.run([*command, "--namespace", probe.namespace], capture_output=True, cwd="/")
    cures = {name: found["problems"][0] for name, found in json.loads(run.stdout)["inputs"].items()}
    assert run.returncode == 1 and list(cures) == ["arm", "wrench", "object", "command"]
    assert "wrench_topic" in cures["wrench"] and "command_topic" in cures["command"]


def test_a_rig_file_with_a_retired_parameter_still_loads(tmp_path):
    check_config(file := write(tmp_path, "/**/planner", refuse_empty_goal=True))
    assert read_arguments(["--params-file", file], tmp_path).meant_for("planner") == []
