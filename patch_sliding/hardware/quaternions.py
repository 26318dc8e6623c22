"""Quaternions in ROS's order, (x, y, z, w): by tf_transformations where ROS provides it, else by
transforms3d.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from transforms3d import euler, quaternions

from ..errors import InputError

try:
    import tf_transformations
except ImportError:
    tf_transformations = None

Quaternion = tuple[float, float, float, float]


def matrix_from_quaternion(quaternion: ArrayLike) -> NDArray[np.float64]:
    """The 3 x 3 rotation matrix.

    The quaternion need not have unit length, but must not be zero or non-finite.
    """
    x, y, z, w = _unit(quaternion)
    if tf_transformations:
        return np.array(tf_transformations.quaternion_matrix((x, y, z, w))[:3, :3])
    return quaternions.quat2mat((w, x, y, z))


def quaternion_from_matrix(matrix: ArrayLike) -> Quaternion:
    """The unit quaternion, with w >= 0, of a 3 x 3 rotation matrix."""
    rotation = np.asarray(matrix, dtype=float)
    if rotation.shape != (3, 3) or not np.isfinite(rotation).all():
        raise InputError(f"a rotation matrix is 3 x 3 and finite, not {rotation.tolist()}")
    if tf_transformations:
        homogeneous = np.eye(4)
        homogeneous[:3, :3] = rotation
        x, y, z, w = tf_transformations.quaternion_from_matrix(homogeneous)
    else:
        w, x, y, z = quaternions.mat2quat(rotation)
    sign = math.copysign(1.0, w)
    return float(sign * x), float(sign * y), float(sign * z), float(sign * w)


def matrix_from_rpy(roll: float, pitch: float, yaw: float) -> NDArray[np.float64]:
    """Rz(yaw) Ry(pitch) Rx(roll): turns about the fixed x, y and z axes in that order (rad), as in
    a URDF.
    """
    if tf_transformations:
        return np.array(tf_transformations.euler_matrix(roll, pitch, yaw)[:3, :3])
    return euler.euler2mat(roll, pitch, yaw)


def rpy_from_matrix(matrix: ArrayLike) -> tuple[float, float, float]:
    """The inverse of `matrix_from_rpy`."""
    convert = tf_transformations.euler_from_matrix if tf_transformations else euler.mat2euler
    roll, pitch, yaw = convert(np.asarray(matrix, dtype=float))
    return float(roll), float(pitch), float(yaw)


def quaternion_from_yaw(yaw: float) -> Quaternion:
    """A turn about z (rad)."""
    return 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)


def twist_about_z(quaternion: ArrayLike) -> float:
    """The turn about z that is left once the tilt is taken out (rad, -pi to pi).

    Unlike the yaw, it stays the same when a tag's measured tilt flips.
    """
    _, _, z, w = _unit(quaternion)
    return math.remainder(2 * math.atan2(z, w), math.tau)


def _unit(quaternion: ArrayLike) -> Sequence[float]:
    """Both libraries read a zero quaternion as no rotation, which would pass off an empty message
    as a pose.
    """
    values = np.asarray(quaternion, dtype=float).tolist()
    norm = math.hypot(*values) if isinstance(values, list) and len(values) == 4 else math.nan
    if not 1e-6 < norm < math.inf:
        raise InputError(
            f"a quaternion is four finite numbers (x, y, z, w) that are not all zero, not {values}"
        )
    return [value / norm for value in values]
