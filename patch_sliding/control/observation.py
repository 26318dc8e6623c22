"""What a state is told of one moment. Each value is frozen."""

from dataclasses import dataclass

from ..mechanics.arrays import Array
from ..planning.friction import FrictionRange
from .envelope.values import Room, Sensed
from .estimation.knowledge import Knowledge
from .estimation.sightings import Sightings
from .estimation.wander import ROUGH
from .state import Sliding, Speeds


@dataclass(frozen=True, eq=False)
class Reading:
    """The force sensor's wrench, (fx, fy, fz, mx, my, mz) in the hand's frame.

    `force` and `height` are smoothed alike, so that they belong to the same moment.
    """

    #: The normal force, tared and smoothed (N). If the wrench wanders, a spring's depth gives it.
    force: float
    height: float  #: The fingertip's height (m).
    raw: Array  #: The wrench as it arrived, with the sensor's offset.
    smoothed: Array  #: The smoothed wrench, with the sensor's offset.
    bias: Array  #: The sensor's offset at the last tare.
    friction: Array  #: The smoothed (fx, fy, mz), tared and free of crosstalk.
    noise: Array  #: The standard deviations of `smoothed`, known from the first tare on.
    touch_force: float  #: The normal force from which the finger counts as touching (N).
    bump_force: float  #: The change of force that counts as meeting something (N).

    @property
    def wrench(self) -> Array:
        """The wrench, tared and not smoothed."""
        return self.raw - self.bias

    @property
    def friction_noise(self) -> Array:
        """The standard deviations of `friction`."""
        return self.noise[[0, 1, 5]]


@dataclass(frozen=True)
class PressSample:
    """A normal force, and where the fingertip was when it was read."""

    x: float
    y: float
    height: float
    force: float


@dataclass(frozen=True, eq=False)
class Observation(Sensed):
    """The inputs of one control step, and what the estimators and the envelope make of them."""

    reading: Reading
    sightings: Sightings
    sees_object: bool
    speeds: Speeds  #: The fastest that the hand may travel and turn.
    room: Room
    known: Knowledge  #: The best that is known of the rig.
    #: The last sample from which the spring or the top was learnt, while the finger presses.
    trusted: PressSample | None
    may_check: bool  #: No check of the sensor has been in vain of late.
    friction: FrictionRange
    sliding: Sliding

    @property
    def feels_friction(self) -> bool:
        """Whether the sideways wrench is steady enough to tell the finger's load."""
        return self.side_wander < ROUGH

    @property
    def press(self) -> PressSample:
        return PressSample(self.aim.x, self.aim.y, self.reading.height, self.reading.force)
