"""The shipped replay.launch.py, on the bag of a rehearsal."""

import tempfile
import time
import unittest

import pytest

pytest.importorskip("launch_testing", reason="launch_testing comes with a ROS installation")

from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing import asserts, post_shutdown_test
from launch_testing.actions import ReadyToTest

from patch_sliding.bringup.client import client_node
from patch_sliding.bringup.processes import private_domain
from patch_sliding.cli.main import main
from patch_sliding.msg import SlidingState
from patch_sliding.scenario.share import share_path


@pytest.mark.launch_test
def generate_test_description():
    domain, folder = private_domain(), tempfile.TemporaryDirectory()
    domain.__enter__()
    assert main(["rehearse", "book", "--out", folder.name]) == 0
    arguments = {"bag": folder.name, "rate": "4", "loop": "true"}
    source = PythonLaunchDescriptionSource(str(share_path("launch", "replay.launch.py")))
    description = LaunchDescription(
        [IncludeLaunchDescription(source, launch_arguments=arguments.items()), ReadyToTest()]
    )
    return description, {"domain": domain, "folder": folder}


class TestReplay(unittest.TestCase):
    def test_the_model_sees_the_drag_and_nothing_can_reach_an_arm_or_another_nodes_clock(self):
        with client_node("user", "replay") as node:
            states, deadline = [], time.monotonic() + 120
            node.create_subscription(SlidingState, "sliding_state", states.append, 10)
            while not any(state.mode != SlidingState.NO_CONTACT for state in states):
                self.assertLess(time.monotonic(), deadline)
                node.executor.spin_once(timeout_sec=0.1)
            topics = dict(node.get_topic_names_and_types())
            self.assertEqual(node.count_subscribers("clock"), 1)
        self.assertNotIn("/clock", topics)
        self.assertEqual([name for name, types in topics.items() if "Twist" in types[0]], [])


@post_shutdown_test()
class TestAfterShutdown(unittest.TestCase):
    def test_every_process_exits_cleanly(self, proc_info):
        asserts.assertExitCodes(proc_info)
