"""The numbers in a message's fields. It takes the messages of rclpy and of rosbags alike."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..control.state import ForceRecord
from ..hardware.quaternions import twist_about_z
from ..mechanics.arrays import Array
from .topics import TABLE_FRAME


def seconds(stamp: Any) -> float:
    return stamp.sec + 1e-9 * stamp.nanosec


def planar_pose(message: Any) -> tuple[float, float, float]:
    return message.x, message.y, message.theta


def level_pose(message: Any) -> tuple[float, float, float, float]:
    """A PoseStamped's x, y, z and heading. The heading is NaN if the quaternion is not one."""
    point, turn = message.pose.position, message.pose.orientation
    try:
        return point.x, point.y, point.z, twist_about_z((turn.x, turn.y, turn.z, turn.w))
    except ValueError:
        return point.x, point.y, point.z, math.nan


def object_pose(message: Any) -> tuple[float, float, float, float]:
    """`level_pose` of a pose in the table's frame, or in none.

    One in another frame is all NaN: it is never used.
    """
    return level_pose(message) if message.header.frame_id in ("", TABLE_FRAME) else (math.nan,) * 4


def named_poses(message: Any) -> dict[str, Any]:
    """Each pose of an ObjectPoses, in the shape of a PoseStamped."""
    pairs = zip(message.names, message.poses, strict=False)
    return {name: SimpleNamespace(header=message.header, pose=pose) for name, pose in pairs}


def planar_path(poses: Any) -> Array:
    return np.array([planar_pose(pose) for pose in poses]).reshape(-1, 3)


def force_record(state: Any) -> ForceRecord | None:
    """That of a ControllerState, if it has one."""
    if not len(getattr(state, "record_times", ())):
        return None
    rows = (state.record_times, state.record_heights, state.record_forces)
    times, heights, forces = (np.array(each, dtype=float) for each in rows)
    return ForceRecord(times, heights, forces, state.record_stiffness)
