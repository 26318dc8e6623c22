"""The arm as ROS shows it: its state comes as joints or as a pose, and its command goes in one of
three forms.
"""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...control import HandState
from ...hardware import Description
from ...hardware.quaternions import matrix_from_quaternion
from ...mechanics.arrays import Array
from ...wire import contents
from . import rig_settings
from .parameters import ParameterError


class ArmLink:
    """Remembers the flange's last good pose, which turns the fingertip's velocity into a command.

    Raises `ValueError` for a description that does not hold the arm.
    """

    def __init__(self, settings: SimpleNamespace, description: Description | None = None) -> None:
        self.description = description
        self._settings = settings
        self.mounting = rig_settings.mounting(settings)
        # An arm that gives its pose and names no flange is not a chain to us. Its description only
        # relates its frames.
        only_a_pose = settings.flange_pose_topic and not settings.flange_link
        if only_a_pose and not settings.reach:
            raise ParameterError("reach", "set it, or flange_link, when flange_pose_topic is set")
        self.chain = rig_settings.chain(settings, None if only_a_pose else description)
        self.is_assumed = description is None and not only_a_pose
        named = settings.flange_pose_topic or settings.flange_link
        self.base_frame: str = settings.base_frame if named else self.chain.base_link
        self.flange_frame: str | None = (
            None if only_a_pose else settings.flange_link or self.chain.flange_link
        )
        # Without a description, an iiwa's commands keep the frame that the user named for them.
        self._command_frame = self.base_frame if description else settings.base_frame
        self._flange = np.eye(4)
        self._names: list[str] | None = None
        self._order: list[int] = []
        self._frames_in_base: dict[str, Array] = {"": np.eye(4), self.base_frame: np.eye(4)}

    def read(self, message: Any) -> HandState:
        """The hand's state from a JointState or a PoseStamped.

        Raises `ValueError` if the message holds none.
        """
        if self._settings.flange_pose_topic:
            self._flange = self._in_base(message.header.frame_id.lstrip("/")) @ _matrix(
                message.pose
            )
            return self.mounting.hand_state(self._flange)
        if message.name != self._names:
            self._order, self._names = self.chain.joint_order(message.name), message.name
        angles = message.position
        if len(angles) != len(message.name):
            raise ValueError(
                f"{len(message.name)} joints are named, and there are {len(angles)} positions"
            )
        joints = [angles[index] for index in self._order]
        if not math.isfinite(sum(joints)):
            raise ValueError("a joint's position is not a finite number")
        self._flange = self.chain.flange_pose(joints)
        return self.mounting.hand_state(self._flange, self.chain.joint_margin(joints))

    def command(self, stamp: float, velocity: Array) -> contents.Content:
        """The command's content, for the fingertip's velocity in the table's axes."""
        kind = self._settings.command_type
        twist = self.mounting.flange_twist(self._flange, velocity, kind == "flange_twist")
        content = contents.twist(twist.tolist())
        if kind == "servo":
            return {"header": contents.header(stamp, self._command_frame), "twist": content}
        return content

    def _in_base(self, frame: str) -> Array:
        if frame not in self._frames_in_base:
            pose = self.description.fixed_pose(frame, self.base_frame) if self.description else None
            if pose is None:
                raise ValueError(
                    f'the pose is in "{frame}" and base_frame is "{self.base_frame}", '
                    "and no description fixes one "
                    "to the other; correct base_frame, or give the description"
                )
            self._frames_in_base[frame] = pose
        return self._frames_in_base[frame]


def _matrix(pose: Any) -> Array:
    point, turn = pose.position, pose.orientation
    if not math.isfinite(point.x + point.y + point.z):
        raise ValueError("the position is not finite")
    matrix = np.eye(4)
    matrix[:3, :3] = matrix_from_quaternion((turn.x, turn.y, turn.z, turn.w))
    matrix[:3, 3] = point.x, point.y, point.z
    return matrix
