"""What the arm makes of a command, learnt as it moves: how much of it arrives along each axis, and
how late.

The model is ``velocity(t) = gains · command(t - delay)``. Its axes are outward from the arm's base,
around it, up, and the hand's turn, since a damped inverse Jacobian loses most along the radius and
leaks that into the height.
"""

import math
from collections.abc import Iterable

import numpy as np

from ...mechanics.arrays import Array
from ...planning.primitives.moves import TURN_LENGTH
from .clamps import ClampFinder

LEAST_GAIN = 0.01  #: an arm that delivers less than this share is taken to ignore its commands

_WINDOW = 6  # A velocity is measured over this many steps. More averages out jitter, and is later.
# The longest delay that can be learnt, and the one that is assumed until then, in steps.
_LONGEST_DELAY, _FIRST_DELAY = 25, 13
_LONGEST_RECKONING = 30  # Commands stand in for this many steps of a state that does not change.
_LEAST_MOVE = 2e-5  # m over a window. Less is the encoders' noise.
_GREATEST_GAIN = 1.5
# One update keeps at least this share of a gain, since a gain that is too low makes the arm fast.
_GREATEST_DROP = 0.85
_GREATEST_LEAK = 0.6  # The leak into another axis is at most this share of the two axes' gains.
# How much each gain is in doubt. The radius is coupled to the height, and the way around the base
# to the turn.
_COUPLING = np.array(
    [[1, 0.1, 0.5, 0.05], [0.1, 1, 0.1, 0.5], [0.5, 0.1, 1, 0.02], [0.05, 0.5, 0.05, 1]]
)
_FIRST_DOUBT = np.where(np.eye(4), 0.7, 0.1 * _COUPLING)  # standard deviations
_WANDER = 1.0  # A gain changes with the posture by this share of itself for each √m of motion.
_LEAST_AGREEMENT = 0.5  # A motion teaches nothing unless its cosine with the command is above this.
_LEAK_NOISE = 0.01  # This share of a motion shows along any axis for no cause in the model.
_PERIOD_SMOOTHING = 0.02  # Each step has this share in the mean period.
_CLAMPED_FROM = 0.02  # m/s or rad/s. A slower command says too little about a clamp.
_JITTER = (
    0.2  # A velocity is wrong by this share if the arm's messages and our steps are unaligned.
)


