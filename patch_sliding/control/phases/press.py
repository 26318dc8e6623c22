"""Coming to a leg's force, and measuring the finger's give in torsion on the way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...mechanics.arrays import Array
from ...planning.plan import LegKind
from ...scenario.setup import Setup
from ..events import Lifted, Pressed, Wound
from ..laws.following import force_ceiling
from ..laws.normal_force import is_at_force, is_starved, least_telling, rise_for_force
from ..laws.windup import Winding
from ..monitors.contact import check_stiffness
from ..observation import Observation, PressSample
from ..state import Phase, clamp
from .base import InContact, Job, State, Wish
from .check import Check
from .drag import FollowLeg
from .seat import PushHome
from .unseen import CarryUnseen

_LEARNING_FORCE = 0.14  # It takes this share of the top of the range to measure the spring.
_TRACKING_RESERVE = 2.0  # A tracking leg first learns the spring up to this many times its force.
_CROSSTALK_TIME = 0.12  # s at the first force, over which the sensor's crosstalk is measured.
# The probe twists with this share of the torque that either contact bears. It takes up to twice
# that, to stand out from the sensor's noise by this many standard deviations.
_PROBE_SHARE, _PROBE_NOISES = 0.25, 7.0
_PROBE_AGAIN = 1.5  # After a probe that showed nothing, another pays at this many times its force.


class Touchdown(NamedTuple):
    last_free: PressSample
    #: The state in which to go on, if the floor leaves too light a touch to check the sensor by.
    retreat: Callable[[Observation], State]


class Press(InContact):
    """Come to `force`. A finger that has just landed comes with its `touchdown`."""

    phase = Phase.PRESS

    def __init__(self, job: Job, force: float, touchdown: Touchdown | None = None) -> None:
        super().__init__(job, force)
        self._touchdown = touchdown
        self._straight_down: list[Array] = []

    def step(self, now: Observation) -> Wish:
        touchdown = self._touchdown
        if touchdown:
            check_stiffness(now, self.job.setup, touchdown.last_free)
        is_held, reading = is_starved(self.force, now), now.reading
        if (
            is_held
            and touchdown
            and reading.force < max(least_telling(now), 2 * reading.touch_force)
        ):
            return Wish(then=touchdown.retreat(now), events=(Lifted(),))
        if is_held and now.may_check:
            return Wish(then=Check(self, now))
        if is_held or is_at_force(self.force, now):
            if touchdown is None:
                return Wish(then=self._next(now), events=(Pressed(),))
            self._straight_down.append(now.reading.wrench)
            if len(self._straight_down) * now.dt >= _CROSSTALK_TIME:
                return Wish(then=self._next(now), events=(Pressed(np.array(self._straight_down)),))
        return Wish((0.0, 0.0, rise_for_force(self.force, now, self.job.limits.press_rate), 0.0))

    def _next(self, now: Observation) -> State:
        known, last = now.known, _leg_force(self.job)
        if self.job.order.unseen and self.force == last:
            return CarryUnseen(self.job, last, now)
        is_unknown = not known.give.torsion and self.force >= _PROBE_AGAIN * known.probed_at
        if is_unknown and now.feels_friction:
            return Probe(self.job, self.force, now)
        drag = PushHome if self.job.leg.kind == LegKind.SEAT else FollowLeg
        return drag(self.job, last, now) if self.force == last else Press(self.job, last)


def begin_pressing(job: Job, now: Observation, touchdown: Touchdown | None = None) -> State:
    """The first state of the job's leg, with the finger on the object."""
    setup, leg, force = job.setup, job.leg, _leg_force(job)
    has_grip = leg.kind == LegKind.CARRY and now.known.give.torsion and now.reading.force > force
    if has_grip and touchdown is None:  # The finger eases off once it is under way.
        return FollowLeg(job, force, now)
    if leg.kind == LegKind.TRACK:  # It runs by the clock, and cannot stop to learn the spring.
        force = min(_TRACKING_RESERVE * float(leg.force_upper.max()), force_ceiling(setup, leg))
    elif not now.known.spring.is_measured:
        force = max(force, _LEARNING_FORCE * setup.force_range[1])
    return Press(job, force, touchdown)


class Probe(InContact):
    """Twist the finger a little and back, which shows its give, and then press on."""

    phase = Phase.PRESS

    def __init__(self, job: Job, force: float, now: Observation) -> None:
        super().__init__(job, force)
        torque = _probe_torque(job.setup, force, now.reading.friction_noise[2])
        self._winding: Winding | None = Winding(now, torque)
        self._is_twisted = False

    def step(self, now: Observation) -> Wish:
        self._winding = self._winding or Winding(now)
        if velocity := self._winding.step(now):
            return Wish(velocity)
        # The sideways load is too slight here to tell the finger's give from crosstalk.
        give = replace(self._winding.give, sideways=now.known.give.sideways)
        then = Press(self.job, _leg_force(self.job)) if self._is_twisted else None
        self._winding, self._is_twisted = None, True
        return Wish(then=then, events=(Wound(give, self.force),))


def _leg_force(job: Job) -> float:
    return float((job.leg.force if job.setup.control.feedforward else job.leg.force_upper)[0])


def _probe_torque(setup: Setup, force: float, noise: float) -> float:
    slider, finger = setup.slider, setup.finger
    on_finger = finger.friction * force * float(finger.patch.torsion_radius(force))
    on_table = slider.friction * (slider.weight + force) * slider.torsion_radius
    torque = _PROBE_SHARE * min(on_finger, on_table)
    return clamp(_PROBE_NOISES * noise, torque, 2 * torque)
