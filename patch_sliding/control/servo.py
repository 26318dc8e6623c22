"""From the velocity that the hand should have to the command that gives it, on an arm that delivers only a part."""

import math

import numpy as np

from ..mechanics.arrays import Array
from .inputs import Inputs
from .limits import Limits
from .state import Trip, clamp

LEAST_GAIN = 0.04  #: an arm that delivers less than this share is taken to ignore its commands
FROZEN = (
    "joints_frozen",
    "the joint states repeat one value while the arm is told to move; restart its driver, and check that its twist "
    "controller is active",
)
_SMOOTHING, _UPRIGHT_GAIN = 0.1, 2.0  # s, 1/s
_TURN_LENGTH = 0.05  # m per rad, which puts turns and shifts on one scale
_LEAST_MEMORY, _MEMORY = 2e-7, 4e-4  # of the gain estimate, in (m/s)^2 s
_GREATEST_TILT, _LEAST_JOINT_MARGIN, _RUNAWAY_SPEED = math.radians(15), math.radians(1), 0.25


class Servo:
    """Learns the share of the command that the arm delivers along x, y, z and in turning, and watches that it obeys.

    The estimate starts at 1, so the first moves are too slow and never too fast.
    """

    def __init__(self, limits: Limits) -> None:
        self.gains = [1.0] * 4
        self._limits = limits
        self._evidence = [_LEAST_MEMORY] * 4
        self.rest()

    def rest(self) -> None:
        """Note that the arm is being told to stand still."""
        self._sent, self._smooth_sent, self._smooth_moved = [0.0] * 4, [0.0] * 4, [0.0] * 4
        self._last: list[float] | None = None
        self._window_start: list[float] | None = None
        self._window_time, self._window_sent, self._bad_windows = 0.0, [0.0] * 4, 0
        self.blind_time, self._blind_travel = 0.0, 0.0
        self._hand_changed = self._joint_margin = -math.inf

    def command(self, inputs: Inputs, velocity: tuple[float, float, float, float], dt: float) -> Array:
        """The clamped command (linear, angular) for a velocity (x, y, z, turn) in the table's axes. Raises `Trip`."""
        hand, pose = inputs.hand, inputs.hand_pose
        assert hand is not None and pose is not None
        if (tilt := math.hypot(*hand.tilt)) > _GREATEST_TILT:
            raise Trip("arm_tilted", f"the finger is {math.degrees(tilt):.0f} deg from upright; jog it to face down")
        self._joint_margin = max(self._joint_margin, hand.joint_margin)
        if hand.joint_margin < min(_LEAST_JOINT_MARGIN, self._joint_margin - 0.002):
            raise Trip("joint_limit", "a joint is running into its limit; jog the arm to a posture with more room")
        position = [hand.x, hand.y, hand.z, _TURN_LENGTH * float(pose[2])]
        if not self._is_blind(inputs.hand_changed, dt):
            self._learn(position, dt)
            self._check_obeys(position, dt)

        limits = self._limits
        x, y, z, turn = (wanted / gain for wanted, gain in zip(velocity, self.gains, strict=True))
        roll, pitch = (clamp(-_UPRIGHT_GAIN * angle, -0.1, 0.1) / self.gains[3] for angle in hand.tilt)
        scale = 1 / max(
            1.0, math.hypot(x, y, z) / limits.command_speed, math.hypot(roll, pitch, turn) / limits.command_turn_speed
        )
        command = scale * np.array([x, y, z, roll, pitch, turn])
        if not math.isfinite(x + y + z + roll + pitch + turn):
            raise Trip("internal", "a command was not a finite number")
        self._sent = [scale * x, scale * y, scale * z, scale * turn * _TURN_LENGTH]
        return command

    def _expected(self, sent: list[float]) -> float:
        return math.hypot(*(value * gain for value, gain in zip(sent, self.gains, strict=True)))

    def _is_blind(self, hand_changed: float, dt: float) -> bool:
        """Whether the arm's state has stood still to the last bit for longer than between two messages."""
        if hand_changed != self._hand_changed:
            self._hand_changed, self.blind_time, self._blind_travel = hand_changed, 0.0, 0.0
            return False
        self.blind_time += dt
        self._blind_travel += self._expected(self._sent) * dt
        if self.blind_time > 0.25 and self._blind_travel > 0.0002:
            raise Trip(*FROZEN)
        if self.blind_time > 0.035:
            self._last = self._window_start = None
        return self._last is None

    def _learn(self, position: list[float], dt: float) -> None:
        last, self._last = self._last or position, position
        blend = dt / (_SMOOTHING + dt)
        sent, moved = self._smooth_sent, self._smooth_moved
        for axis in range(4):
            sent[axis] += blend * (self._sent[axis] - sent[axis])
            moved[axis] += blend * ((position[axis] - last[axis]) / dt - moved[axis])
        if (speed := math.hypot(*moved[:3])) > _RUNAWAY_SPEED:
            raise Trip("arm_runaway", f"the finger moves at {speed:.2f} m/s; check that nothing else commands the arm")
        least = max(0.002, 0.3 * max(map(abs, sent[:3])))  # an axis that does little shows mostly the others' leakage
        for axis in range(4):
            if abs(sent[axis]) > (least if axis < 3 else 0.002) and (gain := moved[axis] / sent[axis]) > LEAST_GAIN:
                weight = (moved[axis] ** 2 + 1e-5) * dt
                self._evidence[axis] = min(self._evidence[axis] + weight, _MEMORY)
                step = min(weight / self._evidence[axis], 0.1) * math.log(min(gain, 1.5) / self.gains[axis])
                self.gains[axis] *= math.exp(step)

    def _check_obeys(self, position: list[float], dt: float) -> None:
        if self._window_start is None:
            self._window_start, self._window_time, self._window_sent = position, 0.0, [0.0] * 4
        self._window_time += dt
        sent = self._window_sent = [total + dt * v for total, v in zip(self._window_sent, self._sent, strict=True)]
        if self._window_time < 0.3 or self._expected(sent) < 0.0007:
            return
        moved = [end - start for end, start in zip(position, self._window_start, strict=True)]
        along = float(np.dot(moved, sent)) / math.hypot(*sent)
        obeys = along > max(0.5 * LEAST_GAIN * math.hypot(*sent), 0.3 * math.hypot(*moved))
        self._window_start, self._bad_windows = None, 0 if obeys else self._bad_windows + 1
        if self._bad_windows >= 2 and math.hypot(*moved) > LEAST_GAIN * math.hypot(*sent):
            raise Trip("arm_astray", "the arm moves another way than it is told; check the command's frame")
        if self._bad_windows >= 3:
            raise Trip("arm_ignores", "the arm does not follow its commands; check that its twist controller is active")
