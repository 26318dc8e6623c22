"""What a model answers."""

from dataclasses import dataclass
from enum import IntEnum

from ..arrays import Array, Number


class Mode(IntEnum):
    """Which contacts slide."""

    STICKING = 0  # the object moves with the finger
    PIVOTING = 1  # both contacts slide
    SLIPPING = 2  # the object stays where it is


@dataclass(frozen=True, eq=False, slots=True)
class Motion:
    """The quasi-static answer to a hand twist.

    For a batch, each field gains the batch's leading axes. It holds no NaN.

    Attributes:
        mode: A `Mode`, or an array of their values.
        alpha: The power lost under the finger over that lost on the table: 0 in sticking, infinite
            in slipping.
        object_twist: In the object's frame (m/s, m/s, rad/s).
        relative_twist: Of the hand against the object, in the hand's frame.
        hand_wrench: The friction on the hand, in its frame (N, N, N m). It opposes the hand's
            motion.
        pivot: The centre of the relative rotation, in the hand's frame (m). In sticking it is the
            limit from pivoting.
            Both coordinates are `inf` where the relative motion is a pure translation.
    """

    mode: Number
    alpha: Number
    object_twist: Array
    relative_twist: Array
    hand_wrench: Array
    pivot: Array