class ArmResponse:
    """Call `observe` and then `note_command` once a step.

    The gains start at 1, so the first moves are never too fast. They stay there for an arm that is
    known to deliver all of a command. If such an arm is slow, its pendant holds it back, and larger
    commands would make it leap once it is let go.
    """

    def __init__(self, base: tuple[float, float], learns_gains: bool = True) -> None:
        self._learns_gains = learns_gains
        self.gains: Array = np.eye(4)
        self.delay_steps, self.knows_delay = _FIRST_DELAY, False
        self._base, self._axes, self._inverse = base, np.eye(4), np.eye(4)
        self._doubt = _FIRST_DOUBT[:, None] ** 2 * np.eye(4)  # a covariance for each row
        # This holds the integral of the commands, newest first.
        self._sent = np.zeros((_LONGEST_DELAY + _LONGEST_RECKONING + 1, 4))
        self._trail: list[Array] = []
        self._correlations, self._energies = np.zeros((2, _LONGEST_DELAY + 1, 4))
        self._stale_steps = self._steps = 0
        self.linear, self.angular = ClampFinder(2), ClampFinder(1)
        self.period = 0.01  #: s, the mean step

    def observe(self, position: Array, changed: bool, learn: bool) -> None:
        """Take in the hand's (x, y, z, turn times `TURN_LENGTH`), and whether it differs from the
        last step's.
        """
        x, y = position[0] - self._base[0], position[1] - self._base[1]
        if radius := math.hypot(x, y):
            self._axes[:2, :2] = (x / radius, y / radius), (-y / radius, x / radius)
        self._stale_steps = 0 if changed else min(self._stale_steps + 1, _LONGEST_RECKONING)
        self._trail = [position, *self._trail[: 2 * _WINDOW]]
        self._steps += 1
        if learn and changed and self._steps % 2 and len(self._trail) > 2 * _WINDOW:
            self._learn()

    def note_command(self, command: Array, dt: float) -> None:
        """Take in the command that was sent, in the table's axes."""
        self.period += _PERIOD_SMOOTHING * (dt - self.period)
        self._sent[1:] = self._sent[:-1]
        self._sent[0] += self._axes @ command * dt

    def command_for(self, velocity: Array) -> Array:
        """The command that gives this velocity. Both are in the table's axes."""
        return self._inverse @ (self._axes @ velocity) @ self._axes

    def motion_for(self, command: Array) -> Array:
        """The inverse of `command_for`."""
        return self.gains @ (self._axes @ command) @ self._axes

    def in_flight(self) -> Array:
        """How far the hand will still move for the commands that its state does not show yet."""
        return (
            self.gains
            @ (self._sent[0] - self._sent[self.delay_steps + self._stale_steps])
            @ self._axes
        )

    def arriving(self) -> Array:
        """The command that takes effect now, times its step."""
        return (self._sent[self.delay_steps] - self._sent[self.delay_steps + 1]) @ self._axes

    def _learn(self) -> None:
        now, earlier, earliest = self._trail[::_WINDOW]
        moved = self._axes @ (now - earlier)
        if moved @ moved < _LEAST_MOVE**2:
            return
        sped_up = moved - self._axes @ (earlier - earliest)
        windows = self._sent[:-_WINDOW] - self._sent[_WINDOW:]
        self._learn_delay(
            sped_up, windows[: _LONGEST_DELAY + 1] - windows[_WINDOW : _LONGEST_DELAY + _WINDOW + 1]
        )
        if not (self.knows_delay and self._learns_gains):
            return
        sent = windows[self.delay_steps]
        obeys = moved @ sent > max(
            LEAST_GAIN * (sent @ sent),
            _LEAST_AGREEMENT * math.sqrt((sent @ sent) * (moved @ moved)),
        )
        if obeys:
            self._learn_gains(moved, sped_up, sent)
        duration = _WINDOW * self.period
        self._learn_clamps(moved / duration, sent / duration, now[3] / TURN_LENGTH)

    def _learn_clamps(self, velocity: Array, command: Array, heading: float) -> None:
        """The driver clamps in the flange's axes.

        The radius is left out, since its gain also falls with the reach.
        """
        outward, around, up, _ = command.tolist()
        if math.hypot(outward, around, up) > _CLAMPED_FROM:
            angle = heading - math.atan2(self._axes[0, 1], self._axes[0, 0])
            cos, sin = math.cos(angle), math.sin(angle)
            in_hand = self.linear.clipped(
                np.array([cos * outward + sin * around, cos * around - sin * outward, up])
            )
            if self.linear.note(in_hand @ np.array([[sin, 0], [cos, 0], [0, 1]]), velocity[1:3]):
                self._start_again(range(3), self.linear.gain)
        rate = command[3:] / TURN_LENGTH
        if abs(rate[0]) > _CLAMPED_FROM and self.angular.note(
            self.angular.clipped(rate), velocity[3:] / TURN_LENGTH
        ):
            self._start_again((3,), self.angular.gain)

    def _start_again(self, axes: Iterable[int], gain: float) -> None:
        """What was learnt of these axes under a clamp that was not known is too low."""
        for axis in axes:
            self.gains[axis] = self.gains[:, axis] = 0.0
            self.gains[axis, axis] = min(max(gain, LEAST_GAIN), _GREATEST_GAIN)
            self._doubt[axis] = np.diag((gain * _FIRST_DOUBT[axis]) ** 2)
        self._inverse = np.linalg.inv(self.gains)

    def _learn_delay(self, sped_up: Array, commanded: Array) -> None:
        """The delay is the one at which the changes of the command explain most of the changes of
        the velocity.
        """
        self._correlations += commanded * sped_up
        self._energies += commanded * commanded
        explained = (
            np.maximum(self._correlations, 0) ** 2 / (self._energies + _LEAST_MOVE**2)
        ).sum(axis=1)
        if explained.max() > (5 * _LEAST_MOVE) ** 2:
            self.delay_steps, self.knows_delay = int(explained.argmax()), True

    def _learn_gains(self, moved: Array, sped_up: Array, sent: Array) -> None:
        """A Kalman filter for each row of the gains."""
        own, distance = self.gains.diagonal(), math.sqrt(moved @ moved)
        self._doubt += ((_WANDER * _COUPLING * own) ** 2 * distance)[:, None] * np.eye(4)
        noise = (
            (_JITTER * moved) ** 2
            + (2 * _JITTER * sped_up) ** 2
            + (_LEAK_NOISE * distance) ** 2
            + _LEAST_MOVE**2 / 4
        )
        spread = self._doubt @ sent
        weights = spread / (spread @ sent + noise)[:, None]
        gains = self.gains + weights * (moved - self.gains @ sent)[:, None]
        learnt = gains.diagonal()
        allowed = np.minimum(
            np.maximum(learnt, np.maximum(_GREATEST_DROP * own, LEAST_GAIN)), _GREATEST_GAIN
        )
        taken = (allowed == learnt)[:, None]
        self._doubt -= np.where(taken, weights, 0.0)[:, :, None] * spread[:, None, :]
        leak = _GREATEST_LEAK * np.sqrt(allowed[:, None] * allowed)
        self.gains = np.where(taken, np.minimum(np.maximum(gains, -leak), leak), self.gains)
        np.fill_diagonal(self.gains, allowed)
        self._inverse = np.linalg.inv(self.gains)
