"""Room to the limits of the arm and of the table."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..mechanics import wrap_angle
from ..mechanics.arrays import Array
from ..scenario import Table


@dataclass(frozen=True)
class Reach:
    """A ring about the arm's base, in the table's frame, and how far the last joint may turn either
    way.

    That joint is at mid-range when the hand's y axis is `wrist_zero` from pointing away from the
    base.
    """

    base: tuple[float, float] = (0.0, -0.58)
    inner: float = 0.412
    outer: float = 0.786
    wrist: float = math.radians(160)
    wrist_zero: float = 0.0

    def margin(self, points: ArrayLike) -> Array:
        """How far inside the ring each point of shape (..., 2) is."""
        return self.margin_at_radius(
            np.linalg.norm(np.asarray(points)[..., :2] - self.base, axis=-1)
        )

    def margin_at_radius(self, radius: Array) -> Array:
        """`margin`, for distances from the base."""
        return np.minimum(radius - self.inner, self.outer - radius)

    def wrist_angles(self, hand_path: Array) -> Array:
        """The last joint's turn along a path of shape (n, 3), counter-clockwise from above and
        without jumps.
        """
        x, y = (hand_path[:, :2] - self.base).T
        angles = hand_path[:, 2] - np.unwrap(np.arctan2(y, x)) + math.pi / 2 - self.wrist_zero
        return angles - angles[0] + wrap_angle(angles[0])

    def wrist_angle(self, x: float, y: float, heading: float) -> float:
        """The last joint's turn at one pose of the hand."""
        bearing = math.atan2(y - self.base[1], x - self.base[0])
        return math.remainder(heading - bearing + math.pi / 2 - self.wrist_zero, math.tau)


def placed(poses: ArrayLike, points: ArrayLike) -> Array:
    """Each of `points` (k, 2) of the object's frame in the table's, for each pose: shape (..., k,
    2).
    """
    poses, (x, y) = np.asarray(poses, dtype=float), np.asarray(points, dtype=float).T
    c, s = np.cos(poses[..., 2:]), np.sin(poses[..., 2:])
    return np.stack([poses[..., :1] + c * x - s * y, poses[..., 1:2] + s * x + c * y], axis=-1)


def side_margins(table: Table, points: Array) -> Array:
    """How far inside the table's +x, -x, +y and -y edge each point is: shape (..., 4)."""
    x, y = points[..., 0], points[..., 1]
    return np.stack([table.x[1] - x, x - table.x[0], table.y[1] - y, y - table.y[0]], axis=-1)
