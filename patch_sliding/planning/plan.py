"""A plan, as the planner hands it to the controller."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ..mechanics.arrays import Array
from ..reasons import HasReason, Reason, ReasonCode, ReasonError
from ..scenario import Obstacle

GREATEST_SPEED = 0.1  #: m/s of a drag; beyond it the motion is no longer quasi-static


class LegKind(IntEnum):
    """How a leg moves the object."""

    CARRY = 0  #: sticking, along a line or an arc; the hand turns with the object
    PIVOT = 1  #: pivoting on a straight drag; the hand does not turn, and force governs the angle
    SWING = 2  #: as PIVOT, but the drag curves to keep its direction in the object's frame
    #: as PIVOT, but the object's angle is the user's reference, and the drag runs to its end
    TRACK = 3
    SEAT = 4  #: a light, straight push, which ends when a fence stops the object


@dataclass(frozen=True, eq=False)
class Leg:
    """One drag, sampled along its length.

    Poses are in the table's frame, and their angles are not wrapped.
    """

    kind: LegKind
    touch: bool  #: the finger is placed anew first; otherwise it stays where the last leg left it
    object_path: Array  #: (n, 3)
    hand_path: Array  #: (n, 3)
    force: Array  #: (n,), with which the model follows the path
    force_lower: Array  #: (n,), the least that the force law may ask for
    force_upper: Array  #: (n,), the force law's f_U: it stops the object from turning
    speed: float  #: of the finger
    #: (k, 2), points that the finger passes in the air before it touches, to go around obstacles
    detour: Array = field(default_factory=lambda: np.zeros((0, 2)))
    against: tuple[str, ...] = ()  #: the obstacles that the object may touch

    @property
    def distances(self) -> Array:
        """How far the finger has travelled at each sample."""
        return np.concatenate(
            [[0.0], np.cumsum(np.hypot(*np.diff(self.hand_path[:, :2], axis=0).T))]
        )

    @property
    def turn(self) -> float:
        """The object's turn, counter-clockwise."""
        return float(self.object_path[-1, 2] - self.object_path[0, 2])


@dataclass(frozen=True)
class Margins:
    """The least room that a plan leaves to each limit. Lengths are in metres."""

    #: share of the finger's grip to spare, at the worst friction in the range
    friction: float = math.inf
    patch: float = math.inf  #: from the patch's rim to the object's edge
    reach: float = math.inf  #: from the finger to the bounds of the arm's reach
    wrist: float = math.inf  #: rad left in the arm's last joint
    #: From the table's edge to the object; where it must overhang, to its centre and the finger.
    table: float = math.inf
    tipping: float = math.inf  #: from the centre of pressure to the object's edge
    force: float = math.inf  #: N from the greatest planned force to the top of the range
    #: from the object to the nearest obstacle, also if a pivot goes otherwise than planned
    obstacle: float = math.inf
    finger: float = math.inf  #: the same from the body of the finger, while it presses


@dataclass(frozen=True, eq=False)
class Plan(HasReason):
    """The legs that take the object to its goal or, if there are none, the reason."""

    feasible: bool
    why: Reason
    object_pose: Array  #: predicted
    legs: tuple[Leg, ...] = ()
    margins: Margins = Margins()
    #: after `no_route`: the limits that were tried looser, and gave a route that way
    remedies: tuple[ReasonCode, ...] = ()
    #: after `no_route`: why each route that was found did not hold up
    rejections: tuple[Reason, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()  #: that it was made for
    name: str = ""  #: of the object, if there are several

    @property
    def length(self) -> float:
        """How far the finger drags."""
        return float(sum(leg.distances[-1] for leg in self.legs))

    @property
    def touches(self) -> int:
        """How often the finger is placed."""
        return sum(leg.touch for leg in self.legs)


class NoPlan(ReasonError):
    """A limit rules the goal out. The message names the limit, and what would lift it."""


class BadLeg(NoPlan):
    """One leg of a route passes a limit."""

    def __init__(self, index: int, cause: NoPlan) -> None:
        super().__init__(cause.code, cause.explanation)
        self.index = index


@contextmanager
def in_leg(index: int) -> Iterator[None]:
    """Turns a `NoPlan` into a `BadLeg`."""
    try:
        yield
    except NoPlan as cause:
        raise BadLeg(index, cause) from None
