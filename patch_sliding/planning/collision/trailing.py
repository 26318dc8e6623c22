"""A carry that sets off from beside an obstacle has no room to mend a turn that comes late."""

import math

import numpy as np

from ...mechanics import transform_points
from ...mechanics.arrays import Array
from .checker import CollisionChecker

# A start is tight within this distance beyond the clearance, in m. That covers every pose at which
# the controller ends a leg for an obstacle.
_TIGHT = 0.003
# How far the object's turn may trail the hand's, while the finger twists or spins.
_LAG = math.radians(3)


def is_tight(checker: CollisionChecker, pose: Array) -> bool:
    """Whether a carry from `pose` must keep clear when `trailing`, too."""
    return checker.gap(pose) < checker.clearance + _TIGHT


def trailing(path: Array, place: Array) -> Array:
    """The object's `path` (n, 3), if its point `place` keeps to that but its turn trails."""
    angles = path[:, 2] - np.clip(path[:, 2] - path[0, 2], -_LAG, _LAG)
    turned = transform_points(np.outer(angles, [0, 0, 1]), place)
    return np.column_stack([transform_points(path, place) - turned, angles])
