"""All that the controller knows of the present moment, in one place for the parts that
act on it.
"""

import math

from ..mechanics.arrays import Array
from ..scenario import Scenario
from .inputs import Inputs
from .sensor import Sensor
from .servo import Servo
from .sightings import Sightings
from .state import HandState, Speeds


class Perception:
    """Call `update` at the start of each step.

    The poses may be read only once `inputs` has no trouble.
    """

    def __init__(self, scenario: Scenario, inputs: Inputs, servo: Servo) -> None:
        self.sensor, self.sightings = Sensor(scenario), Sightings()
        self.aim = servo.aim  #: where the hand is headed; steer by this
        self.level_speed = math.inf  #: the fastest at which a collision stays within its limit
        self._inputs, self._servo = inputs, servo

    def update(self, now: float, dt: float) -> None:
        """Take in what has been heard since the last step."""
        inputs = self._inputs
        inputs.advance()
        self._servo.observe(inputs)
        self.aim = self._servo.aim
        self.sightings.note(now, inputs.object_pose)
        if inputs.hand is not None:
            self.sensor.observe(now, inputs.hand.z, inputs.wrench, dt)

    @property
    def hand(self) -> HandState:
        """As the arm reports it."""
        assert self._inputs.hand is not None
        return self._inputs.hand

    @property
    def hand_pose(self) -> Array:
        """Planar, as the arm reports it."""
        assert self._inputs.hand_pose is not None
        return self._inputs.hand_pose

    @property
    def object_pose(self) -> Array:
        """The cameras' newest."""
        assert self._inputs.object_pose is not None
        return self._inputs.object_pose

    @property
    def speeds(self) -> Speeds:
        """What the hand may be asked for."""
        return Speeds(min(self._servo.travel_speed, self.level_speed), self._servo.turn_speed)

    @property
    def arm_delay(self) -> float:
        """The seconds from a command to the motion that it shows in."""
        return self._servo.delay
