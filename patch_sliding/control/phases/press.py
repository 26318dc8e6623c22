"""Coming to a leg's force, and measuring the finger's give in torsion on the way."""

from __future__ import annotations

from dataclasses import replace

from ...planning.plan import LegKind
from ...scenario.setup import Setup
from ..laws.following import force_ceiling
from ..observation import Observation
from ..state import Phase, clamp
from .base import Context, State, Step
from .drag import FollowLeg
from .in_contact import InContact
from .touch import Touch

_LEARNING_FORCE = 0.14  # It takes this share of the top of the range to measure the spring.
_TRACKING_RESERVE = 2.0  # A tracking leg first learns the spring up to this many times its force.
# The probe twists with this share of the torque that either contact bears. It takes up to twice
# that, to stand out from the sensor's noise by this many standard deviations.
_PROBE_SHARE, _PROBE_NOISES = 0.25, 7.0
_PROBE_AGAIN = 1.5  # After a probe that showed nothing, another pays at this many times its force.


def begin_pressing(context: Context, contact: Touch) -> State:
    """The first state of the job's leg, with the finger on the object."""
    setup, leg = context.setup, context.job.leg
    force = float((leg.force if setup.control.feedforward else leg.force_upper)[0])
    if leg.kind == LegKind.TRACK:  # It runs by the clock, and cannot stop to learn the spring.
        reserve = _TRACKING_RESERVE * float(leg.force_upper.max())
        return Press(context, contact, min(reserve, force_ceiling(setup, leg)), force)
    least = _LEARNING_FORCE * setup.force_range[1]
    if force < least and not contact.press.spring.is_measured:
        return Press(context, contact, least, force)
    return Press(context, contact, force, force)


class Press(InContact):
    """Press with `first`, probe the finger's give if that is unknown, and press with `last`."""

    phase = Phase.PRESS

    def __init__(self, context: Context, contact: Touch, first: float, last: float) -> None:
        super().__init__(context, contact)
        self._force, self._last = first, last

    def _act(self, now: Observation) -> Step:
        contact = self.contact
        is_carry = self.context.job.leg.kind == LegKind.CARRY
        if is_carry and contact.give.torsion and contact.is_past(self._last, now):
            # The finger has grip to spare, so it eases off once it is under way.
            return Step(then=FollowLeg(self.context, contact, now))
        if velocity := contact.press_to(self._force, now):
            return Step(velocity)
        if not contact.give.torsion and self._force >= _PROBE_AGAIN * contact.probed_at:
            return Step(then=Probe(self, now))
        if self._force != self._last:
            self._force = self._last
            return Step()
        return Step(then=FollowLeg(self.context, contact, now))


class Probe(InContact):
    """Twist the finger a little and back, which shows its give, and then go on with `press`."""

    phase = Phase.PRESS

    def __init__(self, press: Press, now: Observation) -> None:
        super().__init__(press.context, press.contact)
        self._press, self._is_twisted = press, False
        force = self.contact.probed_at = self.contact.force_target
        torque = _probe_torque(self.context.setup, force, now.reading.friction_noise[2])
        self._winding = self.contact.begin_winding(now, torque)

    def _act(self, now: Observation) -> Step:
        if velocity := self._winding.step(now):
            return Step(velocity)
        # The sideways load is too slight here to tell the finger's give from the sensor's
        # crosstalk.
        sideways = self.contact.give.sideways
        self.contact.end_winding(self._winding)
        self.contact.give = replace(self.contact.give, sideways=sideways)
        if self._is_twisted:
            return Step(then=self._press)
        self._winding, self._is_twisted = self.contact.begin_winding(now), True
        return Step()


def _probe_torque(setup: Setup, force: float, noise: float) -> float:
    slider, finger = setup.slider, setup.finger
    on_finger = finger.friction * force * float(finger.patch.torsion_radius(force))
    on_table = slider.friction * (slider.weight + force) * slider.torsion_radius
    torque = _PROBE_SHARE * min(on_finger, on_table)
    return clamp(_PROBE_NOISES * noise, torque, 2 * torque)
