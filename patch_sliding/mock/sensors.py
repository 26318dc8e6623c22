"""The mock's force sensor, encoders and cameras.

Each takes the faults that are active, by kind, with their ages.
"""

import math
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np
from transforms3d.axangles import axangle2mat
from transforms3d.euler import euler2mat

from ..hardware.mounting import HAND_AXES_IN_FLANGE
from ..hardware.wrench import SensorMounting
from ..mechanics import compose, transform_points
from ..mechanics.arrays import Array
from ..scenario.truth import CameraFlaws, SensorFlaws
from .arm import MockArm

Faults = Mapping[str, float]

WRENCH_DELAY, WRENCH_DRIFT = 0.5, 0.5  #: s and N/s, of those faults
POSE_JUMP = np.array([0.03, -0.02, 0.2])
_NOISE_BY_AXIS = np.array([0.5, 0.5, 1.0, 0.025, 0.025, 0.025])
_FULL_SCALE = np.array([1.0, 1.0, 1.0, 0.05, 0.05, 0.05])
_AT_REST = np.zeros(3)
_STEP_RATE = 100.0  # Hz
_WRENCH_OFFSET = np.array([3.0, 3.0, 4.0, 0.1, 0.1, 0.1])
_WARMING = 0.001  # N/s: a healthy sensor's offset wanders too
_WAVELENGTH, _REVERSAL_WAY = 0.4, 0.002  # m; the first is assumed
_FLIP_CHANCE = 0.07  # A tag flips its tilt in this share of the frames.
_ENCODER_NOISE, _LEAST_POSE_NOISE, _MARKER_SPREAD = 3e-7, 1e-6, 0.1


class _Delay:
    def __init__(self, delay: float) -> None:
        self._delay = delay
        self._samples: deque[tuple[float, Array]] = deque()

    def record(self, time: float, value: Array) -> None:
        self._samples.append((time, value))
        while len(self._samples) > 1 and self._samples[1][0] <= time - self._delay + 1e-9:
            self._samples.popleft()

    @property
    def oldest(self) -> Array:
        return self._samples[0][1]


class _Wander:
    """The error of an arm's own wrench.

    Most of it is a wave over the workspace, from the errors of the arm's model. The rest is the
    joints' friction, which follows the direction of the last millimetres of motion.
    """

    def __init__(self, flaws: SensorFlaws, random: np.random.Generator) -> None:
        side = flaws.wander if flaws.side_wander is None else flaws.side_wander
        spans = np.array([side, side, flaws.wander, side, side, flaws.wander])
        reversal = np.minimum(flaws.wander / 4 if flaws.reversal is None else flaws.reversal, spans)
        self._wave_size, self._rub_size = np.array([spans - reversal, reversal]) / 2 * _FULL_SCALE
        directions = random.standard_normal((2, 6, 3))
        self._waves, self._rubs = directions / np.linalg.norm(directions, axis=-1, keepdims=True)
        self._phases, self._friction = random.uniform(0, math.tau, 6), np.zeros(6)
        self._last: Array | None = None

    def offset(self, position: Array) -> Array:
        moved = self._rubs @ (position - (position if self._last is None else self._last))
        self._last = position
        self._friction = np.clip(self._friction + 2 * moved / _REVERSAL_WAY, -1, 1)
        wave = np.sin(math.tau / _WAVELENGTH * self._waves @ position + self._phases)
        return np.asarray(self._wave_size * wave + self._rub_size * self._friction)


class ForceSensor:
    """An ATI Gamma or an arm's own wrench, with noise and an offset of a few newtons."""

    def __init__(
        self, mounting: SensorMounting, flaws: SensorFlaws, random: np.random.Generator
    ) -> None:
        self._mounting, self._flaws, self._random = mounting, flaws, random
        self._offset = random.uniform(-1, 1, 6) * _WRENCH_OFFSET
        self._drift = np.array([0, 0, random.choice([-1.0, 1.0]), 0, 0, 0])
        turn = np.kron(np.eye(2), euler2mat(*flaws.turn).T)
        self._response = (-1 if flaws.inverted else 1) * _response(flaws, random) @ turn
        self._delayed, self._now = _Delay(WRENCH_DELAY), self._offset
        self._noise = flaws.noise * _NOISE_BY_AXIS
        self._last: Array | None = None
        self._stuck_at: Array | None = None
        self._wander = _Wander(flaws, random) if flaws.wander or flaws.side_wander else None
        self._wrist_phase = random.uniform(0, math.tau) if flaws.wrist_offset else 0.0
        self._cable_slack_at: Array | None = None
        self._wandered = np.zeros(6)

    def move(self, flange: Array, last_joint: float) -> None:
        """Take in the flange's pose and the last joint's angle, on which the offset depends."""
        flaws, position = self._flaws, flange[:3, 3]
        self._wandered = self._wander.offset(position) if self._wander else np.zeros(6)
        if flaws.wrist_offset:
            size, angle = flaws.wrist_offset / math.sqrt(2), self._wrist_phase - last_joint
            self._wandered[:2] += size * math.cos(angle), size * math.sin(angle)
        if flaws.cable:
            if self._cable_slack_at is None:
                self._cable_slack_at = position
            pull = flaws.cable * (self._cable_slack_at - position)
            on_hand = np.append(pull @ flange[:3, :3] @ HAND_AXES_IN_FLANGE, _AT_REST)
            self._wandered[:3] += (self._response @ self._mounting.to_sensor(on_hand))[:3]

    def feel(
        self, time: float, wrench_on_hand: Array, moving: bool, acceleration: Array = _AT_REST
    ) -> None:
        """Take in the true wrench, and the fingertip's acceleration in the hand's axes."""
        inertia = np.append(-self._flaws.tool_mass * acceleration, _AT_REST)
        load = self._response @ self._mounting.to_sensor(wrench_on_hand + inertia)
        self._now = load + self._offset + self._wandered + self._drift * (_WARMING * time)
        self._delayed.record(time, self._now)
        self._noise = (
            self._flaws.noise * (1 + self._flaws.moving_noise if moving else 1) * _NOISE_BY_AXIS
        )

    def read(self, faults: Faults) -> Array | None:
        """One sample in the sensor's frame, or None when it is silent."""
        if "wrench_silent" in faults:
            return None
        if "wrench_nan" in faults:
            return np.full(6, np.nan)
        if self._stuck_at is None or "wrench_stuck" not in faults:
            self._stuck_at = self._now
        if self._last is None or "wrench_frozen" not in faults:
            reading = self._delayed.oldest if "wrench_delayed" in faults else self._stuck_at
            reading = reading + self._noise * self._random.standard_normal(6)
            if "wrench_drift" in faults:
                reading += self._drift * WRENCH_DRIFT * faults["wrench_drift"]
            if self._flaws.resolution:
                steps = self._flaws.resolution * _NOISE_BY_AXIS
                reading = np.round(reading / steps) * steps
            self._last = -reading if "wrench_inverted" in faults else reading
        return self._last


