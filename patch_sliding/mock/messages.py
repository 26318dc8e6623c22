"""The contents of the messages that only the mock sends."""

from collections.abc import Sequence

import numpy as np

from ..hardware.calibration import pose_from_rpy
from ..hardware.quaternions import quaternion_from_matrix
from ..scenario.objects import TableObject
from ..wire.contents import NO_CONTACT, Content, header, planar_pose
from .natnet_server import StreamedBody
from .rig import MockSighting, Rig


def joint_state(stamp: float, rig: Rig, angles: Sequence[float]) -> Content:
    encoders = rig.encoders
    return {
        "header": header(stamp, ""),
        "name": encoders.names,
        "position": angles,
        "velocity": encoders.velocities,
    }


def truth(stamp: float, rig: Rig) -> Content:
    world = rig.world
    objects = rig.objects
    poses = [planar_pose(pose) for pose in objects.poses().values()]
    has_names = any(objects.by_name)
    return {
        "header": header(stamp),
        "object_pose": poses[0],
        "force": world.force,
        "peak_force": rig.peak_force,
        "mode": NO_CONTACT if world.mode is None else world.mode,
        "toppled": objects.toppled,
        "faults": list(rig.faults),
        "touched": objects.touched,
        "least_gap": objects.least_gap,
        "peak_side_force": rig.peak_side_force,
        "peak_torque": rig.peak_torque,
        "names": list(objects.by_name) if has_names else [],
        "object_poses": poses if has_names else [],
    }


def streamed_body(entry: TableObject, seen: MockSighting, mount: Sequence[float]) -> StreamedBody:
    """The object's markers, in the frame of cameras that stand at `mount` on the table."""
    x, y, angle = seen.pose.tolist()
    pose = pose_from_rpy((x, y, entry.height, seen.tilt, 0.0, angle))
    if entry.markers:
        pose = pose @ pose_from_rpy(entry.markers)
    if any(mount):
        pose = np.linalg.solve(pose_from_rpy(mount), pose)
    name = entry.tracked_as or entry.name or "object"
    return StreamedBody(
        name, pose[:3, 3].tolist(), quaternion_from_matrix(pose[:3, :3]), seen.is_new
    )
