"""The fixed transforms that tie our frames to the arm's tree."""

import importlib.util
from collections.abc import Iterable

from rclpy.node import Node

from ...hardware.quaternions import quaternion_from_matrix
from ...mechanics.arrays import Array
from ...wire import contents
from .clocks import ros_time
from .messages import LATCHED, Outlet


class StaticTransforms:
    """Publishes on /tf_static where tf2_msgs is installed, and does nothing elsewhere."""

    def __init__(self, node: Node, enabled: bool) -> None:
        self._node = node
        available = enabled and importlib.util.find_spec("tf2_msgs")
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
