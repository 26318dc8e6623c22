"""Publishing our fixed transforms, and listening to the whole TF tree."""

import contextlib
import functools
import importlib.util
from collections.abc import Callable, Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from ...hardware.frame_tree import FrameTree
from ...hardware.quaternions import quaternion_from_matrix
from ...mechanics.arrays import Array
from ...wire import contents, readings
from .clocks import ros_time
from .messages import LATCHED, Outlet, message_class, newest, pose_matrix

_STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def has_tf() -> bool:
    """Whether tf2_msgs is installed. The ROS wheels lack it."""
    return importlib.util.find_spec("tf2_msgs") is not None


def listen_to_tf(
    node: Node, tree: FrameTree, on_transform: Callable[[Any], None] = lambda stamped: None
) -> None:
    """Keep `tree` up to date, and pass each TransformStamped on. It needs `has_tf`."""

    def hear(is_static: bool, message: Any) -> None:
        for stamped in message.transforms:
            with contextlib.suppress(ValueError):  # TF itself ignores a transform that is none.
                pose = pose_matrix(stamped.transform.translation, stamped.transform.rotation)
                stamp = None if is_static else readings.seconds(stamped.header.stamp)
                tree.hear(stamped.header.frame_id, stamped.child_frame_id, pose, stamp)
            on_transform(stamped)

    kind = message_class("tf2_msgs/TFMessage")
    node.create_subscription(kind, "/tf", functools.partial(hear, False), newest(100))
    node.create_subscription(kind, "/tf_static", functools.partial(hear, True), _STATIC_TF)


class StaticTransforms:
    """Publishes on /tf_static where tf2_msgs is installed, and does nothing elsewhere."""

    def __init__(self, node: Node, enabled: bool) -> None:
        self._node = node
        available = enabled and has_tf()
        self._outlet = (
            Outlet(node, "tf2_msgs/TFMessage", "/tf_static", LATCHED) if available else None
        )

    def publish(self, transforms: Iterable[tuple[str, str, Array]]) -> None:
        """Replace all earlier ones.

        Each is a parent frame, a child, and the child's 4 x 4 pose in the parent.
        """
        if self._outlet:
            stamp = ros_time(self._node)
            stamped = [
                contents.transform(
                    stamp, parent, child, pose[:3, 3], quaternion_from_matrix(pose[:3, :3])
                )
                for parent, child, pose in transforms
            ]
            self._outlet.publish({"transforms": stamped})
