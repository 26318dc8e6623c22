"""From the velocity that the hand should have to the command that gives it, on an arm that is weak, late and leaky."""

import math

import numpy as np

from ..mechanics.arrays import Array
from ..planning import Reach
from ..planning.moves import TURN_LENGTH
from ..planning.reasons import ReasonCode
from .arm_guard import ArmGuard
from .arm_response import ArmResponse
from .inputs import Inputs
from .limits import Limits
from .state import HandState, Trip, Velocity, clamp

_STIFFNESS = 0.7  # the feedback's gain times the arm's delay; more rejects a leak better, until it rings
_GREATEST_GAIN = 15.0  # 1/s, of that feedback
_LEASH = np.array([0.001, 0.001, 0.0003, 0.001])  # m by which the aim may lead the arm, before it waits
_UPRIGHT_GAIN, _UPRIGHT_SPEED = 2.0, 0.1  # 1/s and rad/s
_PERIOD_SMOOTHING = 0.02  # share of each step in the mean period


class Servo:
    """Integrates the wanted velocity into an `aim`, and makes the hand follow that.

    Whoever steers by the aim steers a hand without lag: the arm's flaws are dealt with here. Call `observe` once a
    step, and then `command` or `rest`.
    """

    def __init__(self, reach: Reach, limits: Limits) -> None:
        self._base, self._limits, self._period = reach.base, limits, 0.01
        self.forget()
        self._position, self._expected, self._aim = np.zeros((3, 4))
        self._hand: HandState | None = None
        self._changed = self._driving = False

    def forget(self) -> None:
        """Learn the arm anew, since its driver may have been restarted with other settings."""
        self.response = ArmResponse(self._base)
        self.guard = ArmGuard(self.response)

    @property
    def aim(self) -> HandState:
        """Where the hand will be once the commands so far have taken effect. The heading does not wrap."""
        x, y, z, turn = self._aim.tolist()
        return HandState(x, y, z, turn / TURN_LENGTH)

    @property
    def delay(self) -> float:
        """The seconds from a command to the motion that it shows in."""
        return self.response.delay_steps * self._period

    def observe(self, inputs: Inputs, dt: float) -> None:
        """Take in the hand's newest state."""
        hand, pose = inputs.hand, inputs.hand_pose
        if hand is None or pose is None:
            return
        self._changed, self._hand = hand is not self._hand, hand
        self._period += _PERIOD_SMOOTHING * (dt - self._period)
        self._position = np.array([hand.x, hand.y, hand.z, TURN_LENGTH * pose[2]])
        self.response.observe(self._position, self._changed, learn=self._driving)
        self._expected = self._position + self.response.in_flight()
        lead = np.minimum(np.maximum(self._aim - self._expected, -_LEASH), _LEASH) if self._driving else 0.0
        self._aim = self._expected + lead

    def rest(self, dt: float) -> None:
        """Note that the arm is being told to stand still."""
        if self._driving:
            self._driving, self.guard = False, ArmGuard(self.response)
        self.response.note_command(np.zeros(4), dt)

    def command(self, velocity: Velocity, dt: float) -> Array:
        """The clamped command (linear, angular) for a velocity in the table's axes. Raises `Trip`."""
        assert self._hand is not None
        self._driving, limits, response = True, self._limits, self.response
        self.guard.check(self._hand, self._position, self._changed, dt)

        wanted = np.array([*velocity[:3], TURN_LENGTH * velocity[3]])
        gain = _STIFFNESS / max(self.delay, _STIFFNESS / _GREATEST_GAIN)
        command = response.command_for(wanted + gain * (self._aim - self._expected))
        x, y, z, turn = command.tolist()
        turn /= TURN_LENGTH
        roll, pitch = (
            clamp(-_UPRIGHT_GAIN * angle, -_UPRIGHT_SPEED, _UPRIGHT_SPEED) / response.gains[3, 3]
            for angle in self._hand.tilt
        )
        if not math.isfinite(x + y + z + roll + pitch + turn):
            raise Trip(ReasonCode.INTERNAL, "a command was not a finite number")
        excess = max(
            1.0, math.hypot(x, y, z) / limits.command_speed, math.hypot(roll, pitch, turn) / limits.command_turn_speed
        )
        self._aim = self._aim + wanted * (dt / excess)
        response.note_command(command / excess, dt)
        return np.array([x, y, z, roll, pitch, turn]) / excess
