"""The controller: it observes, lets the present state answer, guards that answer, and commands."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..mechanics.arrays import Array
from ..planning import Reach, ReasonCode
from ..planning.primitives.moves import TURN_LENGTH
from ..reasons import Reason
from ..scenario import Scenario
from ..scenario.objects import TableObject
from ..scenario.setup import capped
from .arm_model import ArmModel
from .estimation.friction import FrictionEstimator
from .inputs import Needs
from .laws.ramp import Ramp
from .laws.servo import Servo
from .limits import Limits
from .observation import Observation
from .phases.at_rest import Idle, Latched
from .phases.back_off import BackOff, Trail
from .phases.base import Context, Job, SlideMemory, State
from .phases.in_contact import InContact
from .phases.lift import Lift, Rescue
from .phases.measure import CAMERA_LAG, MeasurePressed
from .phases.press import begin_pressing
from .phases.recovery import state_after
from .phases.unwind import begin_unwinding
from .safety.arm_guard import FROZEN
from .safety.order_check import check_order
from .safety.rest_watch import RestWatch
from .state import HandState, Order, Phase, RigEstimate, Speeds, Status, Velocity, clamp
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
_LOOK_BACK = 0.25  # s before an order, from which the poses of an object that was left alone count.
_BRAKING_SHARE = 0.3  # A way is planned to brake with this share of the greatest acceleration.
_UNHEARD_HAND = HandState(math.nan, math.nan, math.nan, math.nan)
_UNHEARD_POSE = np.full(3, math.nan)


class Controller:
    """Feed `inputs`, call `step` at about 100 Hz, and send the arm what it returns. It starts idle.

    It learns the rig as it goes, and keeps that from one slide to the next.

    Set `prove_sensor` around a real arm, as the node does. The finger then goes down to an unknown
    top only while the sensor feels its inertia, which a simulator may not have. With an `arm`, the
    posture and the links are checked too. `remembered` is what an earlier controller learnt.
    """

    def __init__(
        self,
        scenario: Scenario,
        reach: Reach,
        limits: Limits | None = None,
        *,
        prove_sensor: bool = False,
        arm: ArmModel | None = None,
        remembered: RigEstimate | None = None,
    ) -> None:
        self._told, self._name = scenario.first.setup, scenario.first.name
        limits = (limits or Limits()).slowed()
        self._context = context = Context(self._told, reach, limits, prove_sensor)
        if remembered is not None:
            context.knowledge = context.knowledge.reminded(remembered)
        self._ramp = Ramp(4, limits.acceleration, limits.jerk)
        self._arm = arm or ArmModel()
        self._servo = Servo(reach, context.limits, learns_gains=not self._arm.follows_exactly)
        self.inputs = context.inputs
        self.press = context.sensor  #: The force sensor's `bias` and tared `wrench`.
        self._state: State = Idle(context)
        self._table = self._told.table  # It has the present order's obstacles.
        self._trail, self._rest_watch = Trail(), RestWatch(was_pressing=False)
        self._now = self._observe(-math.inf, _SHORTEST_STEP)
        self._moving_since: float | None = None  # Inputs time out from then on.
        self._time_in_phase = 0.0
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

    def execute(self, order: Order) -> None:
        """Drop what is under way and carry out `order`, unless a fault is latched."""
        if self.is_latched:
            return
        pressing = self._context.setup if isinstance(self._state, InContact) else None
        name = self._name
        try:
            self._accept(order)
        except Trip as trip:
            self.stop(trip.reason)
            return
        if self.phase == Phase.IDLE:
            self._moving_since = None
        is_alike = pressing == self._context.setup and name == self._name
        if order.new_slide and order.continues and is_alike:
            self._enter(self._measure_in_contact())
        else:
            self._begin_leg()

    def stop(self, reason: Reason) -> None:
        """Stand still until `reset`. The first reason is kept."""
        if self.phase != Phase.FAULT:
            self._enter(Latched(self._context, self._state.reason or reason))

    def lift(self) -> str:
        """Take the finger straight up, whatever the cameras and the force sensor do.

        Returns why not, or nothing. A slide under way is stopped. A fault stays latched, and an
        idle controller is idle again afterwards.
        """
        context, now, reason = self._context, self._now, self._state.reason
        if reason and reason.code in _DISTRUSTS_ARM:
            return f"the arm cannot be trusted ({reason}); jog it off by its own pendant"
        if trouble := self.inputs.trouble(now.time, needs=Needs.ARM):
            return f"the arm's position is not known ({trouble})"
        if self._state.follows_order:
            reason = Reason(ReasonCode.STOP_REQUESTED, "the finger was told to lift")
        height = context.travel_height(now.aim, self._state.knowledge)
        if reason and reason.code == ReasonCode.COLLISION:
            # What the finger met may be higher than it travels.
            height = max(height, now.hand.z + context.limits.clearance)
        self._enter(Rescue(context, reason, height))
        self._moving_since = None
        return ""

    def reset(self) -> None:
        """Clear a fault. The arm stays still, and the next order begins by lifting the finger."""
        if self.is_latched:
            self._context.job.measured = None
            self._servo.forget()
            self._enter(Idle(self._context))

    def step(self, now: float) -> Array:
        """The command for the fingertip, linear then angular in the table's axes.

        `now` is from the inputs' clock.
        """
        self._now = self._observe(now, clamp(now - self._now.time, _SHORTEST_STEP, _LONGEST_STEP))
        self._keep_watch(self._now)
        try:
            if velocity := self._advance(self._now):
                return self._command(velocity, self._now)
        except Trip as trip:
            self._recover(trip, self._now)
        self._servo.rest(self._now.dt)
        self._ramp.stop()
        return np.zeros(6)

    def status(self) -> Status:
        """The report for the supervisor, and for whoever watches."""
        state, job, slide = self._state, self._context.job, self._context.slide
        measured, noise = job.measured, self._now.pose_noise
        findings: dict[str, Any] = slide.findings()
        return Status(
            phase=self.phase,
            order=job.order.number,
            leg=job.leg_index,
            ending=job.ending,
            why=self._reason(),
            paused=state.follows_order and bool(self._trouble),
            object_pose=measured.pose if measured else self.inputs.object_pose,
            hand_pose=self.inputs.hand_pose,
            force=float(self.press.wrench[2]),
            force_target=state.contact.force_target if isinstance(state, InContact) else 0.0,
            sliding=slide.friction.sliding,
            friction=slide.friction.friction,
            tracking_rms=slide.tracking_rms,
            pose_error=measured.error if measured else (noise.position, noise.angle),
            rig=replace(state.knowledge.estimate(self._servo.response), **findings),
            peak_force=slide.peaks.force,
            peak_side_force=slide.peaks.side_force,
            peak_torque=slide.peaks.torque,
            name=self._name,
            time_left=self._time_left(),
        )

    def _time_left(self) -> float:
        job = self._context.job
        if job.measured or not self._state.follows_order:
            return math.nan
        legs = job.order.legs[job.leg_index :]
        return time_left(legs, self.phase, self._now.hand_pose, self._context.limits)

    def _reason(self) -> Reason | None:
        if self.phase == Phase.FAULT and self._state.reason and self._uncommanded:
            return self._state.reason.followed_by(f". Since then, {self._uncommanded}")
        if self.phase == Phase.IDLE:
            return self._uncommanded or self._trouble or self._arm.start_trouble()
        return self._state.reason if self.is_latched else self._trouble

    def _accept(self, order: Order) -> None:
        """Make `order` the job. Raises `Trip` if it is not safe."""
        context = self._context
        if not order.max_force > 0:
            raise Trip(ReasonCode.BAD_PLAN, "its max_force is not above 0")
        if self.phase == Phase.IDLE and order.new_slide and (trouble := self._arm.start_trouble()):
            raise Trip(trouble.code, trouble.explanation)
        if order.calibrate and (order.legs or self.phase != Phase.IDLE):
            raise Trip(ReasonCode.BAD_PLAN, "a calibration has no legs, and begins from rest")
        if order.new_slide and order.object is not None:
            self._choose(order.object)
        setup = replace(self._told, force_range=capped(self._told.force_range, order.max_force))
        pressed_on = self.inputs.object_pose if isinstance(self._state, InContact) else None
        checker = check_order(order, setup, context.reach, pressed_on)
        self._table = setup.table.with_obstacles(order.obstacles)
        for leg in order.legs:
            context.keep_in.check_leg(leg)
        path = np.vstack([np.zeros((0, 3)), *(leg.hand_path for leg in order.legs)])
        self._arm.check_path(np.insert(path, 2, setup.height, axis=1), self._table)
        context.setup, context.job = setup, Job(order, checker)
        if order.new_slide:
            first_hand = context.slide.first_hand if order.continues else None
            context.slide = SlideMemory(FrictionEstimator(setup), first_hand=first_hand)
            context.set_surface(replace(context.knowledge.surface, is_current=False))

    def _choose(self, entry: TableObject) -> None:
        told = entry.placed_in(self._told)
        if told == self._told and entry.name == self._name:
            return
        if self.phase != Phase.IDLE:
            raise Trip(ReasonCode.BAD_PLAN, "it names another object while a slide is under way")
        self._told, self._name = told, entry.name
        self._context.change_object(told)

    def _measure_in_contact(self) -> State:
        """End the drag under way, and measure the object with the finger still on it."""
        assert isinstance(self._state, InContact)
        stops_at, contact = self._now.time + self._now.arm_delay, self._state.contact
        self._context.object_still_since = stops_at + CAMERA_LAG
        return begin_unwinding(contact, MeasurePressed(self._context, contact, stops_at))

    def _begin_leg(self) -> None:
        state, job = self._state, self._context.job
        if isinstance(state, InContact) and job.order.legs and not job.leg.touch:
            self._enter(begin_pressing(self._context, state.contact))
        else:
            self._enter(Lift(self._context, state.unproven))
        self._time_in_phase = 0.0

    def _enter(self, state: State) -> None:
        before, self._state = self._state, state
        if state.phase != before.phase:
            self._time_in_phase, self._trouble, self._uncommanded = 0.0, None, None
            self._context.slide.friction.restart()
        if state.phase in _AT_REST:
            self.inputs.reject_jumps = False
            if before.phase not in _AT_REST:
                self._rest_watch = RestWatch(was_pressing=isinstance(before, InContact))

    def _observe(self, time: float, dt: float) -> Observation:
        """Let the estimators take in what has been heard since the last step."""
        context, inputs, servo = self._context, self.inputs, self._servo
        inputs.advance()
        servo.observe(inputs)
        context.poses.note(time, inputs.object_pose)
        hand = inputs.hand or _UNHEARD_HAND
        reading = context.sensor.observe(time, hand.z, inputs.wrench, dt)
        stiffness = self._state.knowledge.side_stiffness
        level_speed = context.side_load.top_speed(reading, stiffness, servo.delay)
        return Observation(
            time=time,
            dt=dt,
            hand=hand,
            hand_pose=_UNHEARD_POSE if inputs.hand_pose is None else inputs.hand_pose,
            aim=servo.aim,
            object_pose=_UNHEARD_POSE if inputs.object_pose is None else inputs.object_pose,
            pose_noise=context.poses.noise,
            reading=reading,
            speeds=Speeds(
                min(servo.travel_speed, level_speed),
                servo.turn_speed,
                _BRAKING_SHARE * context.limits.acceleration,
                servo.top_speed,
            ),
            level_speed=level_speed,
            arm_delay=servo.delay,
            sees_object=inputs.sees_object(time),
        )

    def _keep_watch(self, now: Observation) -> None:
        """Note the peaks, and what happens to the arm and the object while the arm rests."""
        context = self._context
        if self._moving_since is None:
            self._moving_since, self._trail = now.time, Trail()
            context.object_still_since = now.time - _LOOK_BACK
        # The sensor's zero is known from the end of a lift on.
        if self.phase not in (Phase.IDLE, Phase.LIFT, Phase.FAULT):
            load = context.side_load.load(now.reading)
            context.slide.peaks = context.slide.peaks.including(load.tolist())
        if self.is_driving:
            return
        low = context.travel_height(now.aim, context.knowledge) - context.limits.clearance / 2
        self._uncommanded = self._rest_watch.check(now, is_low=now.hand.z < low)
        measured = context.job.measured
        has_left = measured is not None and context.poses.has_left(measured.pose)
        if has_left:
            context.job.measured = None
        if has_left or self.inputs.is_object_unseen(now.time):
            # A copy of another height may have taken the object's place.
            context.set_surface(context.knowledge.surface.widened(context.setup))

    def _advance(self, now: Observation) -> Velocity | None:
        """Step the present state, and enter the next. None lets the arm rest."""
        state = self._state
        since = (
            math.inf if self.phase in _AT_REST or self._moving_since is None else self._moving_since
        )
        needs = state.needs(now)
        if needs == Needs.TRACKER and self._context.is_blind:
            needs = Needs.WRENCH
        self._trouble = self.inputs.trouble(now.time, since, needs)
        if state.follows_order and not self._trouble:
            self._note_progress(now)
        step = state.wait(now) if self._trouble else state.step(now)
        if step.begins_leg:
            self._begin_leg()
        elif step.then is not None:
            self._enter(step.then)
        if step.velocity is None or not state.is_airborne:
            self._ramp.stop()
            return step.velocity
        return self._smoothed(step.velocity, now.dt)

    def _smoothed(self, velocity: Velocity, dt: float) -> Velocity:
        """One ramp serves all states in the air, so that each motion blends into the next."""
        vx, vy, vz, turn = self._ramp.follow((*velocity[:3], TURN_LENGTH * velocity[3]), dt)
        return vx, vy, vz, turn / TURN_LENGTH

    def _note_progress(self, now: Observation) -> None:
        slide = self._context.slide
        slide.first_hand = slide.first_hand or now.aim
        self.inputs.reject_jumps = True
        self._time_in_phase += now.dt
        if self._time_in_phase > self._state.time_allowed + math.tau / now.speeds.turn:
            raise Trip(
                ReasonCode.TIMEOUT,
                f"the {self.phase.name.lower()} phase does not end; check the arm's speed settings",
            )

    def _command(self, velocity: Velocity, now: Observation) -> Array:
        """Every command but a standstill passes these guards. Raises `Trip`."""
        context = self._context
        if self._state.follows_order:
            context.side_load.check(now.reading, is_lifting=self.phase == Phase.LIFT)
            context.keep_in.check_hand(now.hand)
            self._arm.check_clearance(self._table)
            self._trail.note(now.aim)
        context.keep_in.check_motion(now.aim, velocity)
        return self._servo.command(velocity, now.dt)

    def _recover(self, trip: Trip, now: Observation) -> None:
        if (
            isinstance(trip, ForceTrip)
            and self._servo.guard.blind_time > self._context.limits.input_pause
        ):
            trip = ForceTrip(*FROZEN)  # The arm's state was wrong, and not the force.
        self._enter(state_after(trip, self._state, now, self._trail))
