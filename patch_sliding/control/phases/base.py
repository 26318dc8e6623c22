"""What a state is given, and what it answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...mechanics.arrays import Array
from ...planning import Reach
from ...planning.collision.checker import CollisionChecker
from ...planning.collision.transit import TransitPlanner
from ...planning.plan import Leg
from ...reasons import Reason
from ...scenario.setup import Setup
from ..events import Event
from ..inputs import Needs
from ..laws.table_resistance import Underside
from ..limits import Limits
from ..observation import Observation
from ..state import STILL, HandState, Order, Phase, Velocity

PHASE_TIMEOUT = 120.0  #: s that a phase may take, besides what its state adds to that.


@dataclass(frozen=True, eq=False)
class Job:
    """An order, with the settings that hold for it."""

    order: Order
    setup: Setup  #: It has the order's force limit.
    reach: Reach
    limits: Limits
    checker: CollisionChecker  #: The scenario's obstacles and the order's.
    underside: Underside
    may_bob: bool = True  #: The finger may bob, to prove the force sensor.
    first_hand: HandState | None = None  #: Where the hand was when the slide began.
    leg_index: int = 0
    looks: int = 0  #: How often the hand has moved aside to uncover the object.

    @property
    def leg(self) -> Leg:
        return self.order.legs[self.leg_index]

    @property
    def transit(self) -> TransitPlanner:
        return TransitPlanner(self.setup, self.checker, self.reach)

    def resting_pose(self, now: Observation) -> Array:
        """The object's pose of late. A calibration takes its places from the table's origin."""
        return np.zeros(3) if self.order.calibrate else now.sightings.recent()

    def travel_height(self, now: Observation) -> float:
        """The height at which the finger is clear of the object, here."""
        known, clearance = now.known, self.limits.clearance
        top = max(self.setup.height, known.surface.height(now.aim.x, now.aim.y), known.last_top)
        return max(top + clearance, now.room.highest_top + self.limits.approach_gap)


@dataclass(frozen=True)
class Wish:
    """A state's answer to one observation. The envelope may shorten its velocity."""

    velocity: Velocity | None = STILL  #: With None, the servo lets go and the arm is sent zeros.
    then: State | None = None  #: The state for the next step, if that is another one.
    events: tuple[Event, ...] = ()


class State(ABC):
    """One thing that the controller does. It owns its data, and says what comes next."""

    phase: Phase  #: How the state is reported. Several states may share one phase.
    follows_order = True  #: It is timed and monitored, and the slide pauses for a missing input.
    is_airborne = False  #: Its motion is ramped, within the limits of acceleration and jerk.
    is_latched = False  #: Orders are ignored until a reset.
    reason: Reason | None = None  #: Why the controller has stopped.
    force = 0.0  #: The normal force that the finger should press with.
    time_allowed = PHASE_TIMEOUT

    def __init__(self, job: Job) -> None:
        self.job = job

    def needs(self, now: Observation) -> Needs:
        """The inputs without which `wait` is called in place of `step`."""
        return Needs.TRACKER

    @abstractmethod
    def step(self, now: Observation) -> Wish:
        """What to do for one period. Raises `Trip`."""

    def wait(self, now: Observation) -> Wish:
        """What to do while an input is missing."""
        return Wish(None)


class InContact(State):
    """A state in which the finger presses on the object."""

    def __init__(self, job: Job, force: float) -> None:
        super().__init__(job)
        self.force = force

    def windup(self) -> Array:
        """How far the hand seems to the cameras to be from where the finger is slack."""
        return np.zeros(3)

    def stand_by(self, now: Observation) -> None:
        """Let one step pass while a check of the sensor interrupts this state."""
