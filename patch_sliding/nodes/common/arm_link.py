"""The arm as ROS shows it: its state comes as joints or as a pose, and its command goes in one of three forms."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...control import HandState
from ...hardware import iiwa
from ...hardware.quaternions import matrix_from_quaternion
from ...mechanics.arrays import Array
from ...wire import contents
from . import rig_settings
from .parameters import ParameterError


class ArmLink:
    """Remembers the flange's last good pose, which turns the fingertip's velocity into a command."""

    def __init__(self, settings: SimpleNamespace) -> None:
        if settings.flange_pose_topic and not settings.reach:
            raise ParameterError("reach", "set it too when flange_pose_topic is set, since the default is the iiwa7's")
        self._settings, self._mounting = settings, rig_settings.mounting(settings)
        self._flange = np.eye(4)
        self._names: list[str] | None = None
        self._order: list[int] = []

    def read(self, message: Any) -> HandState:
        """The hand's state from a JointState or a PoseStamped. Raises `ValueError` if the message holds none."""
        if self._settings.flange_pose_topic:
            self._flange = _matrix(message.pose)
            return self._mounting.hand_state(self._flange)
        if message.name != self._names:
            self._order, self._names = iiwa.joint_order(message.name), message.name
        angles = message.position
        if len(angles) != len(message.name):
            raise ValueError(f"{len(message.name)} joints are named, and there are {len(angles)} positions")
        joints = [angles[index] for index in self._order]
        if not math.isfinite(sum(joints)):
            raise ValueError("a joint's position is not a finite number")
        self._flange = iiwa.flange_pose(joints)
        return self._mounting.hand_state(self._flange, iiwa.joint_margin(joints))

    def command(self, stamp: float, velocity: Array) -> contents.Content:
        """The command's content, for the fingertip's velocity in the table's axes."""
        kind = self._settings.command_type
        twist = self._mounting.flange_twist(self._flange, velocity, kind == "flange_twist")
        content = contents.twist(twist.tolist())
        if kind == "servo":
            return {"header": contents.header(stamp, self._settings.base_frame), "twist": content}
        return content


def _matrix(pose: Any) -> Array:
    point, turn = pose.position, pose.orientation
    if not math.isfinite(point.x + point.y + point.z):
        raise ValueError("the position is not finite")
    matrix = np.eye(4)
    matrix[:3, :3] = matrix_from_quaternion((turn.x, turn.y, turn.z, turn.w))
    matrix[:3, 3] = point.x, point.y, point.z
    return matrix
