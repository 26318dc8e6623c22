"""The KUKA LBR iiwa7 as lbr_fri_ros2_stack describes it: a rehearsal's usual arm."""

import math
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...mechanics.arrays import Array
from .chain import Chain, Joint

JOINT_NAMES = tuple(f"lbr_A{number}" for number in range(1, 8))
JOINT_LIMITS = np.radians([170.0, 120, 170, 120, 170, 120, 175])
SPEED_LIMITS = np.radians([98.0, 98, 100, 130, 140, 180, 180])

_ORIGINS = np.array(
    [
        [0, 0, 0.1475],
        [0, -0.0105, 0.1925],
        [0, 0.0105, 0.2075],
        [0, 0.0105, 0.1925],
        [0, -0.0105, 0.2075],
        [0, -0.0707, 0.1925],
        [0, 0.0707, 0.091],
    ]
)
_AXES = np.array([[0.0, 0, 1], [0, 1, 0], [0, 0, 1], [0, -1, 0], [0, 0, 1], [0, 1, 0], [0, 0, 1]])
_FLANGE = np.array([0, 0, 0.035])
_SHOULDER_HEIGHT, _LIMB, _WRIST_TO_FLANGE = 0.34, 0.4, 0.126


def _shifted(offset: Array) -> Array:
    pose = np.eye(4)
    pose[:3, 3] = offset
    return pose


CHAIN = Chain(
    "iiwa7",
    [
        Joint(name, _shifted(origin), axis, -limit, limit, speed)
        for name, origin, axis, limit, speed in zip(
            JOINT_NAMES, _ORIGINS, _AXES, JOINT_LIMITS, SPEED_LIMITS, strict=True
        )
    ],
    _shifted(_FLANGE),
    "lbr_link_0",
    "lbr_link_ee",
)


def flange_down(position: Sequence[float], wrist: float = 0.0) -> Array:
    """Elbow-up joint angles that put the flange at `position`, facing down, with A7 at `wrist`."""
    x, y, z = position
    out, up = math.hypot(x, y), z + _WRIST_TO_FLANGE - _SHOULDER_HEIGHT
    if (span := math.hypot(out, up)) > 2 * _LIMB:
        raise InputError(f"the flange cannot reach ({x:.3f}, {y:.3f}, {z:.3f}) m facing down")
    bend = 2 * math.acos(span / (2 * _LIMB))
    shoulder = math.atan2(out, up) - bend / 2
    return np.array([math.atan2(y, x), shoulder, 0.0, -bend, 0.0, math.pi - shoulder - bend, wrist])


def reach_ring(height: float, margin: float = math.radians(2)) -> tuple[float, float]:
    """The radii between which the flange can face down at `height`, clear of joint limits and of a
    straight elbow.
    """

    def reachable(radius: float) -> bool:
        try:
            joints = flange_down((radius, 0.0, height))
        except ValueError:
            return False
        return CHAIN.joint_margin(joints) >= margin and -joints[3] >= math.radians(20)

    radii = [radius for radius in np.arange(0.1, 2 * _LIMB, 0.002).tolist() if reachable(radius)]
    if not radii:
        raise InputError(
            f"the flange cannot face down {height:.3f} m above the arm's base; "
            "check the table's height"
        )
    return radii[0], radii[-1]
