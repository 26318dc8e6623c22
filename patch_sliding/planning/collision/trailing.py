"""A carry that sets off from beside an obstacle has no room to mend a turn that comes late."""

import math

import numpy as np

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from .checker import CollisionChecker

_TIGHT = 0.003  # m beyond the clearance; a leg that the controller ended lies nearer than that
_LAG = math.radians(3)  # by which a turn may trail, while the finger winds up or spins


def is_tight(checker: CollisionChecker, pose: Array) -> bool:
    """Whether a carry from `pose` must keep clear when `trailing`, too."""
    return checker.gap(pose) < checker.clearance + _TIGHT


def trailing(path: Array, place: Array) -> Array:
    """The object's `path` (n, 3), if its point `place` keeps to that but its turn trails."""
    angles = path[:, 2] - np.clip(path[:, 2] - path[0, 2], -_LAG, _LAG)
    turned = transform_points(np.outer(angles, [0, 0, 1]), place)
    return np.column_stack([transform_points(path, place) - turned, angles])
