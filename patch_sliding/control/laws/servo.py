"""From the velocity that the hand should have to the command that gives it, on an arm that is weak,
late and leaky.
"""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...planning import Reach
from ...planning.primitives.moves import TURN_LENGTH
from ...reasons import ReasonCode
from ..arm_model import ArmModel
from ..envelope.arm import ArmGuard
from ..estimation.arm_response import ArmResponse
from ..estimation.clamps import ClampFinder
from ..inputs import Inputs
from ..limits import Limits
from ..state import HandState, Velocity, clamp
from ..trips import Trip

# The feedback's gain is this over the arm's delay. More rejects a leak better, until it rings.
_STIFFNESS = 0.7
_GREATEST_GAIN = 15.0  # 1/s
_SOFT_SHARE = 0.1  # A soft arm gets this share of the gain.
_LEASH = np.array([0.001, 0.001, 0.0003, 0.001])  # m by which the aim may lead the arm.
_UPRIGHT_GAIN, _UPRIGHT_SPEED = 2.0, 0.1  # 1/s and rad/s, with which the finger is kept upright.
_USABLE = 0.9  # This share of a driver's clamp is asked for. The rest is left for feedback.
# The first turn starts at this many rad/s and grows at this rate, to show where a clamp sets in.
_FIRST_TURN, _TURN_GROWTH = 0.04, 6.0


class Servo:
    """Integrates the wanted velocity into an `aim`, and makes the hand follow that.

    Whoever steers by the aim steers a hand without lag: the arm's flaws are dealt with here. Call
    `observe` once a step, and then `command` or `rest`.
    """

    def __init__(self, reach: Reach, limits: Limits, arm: ArmModel) -> None:
        self._base, self._limits, self._arm = reach.base, limits, arm
        self.forget()
        self._position, self._expected, self._aim = np.zeros((3, 4))
        self._hand: HandState | None = None
        self._changed = self._driving = False

    def forget(self) -> None:
        """Learn the arm anew, since its driver may have been restarted with other settings."""
        self.response = ArmResponse(self._base, learns_gains=not self._arm.follows_exactly)
        self.guard = ArmGuard(self.response)
        self._tried_turn = math.inf if self._arm.follows_exactly else _FIRST_TURN

    @property
    def aim(self) -> HandState:
        """Where the hand will be once the commands so far have taken effect.

        The heading does not wrap.
        """
        x, y, z, turn = self._aim.tolist()
        return HandState(x, y, z, turn / TURN_LENGTH)

    @property
    def delay(self) -> float:
        """The seconds from a command to the motion that it shows in."""
        return self.response.delay_steps * self.response.period

    @property
    def top_speed(self) -> float:
        """The level speed that the arm delivers, within our clamp and its driver's."""
        gain = float(self.response.gains[1, 1])
        return _under(self.response.linear, _USABLE * gain * self._limits.command_speed)

    @property
    def travel_speed(self) -> float:
        """The limit's, or what the driver's clamp leaves of that."""
        return _under(self.response.linear, self._limits.travel_speed)

    @property
    def turn_speed(self) -> float:
        """The limit's, or what our clamp and the driver's leave of that."""
        delivered = float(self.response.gains[3, 3]) * self._limits.command_turn_speed
        return _under(self.response.angular, min(self._limits.turn_speed, delivered))

    def observe(self, inputs: Inputs) -> None:
        """Take in the hand's newest state."""
        hand, pose = inputs.hand, inputs.hand_pose
        if hand is None or pose is None:
            return
        self._changed, self._hand = hand is not self._hand, hand
        self._position = np.array([hand.x, hand.y, hand.z, TURN_LENGTH * pose[2]])
        self.response.observe(self._position, self._changed, learn=self._driving)
        self._expected = self._position + self.response.in_flight()
        leash = np.maximum(_LEASH, self._arm.play) * self._driving
        self._aim = self._expected + np.clip(self._aim - self._expected, -leash, leash)

    def rest(self, dt: float) -> None:
        """Note that the arm is being told to stand still."""
        if self._driving:
            self._driving, self.guard = False, ArmGuard(self.response)
        self.response.note_command(np.zeros(4), dt)

    def command(self, velocity: Velocity, dt: float) -> Array:
        """The clamped command (linear, angular) for a velocity in the table's axes.

        Raises `Trip`.
        """
        assert self._hand is not None
        self._driving, response = True, self.response
        self.guard.check(self._hand, self._position, self._changed, dt, self._arm.play)

        wanted = np.array([*velocity[:3], TURN_LENGTH * velocity[3]])
        gain = _STIFFNESS / max(self.delay, _STIFFNESS / _GREATEST_GAIN)
        if self._arm.play:  # Its stream has an integrator already, and a second would hunt.
            gain *= _SOFT_SHARE
        command = response.command_for(wanted + gain * (self._aim - self._expected))
        x, y, z, turn = command.tolist()
        turn /= TURN_LENGTH
        roll, pitch = (
            clamp(-_UPRIGHT_GAIN * angle, -_UPRIGHT_SPEED, _UPRIGHT_SPEED) / response.gains[3, 3]
            for angle in self._hand.tilt
        )
        if not math.isfinite(x + y + z + roll + pitch + turn):
            raise Trip(ReasonCode.INTERNAL, "a command was not a finite number")
        linear, angular = self._excess(x, y, z), self._angular_excess(roll, pitch, turn, dt)
        scales = np.array([1 / linear, 1 / linear, 1 / linear, 1 / angular])
        self._aim = self._aim + wanted * scales * dt
        response.note_command(command * scales, dt)
        return np.array(
            [x / linear, y / linear, z / linear, roll / angular, pitch / angular, turn / angular]
        )

    def _excess(self, x: float, y: float, z: float) -> float:
        """By how much a command must shrink.

        Staying under the driver's clamp keeps its direction.
        """
        # No component can be larger than this, however the flange is turned.
        largest = max(math.hypot(x, y), abs(z))
        return max(
            1.0,
            math.hypot(x, y, z) / self._limits.command_speed,
            largest / self.response.linear.clamp,
        )

    def _angular_excess(self, roll: float, pitch: float, turn: float, dt: float) -> float:
        if abs(turn) > self._tried_turn:
            self._tried_turn *= 1 + _TURN_GROWTH * dt
        largest = max(math.hypot(roll, pitch), abs(turn))
        return max(
            1.0,
            math.hypot(roll, pitch, turn) / self._limits.command_turn_speed,
            largest / self.response.angular.clamp,
            abs(turn) / self._tried_turn,
        )


def _under(finder: ClampFinder, limit: float) -> float:
    return (
        min(limit, _USABLE * finder.clamp * finder.gain) if math.isfinite(finder.clamp) else limit
    )
