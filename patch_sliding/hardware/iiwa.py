"""Kinematics and limits of the KUKA LBR iiwa7, as lbr_fri_ros2_stack describes it. Poses are 4 x 4, in its base."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..mechanics.arrays import Array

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
_FLANGE = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0.035], [0, 0, 0, 1]])
_SHOULDER_HEIGHT, _LIMB, _WRIST_TO_FLANGE = 0.34, 0.4, 0.126

# Each joint's transform is _FIXED + sin(q) _SINE + cos(q) _COSINE, by Rodrigues' formula.
_FIXED, _SINE, _COSINE = np.zeros((3, 7, 4, 4))
_SINE[:, :3, :3] = -np.cross(_AXES[:, None], np.eye(3))
_COSINE[:] = -_SINE @ _SINE
_FIXED[:] = np.eye(4) - _COSINE
_FIXED[:, :3, 3] = _ORIGINS


def joint_order(names: Sequence[str]) -> list[int]:
    """Where A1 to A7 stand in a joint state's names, whatever their order and prefix."""
    endings = [name.rpartition("_")[2] for name in names]
    wanted = [f"A{number}" for number in range(1, 8)]
    if any(endings.count(joint) != 1 for joint in wanted):
        raise ValueError(f"expected each of the joints {', '.join(JOINT_NAMES)} once, not {', '.join(names) or 'none'}")
    return [endings.index(joint) for joint in wanted]


def flange_pose(joints: ArrayLike) -> Array:
    """The flange's pose for joint angles of shape (..., 7)."""
    return _joint_frames(joints)[-1] @ _FLANGE


def flange_pose_and_jacobian(joints: ArrayLike) -> tuple[Array, Array]:
    """The flange's pose, and the 6 x 7 map from joint speeds to its linear and angular velocity in the base frame."""
    frames = np.array(_joint_frames(joints))
    flange = frames[-1] @ _FLANGE
    x, y, z = (frames[:, :3, :3] @ _AXES[:, :, None])[:, :, 0].T
    dx, dy, dz = (flange[:3, 3] - frames[:, :3, 3]).T
    return flange, np.array([y * dz - z * dy, z * dx - x * dz, x * dy - y * dx, x, y, z])


def joint_margin(joints: ArrayLike) -> float:
    """The least angle by which a joint is inside its range."""
    return float((JOINT_LIMITS - np.abs(joints)).min())


def flange_down(position: Sequence[float], wrist: float = 0.0) -> Array:
    """Elbow-up joint angles that put the flange at `position`, facing down, with A7 at `wrist`."""
    x, y, z = position
    out, up = math.hypot(x, y), z + _WRIST_TO_FLANGE - _SHOULDER_HEIGHT
    if (span := math.hypot(out, up)) > 2 * _LIMB:
        raise ValueError(f"the flange cannot reach ({x:.3f}, {y:.3f}, {z:.3f}) m facing down")
    bend = 2 * math.acos(span / (2 * _LIMB))
    shoulder = math.atan2(out, up) - bend / 2
    return np.array([math.atan2(y, x), shoulder, 0.0, -bend, 0.0, math.pi - shoulder - bend, wrist])


def reach_ring(height: float, margin: float = math.radians(2)) -> tuple[float, float]:
    """The radii between which the flange can face down at `height`, clear of joint limits and of a straight elbow."""

    def reachable(radius: float) -> bool:
        try:
            joints = flange_down((radius, 0.0, height))
        except ValueError:
            return False
        return joint_margin(joints) >= margin and -joints[3] >= math.radians(20)

    radii = [radius for radius in np.arange(0.1, 2 * _LIMB, 0.002).tolist() if reachable(radius)]
    if not radii:
        raise ValueError(f"the flange cannot face down {height:.3f} m above the arm's base; check the table's height")
    return radii[0], radii[-1]


def _joint_frames(joints: ArrayLike) -> list[Array]:
    angles = np.asarray(joints, dtype=float)[..., None, None]
    steps = _FIXED + np.sin(angles) * _SINE + np.cos(angles) * _COSINE
    frames = [steps[..., 0, :, :]]
    for joint in range(1, 7):
        frames.append(frames[-1] @ steps[..., joint, :, :])
    return frames
