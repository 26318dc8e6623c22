"""A lab's own simulator: it publishes /clock, runs at half the wall's pace, and has no noise.

True on `pause` stops its clock. With the argument "real" it is a real arm beside a /clock, which
goes on when that stops.
"""

import contextlib
import sys

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool

from patch_sliding.hardware.arm import iiwa
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.wrench import SensorMounting
from patch_sliding.mock.messages import truth
from patch_sliding.mock.rig import Rig
from patch_sliding.nodes.common.messages import LATCHED, Outlet, message_class, six
from patch_sliding.scenario import load_scenario
from patch_sliding.wire import contents, topics

STEP, PACE = 0.01, 0.5


class Simulator(Node):
    def __init__(self):
        super().__init__("mock_hardware")
        self.rig = Rig(load_scenario(self.declare_parameter("scenario", "").value))
        self.is_real, self.is_paused = "real" in sys.argv, False
        self.clock = self.create_publisher(Clock, "clock", 1)
        self.poses = Outlet(self, topics.BODY_POSE.type, "object")
        self.joints, self.wrenches, self.truths = (
            Outlet(self, each.type, each.name)
            for each in (topics.JOINT_STATES, topics.WRENCH, topics.TRUTH)
        )
        self.descriptions = Outlet(self, "std_msgs/String", "lbr/robot_description", LATCHED)
        self.descriptions.publish({"data": Description.load("iiwa7").text})
        kind = message_class(topics.COMMAND.type)
        self.create_subscription(kind, topics.COMMAND.name, self.command, 1)
        self.create_subscription(
            Bool, "pause", lambda m: setattr(self, "is_paused", m.data), LATCHED
        )
        self.create_timer(STEP / PACE, self.step)

    def command(self, twist):
        self.rig.arm.command(six(twist.linear, twist.angular), in_flange=True)

    def step(self):
        rig = self.rig
        if self.is_paused and not self.is_real:
            return
        rig.step(STEP)
        if not self.is_paused:
            self.clock.publish(Clock(clock=Time(seconds=rig.time).to_msg()))
        joints = {"name": iiwa.JOINT_NAMES, "position": rig.arm.joints.tolist()}
        self.joints.publish({"header": contents.header(rig.time, ""), **joints})
        wrench = SensorMounting().to_sensor(rig.world.wrench)
        x, y, angle = rig.world.object_pose
        self.wrenches.publish(contents.wrench(rig.time, wrench.tolist(), "sensor"))
        self.poses.publish(contents.level_pose(rig.time, x, y, 0.02, angle))
        self.truths.publish(truth(rig.time, rig))


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Simulator())
