"""The task: where the object starts, and what should become of it."""

import math
from dataclasses import dataclass

from .setup import Pair

Triple = tuple[float, float, float]

SIDES = ("+x", "-x", "+y", "-y")


@dataclass(frozen=True)
class EdgeGoal:
    """Leave the object at `angle`, with its outermost point `overhang` past one side of
    the table.
    """

    side: str
    overhang: float
    #: None takes the least turn after which the object can be grasped.
    angle: float | None = None
    #: The object's coordinate along that side. None keeps the one that it starts with.
    along: float | None = None


@dataclass(frozen=True)
class TrackingGoal:
    """Drag in a straight line, and press so that the object's turn follows a reference."""

    place: Pair  #: in the object's frame
    velocity: Pair  #: in the table's frame
    reference: tuple[Pair, ...]  #: (time, turn since the start), joined by straight lines


@dataclass(frozen=True)
class ContactGoal:
    """Leave the object touching these obstacles. `pose` is nominal in the directions they fix."""

    pose: Triple
    against: tuple[str, ...]  #: the name of one fence, or of the two of a corner


Goal = Triple | EdgeGoal | TrackingGoal | ContactGoal


@dataclass(frozen=True)
class Tolerance:
    """How near the goal the object must be once the finger has lifted."""

    position: float = 0.001
    angle: float = math.radians(0.5)


@dataclass(frozen=True)
class Drag:
    """One open-loop drag. `place` is in the object's frame, and `twist` in the hand's."""

    place: Pair
    twist: Triple
    force: float
    duration: float


@dataclass(frozen=True)
class Task:
    """What the file asks for: a slide to `goal`, an open-loop `drag`, both or neither."""

    start: Triple = (0.0, 0.0, 0.0)
    goal: Goal | None = None
    tolerance: Tolerance = Tolerance()
    drag: Drag | None = None
