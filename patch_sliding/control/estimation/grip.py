"""Where the finger sits on the object during one leg, and how far it has slipped."""

import math

import numpy as np

from ...mechanics import compose, relative_pose, transform_points
from ...mechanics.arrays import Array
from ...planning.friction import FrictionRange
from ...planning.primitives.moves import TURN_LENGTH
from ...scenario.setup import Setup
from ..observation import Observation
from ..state import HandState, clamp
from .knowledge import Give

_ORIGIN = np.zeros(3)
_GRIP_SMOOTHING = 0.1  # s
# The angle is smoothed over a time in this range (s), so that about this much noise is left.
_SMOOTHING_RANGE, _SMOOTHED_NOISE = (0.03, 0.2), math.radians(0.05)
_CAMERA_DELAY = 0.025  # s, of motion capture.
_LONGEST_CAMERA_DELAY = 0.11  # s, of a camera and tags.
_HALF_PERIOD = 0.005  # s. A filter of time constant T leaves this over T of a noise's variance.
_SLACK_NOISES, _LEAST_MOVE = 3.0, 0.0003
_USUAL_GIVE = Give(1 / 4000, 2.0)  # A finger is unwound by this, until its own has been measured.
_SOFTEST_SIDEWAYS = 1 / 1800  # m/N, which is assumed until the finger's give has been measured.


class Grip:
    """The hand's pose on the object, smoothed.

    The arm's state is fresher and steadier than the cameras', so the object's pose is taken from
    the hand through this.
    """

    def __init__(self, now: Observation, object_pose: Array, give: Give) -> None:
        self.start_pose, self.give = object_pose, give
        self.hand_pose, self.raw_pose = now.hand_pose, object_pose
        self.hand_in_object = relative_pose(object_pose, now.hand_pose)
        self._slack_in_object = self.hand_in_object
        x, y, _ = self.hand_in_object.tolist()
        self.place = (x, y)  #: The point of the object that was first under the finger.
        self.seen_pose = object_pose  #: The object's pose by the cameras alone, smoothed.
        self.angle = float(object_pose[2])  #: The object's angle, smoothed less.
        self.friction = np.zeros(3)  #: The smoothed (fx, fy, mz) on the hand, in its frame.
        self.is_felt = now.feels_friction  #: If not, `friction` is the pull that is expected.
        self.delay = now.arm_delay + _CAMERA_DELAY  #: s from a command until the cameras show it.
        #: The time constant of `angle`.
        self.smoothing = clamp(
            _HALF_PERIOD * (now.pose_noise.angle / _SMOOTHED_NOISE) ** 2, *_SMOOTHING_RANGE
        )
        self._time = max(_GRIP_SMOOTHING, self.smoothing)
        self.seen_lag = self._time  #: s by which `seen_pose` trails the cameras.
        self.seen_age = self._time + _LONGEST_CAMERA_DELAY  #: s by which it may trail the object.
        self.noise = now.pose_noise.smoothed(self._time, math.hypot(x, y))  #: m, of the place.
        self.turn_speed = now.speeds.turn  #: The fastest that the hand can turn.
        self.usage = 0.0  #: The share of the finger's grip that the load takes. See `weigh`.
        self._lead, self._velocity = np.zeros((2, 2))
        self._greatest_load = (0.0, 0.0)

    @property
    def object_pose(self) -> Array:
        """The object's pose now."""
        return compose(self.hand_pose, relative_pose(self.hand_in_object, _ORIGIN))

    @property
    def has_moved(self) -> bool:
        """Whether the tracker has seen the object follow the finger on this leg."""
        x, y, turn = relative_pose(self.start_pose, self.seen_pose).tolist()
        return math.hypot(x, y, TURN_LENGTH * turn) > _LEAST_MOVE + _SLACK_NOISES * self.noise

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

    def weigh(self, force: float, friction: FrictionRange, setup: Setup) -> None:
        """Set `usage`, for a finger that presses with `force`."""
        (on_table, on_finger), slider = friction.middle, setup.slider
        radius = float(setup.finger.patch.torsion_radius(force))
        pull = min(on_table * (slider.weight + force), on_finger * force)
        self._greatest_load = pull, min(pull * slider.torsion_radius, on_finger * force * radius)
        if not self.is_felt:
            self.friction = np.array([pull, 0.0, 0.0])
        fx, fy, torque = self.friction.tolist()
        self.usage = math.hypot(fx, fy, torque / radius) / (on_finger * force)

    def windup(self) -> Array:
        """How far the hand has gone over the object on this leg, in the table's axes.

        What is more than its loads can wind the finger up by has been slip, and is left out.
        """
        *way, turn = (self.hand_in_object - self._slack_in_object).tolist()
        pull, torque = self._greatest_load
        stretch = pull * (self.give.sideways or _USUAL_GIVE.sideways)
        twist = torque * (self.give.torsion or _USUAL_GIVE.torsion)
        share = min(stretch / (math.hypot(*way) + 1e-12), 1.0)
        dx, dy = share * transform_points((0.0, 0.0, self.angle), way)
        return np.array([dx, dy, clamp(turn, -twist, twist)])

    def place_for(self, aim: HandState) -> Array:
        """Where the object's point `place` will be on the table, once the hand is at `aim`."""
        return np.array([aim.x, aim.y]) - self._lead

    def update(self, now: Observation) -> None:
        """Take in one step's poses and wrench."""
        object_pose, hand_pose, dt = now.object_pose, now.hand_pose, now.dt
        blend = dt / (self._time + dt)
        self.hand_in_object = self.hand_in_object + blend * (
            relative_pose(object_pose, hand_pose) - self.hand_in_object
        )
        self.seen_pose = self.seen_pose + blend * (object_pose - self.seen_pose)
        if self.is_felt:
            self.friction = self.friction + blend * (now.reading.friction - self.friction)
        self._lead += blend * (
            hand_pose[:2] - transform_points(object_pose, self.place) - self._lead
        )
        self._velocity += blend * ((hand_pose[:2] - self.hand_pose[:2]) / dt - self._velocity)
        self.hand_pose, self.raw_pose, self.turn_speed = hand_pose, object_pose, now.speeds.turn
        self.angle += (float(object_pose[2]) - self.angle) * dt / (self.smoothing + dt)
