"""The controller: it observes, lets a state wish, and commands what the envelope allows."""

import math
from dataclasses import replace

import numpy as np

from ..mechanics.arrays import Array
from ..planning import Reach
from ..planning.collision.checker import CollisionChecker
from ..reasons import Reason, ReasonCode
from ..scenario import Scenario
from ..scenario.setup import capped
from . import events
from .arm_model import ArmModel
from .envelope.arm import FROZEN
from .envelope.gate import Envelope
from .envelope.keep_in import KeepIn
from .estimation.estimators import Estimators
from .findings import Findings
from .inputs import Inputs, Needs
from .laws.ramp import Ramp
from .laws.servo import Servo
from .laws.table_resistance import Underside
from .limits import Limits
from .monitors.order_check import check_order
from .monitors.rest_watch import RestWatch
from .monitors.under_way import UnderWay
from .observation import Observation
from .phases.at_rest import Idle, Latched
from .phases.back_off import BackOff, Trail
from .phases.base import InContact, Job, State, Wish
from .phases.lift import Lift, Rescue
from .phases.measure import CAMERA_LAG, MeasurePressed
from .phases.press import begin_pressing
from .phases.recovery import recover
from .phases.unwind import begin_unwinding
from .state import Ending, Order, Phase, RigEstimate, Status, Velocity, clamp
from .time_left import time_left
from .trips import ForceTrip, Trip

_AT_REST = (Phase.IDLE, Phase.STOPPING, Phase.FAULT)
_DISTRUSTS_ARM = (
    ReasonCode.JOINTS_FROZEN,
    ReasonCode.JOINT_LIMIT,
    ReasonCode.ARM_IGNORES,
    ReasonCode.ARM_ASTRAY,
    ReasonCode.ARM_RUNAWAY,
    ReasonCode.ARM_TILTED,
)
_SHORTEST_STEP, _LONGEST_STEP = 0.001, 0.03  # s
_TURN_ACCELERATION = 8.0  # rad/s², through the air


