"""For nodes.py: a node with the topics and rates of one of ours, which does nothing with them."""

import functools
import sys

from rclpy.qos import qos_profile_sensor_data

from patch_sliding.nodes.common.messages import message_class
from patch_sliding.nodes.common.runtime import BaseNode, run
from patch_sliding.wire import topics as t

HEARTBEAT = t.Topic("heartbeat", "patch_sliding/msg/Heartbeat")
# about the size of the action's
FEEDBACK = t.Topic("feedback", "patch_sliding/msg/ControllerState")

# For each node, what it hears, and what it publishes at each rate (Hz).
WIRING = {
    "mock_hardware": ([t.COMMAND], {500: [t.WRENCH], 100: [t.JOINT_STATES], 20: [t.TRUTH]}),
    "optitrack_bridge": ([], {100: [t.OBJECT_POSE]}),
    "model": (
        [t.OBJECT_POSE, t.HAND_POSE, t.HAND_WRENCH],
        {20: [t.SLIDING_STATE], 10: [HEARTBEAT]},
    ),
    "planner": ([t.CONTROLLER_STATE, t.SLIDING_STATE], {10: [HEARTBEAT], 5: [FEEDBACK]}),
    "force_controller": (
        [t.JOINT_STATES, t.WRENCH, t.OBJECT_POSE, HEARTBEAT],
        {100: [t.COMMAND, t.HAND_POSE, t.HAND_WRENCH], 20: [t.CONTROLLER_STATE]},
    ),
}


class BareNode(BaseNode):
    def __init__(self, name):
        super().__init__(name, ())
        heard, published = WIRING[name]
        for topic in heard:
            self.create_subscription(
                message_class(topic.type), topic.name, lambda _: None, qos_profile_sensor_data
            )
        for rate, topics in published.items():
            publishers = [
                self.create_publisher(message_class(topic.type), topic.name, 10) for topic in topics
            ]
            self.create_timer(1 / rate, functools.partial(self.publish, publishers))

    def publish(self, publishers):
        for publisher in publishers:
            publisher.publish(publisher.msg_type())


if __name__ == "__main__":
    sys.exit(run(functools.partial(BareNode, sys.argv[1])))
