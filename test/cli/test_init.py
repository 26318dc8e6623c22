"""init, on what the stock drivers show of themselves."""

import io

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup import discovery
from patch_sliding.bringup.config_file import settings_in
from patch_sliding.cli.main import main
from patch_sliding.hardware.arm.description import Description
from patch_sliding.scenario import load_scenario
from patch_sliding.wire import rig_settings

SIZES = ["other", "15 cm", "2 cm", "1 cm", "15 cm", "20 cm", "2 cm", "450 g"]
OWN = "/franka_robot_state_broadcaster/external_wrench_in_stiffness_frame"


@pytest.fixture
def init(monkeypatch, tmp_path):
    """Runs init beside a Franka and a force sensor, and gives the settings that it has written."""
    arm = Description.load("fr3")
    names, command = list(arm.chain().names), "/fr3_arm_controller/joint_trajectory"
    seen = discovery.Discovery(
        joints={"/joint_states": names, "/franka/joint_states": names},
        rates={"/joint_states": 30.0, "/franka/joint_states": 1000.0},
        simulated=[],
        descriptions={"/ft/robot_description": "<robot/>", "/robot_description": arm.text},
        commands={command: "joint_trajectory"},
        command_joints={command: names},
        inactive={},
        wrenches=["/ft/wrench", OWN],
        poses=["/mocap/book"],
        frames=[],
    )

    def run(*typed, **changes):
        vars(seen).update(changes)
        monkeypatch.setattr(discovery, "discover", lambda namespace: seen)
        monkeypatch.setattr("sys.stdin", io.StringIO("\n".join([*typed, ""])))
        monkeypatch.chdir(tmp_path)
        assert main(["init"]) == 0
        return settings_in("rig.yaml", "force_controller", rig_settings.CONTROL)

    return run


def test_it_lists_the_rates_and_writes_down_the_arm(init, capsys):
    rig = init("1", "1", "sensor", *SIZES[:2], "12 cm", *SIZES[2:])
    asked = capsys.readouterr().err
    assert "1  /franka/joint_states (7 joints, 1000 Hz)" in asked and "7 joints, 30 Hz" in asked
    assert (rig.robot_description_topic, rig.base_frame) == ("/robot_description", "fr3_link0")
    assert (rig.wrench_wander, rig.tool_capsules) == (0, (0, 0.03, 0.045))
    mock = settings_in("rig.yaml", "mock_hardware", [*rig_settings.DRIVERS, rig_settings.MOCK_ARM])
    assert rig_settings.mock_description(mock).chain().flange_link == rig.flange_link == "fr3_link8"


def test_an_arms_own_wrench_wanders_and_is_about_the_flange(init):
    rig = init("1", "2", "arm", *SIZES)
    assert (rig.wrench_wander, rig.sensor_distance, rig.sensor_inverted) == (3, 0.15, True)


def test_the_reference_fingers_length_is_offered_and_nothing_more_asked_of_it(init, capsys):
    rig = init("1", "2", "arm", "reference", "150 mm", *SIZES[4:])
    assert "It is 150 mm long" in capsys.readouterr().err
    scenario = load_scenario("object.yaml")
    assert scenario.setup.is_plunger and scenario.mock.sensor == {"like": "franka"}
    assert (rig.finger_length, scenario.slider.mass) == (0.15, 0.45)


def test_an_arm_that_no_driver_describes_is_asked_for(init):
    rig = init("1", "fr3", "2", "arm", *SIZES, descriptions={})
    assert (rig.robot_description_file, rig.robot_description_topic) == ("fr3", None)


def test_a_simulator_is_followed(init, tmp_path):
    init("1", "2", "arm", *SIZES, simulated=["/franka/joint_states"])
    assert "use_sim_time: true" in (tmp_path / "rig.yaml").read_text()
