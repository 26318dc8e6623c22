"""The check of the force sensor, which interrupts a state that the floor keeps from its force.

The finger rests, which shows the envelope how fast the sensor drifts. It then eases off until the
reading follows, which shows that the sensor is alive. The envelope lowers its floor on that.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...reasons import ReasonCode
from ..envelope.witness import LONGEST_LAG
from ..events import Checked, CheckedInVain, Pressed
from ..inputs import Needs
from ..laws.normal_force import is_at_force, is_starved, rise_for_force
from ..laws.point_to_point import closing_speed
from ..observation import Observation, PressSample
from ..trips import Doubt
from .base import InContact, Wish

_DRIFT_SHARE = 0.35  # A rest ends once a drift can hide only this share of the force to spare.
_LONGEST_REST, _RESTLESS = 3.0, 0.35  # A reading that still changes after these s, by these N/s.
_WORTHWHILE = 1.05  # A check has paid if the finger can then press this many times as hard.
_STEADY_SAMPLES = 20
_NUDGE, _NUDGE_NOISES = 1.0, 12.0  # The finger eases off by these N, or this many noises if more.
_GREATEST_NUDGE = 0.7  # It eases off by this share of the force at most, so that it stays down.
# It rises by these multiples of what the spring asks for. A guessed spring is the stiffest.
_MEASURED_RESERVE, _GUESSED_RESERVE = 2.0, 6.0
_NUDGE_SPEED = 0.01  # m/s


class _Interruption(InContact):
    """It stands in for `interrupted`, and is reported as that."""

    def __init__(self, interrupted: InContact, now: Observation) -> None:
        super().__init__(interrupted.job, interrupted.force)
        self._interrupted, self._began = interrupted, now.time
        self.phase, self.time_allowed = interrupted.phase, interrupted.time_allowed

    def needs(self, now: Observation) -> Needs:
        return self._interrupted.needs(now)


class Check(_Interruption):
    """Stand still, until a drift is ruled out well enough."""

    def __init__(self, interrupted: InContact, now: Observation) -> None:
        super().__init__(interrupted, now)
        self._forces: list[float] = []
        self._unexplained: list[float] = []
        self._top = now.reading.height + now.known.spring.depth(now.reading.force)

    def step(self, now: Observation) -> Wish:
        self._interrupted.stand_by(now)
        force, spring = float(now.reading.wrench[2]), now.known.spring
        self._forces.append(force)
        # A soft arm creeps at rest, and the force that this explains is no restlessness.
        self._unexplained.append(force - spring.force(self._top - now.hand.z))
        rested, spare = now.time - self._began, now.room.greatest_force - now.reading.force
        is_settled = rested > now.arm_delay + LONGEST_LAG and now.room.drift < _DRIFT_SHARE * spare
        if not is_settled and rested < _LONGEST_REST:
            return Wish()
        halves = [np.mean(each) for each in np.array_split(self._unexplained, 4)[2:]]
        if not is_settled and abs(halves[1] - halves[0]) > _RESTLESS * rested / 4:
            raise Doubt(
                ReasonCode.WRENCH_MISMATCH,
                "the wrench does not settle under the resting finger; check the sensor",
            )
        steady = replace(now.press, force=float(np.mean(self._forces[-_STEADY_SAMPLES:])))
        return Wish(then=EaseOff(self._interrupted, steady, now))


class EaseOff(_Interruption):
    """Rise a little from a `steady` force, until the envelope has seen the reading follow."""

    def __init__(self, interrupted: InContact, steady: PressSample, now: Observation) -> None:
        super().__init__(interrupted, now)
        self._steady, spring = steady, now.known.spring
        nudge = max(_NUDGE, _NUDGE_NOISES * float(now.reading.noise[2]))
        self._nudge = nudge = min(nudge, _GREATEST_NUDGE * steady.force)
        self._rise = spring.depth(steady.force) - spring.depth(steady.force - nudge)
        self._rise *= _MEASURED_RESERVE if spring.is_measured else _GUESSED_RESERVE

    def step(self, now: Observation) -> Wish:
        self._interrupted.stand_by(now)
        steady, reading = self._steady, now.reading
        if now.room.alive_at >= self._began:
            return Wish(then=Regain(self._interrupted, steady, now), events=(Checked(steady),))
        # If the hand has not risen, the arm's guard will say why.
        has_risen = reading.height - steady.height > self._rise / 2
        patience = now.arm_delay + LONGEST_LAG + self._rise / _NUDGE_SPEED
        if not has_risen or now.time - self._began < patience:
            gap = steady.height + self._rise - now.aim.z
            return Wish((0.0, 0.0, closing_speed(gap, _NUDGE_SPEED), 0.0))
        if steady.force - reading.force > self._nudge / 4 or self._nudge < _NUDGE:
            return Wish(then=Regain(self._interrupted, steady, now))
        raise Doubt(
            ReasonCode.WRENCH_STUCK,
            f"the wrench stays at {reading.force:.1f} N as the finger eases off; check the sensor",
        )


class Regain(_Interruption):
    """Press as hard as before the check, or as hard as the floor now allows, and then go on."""

    def __init__(self, interrupted: InContact, steady: PressSample, now: Observation) -> None:
        super().__init__(interrupted, now)
        self._worthwhile = _WORTHWHILE * steady.force

    def step(self, now: Observation) -> Wish:
        self._interrupted.stand_by(now)
        if is_at_force(self.force, now):
            return Wish(then=self._interrupted, events=(Pressed(),))
        if is_starved(self.force, now):
            has_gained = now.reading.force > self._worthwhile
            return Wish(then=self._interrupted, events=() if has_gained else (CheckedInVain(),))
        return Wish((0.0, 0.0, rise_for_force(self.force, now, self.job.limits.press_rate), 0.0))
