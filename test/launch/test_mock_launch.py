"""The shipped mock.launch.py under launch_testing: `colcon test` runs this, and so does
`launch_test THIS_FILE`.

test/nodes/live/test_slides.py makes the same checks on the demo's processes, where launch_testing
is not installed.
"""

import math
import os
import tempfile
import time
import unittest
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="launch_testing comes with a ROS installation")

from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing import asserts, post_shutdown_test
from launch_testing.actions import ReadyToTest
from rclpy.action import ActionClient
from rosbags.highlevel import AnyReader

from patch_sliding.action import Slide
from patch_sliding.bringup.client import client_node
from patch_sliding.bringup.processes import private_domain
from patch_sliding.msg import ControllerState, MockTruth, PlanarPose
from patch_sliding.scenario.share import share_path

NAMESPACE = f"/launch_{os.getpid()}"
GOAL = PlanarPose(x=0.05, y=0.01, theta=math.radians(-20))


@pytest.mark.launch_test
def generate_test_description():
    domain, folder = private_domain(), tempfile.TemporaryDirectory()
    domain.__enter__()
    arguments = {"namespace": NAMESPACE, "record": f"{folder.name}/bag"}
    source = PythonLaunchDescriptionSource(str(share_path("launch", "mock.launch.py")))
    description = LaunchDescription(
        [IncludeLaunchDescription(source, launch_arguments=arguments.items()), ReadyToTest()]
    )
    return description, {"domain": domain, "folder": folder}


class TestSlide(unittest.TestCase):
    def test_a_goal_is_reached_within_the_force_range(self):
        with client_node("user", NAMESPACE) as node:

            def until(condition):
                deadline = time.monotonic() + 180
                while not condition():
                    self.assertLess(time.monotonic(), deadline)
                    node.executor.spin_once(timeout_sec=0.1)

            truths, client = [], ActionClient(node, Slide, "slide")
            node.create_subscription(MockTruth, "mock/truth", truths.append, 1)
            states = []
            node.create_subscription(ControllerState, "controller_state", states.append, 1)
            until(lambda: client.server_is_ready() and states and not states[-1].reason)
            sent = client.send_goal_async(Slide.Goal(pose=GOAL))
            until(sent.done)
            answer = sent.result().get_result_async()
            until(answer.done)
            truths.clear()
            until(lambda: len(truths) > 5)
            client.destroy()
        result, pose = answer.result().result, truths[-1].object_pose
        self.assertTrue(result.success, result.reason)
        self.assertLess(math.hypot(pose.x - GOAL.x, pose.y - GOAL.y), 0.001)
        self.assertLess(abs(pose.theta - GOAL.theta), math.radians(0.5))
        self.assertTrue(1 < truths[-1].peak_force < 15)


@post_shutdown_test()
class TestAfterShutdown(unittest.TestCase):
    def test_all_six_processes_exit_cleanly(self, proc_info):
        self.assertEqual(len(proc_info.process_names()), 6)
        asserts.assertExitCodes(proc_info)

    def test_the_run_is_recorded(self, folder):
        with folder, AnyReader([Path(folder.name, "bag")]) as reader:
            self.assertLessEqual({"/object_pose", "/hand_wrench", "/plan"}, set(reader.topics))
