"""The contents of the messages that only the mock sends."""

import math
from collections.abc import Sequence

from ..wire.contents import NO_CONTACT, Content, header, planar_pose
from .rig import Rig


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
    x, y, angle = rig.object_pose.tolist()
    return {
        "header": header(stamp),
        "object_pose": planar_pose((x, y, math.remainder(angle, math.tau))),
        "force": world.force,
        "peak_force": rig.peak_force,
        "mode": NO_CONTACT if world.mode is None else world.mode,
        "toppled": world.toppled,
        "faults": list(rig.faults),
        "touched": world.solids.touched,
        "least_gap": world.solids.least_gap,
        "peak_side_force": rig.peak_side_force,
        "peak_torque": rig.peak_torque,
    }
