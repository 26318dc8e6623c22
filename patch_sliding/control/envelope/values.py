"""All that the envelope is told, and all that it tells."""

import math
from dataclasses import dataclass

import numpy as np

from ...mechanics.arrays import Array
from ..state import HandState, PoseNoise


@dataclass(frozen=True, eq=False)
class Sensed:
    """The inputs of one control step. A pose that has never been heard is NaN.

    Planar poses are (x, y, angle) in the table's frame, and their angles do not wrap.
    """

    time: float
    dt: float
    hand: HandState  #: The fingertip as the arm reports it.
    hand_pose: Array  #: The same as a planar pose.
    aim: HandState  #: Where the commands so far will take it. Steer by this, since it has no lag.
    arm_delay: float  #: The seconds from a command until the arm's state shows it.
    hears_arm: bool
    wrench: Array  #: As it was heard, with the sensor's own offset and sign, in the hand's frame.
    hears_wrench: bool
    flipped_at: float  #: When the wrench last turned into its own negative.
    wander: float  #: How far its offset may move as the arm does (N). More only tightens a bound.
    side_wander: float  #: The same across the finger.
    side_stiffness: float  #: The finger's as measured, or 0 (N/m). More only tightens a bound.
    object_pose: Array  #: The tracker's newest pose.
    pose_noise: PoseNoise

    @property
    def place(self) -> Array:
        """The fingertip's (x, y, z, heading)."""
        return np.array([self.hand.x, self.hand.y, self.hand.z, self.hand_pose[2]])


@dataclass(frozen=True, eq=False)
class Room:
    """What the envelope allowed at the last step. States read it so as not to wish in vain."""

    floor: float = math.inf  #: The fingertip goes no lower here.
    is_fixed: bool = False  #: The floor rests on geometry alone, and no proof lowers it.
    highest_top: float = -math.inf  #: Above this height, the finger is surely free.
    greatest_force: float = 0.0  #: No proof can make room for more than this normal force.
    drift: float = math.inf  #: The N that a drift may be hiding. A rest makes them fewer.
    alive_at: float = -math.inf  #: The last time at which the sensor is known to have worked.
    on_floor_for: float = 0.0  #: The seconds for which the floor has held the finger up.
    level_speed: float = math.inf  #: The fastest level motion at which a snag stays in bounds.
    stretched_for: float = 0.0  #: The seconds for which the hand has had no more stretch to spare.
    slack_at: tuple[float, float, float] = (0.0, 0.0, 0.0)  #: Where the finger was last slack.
    pushed_for: float = 0.0  #: The seconds for which a sideways load has held the hand.
    load: tuple[float, ...] = (0.0,) * 6  #: The wrench, less that of the free finger.
    load_doubt: float = 0.0  #: The N by which the offset may have wandered since it was free.
    wall: str = ""  #: The wall of the keep-in box that holds the fingertip back, if one does.