class Controller:
    """Feed `inputs`, call `step` at about 100 Hz, and send the arm what it returns. It starts idle.

    It learns the rig as it goes, and keeps that from one slide to the next.

    Without `prove_sensor` the finger never bobs, and a slide that would need that is refused. With
    an `arm`, the posture and the links are checked too. `remembered` is what an earlier controller
    learnt.
    """

    def __init__(
        self,
        scenario: Scenario,
        reach: Reach,
        limits: Limits | None = None,
        *,
        prove_sensor: bool = True,
        arm: ArmModel | None = None,
        remembered: RigEstimate | None = None,
    ) -> None:
        self._told = setup = scenario.first.setup
        self._name, self._arm = scenario.first.name, arm or ArmModel()
        self._limits = limits = (limits or Limits()).slowed()
        self.inputs = Inputs(limits)
        self._estimators = Estimators(setup, limits, remembered)
        self._envelope = Envelope(setup, limits)
        self._servo = Servo(reach, limits, self._arm)
        self._ramp = Ramp(4, limits.acceleration, limits.jerk)
        checker, underside = CollisionChecker(setup), Underside(setup.slider)
        self._state: State = Idle(
            Job(Order(0), setup, reach, limits, checker, underside, prove_sensor)
        )
        self._table = setup.table  # It has the present order's obstacles.
        self._findings, self._trail = Findings(), Trail()
        self._under_way, self._rest_watch = UnderWay(limits), RestWatch(was_pressing=False)
        self._now = self._observe(-math.inf, _SHORTEST_STEP)
        self._moving_since: float | None = None  # Inputs time out from then on.
        self._trouble: Reason | None = None
        self._uncommanded: Reason | None = None

    @property
    def phase(self) -> Phase:
        return self._state.phase

    @property
    def object_name(self) -> str:
        """Which of several objects `inputs` must hear of. The first order of a slide changes it."""
        return self._name

    @property
    def is_latched(self) -> bool:
        """Whether a fault holds, so that orders are ignored until `reset`."""
        return self._state.is_latched

    @property
    def is_driving(self) -> bool:
        """Whether it has a use for the arm. At other times, another program may move that."""
        return self.phase not in _AT_REST or isinstance(self._state, BackOff)

    @property
    def arm_delay(self) -> float:
        """The seconds from a command until the arm's state shows it, as far as that is known."""
        return self._servo.delay

    @property
    def tare(self) -> Array:
        """The force sensor's offset at the last tare. It is zero before the first."""
        return self._estimators.sensor.bias

    @property
    def wrench(self) -> Array:
        """The last step's wrench on the finger, less the tare."""
        return self._now.reading.wrench

    def step(self, time: float) -> Array:
        """The command for the fingertip, linear then angular in the table's axes.

        `time` is from the inputs' clock.
        """
        dt = clamp(time - self._now.time, _SHORTEST_STEP, _LONGEST_STEP)
        self._now = now = self._observe(time, dt)
        self._keep_watch(now)
        wish = self._wish(now)
        velocity = self._envelope.limit(self._smoothed(wish.velocity, dt), now)
        self._follow(wish, now)
        return self._command(velocity, now)

    def execute(self, order: Order) -> None:
        """Drop what is under way and carry out `order`, unless a fault is latched."""
        if self.is_latched:
            return
        if order.halt:
            *earlier, doubt = self._findings.retries or (Reason(ReasonCode.STOP_REQUESTED),)
            self._findings = replace(self._findings, retries=tuple(earlier))
            self.stop(doubt)
            return
        state, name, now = self._state, self._name, self._now
        try:
            job = self._accept(order)
        except Trip as trip:
            self.stop(trip.reason)
            return
        if self.phase == Phase.IDLE:
            self._moving_since = None
        goes_on = order.new_slide and order.continues and name == self._name
        if goes_on and isinstance(state, InContact) and state.job.setup == job.setup:
            still_since = now.time + now.arm_delay + CAMERA_LAG
            measure = MeasurePressed(job, state.force, still_since, Ending.DONE)
            self._enter(begin_unwinding(state, measure, now))
        else:
            self._begin_leg(job)

    def stop(self, reason: Reason) -> None:
        """Stand still until `reset`. The first reason is kept."""
        if self.phase != Phase.FAULT:
            self._enter(Latched(self._state.job, self._state.reason or reason))

    def lift(self) -> str:
        """Take the finger straight up, whatever the cameras and the force sensor do.

        Returns why not, or nothing. A slide under way is stopped. A fault stays latched, and an
        idle controller is idle again afterwards.
        """
        job, now, reason = self._state.job, self._now, self._state.reason
        if reason and reason.code in _DISTRUSTS_ARM:
            return f"the arm cannot be trusted ({reason}); jog it off by its own pendant"
        if trouble := self.inputs.trouble(now.time, needs=Needs.ARM):
            return f"the arm's position is not known ({trouble})"
        if self._state.follows_order:
            reason = Reason(ReasonCode.STOP_REQUESTED, "the finger was told to lift")
        height = job.travel_height(now)
        if reason and reason.code == ReasonCode.COLLISION:
            # What the finger met may be higher than it travels.
            height = max(height, now.hand.z + self._limits.clearance)
        self._enter(Rescue(job, reason, height))
        self._moving_since = None
        return ""

    def reset(self) -> None:
        """Clear a fault. The arm stays still, and the next order begins by lifting the finger."""
        if self.is_latched:
            self._findings = replace(self._findings, measured=None, record=None)
            self._servo.forget()
            self._envelope.forget()
            self._estimators.forget()
            self._enter(Idle(self._state.job))

    def status(self) -> Status:
        """The report for the supervisor, and for whoever watches."""
        state, found, now = self._state, self._findings, self._now
        measured, noise = found.measured, now.pose_noise
        legs = state.job.order.legs[state.job.leg_index :]
        is_done = measured or not state.follows_order
        return Status(
            phase=self.phase,
            order=state.job.order.number,
            leg=state.job.leg_index,
            ending=found.ending,
            why=self._reason(),
            paused=state.follows_order and bool(self._trouble),
            object_pose=measured.pose if measured else self.inputs.object_pose,
            hand_pose=self.inputs.hand_pose,
            force=float(now.reading.wrench[2]),
            force_target=state.force,
            sliding=self._estimators.friction.sliding,
            friction=self._estimators.friction.friction,
            tracking_rms=found.tracking_rms,
            pose_error=measured.error if measured else (noise.position, noise.angle),
            rig=self._estimators.estimate(self._servo),
            peak_force=found.peaks.force,
            peak_side_force=found.peaks.side_force,
            peak_torque=found.peaks.torque,
            name=self._name,
            time_left=time_left(() if is_done else legs, self.phase, now.hand_pose, self._limits),
            record=found.record,
            retries=found.retries,
        )

    def _reason(self) -> Reason | None:
        if self.phase == Phase.FAULT and self._state.reason and self._uncommanded:
            return self._state.reason.followed_by(f". Since then, {self._uncommanded}")
        if self.phase == Phase.IDLE:
            return self._uncommanded or self._trouble or self._arm.start_trouble()
        return self._state.reason if self.is_latched else self._trouble

    def _accept(self, order: Order) -> Job:
        """Take on `order`. Raises `Trip`, with nothing changed, if it cannot be carried out."""
        last, is_idle = self._state.job, self.phase == Phase.IDLE
        if is_idle and order.new_slide and (trouble := self._arm.start_trouble()):
            raise Trip(trouble.code, trouble.explanation)
        if order.calibrate and (order.legs or not is_idle):
            raise Trip(ReasonCode.BAD_PLAN, "a calibration has no legs, and begins from rest")
        if order.unseen and [leg.touch for leg in order.legs] != [True]:
            raise Trip(ReasonCode.BAD_PLAN, "an unseen order has one leg, with a touch of its own")
        told, name = self._told, self._name
        if order.new_slide and order.object is not None:
            told, name = order.object.placed_in(told), order.object.name
        is_new_object = (told, name) != (self._told, self._name)
        if is_new_object and not is_idle:
            raise Trip(ReasonCode.BAD_PLAN, "it names another object while a slide is under way")
        if not order.max_force > 0:
            raise Trip(ReasonCode.BAD_PLAN, "its max_force is not above 0")
        setup = replace(told, force_range=capped(told.force_range, order.max_force))
        pressed_on = self.inputs.object_pose if isinstance(self._state, InContact) else None
        checker = check_order(order, setup, last.reach, KeepIn(self._limits), pressed_on)
        table = setup.table.with_obstacles(order.obstacles)
        path = np.vstack([np.zeros((0, 3)), *(leg.hand_path for leg in order.legs)])
        self._arm.check_path(np.insert(path, 2, setup.height, axis=1), table)

        self._told, self._name, self._table = told, name, table
        self._findings = self._findings.for_order(order)
        self._estimators.begin(setup, order.new_slide, is_new_object)
        self._envelope.begin(setup, is_blind=order.calibrate or order.unseen)
        if is_new_object:
            self.inputs.forget_object()
            self._envelope.forget_top()
        underside = Underside(setup.slider) if is_new_object else last.underside
        is_first = order.new_slide and not order.continues
        first_hand = last.first_hand or (self._now.aim if order.legs else None)
        return replace(
            last,
            order=order,
            setup=setup,
            checker=checker,
            underside=underside,
            first_hand=self.inputs.hand if is_first else first_hand,
            leg_index=0,
            looks=0,
        )

    def _begin_leg(self, job: Job) -> None:
        has_leg = job.leg_index < len(job.order.legs)
        if isinstance(self._state, InContact) and has_leg and not job.leg.touch:
            self._enter(begin_pressing(job, self._now))
        else:
            self._enter(Lift(job, self._now))
        self._under_way.restart()

    def _enter(self, state: State) -> None:
        before, self._state = self._state, state
        if state.phase != before.phase:
            self._trouble = self._uncommanded = None
            self._under_way.restart()
        if state.is_latched:
            self._estimators.drop_touch()
        if state.phase in _AT_REST:
            self.inputs.is_watching = False
            if before.phase not in _AT_REST:
                self._rest_watch = RestWatch(was_pressing=isinstance(before, InContact))

    def _observe(self, time: float, dt: float) -> Observation:
        self.inputs.advance()
        self._servo.observe(self.inputs)
        return self._estimators.observe(time, dt, self.inputs, self._servo, self._envelope.room)

    def _keep_watch(self, now: Observation) -> None:
        """Note the peaks, and what happens to the arm and the object while the arm rests."""
        if self._moving_since is None:
            self._moving_since, self._trail = now.time, Trail()
        found = self._findings
        if self.phase not in (Phase.IDLE, Phase.LIFT, Phase.FAULT):
            self._findings = replace(found, peaks=found.peaks.including(now.room.load))
        if self.is_driving:
            return
        low = self._state.job.travel_height(now) - self._limits.clearance / 2
        self._uncommanded = self._rest_watch.check(now, is_low=now.hand.z < low)
        has_left = found.measured is not None and now.sightings.has_left(found.measured.pose)
        if has_left:
            self._findings = replace(found, measured=None)
        if has_left or self.inputs.is_object_unseen(now.time):
            # A copy of another height may have taken the object's place.
            self._estimators.doubt_top()
            self._envelope.forget_top()

    def _wish(self, now: Observation) -> Wish:
        """The present state's wish or, if that or a monitor trips, what takes its place."""
        state, needs = self._state, self._state.needs(now)
        is_unseen = state.job.order.unseen and state.phase != Phase.MEASURE
        if needs == Needs.TRACKER and (state.job.order.calibrate or is_unseen):
            needs = Needs.WRENCH
        since = math.inf if self.phase in _AT_REST else self._moving_since or 0.0
        try:
            self._trouble = self.inputs.trouble(now.time, since, needs)
            if self._trouble:
                return state.wait(now)
            if state.follows_order:
                self.inputs.is_watching = not state.job.order.unseen
                presses = isinstance(state, InContact)
                self._under_way.check(now, state.phase, presses, state.time_allowed, since)
                self._arm.check_clearance(self._table)
                self._trail.note(now.aim)
            return state.step(now)
        except Trip as trip:
            return self._recover(trip, now)

    def _recover(self, trip: Trip, now: Observation) -> Wish:
        if isinstance(trip, ForceTrip) and self._servo.guard.blind_time > self._limits.input_pause:
            trip = Trip(*FROZEN)  # The arm's state was wrong, and not the force.
        return recover(trip, self._state, now, self._trail, len(self._findings.retries))

    def _smoothed(self, velocity: Velocity | None, dt: float) -> Velocity | None:
        """One ramp serves all states in the air, so that each motion blends into the next."""
        if velocity is None or not self._state.is_airborne:
            self._ramp.stop()
            return velocity
        lever = self._limits.acceleration / _TURN_ACCELERATION
        vx, vy, vz, turn = self._ramp.follow((*velocity[:3], lever * velocity[3]), dt)
        return vx, vy, vz, turn / lever

    def _follow(self, wish: Wish, now: Observation) -> None:
        """Hand each event to the owners of what it may change, and enter the next state."""
        for event in wish.events:
            self._estimators.remember(event, now)
            self._findings = self._findings.after(event, self._estimators.sensor)
            if isinstance(event, events.FoundInverted):
                self.inputs.invert()
            elif isinstance(event, events.LegDone):
                self._begin_leg(replace(self._state.job, leg_index=self._state.job.leg_index + 1))
        if wish.then is not None:
            self._enter(wish.then)

    def _command(self, velocity: Velocity | None, now: Observation) -> Array:
        """The only way to the arm. It is given only what the envelope has allowed."""
        if velocity is not None:
            try:
                return self._servo.command(velocity, now.dt)
            except Trip as trip:
                self._follow(self._recover(trip, now), now)
        self._servo.rest(now.dt)
        return np.zeros(6)
