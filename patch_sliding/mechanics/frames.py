"""Planar poses `[x, y, theta]`, body twists `[v_x, v_y, omega]` and the changes of frame between
them.

Every function broadcasts over leading axes. Only `wrap_angle` wraps an angle, so whole turns
survive.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Number, cos_sin, join, matrix, split


def wrap_angle(angle: ArrayLike) -> Number:
    """The same direction, between -pi and pi (rad). An angle already there comes back unchanged."""
    if isinstance(angle, float) and math.isfinite(angle):
        return math.remainder(angle, math.tau)
    angles = np.asarray(angle, dtype=float)
    return angles - math.tau * np.round(angles / math.tau)


def compose(a: ArrayLike, b: ArrayLike) -> Array:
    """Pose `b`, given in frame `a`, as seen from the parent of `a`."""
    a_x, a_y, a_theta = split("a", a, 3)
    b_x, b_y, b_theta = split("b", b, 3)
    cos, sin = cos_sin(a_theta)
    return join(a_x + cos * b_x - sin * b_y, a_y + sin * b_x + cos * b_y, a_theta + b_theta)


def relative_pose(frame: ArrayLike, pose: ArrayLike) -> Array:
    """`pose` as seen from `frame`, so that `q_rel = relative_pose(object_pose, hand_pose)`."""
    frame_x, frame_y, frame_theta = split("frame", frame, 3)
    x, y, theta = split("pose", pose, 3)
    cos, sin = cos_sin(frame_theta)
    x, y = x - frame_x, y - frame_y
    return join(cos * x + sin * y, cos * y - sin * x, theta - frame_theta)


def transform_points(pose: ArrayLike, points: ArrayLike) -> Array:
    """`points` (..., 2), given in the frame `pose` (..., 3), as seen from its parent."""
    pose_x, pose_y, theta = split("pose", pose, 3)
    x, y = split("points", points, 2)
    cos, sin = cos_sin(theta)
    return join(pose_x + cos * x - sin * y, pose_y + sin * x + cos * y)


def twist_transform(q_rel: ArrayLike) -> Array:
    """G = R(theta)^T J(r).

    It takes a twist into the frame at `q_rel`, and G^T takes a wrench back.
    """
    x, y, theta = split("q_rel", q_rel, 3)
    cos, sin = cos_sin(theta)
    return matrix((cos, sin, sin * x - cos * y), (-sin, cos, cos * x + sin * y), (0.0, 0.0, 1.0))


def exp_twist(twist: ArrayLike) -> Array:
    """The displacement after unit time at a constant body twist."""
    v_x, v_y, omega = split("twist", twist, 3)
    cos, sin = cos_sin(0.5 * omega)
    chord = _chord_over_arc(omega)
    return join(chord * (cos * v_x - sin * v_y), chord * (sin * v_x + cos * v_y), omega)


def log_pose(pose: ArrayLike) -> Array:
    """The constant body twist that reaches `pose` in unit time, for |theta| < 2 pi."""
    x, y, theta = split("pose", pose, 3)
    cos, sin = cos_sin(0.5 * theta)
    chord = _chord_over_arc(theta)
    return join((cos * x + sin * y) / chord, (cos * y - sin * x) / chord, theta)


def _chord_over_arc(angle: Number) -> Number:
    if isinstance(angle, float) and math.isfinite(angle):
        return math.sin(0.5 * angle) / (0.5 * angle) if abs(angle) > 1e-8 else 1.0
    return np.sinc(angle / math.tau)
