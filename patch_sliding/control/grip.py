"""Where the finger sits on the object during one leg, and how far it has slipped."""

import math

import numpy as np

from ..mechanics import compose, relative_pose, transform_points
from ..mechanics.arrays import Array
from .sightings import Sightings
from .state import HandState, clamp
from .windup import Give

_ORIGIN = np.zeros(3)
_GRIP_SMOOTHING = 0.1  # s
# s, and the angle's noise that is aimed at
_SMOOTHING_RANGE, _SMOOTHED_NOISE = (0.03, 0.2), math.radians(0.05)
# s: that of motion capture, and of a camera and tags
_CAMERA_DELAY, _LONGEST_CAMERA_DELAY = 0.025, 0.11
_HALF_PERIOD = 0.005  # s; a filter of time constant T leaves this over T of a noise's variance
_SLACK_NOISES = 3.0
_SOFTEST_SIDEWAYS = 1 / 1800  # m/N, assumed until the finger's give has been measured


class Grip:
    """The hand's pose on the object, smoothed.

    The arm's state is fresher and steadier than the cameras', so the object's pose is taken from
    the hand through this.
    """

    def __init__(
        self,
        object_pose: Array,
        hand_pose: Array,
        sightings: Sightings,
        give: Give,
        arm_delay: float,
    ) -> None:
        self.start_pose, self.give = object_pose, give
        self.hand_in_object = relative_pose(object_pose, hand_pose)
        self.place = (
            float(self.hand_in_object[0]),
            float(self.hand_in_object[1]),
        )  #: the object's point first under it
        self.hand_pose, self.raw_pose = hand_pose, object_pose
        #: the object's, from the cameras alone; it lags as `hand_in_object` does
        self.seen_pose = object_pose
        self.angle = float(object_pose[2])  #: the object's, smoothed less
        self.friction = np.zeros(3)  #: on the hand in its frame, smoothed as `hand_in_object` is
        self.delay = arm_delay + _CAMERA_DELAY  #: s from a command until the cameras show it
        #: s, of `angle`
        self.smoothing = clamp(
            _HALF_PERIOD * (sightings.noise[1] / _SMOOTHED_NOISE) ** 2, *_SMOOTHING_RANGE
        )
        self._time = max(_GRIP_SMOOTHING, self.smoothing)
        #: s that `seen_pose` trails the cameras, and the object at most
        self.seen_lag, self.seen_age = self._time, self._time + _LONGEST_CAMERA_DELAY
        #: m, of `hand_in_object`
        self.noise = sightings.smoothed_noise(self._time, math.hypot(*self.place))
        self.turn_speed = math.inf  #: the fastest that the hand can turn
        self._lead, self._velocity = np.zeros((2, 2))

    @property
    def object_pose(self) -> Array:
        """The object's pose now."""
        return compose(self.hand_pose, relative_pose(self.hand_in_object, _ORIGIN))

    @property
    def stretch(self) -> float:
        """How far the hand is from its patch, by the finger's wind-up."""
        return self.give.sideways * math.hypot(*self.friction[:2])

    @property
    def slack(self) -> float:
        """How far the hand may seem to be from its place without slip: by wind-up, and the cameras'
        lag and noise.
        """
        wound = (
            self.stretch
            if self.give.sideways
            else _SOFTEST_SIDEWAYS * math.hypot(*self.friction[:2])
        )
        return (
            wound + _LONGEST_CAMERA_DELAY * math.hypot(*self._velocity) + _SLACK_NOISES * self.noise
        )

    @property
    def slip(self) -> float:
        """How far the finger has surely slid from its place."""
        return max(math.hypot(*self._lead) - self.slack, 0.0)

    def place_for(self, aim: HandState) -> Array:
        """Where the object's point `place` will be on the table, once the hand is at `aim`."""
        return np.array([aim.x, aim.y]) - self._lead

    def update(
        self, object_pose: Array, hand_pose: Array, friction: Array, turn_speed: float, dt: float
    ) -> None:
        """Take in one step's readings."""
        blend = dt / (self._time + dt)
        self.hand_in_object = self.hand_in_object + blend * (
            relative_pose(object_pose, hand_pose) - self.hand_in_object
        )
        self.seen_pose = self.seen_pose + blend * (object_pose - self.seen_pose)
        self.friction = self.friction + blend * (friction - self.friction)
        self._lead += blend * (
            hand_pose[:2] - transform_points(object_pose, self.place) - self._lead
        )
        self._velocity += blend * ((hand_pose[:2] - self.hand_pose[:2]) / dt - self._velocity)
        self.hand_pose, self.raw_pose, self.turn_speed = hand_pose, object_pose, turn_speed
        self.angle += (float(object_pose[2]) - self.angle) * dt / (self.smoothing + dt)
