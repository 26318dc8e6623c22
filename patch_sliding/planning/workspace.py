"""Room to the limits of the arm and of the table."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..mechanics import wrap_angle
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import convex_hull
from ..scenario.setup import Table

SIDE_ANGLES = np.radians([0, 180, 90, -90])  #: outward, in the order of `side_margins`


@dataclass(frozen=True)
class Reach:
    """A ring about the arm's base, in the table's frame, and how far the last joint may turn either
    way.

    That joint is at mid-range when the hand's y axis is `wrist_zero` from pointing away from the
    base. `facing` is the bearing of the arm's front, if its first joint cannot go all the way
    round.
    """

    base: tuple[float, float] = (0.0, -0.58)
    inner: float = 0.412
    outer: float = 0.786
    wrist: float = math.radians(160)
    wrist_zero: float = 0.0
    facing: float | None = None

    def margin(self, points: ArrayLike) -> Array:
        """How far inside the ring each point of shape (..., 2) is."""
        return self.margin_at_radius(
            np.linalg.norm(np.asarray(points)[..., :2] - self.base, axis=-1)
        )

    def margin_at_radius(self, radius: Array) -> Array:
        """`margin`, for distances from the base."""
        return np.minimum(radius - self.inner, self.outer - radius)

    def passes_behind(self, path: Array) -> bool:
        """Whether a path (n, 2 or more) crosses the arm's back, which its first joint cannot."""
        if self.facing is None:
            return False
        x, y = (path[:, :2] - self.base).T
        return bool((np.abs(np.diff(wrap_angle(np.arctan2(y, x) - self.facing))) > math.pi).any())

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


class Support:
    """How far some points reach in a direction. Its cost hardly grows with their number."""

    def __init__(self, points: Array) -> None:
        self._points = points[:1]
        if len(points) > 2 and np.linalg.matrix_rank(points - points[0]) == 2:
            self._points = convex_hull(points)
        elif len(points) > 1:  # on one line
            order = np.argsort(points[:, np.ptp(points, axis=0).argmax()])
            self._points = points[order[[0, -1]]]
        dx, dy = (np.roll(self._points, -1, axis=0) - self._points).T
        normals = np.arctan2(-dx, dy)  # Each vertex is the furthest up to its edge's normal.
        order = np.argsort(normals)
        self._points, self._normals = self._points[order], normals[order]

    def __call__(self, direction: ArrayLike) -> Array:
        index = np.searchsorted(self._normals, wrap_angle(direction)) % len(self._normals)
        return self._points[index, 0] * np.cos(direction) + self._points[index, 1] * np.sin(
            direction
        )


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
