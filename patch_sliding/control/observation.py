"""What the controller knows of one moment. Each value is frozen."""

import math
from dataclasses import dataclass

from ..mechanics.arrays import Array
from .state import HandState, Speeds


@dataclass(frozen=True, eq=False)
class Reading:
    """The force sensor's wrench, (fx, fy, fz, mx, my, mz) in the hand's frame.

    `force` and `height` are smoothed alike, so that they belong to the same moment.
    """

    force: float  #: The normal force, tared and smoothed (N).
    height: float  #: The fingertip's height (m).
    raw: Array  #: The wrench as it arrived, with the sensor's offset.
    smoothed: Array  #: The smoothed wrench, with the sensor's offset.
    bias: Array  #: The sensor's offset at the last tare.
    friction: Array  #: The smoothed (fx, fy, mz), tared and free of crosstalk.
    noise: Array  #: The standard deviations of `smoothed`, known from the first tare on.
    touch_force: float  #: The normal force from which the finger counts as touching (N).
    bump_force: float  #: The change of force that counts as meeting something (N).
    wander: float = 0.0  #: How far the offset may have moved since the tare (N).

    @property
    def wrench(self) -> Array:
        """The wrench, tared and not smoothed."""
        return self.raw - self.bias

    @property
    def friction_noise(self) -> Array:
        """The standard deviations of `friction`."""
        return self.noise[[0, 1, 5]]


@dataclass(frozen=True)
class PoseNoise:
    """The standard deviations of one tracked pose, and the seconds between two poses."""

    position: float = 0.0
    angle: float = 0.0
    period: float = 0.01

    def smoothed(self, time_constant: float, lever: float = 0.0) -> float:
        """The noise of a point at `lever` from the object's origin, after a first-order filter."""
        share = math.sqrt(self.period / (2 * time_constant + self.period))
        return share * math.hypot(self.position, lever * self.angle)


@dataclass(frozen=True, eq=False)
class Observation:
    """All inputs of one control step. A pose that has never been heard is NaN.

    Planar poses are (x, y, angle) in the table's frame, and their angles do not wrap.
    """

    time: float
    dt: float
    hand: HandState  #: The fingertip as the arm reports it.
    hand_pose: Array  #: The same as a planar pose.
    aim: HandState  #: Where the commands so far will take it. Steer by this, since it has no lag.
    object_pose: Array  #: The tracker's newest pose.
    pose_noise: PoseNoise
    reading: Reading
    speeds: Speeds  #: The fastest that the hand may travel and turn.
    level_speed: float  #: The fastest level motion at which a snag stays within its limit.
    arm_delay: float  #: The seconds from a command until the arm's state shows it.
    sees_object: bool = True
