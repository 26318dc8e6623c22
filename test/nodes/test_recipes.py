"""The shipped files, against what the drivers' source says."""

import runpy

import pytest
import yaml

from patch_sliding.scenario.share import share_path
from patch_sliding.wire import rig_settings
from patch_sliding.wire.parameters import read_settings

LBR = ("/lbr/joint_states", None)
STOCK = {
    "rig": (*LBR, "/lbr/command/twist"),
    "rig_iiwa": (*LBR, "/lbr/joint_trajectory_controller/joint_trajectory"),
    "rig_ur": ("/joint_states", None, "/scaled_joint_trajectory_controller/joint_trajectory"),
    "rig_franka": (
        "/franka/joint_states",
        "/robot_description",
        "/fr3_arm_controller/joint_trajectory",
    ),
}


@pytest.mark.parametrize("name", STOCK)
def test_a_rig_file_has_its_drivers_topics_and_keeps_the_whole_arm_clear(name):
    path = str(share_path("config", f"{name}.yaml"))
    rig = read_settings(path, "force_controller", rig_settings.CONTROL)
    assert (rig.joint_states_topic, rig.robot_description_topic, rig.command_topic) == STOCK[name]
    assert rig.wrench_topic == "/ft/force_torque_sensor_broadcaster/wrench"
    assert rig.link_radius and rig.tool_capsules


@pytest.mark.parametrize("name", ["lbr_twist", "net_ft"])
def test_a_controllers_file_holds_in_any_namespace_and_gives_each_type(name):
    sections = yaml.safe_load(share_path("config", f"{name}.yaml").read_text())
    assert all(key.startswith("/**/") for key in sections)
    nodes = {key.removeprefix("/**/"): each["ros__parameters"] for key, each in sections.items()}
    manager = nodes.pop("controller_manager", {})
    assert all("type" in each | manager.get(node, {}) for node, each in nodes.items())


def test_the_force_sensors_address_and_type_have_no_default():
    pytest.importorskip("launch_ros", reason="launch_ros comes with a ROS installation")
    launch_file = runpy.run_path(str(share_path("launch", "force_sensor.launch.py")))
    arguments = launch_file["generate_launch_description"]().get_launch_arguments()
    required = {each.name for each in arguments if each.default_value is None}
    assert required == {"ip_address", "sensor_type"}
