"""A goal pose in any frame that TF or the arm's description knows, as a pose on the table."""

import contextlib
import math
from types import SimpleNamespace
from typing import Any

import numpy as np
from rclpy.node import Node

from ...errors import InputError, located
from ...hardware.arm.description import Description
from ...hardware.frame_tree import FrameTree
from ...hardware.quaternions import quaternion_from_matrix, twist_about_z
from ...mechanics.arrays import Array
from ...wire import rig_settings, topics
from .messages import LATCHED, message_class, pose_matrix
from .transforms import has_tf, listen_to_tf

_GREATEST_TILT = math.radians(10)


class TargetFrames:
    """It listens to the description that the controller uses, and to TF where that is installed."""

    def __init__(self, node: Node, settings: SimpleNamespace) -> None:
        self._settings, self._tree = settings, FrameTree()
        self._text = ""
        if has_tf():
            listen_to_tf(node, self._tree)
        topic = topics.ARM_DESCRIPTION
        node.create_subscription(message_class(topic.type), topic.name, self._hear, LATCHED)

    def on_table(self, target: Any) -> tuple[float, float, float]:
        """The (x, y, theta) of a PoseStamped, by the newest transforms. Raises `InputError`."""
        with located("target"):
            given = pose_matrix(target.pose.position, target.pose.orientation)
            pose = self._in_table(target.header.frame_id.lstrip("/")) @ given
            if (tilt := math.acos(np.clip(pose[2, 2], -1, 1))) > _GREATEST_TILT:
                raise InputError(
                    f"it is tilted by {math.degrees(tilt):.0f} deg against the table; "
                    "its z axis must point up"
                )
        return (
            float(pose[0, 3]),
            float(pose[1, 3]),
            twist_about_z(quaternion_from_matrix(pose[:3, :3])),
        )

    def _in_table(self, frame: str) -> Array:
        if (pose := self._tree.pose(frame, topics.TABLE_FRAME)) is not None:
            return pose
        settings = self._settings
        description = Description(self._text, topics.ARM_DESCRIPTION.name) if self._text else None
        base = settings.base_frame
        if not settings.flange_link:
            with contextlib.suppress(InputError):  # An arm that gives only its pose has no chain.
                base = rig_settings.chain(settings, description).base_link
        pose = self._tree.pose(frame, base)
        if pose is None and description is not None:
            pose = description.fixed_pose(frame, base)
        if pose is None:
            raise InputError(
                f'neither TF nor the arm\'s description ties "{frame}" to the table; '
                f'give it in "{topics.TABLE_FRAME}" or "{base}"'
            )
        return np.linalg.inv(rig_settings.mounting(settings).table_pose) @ pose

    def _hear(self, message: Any) -> None:
        self._text = message.data
