"""What the followers of a leg share: their answer, their pace, and how they turn a finger that
winds up.
"""

import math
from dataclasses import dataclass
from typing import Protocol

from ...planning.plan import Leg
from ...planning.problem import FORCE_HEADROOM, useful_force
from ...scenario.setup import Setup
from ..estimation.grip import Grip
from ..limits import Limits
from ..state import Ending, HandState, clamp
from .ramp import Ramp

#: 1/s; more follows closer, and passes more of the cameras' noise on to the arm
POSITION_GAIN = 4.0
GREATEST_SLIP = 0.005  #: m of the finger over the object, from which a new plan pays

# A leg ends at these m/s, and the speed comes down to that at this rate (1/s).
_CRAWL, _FINAL_RATE = 0.0015, 4.0
_BRAKING_SHARE = 0.7  # A drag is planned to brake with this share of its greatest acceleration.
_LEASH = 0.002  # m by which the finger may trail its reference before that stops
_TWIST_RATE = 10.0  # 1/s at which the hand takes up a new wind-up
# The finger winds up by at most this many times the angle's error. More is quicker, and noisier.
_GREATEST_LEVERAGE = 8.0
_LEAD = 1.6  # of the lag that is cancelled; 1 strays more near the finger's limit, and 6 rings
_OVERWINDING = 1.2  # of the wind-up at which the scenario's finger spins; its patch may be larger
# The angle's gain is the first figure over its whole delay, to which the hand adds these s.
_BANDWIDTH, _STEERING_LAG = 0.45, 0.08
_AGILE_TURN = 0.3  # rad/s
_SLOWEST = 0.008  # m/s that the leverage is reckoned for


@dataclass(frozen=True)
class Drive:
    """The hand's velocity in the table's axes, and the force to press with."""

    vx: float
    vy: float
    omega: float
    force: float


class Follower(Protocol):
    """Made when a leg starts, and stepped until it returns an `Ending`."""

    def step(self, grip: Grip, aim: HandState, speed: float, dt: float) -> Drive | Ending:
        """What to do for the next `dt`, at no more than `speed`."""

    def wait(self, dt: float) -> None:
        """Note that the finger stands still for `dt`."""


def force_ceiling(setup: Setup, leg: Leg) -> float:
    """The greatest force that a follower may ask for."""
    return max(
        min(FORCE_HEADROOM * setup.force_range[1], useful_force(setup)),
        float(leg.force_upper.max()),
    )


def steering_bandwidth(grip: Grip) -> float:
    """The rate (1/s) at which the hand may correct the object's angle. More would ring."""
    return _agility(grip.turn_speed) * _BANDWIDTH / (grip.delay + grip.smoothing + _STEERING_LAG)


def _agility(turn_speed: float) -> float:
    """The share of their gains that the angle's loops keep, so that a hand which turns slowly is
    not always flat out.
    """
    return min(math.sqrt(turn_speed / _AGILE_TURN), 1.0)


class Pace:
    """Progress along a path: it speeds up, slows toward the end, and waits for a finger that
    trails.
    """

    def __init__(self, limits: Limits) -> None:
        self.travelled = self.speed = 0.0
        self._ramp = Ramp(1, limits.drag_acceleration, limits.jerk)
        self._braking = _BRAKING_SHARE * limits.drag_acceleration

    def advance(self, top_speed: float, remaining: float, trailing: float, dt: float) -> float:
        """The speed for the next `dt`."""
        remaining = max(remaining, 0.0)
        ending = min(math.sqrt(2 * self._braking * remaining), _CRAWL + _FINAL_RATE * remaining)
        (unhindered,) = self._ramp.follow([min(top_speed, ending)], dt)
        self.speed = max(unhindered, 0.0) * clamp(2 - 2 * trailing / _LEASH, 0.0, 1.0)
        self.travelled += self.speed * dt
        return self.speed

    def stop(self) -> None:
        """Start again from rest."""
        self.speed = 0.0
        self._ramp.stop()


class Twister:
    """Winds the finger up in torsion, so that it gives the torque that a rigid one would give at
    once.

    With the finger's velocity fixed, the table takes a power P(ω) and a torque P'(ω). A finger of
    compliance c then makes the object's angle follow the hand's with a lag of T = c P''. Turning
    the hand further by `bandwidth` T times the angle's error cancels that lag.
    """

    def __init__(self, setup: Setup, compliance: float) -> None:
        self.wound = 0.0  #: rad by which the hand has been turned for this
        self.is_spent = False  #: the finger would spin before it gave the torque that is wanted
        self._finger, self._compliance = setup.finger, compliance

    def windup_for(self, torque: float) -> float:
        """The wind-up with which the finger gives this torque."""
        return self._compliance * torque

    def greatest_windup(self, force: float) -> float:
        """A little more than that at which the finger spins, by the scenario."""
        torque = self._finger.friction * force * float(self._finger.patch.torsion_radius(force))
        return _OVERWINDING * self.windup_for(torque)

    def leverage(self, drag: float, speed: float, bandwidth: float) -> float:
        """A little over `bandwidth` times T. `drag` is P'' at unit speed."""
        lag = self._compliance * drag / max(speed, _SLOWEST)
        return min(_LEAD * bandwidth * lag, _GREATEST_LEVERAGE)

    def turn(self, wanted: float, force: float, turn_speed: float, dt: float) -> float:
        """The hand's extra rate of turn toward the `wanted` wind-up, as far as the finger holds
        that at `force`.
        """
        limit = self.greatest_windup(force)
        self.is_spent = abs(wanted) >= limit
        rate = _agility(turn_speed) * _TWIST_RATE * (clamp(wanted, -limit, limit) - self.wound)
        rate = clamp(rate, -turn_speed, turn_speed)
        self.wound += rate * dt
        return rate
