"""Things on the table that the object and the finger must not touch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..errors import InputError
from ..mechanics import Polygon, transform_points
from ..mechanics.arrays import Array, Number
from ..mechanics.contacts.shapes import Area, Solid

MAX_OBSTACLES = 32
MAX_OBSTACLE_VERTICES = 2000  #: of all their polygons together


@dataclass(frozen=True)
class Obstacle:
    """An upright prism. `pose` is in the table's frame."""

    shape: Solid
    pose: tuple[float, float, float]
    height: float = math.inf  #: of its top over the table; the finger goes around an unknown one
    name: str = ""  #: for messages

    def __post_init__(self) -> None:
        pose = tuple(map(float, self.pose))
        if len(pose) != 3 or not all(map(math.isfinite, pose)):
            raise InputError(f"an obstacle's pose must be three finite numbers, not {list(pose)}")
        if not self.height > 0:
            raise InputError(f"an obstacle's height must be above 0, not {self.height:g}")
        object.__setattr__(self, "pose", pose)

    def outline(self) -> Array:
        """Its vertices (n, 2) in the table's frame."""
        return transform_points(self.pose, self.shape.outline())

    def clearance(self, points: ArrayLike) -> Number:
        """The signed distance from `points` (..., 2) of the table to its edge, positive inside."""
        return Area(self.shape, self.pose).clearance(points)


def check_limits(obstacles: Sequence[Obstacle]) -> None:
    """Raises `InputError` for more than the planner's budget was measured with."""
    if len(obstacles) > MAX_OBSTACLES:
        raise InputError(
            f"{len(obstacles)} obstacles are more than the limit of {MAX_OBSTACLES}; "
            "draw one polygon around those that stand close together"
        )
    vertices = sum(
        len(each.shape.vertices) for each in obstacles if isinstance(each.shape, Polygon)
    )
    if vertices > MAX_OBSTACLE_VERTICES:
        raise InputError(
            f"the obstacles have {vertices} vertices, more than the limit of "
            f"{MAX_OBSTACLE_VERTICES}; draw plainer outlines around them"
        )
