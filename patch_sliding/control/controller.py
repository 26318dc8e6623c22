"""The slide's state machine."""

import math
from dataclasses import replace

import numpy as np

from ..mechanics import relative_pose
from ..mechanics.arrays import Array
from ..planning import Leg, Reach
from ..planning.reasons import Reason, ReasonCode
from ..planning.surroundings import Surroundings
from ..scenario import Scenario
from .arm_guard import FROZEN
from .back_off import BackOff, Trail
from .diagnosis import WATCH_TIME, diagnose
from .estimation import FrictionEstimator
from .flight import Flight
from .inputs import Inputs
from .keep_in import KeepIn
from .knowledge import Knowledge
from .landing import Landing
from .limits import Limits
from .orders import check_order
from .perception import Perception
from .press import Press, force_tolerance
from .rest_watch import RestWatch
from .servo import Servo
from .side_load import SideLimits, SideLoadGuard
from .sightings import Measurement
from .state import (
    STILL,
    Collision,
    Ending,
    ForceTrip,
    HandState,
    Order,
    Peaks,
    Phase,
    Status,
    Trip,
    Velocity,
)
from .surface import Surface
from .touch import Touch
from .travel import closing_speed, is_near, toward_pose
from .turning import Underside

_AT_REST = (Phase.IDLE, Phase.STOPPING, Phase.FAULT)
_DISTRUSTS_ARM = (
    ReasonCode.JOINTS_FROZEN,
    ReasonCode.JOINT_LIMIT,
    ReasonCode.ARM_IGNORES,
    ReasonCode.ARM_ASTRAY,
    ReasonCode.ARM_RUNAWAY,
    ReasonCode.ARM_TILTED,
)
_LONGEST_CAMERA_LAG = 1.0  # s that an object which seemed not to move is watched for
_SHORTEST_STEP, _LONGEST_STEP = 0.001, 0.03  # s
_PHASE_TIMEOUT = 120.0  # s
_DRAG_PATIENCE = 5.0  # times its planned duration that a drag may take besides
_SETTLE_TIME = 0.03  # s after the arm's delay, before the tare
_CAMERA_LAG = 0.12  # s after which the cameras show that the object has come to rest
_LOOK_BACK = 0.25  # s before an order, from which the poses of an object that was left alone count
_HEIGHT_SLACK, _HOVER_SLACK = 0.002, 0.0001  # m, under the travel height and over the hover height
_ON_PLACE = (0.0003, 0.01)  # m and rad from the placement, to tare
_RUN_ON = 0.15  # s after the arm's delay, until the reading shows that the finger has turned back
_UPRIGHT = 0.002  # rad
_BLIND_DESCENT = 8.0  # times the speed of the search, toward a top that this slide has not touched
# off a leg's end, from which the next one is planned anew
_STRAY_DISTANCE, _STRAY_ANGLE = 0.004, math.radians(2)