def _response(flaws: SensorFlaws, random: np.random.Generator) -> Array:
    """The map from the load to the reading, with a misalignment about a random axis and crosstalk
    of random signs.
    """
    if not (flaws.misalignment or flaws.crosstalk):
        return np.eye(6)
    turn = axangle2mat(random.standard_normal(3), flaws.misalignment)
    crosstalk = flaws.crosstalk * random.uniform(-1, 1, (6, 6)) * (1 - np.eye(6))
    return (np.eye(6) + crosstalk * np.outer(_FULL_SCALE, 1 / _FULL_SCALE)) @ np.kron(
        np.eye(2), turn
    )


class Encoders:
    """The arm's joint states: in a shuffled order, as the real driver sends them."""

    def __init__(
        self, names: Sequence[str], noise: float | None, random: np.random.Generator
    ) -> None:
        self._random, self._order = random, random.permutation(len(names))
        self.names = [names[index] for index in self._order]
        self.velocities = [math.nan] * len(names)
        self.noise = _ENCODER_NOISE if noise is None else noise  #: rad
        self._last: Array | None = None

    def read(self, arm: MockArm, faults: Faults) -> Array | None:
        """The angles in the order of `names`, or None when the driver is silent."""
        if self._last is None or "joints_frozen" not in faults:
            self._last = arm.reported_joints[self._order]
            if not arm.reports_commands:
                self._last += self.noise * self._random.standard_normal(len(self.names))
        return None if "joints_silent" in faults else self._last


class Cameras:
    """Motion capture, or a camera and tags.

    `noise` is the standard deviation of each coordinate.
    """

    def __init__(
        self, noise: float, delay: float, flaws: CameraFlaws, random: np.random.Generator
    ) -> None:
        noise = max(noise, _LEAST_POSE_NOISE)
        self._noise = np.array(
            [
                noise,
                noise,
                noise / _MARKER_SPREAD if flaws.angle_noise is None else flaws.angle_noise,
            ]
        )
        self._flaws, self._random, self._delayed = flaws, random, _Delay(delay)
        self._last: Array | None = None
        self._due = 0.0
        self.has_frame = True  #: a frame is due at this step
        self.false_tilt, self._is_hidden = 0.0, False

    def in_own_frame(self, object_pose: Array) -> Array:
        """What the cameras would report of this true pose, but for their noise and delay."""
        return compose(compose(self._flaws.offset, object_pose), self._flaws.markers)

    def watch(self, time: float, object_pose: Array, fingertip: tuple[float, float]) -> None:
        """Take in the true pose, and where the hand is."""
        if self._flaws.shadow:
            tag = transform_points(object_pose, self._flaws.tag)
            self._is_hidden = math.dist(tag, fingertip) < self._flaws.shadow
        self._delayed.record(time, object_pose)
        self.has_frame = self._flaws.rate >= _STEP_RATE or time >= self._due - 1e-9
        if self.has_frame:
            self._due = max(self._due + 1 / self._flaws.rate, time)
            if self._flaws.tilt_flip and self._random.random() < _FLIP_CHANCE:
                self.false_tilt = self._flaws.tilt_flip - self.false_tilt

    def read(self, faults: Faults) -> tuple[Array, bool]:
        """The pose as it was `delay` ago, and whether it is a new sighting.

        A lost body keeps its last pose.
        """
        sighted = self.has_frame and "pose_lost" not in faults and not self._is_hidden
        if self._last is None or sighted:
            self._last = self.in_own_frame(
                self._delayed.oldest
            ) + self._noise * self._random.standard_normal(3)
            if "pose_jump" in faults:
                self._last += POSE_JUMP
        return self._last, sighted
