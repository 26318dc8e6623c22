"""A trajectory is stamped by the controller's clock, whatever ours says."""

from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from sensor_msgs.msg import JointState

from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.arm.drivers import DriverState
from patch_sliding.hardware.arm.joint_path import LATENCY
from patch_sliding.nodes.common.arm_link import ArmLink
from patch_sliding.nodes.common.messages import fill
from patch_sliding.wire import rig_settings


@pytest.mark.parametrize("ahead", [-3600.0, -0.05, 0.0, 0.05, 3600.0])
def test_it_starts_in_the_controllers_past_and_changes_in_its_future(ahead):
    defaults = {each.name: each.default for each in rig_settings.CONTROL}
    settings = SimpleNamespace(**defaults | {"command_type": "joint_trajectory"})
    link, random = ArmLink(settings, Description.load("ur5e")), np.random.default_rng(0)
    controller = SimpleNamespace(is_driving=True, arm_delay=0.05, wrench=np.zeros(6))
    for ours in 1.8e9 + 0.01 * np.arange(40):
        state = {"name": link.chain.names, "position": [0, -1, 1, 0, 1, 0]}
        stamp = ours + ahead - random.uniform(0.001, 0.003)
        link.read(fill(JointState(), state | {"header": {"stamp": stamp}}))
        start = link.command(ours, np.zeros(6), controller, DriverState())["header"]["stamp"]
        assert 0 < ours + ahead - start < LATENCY + 0.004