class Controller:
    """Feed `inputs`, call `step` at about 100 Hz, and send the arm what it returns. It starts idle.

    It learns the rig as it goes, and keeps that from one slide to the next.

    Set `prove_sensor` around a real arm, as the node does. The finger then goes down to an unknown
    top only while the sensor feels its inertia, which a simulator may not have.
    """

    def __init__(
        self,
        scenario: Scenario,
        reach: Reach,
        limits: Limits | None = None,
        *,
        prove_sensor: bool = False,
    ) -> None:
        self._told, self._reach = scenario.as_told().require("object", "finger"), reach
        self._scenario = self._told  # with the order's force limit
        self._limits, self._prove_sensor = limits or Limits(), prove_sensor
        self._keep_in = KeepIn(self._limits.keep_in)
        self.inputs, self._servo = Inputs(self._limits), Servo(reach, self._limits)
        self._now = Perception(self._scenario, self.inputs, self._servo)
        self.press = self._now.sensor  #: its `bias` and tared `wrench`
        self._knowledge = Knowledge.guess(self._scenario, self._limits)
        self._side_load = SideLoadGuard(
            self.press, SideLimits.of(self._scenario, self._limits), self._scenario.finger.friction
        )
        self._trail = Trail()
        self._back_off: BackOff | None = None  # while stopping after a collision
        self._estimator = FrictionEstimator(self._scenario)
        self._underside = Underside(self._scenario.slider)
        self.phase, self._reason, self._paused = Phase.IDLE, "", False
        self._order, self._leg_index, self._ending = Order(0), 0, Ending.DONE
        self._time = self._ordered_at = self._stopped_at = self._still_since = -math.inf
        self._elapsed, self._tracking_rms = 0.0, math.nan
        self._trip: ForceTrip  # while stopping
        self._tripped_touch: Touch | None = None
        # What the last touch showed, until the finger is off and the sensor is back at zero.
        self._unproven: Knowledge | None = None
        self._around = Surroundings(self._scenario)  # with the order's obstacles
        self._flight: Flight  # during the move
        self._landing: Landing  # from the move to the approach
        self._touch: Touch | None = None  # while the finger presses
        self._unwound = True
        self._measured: Measurement | None = None
        self._drag_ended, self._camera_lag = -math.inf, math.nan
        self._watch, self._uncommanded = RestWatch(self.press.bump_force, was_pressing=False), ""
        self._rescuing = False  # lifting for `lift`, after which the fault holds as before
        self._unloads_from = -math.inf  # the time from which a lift must not add to the force
        self._met_at = -math.inf  # the height of the collision that it lifts from

    @property
    def is_latched(self) -> bool:
        """Whether a fault holds, so that orders are ignored until `reset`."""
        return self._rescuing or self.phase in (Phase.STOPPING, Phase.FAULT)

    def execute(self, order: Order) -> None:
        """Drop what is under way and carry out `order`.

        While a fault is latched, orders are ignored.
        """
        if self.is_latched:
            return
        try:
            pressed_on = self.inputs.object_pose if self._touch else None
            if not order.max_force > 0:
                raise Trip(ReasonCode.BAD_PLAN, "its max_force is not above 0")
            self._scenario = self._told.with_limits(order.max_force)
            self._around = check_order(order, self._scenario, self._reach, pressed_on)
            for leg in order.legs:
                self._keep_in.check_leg(leg)
        except Trip as trip:
            self.stop(trip.reason)
            return
        if order.new_slide:
            self._estimator, self._tracking_rms = FrictionEstimator(self._scenario), math.nan
            self._camera_lag, self._side_load.peaks = math.nan, Peaks()
            self._set_surface(replace(self._knowledge.surface, is_current=False))
        if self.phase == Phase.IDLE:
            self._ordered_at = math.nan  # set by the next step, which has the time
        self._order, self._leg_index, self._ending, self._measured = order, 0, Ending.DONE, None
        self._begin_leg()

    def stop(self, reason: str) -> None:
        """Stand still until `reset`. The first reason is kept."""
        if self.phase != Phase.FAULT:
            self._reason = self._reason if self.is_latched else reason
            self._enter(Phase.FAULT)

    def lift(self) -> str:
        """Take the finger straight up, whatever the cameras and the force sensor do.

        Returns why not, or nothing.

        A slide under way is stopped. A fault stays latched, and an idle controller is idle again
        afterwards.
        """
        if Reason.of(self._reason).code in _DISTRUSTS_ARM:
            return f"the arm cannot be trusted ({self._reason}); jog it off by its own pendant"
        if trouble := self.inputs.trouble(self._time, only_arm=True):
            return f"the arm's position is not known ({trouble})"
        if self.phase == Phase.IDLE:
            self._reason = ""
        elif not self.is_latched:
            self._reason = Reason(ReasonCode.STOP_REQUESTED, "the finger was told to lift")
        # What the finger met may be higher than it travels.
        met_something = Reason.of(self._reason).code == ReasonCode.COLLISION
        self._met_at = self._now.hand.z if met_something else -math.inf
        self._enter(Phase.LIFT)
        self._rescuing, self._ordered_at = True, math.nan
        return ""

    def reset(self) -> None:
        """Clear a fault. The arm stays still, and the next order begins by lifting the finger."""
        if self.is_latched:
            self._reason, self._measured = "", None
            self._servo.forget()
            self._enter(Phase.IDLE)

    def step(self, now: float) -> Array:
        """The command for the fingertip, linear then angular in the table's axes.

        `now` is from the inputs' clock.
        """
        dt, self._time = min(max(now - self._time, _SHORTEST_STEP), _LONGEST_STEP), now
        if math.isnan(self._ordered_at):
            self._ordered_at, self._still_since = now, now - _LOOK_BACK
            self._trail = Trail()
        self._now.update(now, dt)
        # The sensor's zero is known from the end of a lift on.
        if self.phase not in (Phase.IDLE, Phase.LIFT, Phase.FAULT):
            self._side_load.note_peaks()
        if self._back_off is not None:
            return self._step_back(self._back_off, dt)
        if self.phase in _AT_REST:
            self._watch_at_rest(dt)
        try:
            if self._rescuing:
                return self._rescue(dt)
            if self.phase == Phase.STOPPING and now - self._stopped_at > WATCH_TIME:
                self._name_the_cause()
            elif self.phase == Phase.IDLE:
                self._reason = self._uncommanded or self.inputs.trouble(now)
            elif self.phase not in _AT_REST:
                self._reason = self.inputs.trouble(
                    now, self._ordered_at, only_arm=self._is_rising()
                )
                self._paused = bool(self._reason)
                if not self._paused:
                    return self._command(dt)
        except ForceTrip as trip:
            if self._may_be_another_copy(trip):
                self._land_again()
            else:
                self._begin_stopping(trip)
        except Trip as trip:
            self.stop(trip.reason)
        self._servo.rest(dt)
        return np.zeros(6)

    def status(self) -> Status:
        """The report for the supervisor, and for whoever watches."""
        measured = self._measured
        return Status(
            phase=self.phase,
            order=self._order.number,
            leg=self._leg_index,
            ending=self._ending,
            reason=self._whole_reason(),
            paused=self._paused,
            object_pose=measured.pose if measured else self.inputs.object_pose,
            hand_pose=self.inputs.hand_pose,
            force=float(self.press.wrench[2]),
            force_target=self._touch.force_target if self._touch else 0.0,
            sliding=self._estimator.sliding,
            friction=self._estimator.friction,
            tracking_rms=self._tracking_rms,
            pose_error=measured.error if measured else self._now.sightings.noise,
            rig=self._known.estimate(self._servo.response, self._estimator.radii, self._camera_lag),
            peak_force=self._side_load.peaks.force,
            peak_side_force=self._side_load.peaks.side_force,
            peak_torque=self._side_load.peaks.torque,
        )

    @property
    def _known(self) -> Knowledge:
        """With what the newest touch has shown."""
        return self._touch.knowledge if self._touch else self._unproven or self._knowledge

    def _whole_reason(self) -> str:
        if self.phase == Phase.FAULT and self._uncommanded:
            return Reason.of(self._reason).followed_by(f". Since then, {self._uncommanded}")
        return self._reason

    def _watch_at_rest(self, dt: float) -> None:
        if (hand := self.inputs.hand) is not None:
            is_low = hand.z < self._travel_height() - self._limits.clearance / 2
            self._uncommanded = self._watch.check(hand, self.press.untared_force, is_low, dt)
        has_left = self._measured is not None and self._now.sightings.has_left(self._measured.pose)
        if has_left:
            self._measured = None
        if has_left or self.inputs.is_object_unseen(self._time):
            self._set_surface(self._knowledge.surface.widened(self._scenario))

    def _set_surface(self, surface: Surface) -> None:
        if surface is not self._knowledge.surface:
            self._knowledge = replace(self._knowledge, surface=surface)

    def _may_be_another_copy(self, trip: ForceTrip) -> bool:
        """Whether the top is not where an earlier slide found it, but where a copy's could be."""
        surface, hand = self._knowledge.surface, self._now.hand
        if not surface.is_measured or surface.is_current:
            return False
        if self.phase == Phase.APPROACH:
            return trip.code == ReasonCode.OBJECT_MISSING
        wide = surface.widened(self._scenario)
        highest = wide.height(hand.x, hand.y) + wide.height_doubt(hand.x, hand.y)
        is_landing = self.phase in (Phase.DESCEND, Phase.TARE)
        return is_landing and trip.code == ReasonCode.COLLISION and hand.z < highest

    def _land_again(self) -> None:
        """Lift, and come down as on an object that has never been touched."""
        self._set_surface(self._knowledge.surface.widened(self._scenario))
        self._enter(Phase.LIFT)
        self._unloads_from = self._time + self._now.arm_delay + _RUN_ON

    def _rescue(self, dt: float) -> Array:
        """One step of `lift`.

        Only the arm's guards can stop it, and their reason then takes the fault's place.
        """
        try:
            if not self.inputs.trouble(self._time, self._ordered_at, only_arm=True):
                if self._is_rising():
                    return self._drive(self._rise(), dt)
                self._enter(Phase.FAULT if self._reason else Phase.IDLE)
        except Trip as trip:
            self._reason = trip.reason
            self._enter(Phase.FAULT)
        self._servo.rest(dt)
        return np.zeros(6)

    def _step_back(self, back_off: BackOff, dt: float) -> Array:
        """One step away from a collision. Any doubt about the sensor or the arm ends that."""
        try:
            is_sound = not self.inputs.flipped and not self.inputs.trouble(
                self._time, cameras=False
            )
            if is_sound and (velocity := back_off.step(dt)) is not None:
                return self._drive(velocity, dt)
            self._back_off, self._stopped_at = None, self._time
            if back_off.has_unloaded and is_sound:
                self._latch(self._trip)
        except Trip as trip:
            self._latch(trip)
        self._servo.rest(dt)
        return np.zeros(6)

    def _command(self, dt: float) -> Array:
        self._now.level_speed = self._side_load.top_speed(
            self._known.side_stiffness, self._now.arm_delay
        )
        if self._touch is not None:
            self._touch.stall.update(dt)
        velocity = self._advance(dt)
        if self.phase in _AT_REST:
            self._servo.rest(dt)
            return np.zeros(6)
        self._side_load.check(is_lifting=self.phase == Phase.LIFT)
        self._keep_in.check_hand(self._now.hand)
        self._trail.note(self._now.aim)
        return self._drive(velocity, dt)

    def _drive(self, velocity: Velocity, dt: float) -> Array:
        """Every command but a standstill comes from here."""
        self._keep_in.check_motion(self._now.aim, velocity)
        return self._servo.command(velocity, dt)

    def _advance(self, dt: float) -> Velocity:
        self.inputs.reject_jumps = True
        self._elapsed += dt
        self._check_timeout()
        match self.phase:
            case Phase.LIFT:
                return self._lift()
            case Phase.MOVE:
                return self._move(dt)
            case Phase.DESCEND:
                return self._descend(dt)
            case Phase.TARE:
                return self._tare(dt)
            case Phase.APPROACH:
                return self._approach(dt)
            case Phase.PRESS:
                return self._press(dt)
            case Phase.DRAG:
                return self._drag(dt)
            case Phase.MEASURE:
                return self._measure(dt)
            case _:
                return self._hold(dt)

    def _check_timeout(self) -> None:
        allowed = _PHASE_TIMEOUT + math.tau / self._now.speeds.turn
        # a stiff finger with little force comes down slowly
        if self.phase in (Phase.DESCEND, Phase.APPROACH):
            allowed += 2 * self._landing.duration
        elif self.phase == Phase.DRAG:
            allowed += _DRAG_PATIENCE * self._touch.planned_duration if self._touch else 0.0
        if self._elapsed > allowed and self.phase != Phase.HOLD:
            raise Trip(
                ReasonCode.TIMEOUT,
                f"the {self.phase.name.lower()} phase does not end; check the arm's speed settings",
            )

    def _enter(self, phase: Phase) -> None:
        if phase in _AT_REST and self.phase not in _AT_REST:
            self._watch = RestWatch(self.press.bump_force, was_pressing=self._touch is not None)
        self.phase, self._elapsed, self._rescuing, self._uncommanded = phase, 0.0, False, ""
        self._back_off = None
        self.press.restart()
        self._estimator.restart()
        if phase in _AT_REST:
            self._paused = self.inputs.reject_jumps = False
            self._touch, self._unproven = None, None
        elif phase == Phase.LIFT and self._touch is not None:
            self._unproven, self._touch = self._touch.knowledge, None

    def _begin_stopping(self, trip: ForceTrip) -> None:
        # the depth was wrong, not the force
        blind = self._servo.guard.blind_time > self._limits.input_pause
        back_off = None
        if isinstance(trip, Collision):
            back_off = None if blind else self._plan_back_off(trip)
            trip = trip.at(self._now.hand)
        self._trip, self._reason = ForceTrip(*FROZEN) if blind else trip, trip.reason
        self._stopped_at, self._tripped_touch = self._time, self._touch
        self._enter(Phase.STOPPING)
        self._back_off = back_off

    def _plan_back_off(self, collision: Collision) -> BackOff:
        aim, way, free_height = self._now.aim, list(self._trail.points), None
        if collision.slack_at is not None:
            x, y, heading = collision.slack_at
            way = [HandState(x, y, aim.z, heading)]
        if self._touch is not None or self.phase == Phase.APPROACH:
            free_height = self._landing.hover_height
        if self._touch is not None:
            free_height = self._known.surface.height(aim.x, aim.y) + self._limits.approach_gap
        return BackOff(
            self._now,
            self._side_load,
            way,
            stiffness=self._known.side_stiffness,
            free_height=free_height,
            is_felt=collision.slack_at is None,
        )

    def _name_the_cause(self) -> None:
        touch = self._tripped_touch
        spring = touch.normal.spring if touch else self._knowledge.spring
        cause = diagnose(
            self._trip,
            self.press,
            spring,
            self._stopped_at,
            flipped=self.inputs.flipped,
            pressing=touch is not None,
        )
        self._latch(cause)

    def _latch(self, cause: Trip) -> None:
        self._reason = cause.reason
        self._enter(Phase.FAULT)
        # the top is not where it was
        if cause.code in (ReasonCode.COLLISION, ReasonCode.OBJECT_MISSING):
            self._set_surface(Surface.guess(self._scenario, self._limits))

    @property
    def _leg(self) -> Leg:
        return self._order.legs[self._leg_index]

    def _begin_leg(self) -> None:
        if self._touch is None or not self._order.legs or self._leg.touch:
            self._enter(Phase.LIFT)
        else:
            self._touch.begin(self._leg)
            self._enter(Phase.PRESS)

    def _top(self) -> float:
        aim = self._now.aim
        return (self._unproven or self._knowledge).surface.height(aim.x, aim.y)

    def _travel_height(self) -> float:
        met_at = self._met_at if self._rescuing else -math.inf
        return max(self._scenario.height, self._top(), met_at) + self._limits.clearance

    def _is_rising(self) -> bool:
        """That takes only the arm, and the hand itself may be what hides the markers."""
        hand = self.inputs.hand
        return (
            self.phase == Phase.LIFT
            and hand is not None
            and hand.z < self._travel_height() - _HEIGHT_SLACK
        )

    def _rise(self) -> Velocity:
        return (
            0.0,
            0.0,
            closing_speed(self._travel_height() - self._now.aim.z, self._limits.travel_speed),
            0.0,
        )

    def _lift(self) -> Velocity:
        if self._now.hand.z < self._top() + self._limits.approach_gap:
            self._still_since = self._time + _CAMERA_LAG
        if self._is_rising():
            if self._time > self._unloads_from:
                self.press.check_unloads()
            return self._rise()
        if self._unproven is not None:
            self.press.check_unloaded(force_tolerance(self._limits, self._scenario.force_range[1]))
            self._knowledge, self._unproven = self._unproven, None
        self._side_load.set_zero()
        if self._order.legs:
            self._plan_landing()
            self._enter(Phase.MOVE)
        else:
            self._enter(Phase.MEASURE)
        return STILL

    def _plan_landing(self) -> None:
        self.press.set_range(self._scenario.force_range)
        spring = self._knowledge.spring.rated_for(self._scenario)
        self._knowledge = replace(self._knowledge, spring=spring)
        leg, known, object_pose = self._leg, self._knowledge, self._now.sightings.recent()
        if self.inputs.is_jump(object_pose, leg.object_path[0], _STRAY_DISTANCE):
            raise Trip(
                ReasonCode.POSE_JUMP,
                "the object's pose jumped away from where the plan starts; was it moved?",
            )
        place = relative_pose(leg.object_path[0], leg.hand_path[0])
        self._landing = Landing(
            self._scenario,
            self._reach,
            self._limits,
            known.spring,
            known.surface,
            place,
            object_pose,
            self._prove_sensor,
        )
        self._flight = Flight(
            self._scenario,
            self._around,
            self._reach,
            leg,
            self._now.aim,
            self._landing.target,
            self._limits.clearance,
        )

    def _move(self, dt: float) -> Velocity:
        self.press.check_free(dt)
        now = self._now
        if (velocity := self._flight.step(now.aim, now.hand, now.speeds)) is not None:
            return velocity
        self.press.note_free()
        self._enter(Phase.DESCEND)
        return toward_pose(now.aim, self._landing.target, self._reach, now.speeds)

    def _descend(self, dt: float) -> Velocity:
        self.press.check_free(dt)
        aim, landing, speed = self._now.aim, self._landing, self._limits.travel_speed
        in_place = (
            is_near(aim, landing.target, *_ON_PLACE) and math.hypot(*self._now.hand.tilt) < _UPRIGHT
        )
        if in_place and abs(aim.z - landing.hover_height) < _HOVER_SLACK:
            self._enter(Phase.TARE)
        if (
            not self._knowledge.surface.is_current
            and aim.z < self._scenario.height + self._limits.clearance
        ):
            speed = min(speed, _BLIND_DESCENT * landing.speed)
        vx, vy, _, omega = toward_pose(aim, landing.target, self._reach, self._now.speeds)
        return vx, vy, closing_speed(landing.hover_height - aim.z, speed), omega

    def _tare(self, dt: float) -> Velocity:
        if self._elapsed > _SETTLE_TIME and self.press.tare(self._elapsed, dt):
            self.inputs.flipped = False
            self._side_load.set_zero()
            self._landing.begin(self._now)
            self._enter(Phase.APPROACH)
        return STILL

    def _approach(self, dt: float) -> Velocity:
        now, known = self._now, self._knowledge
        if (velocity := self._landing.step(now.aim, now.object_pose, dt)) is not None:
            return velocity
        normal = Press(
            self.press, known.spring, known.surface, self._limits, now.aim, self._landing.floor
        )
        self._touch = Touch(
            self._scenario,
            self._reach,
            now,
            normal,
            known.give,
            self._underside,
            self._side_load.limits,
        )
        self._touch.begin(self._leg)
        self._enter(Phase.PRESS)
        return STILL

    def _press(self, dt: float) -> Velocity:
        assert self._touch is not None
        if (velocity := self._touch.press(dt)) is not None:
            return velocity
        self._touch.begin_drag(self._around)
        self._enter(Phase.DRAG)
        return STILL

    def _drag(self, dt: float) -> Velocity:
        assert self._touch is not None
        velocity = self._touch.drag(self._estimator, dt)
        if not math.isnan(self._touch.tracking_rms):
            self._tracking_rms = self._touch.tracking_rms
        if velocity is not None:
            return velocity
        self._ending, self._unwound = self._touch.ending, False
        stops_at = self._time + self._now.arm_delay
        self._drag_ended = stops_at - self._touch.stall.held_for
        self._still_since = stops_at + (
            _LONGEST_CAMERA_LAG if self._ending == Ending.STUCK else _CAMERA_LAG
        )
        self._enter(Phase.MEASURE)
        return STILL

    def _measure(self, dt: float) -> Velocity:
        touch = self._touch
        if touch is not None and not self._unwound:
            if (velocity := touch.unwind(dt)) is not None:
                return velocity
            self._unwound = True
        if touch is not None and touch.normal.is_checking:
            return touch.hold(dt)
        if measured := self._now.sightings.measure(self._time, self._still_since):
            if touch is not None:
                lag = (
                    self._now.sightings.came_to_rest(measured.pose, self._drag_ended)
                    - self._drag_ended
                )
                self._camera_lag = float(np.fmax(self._camera_lag, lag))
            self._after_measuring(measured)
        return self._touch.hold(dt) if self._touch else STILL

    def _after_measuring(self, measured: Measurement) -> None:
        if self._ending == Ending.DONE and self._leg_index + 1 < len(self._order.legs):
            dx, dy, turn = measured.pose - self._leg.object_path[-1]
            if (
                math.hypot(dx, dy) < _STRAY_DISTANCE
                and abs(math.remainder(turn, math.tau)) < _STRAY_ANGLE
            ):
                self._leg_index += 1
                self._begin_leg()
                return
            self._ending = Ending.STRAYED
        self._measured = measured
        self._enter(Phase.IDLE if self._touch is None else Phase.HOLD)

    def _hold(self, dt: float) -> Velocity:
        assert self._touch is not None
        if self._elapsed > self._limits.hold_timeout:
            raise Trip(
                ReasonCode.PLANNER_SILENT,
                f"no new plan came in {self._limits.hold_timeout:g} s; check the planner",
            )
        return self._touch.hold(dt)
