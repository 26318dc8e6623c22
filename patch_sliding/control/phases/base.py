"""What every state of the controller has, and what all of them share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

import numpy as np

from ...mechanics.arrays import Array
from ...planning import Reach
from ...planning.collision.checker import CollisionChecker
from ...planning.collision.transit import TransitPlanner
from ...planning.plan import Leg
from ...reasons import Reason
from ...scenario.setup import Setup
from ..estimation.alignment import CameraAlignment
from ..estimation.friction import FrictionEstimator
from ..estimation.knowledge import Knowledge
from ..estimation.pose_filter import Measurement, PoseFilter
from ..estimation.surface import Surface
from ..estimation.wrench_filter import WrenchFilter
from ..inputs import Inputs, Needs
from ..laws.table_resistance import Underside
from ..limits import Limits
from ..observation import Observation
from ..safety.keep_in import KeepIn
from ..safety.side_load import SideLimits, SideLoadGuard
from ..state import STILL, Ending, HandState, Order, Peaks, Phase, Velocity

PHASE_TIMEOUT = 120.0  #: s that a phase may take, besides what its state adds to that.


@dataclass
class Job:
    """An order, and how far it has come."""

    order: Order
    checker: CollisionChecker  #: The scenario's obstacles and the order's.
    leg_index: int = 0
    ending: Ending = Ending.DONE
    measured: Measurement | None = None  #: The object's pose, once the order has ended.
    looks: int = 0  #: How often the hand has moved aside to uncover the object.
    #: The hand's and the object's poses when the present drag began.
    dragged_from: tuple[Array, Array] | None = None
    may_have_slipped = False  #: That drag has pulled as hard as the finger may be able to hold.

    @property
    def leg(self) -> Leg:
        return self.order.legs[self.leg_index]


@dataclass
class SlideMemory:
    """What is forgotten when a new slide begins."""

    friction: FrictionEstimator
    peaks: Peaks = field(default_factory=Peaks)
    tracking_rms: float = math.nan
    camera_lag: float = math.nan
    first_hand: HandState | None = None  #: Where the hand was when the slide began.
    cameras: CameraAlignment = field(default_factory=CameraAlignment)

    def findings(self) -> dict[str, float]:
        """The fields of a `RigEstimate` that rest on this slide alone."""
        pulls, (camera_turn, camera_shift) = self.friction.pulls, self.cameras.errors
        support_radius, patch_radius = self.friction.radii
        # Moved cameras or a turned sensor also upset the torque, by which markers are judged.
        is_explained = math.isfinite(camera_turn) or math.isfinite(pulls.sensor_turn)
        return {
            "support_radius": support_radius,
            "patch_radius": patch_radius,
            "camera_lag": self.camera_lag,
            "camera_turn": camera_turn,
            "camera_shift": camera_shift,
            "marker_shift": math.nan if is_explained else pulls.marker_shift,
            "sensor_turn": pulls.sensor_turn,
        }


class Context:
    """The settings, the estimators and the guards that outlast a state."""

    def __init__(
        self, setup: Setup, reach: Reach, limits: Limits, prove_sensor: bool = False
    ) -> None:
        self.setup = setup  #: It has the force limit of the present order.
        self.reach, self.limits, self.prove_sensor = reach, limits, prove_sensor
        self.job = Job(Order(0), CollisionChecker(setup))
        self.slide = SlideMemory(FrictionEstimator(setup))
        self.inputs = Inputs(limits)
        self.sensor = WrenchFilter(setup.force_range, limits.wrench_wander)
        self.poses = PoseFilter()
        #: What finished touches have shown, after which the sensor went back to zero.
        self.knowledge = Knowledge.guess(setup, limits)
        self.underside = Underside(setup.slider)
        self.side_load = SideLoadGuard(SideLimits.of(setup, limits), setup.finger.friction)
        self.keep_in = KeepIn(limits.keep_in)
        self.object_still_since = -math.inf  #: From when on the tracker shows the object at rest.
        self.last_top = 0.0  #: That of the previous object, while the finger may still be on it.

    @property
    def transit(self) -> TransitPlanner:
        return TransitPlanner(self.setup, self.job.checker, self.reach)

    @property
    def is_blind(self) -> bool:
        """Whether the order is that of a calibration, for which the tracker is of no use yet."""
        return self.job.order.calibrate

    def resting_pose(self) -> Array:
        """The object's pose of late. A blind order takes its places from the table's origin."""
        return np.zeros(3) if self.is_blind else self.poses.recent()

    def invert_sensor(self) -> None:
        """From now on, take every reading with the opposite sign."""
        self.inputs.invert()
        self.sensor.invert()
        self.side_load.invert()

    def set_surface(self, surface: Surface) -> None:
        self.knowledge = replace(self.knowledge, surface=surface)

    def change_object(self, setup: Setup) -> None:
        """Forget all that was learnt of the object, and keep what was learnt of the rig."""
        self.last_top = max(self.last_top, self.setup.height + self.setup.height_tolerance)
        self.setup, self.poses, self.underside = setup, PoseFilter(), Underside(setup.slider)
        self.inputs.forget_object()
        self.set_surface(self.knowledge.surface.under_another(setup))

    def travel_height(self, aim: HandState, knowledge: Knowledge) -> float:
        """The height at which the finger is clear of the object."""
        top = knowledge.surface.height(aim.x, aim.y)
        return max(self.setup.height, top, self.last_top) + self.limits.clearance


@dataclass(frozen=True)
class Step:
    """A state's answer to one observation."""

    velocity: Velocity | None = STILL  #: With None, the servo lets go and the arm is sent zeros.
    then: State | None = None  #: The state for the next step, if that is another one.
    begins_leg: bool = False  #: The job has moved on to its next leg.


class State(ABC):
    """One thing that the controller does. It owns its data, and says what comes next."""

    phase: Phase  #: How the state is reported. Several states may share one phase.
    follows_order = True  #: It is timed and guarded, and the slide pauses for a missing input.
    is_airborne = False  #: Its motion is ramped, within the limits of acceleration and jerk.
    is_latched = False  #: Orders are ignored until a reset.
    reason: Reason | None = None  #: Why the controller has stopped.
    time_allowed = PHASE_TIMEOUT

    def __init__(self, context: Context) -> None:
        self.context = context

    @property
    def unproven(self) -> Knowledge | None:
        """What a touch has shown, until the sensor has gone back to zero after it."""
        return None

    @property
    def knowledge(self) -> Knowledge:
        """The best that is known of the rig."""
        return self.unproven or self.context.knowledge

    def needs(self, now: Observation) -> Needs:
        """The inputs without which `wait` is called in place of `step`."""
        return Needs.TRACKER

    @abstractmethod
    def step(self, now: Observation) -> Step:
        """What to do for one period. Raises `Trip`."""

    def wait(self, now: Observation) -> Step:
        """What to do while an input is missing."""
        return Step(None)
