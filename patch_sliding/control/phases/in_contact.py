"""The base of the states in which the finger presses, and the check that may interrupt any of them.

The check proves that the force sensor neither drifts, nor sticks, nor lags. The finger stands still
until the reading is steady, and then eases off until the reading follows.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace

from ...planning import ReasonCode
from ..estimation.knowledge import Knowledge
from ..estimation.press import PressSample
from ..inputs import Needs
from ..laws.point_to_point import closing_speed
from ..observation import Observation
from ..safety.drift import DriftGuard
from ..trips import ForceTrip
from .base import Context, State, Step
from .touch import Touch

_SETTLE_TIME = 0.08  # s after the arm's delay, from which the reading should be steady.
# The finger eases off by this many N or this share of the force, whichever is more.
_NUDGE, _NUDGE_SHARE = 0.8, 0.1
_GREATEST_NUDGE = 0.7  # It eases off by this share of the force at most, so that it stays down.
# It rises by these multiples of what the spring asks for. A guessed spring is the stiffest.
_MEASURED_RESERVE, _GUESSED_RESERVE = 1.5, 6.0
_NUDGE_SPEED = 0.01  # m/s
_RESPONSE_SHARE, _RESPONSE_TIME = 0.45, 0.3  # The reading must show this share within these s.


class InContact(State):
    """A state in which the finger presses on the object."""

    def __init__(self, context: Context, contact: Touch) -> None:
        super().__init__(context)
        self.contact = contact

    @property
    def unproven(self) -> Knowledge:
        return self.contact.knowledge

    def step(self, now: Observation) -> Step:
        if self.contact.needs_check:
            self.stand_by(now)
            return Step(then=AwaitSteadyForce(self.resumed))
        self.contact.watch(now)
        return self._act(now)

    @property
    def resumed(self) -> InContact:
        """The state that a check of the sensor interrupts."""
        return self

    def stand_by(self, now: Observation) -> None:
        """Let one step pass while this state is interrupted."""

    def after_check(self) -> State:
        """The state in which to go on after an interruption."""
        return self

    @abstractmethod
    def _act(self, now: Observation) -> Step:
        """The state's own part of `step`."""


class Interruption(InContact):
    """A state that stands in for `interrupted`, and is reported as that."""

    def __init__(self, interrupted: InContact) -> None:
        super().__init__(interrupted.context, interrupted.contact)
        self._interrupted = interrupted
        self.phase, self.time_allowed = interrupted.phase, interrupted.time_allowed

    @property
    def resumed(self) -> InContact:
        return self._interrupted

    def needs(self, now: Observation) -> Needs:
        return self._interrupted.needs(now)

    def stand_by(self, now: Observation) -> None:
        self._interrupted.stand_by(now)


class AwaitSteadyForce(Interruption):
    """Stand still until the normal force is steady."""

    def __init__(self, interrupted: InContact) -> None:
        super().__init__(interrupted)
        self.contact.needs_check, self._elapsed = False, 0.0
        self._guard = DriftGuard(self.contact.press.spring.rated_force, self.contact.floor.age)

    def _act(self, now: Observation) -> Step:
        self.stand_by(now)
        self._elapsed += now.dt
        if self._elapsed <= now.arm_delay + _SETTLE_TIME:
            return Step()
        force = self._guard.steady_force(self._elapsed, float(now.reading.wrench[2]))
        if force is None:
            return Step()
        return Step(then=EaseOff(self.resumed, replace(PressSample.of(now), force=force)))


class EaseOff(Interruption):
    """Rise a little from a `steady` force. If the reading follows, that force is proven."""

    def __init__(self, interrupted: InContact, steady: PressSample) -> None:
        super().__init__(interrupted)
        self._steady, self._elapsed = steady, 0.0
        # An offset that wanders may hide a part of the nudge.
        nudge = max(_NUDGE, _NUDGE_SHARE * steady.force, self.context.limits.wrench_wander)
        self._nudge = min(nudge, _GREATEST_NUDGE * steady.force)
        spring = self.contact.press.spring
        self._rise = spring.depth(steady.force) - spring.depth(steady.force - self._nudge)
        self._rise *= _MEASURED_RESERVE if spring.is_measured else _GUESSED_RESERVE

    def _act(self, now: Observation) -> Step:
        self.stand_by(now)
        self._elapsed += now.dt
        steady, reading = self._steady, now.reading
        if reading.force < steady.force - _RESPONSE_SHARE * self._nudge:
            self.contact.accept(steady)
            return Step(then=self.resumed.after_check())
        # If the hand has not risen, the arm's guard will say why.
        has_risen = reading.height - steady.height > self._rise / 2
        if has_risen and self._elapsed > now.arm_delay + _RESPONSE_TIME + self._rise / _NUDGE_SPEED:
            raise ForceTrip(
                ReasonCode.WRENCH_STUCK,
                f"the wrench stays at {reading.force:.1f} N as the finger eases off; "
                "restart the sensor",
            )
        gap = steady.height + self._rise - now.aim.z
        return Step((0.0, 0.0, closing_speed(gap, _NUDGE_SPEED), 0.0))
