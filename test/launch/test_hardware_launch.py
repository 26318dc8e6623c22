"""The shipped hardware.launch.py and rig.yaml, edited as a lab would, with mock_hardware for the
drivers.
"""

import tempfile
import time
import unittest
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="launch_testing comes with a ROS installation")

from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node
from launch_testing import asserts, post_shutdown_test
from launch_testing.actions import ReadyToTest

from patch_sliding.bringup.client import client_node
from patch_sliding.bringup.node_set import mock_nodes
from patch_sliding.bringup.processes import private_domain
from patch_sliding.msg import ControllerState
from patch_sliding.scenario.share import share_path


@pytest.mark.launch_test
def generate_test_description():
    domain, folder, mock = private_domain(), tempfile.TemporaryDirectory(), mock_nodes("book")[0]
    domain.__enter__()
    address = f'server_address: "127.0.0.1"\n    command_port: {mock.parameters["natnet_port"]}'
    config = Path(folder.name, "rig.yaml")
    config.write_text(
        share_path("config", "rig.yaml").read_text().replace('server_address: ""', address)
    )
    arguments = {"namespace": "lab", "scenario": mock.parameters["scenario"], "config": str(config)}
    source = PythonLaunchDescriptionSource(str(share_path("launch", "hardware.launch.py")))
    actions = [
        Node(
            package="patch_sliding",
            executable=mock.name,
            parameters=[str(config), dict(mock.parameters)],
        ),
        IncludeLaunchDescription(source, launch_arguments=arguments.items()),
        ReadyToTest(),
    ]
    return LaunchDescription(actions), {"domain": domain, "folder": folder}


class TestStart(unittest.TestCase):
    def test_the_controller_hears_the_drivers_outside_its_namespace_and_stays_idle(self):
        with client_node("user", "lab") as node:
            states, deadline = [], time.monotonic() + 120
            node.create_subscription(ControllerState, "controller_state", states.append, 10)
            while not states or states[-1].reason:
                self.assertLess(time.monotonic(), deadline, states[-1:])
                node.executor.spin_once(timeout_sec=0.1)
        self.assertEqual({state.phase for state in states}, {ControllerState.IDLE})


@post_shutdown_test()
class TestAfterShutdown(unittest.TestCase):
    def test_every_process_exits_cleanly(self, proc_info):
        asserts.assertExitCodes(proc_info)
