"""The slide's state machine."""

import math
from collections.abc import Callable

import numpy as np

from ..mechanics import compose, relative_pose
from ..mechanics.arrays import Array
from ..planning import Leg, LegKind, Reach
from ..scenario import Scenario
from .bounds import Bounds
from .estimation import FrictionEstimator, Grip
from .followers import Drive, Pivot, follower
from .inputs import Inputs
from .limits import Limits
from .orders import check_order
from .press import WATCH_TIME, Press
from .servo import FROZEN, Servo
from .state import Ending, ForceTrip, HandState, Order, Phase, Sliding, Status, Trip
from .travel import Velocity, toward_height, toward_pose

_STILL: Velocity = (0.0, 0.0, 0.0, 0.0)
_AT_REST = (Phase.IDLE, Phase.STOPPING, Phase.FAULT)
_LONGEST_STEP, _BOUNDS_PERIOD = 0.03, 0.05  # s
_SETTLE_TIME, _MEASURE_TIME, _PHASE_TIMEOUT = 0.15, 0.35, 120.0
_STRAY_DISTANCE, _STRAY_ANGLE = 0.004, math.radians(2)


class Controller:
    """Feed `inputs`, call `step` at about 100 Hz, and send the arm what it returns. It starts idle.

    Each moving phase is the method of its name, such as `_lift`. It takes the time step and returns the velocity.
    """

    def __init__(self, scenario: Scenario, reach: Reach, limits: Limits | None = None) -> None:
        self._scenario, self._reach = scenario.as_told().require("object", "finger"), reach
        self._limits = limits or Limits()
        self.inputs, self.press = Inputs(self._limits), Press(self._scenario, self._limits)
        self._servo, self._estimator = Servo(self._limits), FrictionEstimator(self._scenario)
        self.phase, self._reason, self._paused = Phase.IDLE, "", False
        self._order, self._leg_index, self._ending = Order(0), 0, Ending.DONE
        self._now = self._ordered_at = self._stopped_at = -math.inf
        self._elapsed = self._force_target = self._next_bounds = 0.0
        self._tracking_rms = math.nan
        self._trip: ForceTrip  # while stopping
        self._grip: Grip | None = None  # while the finger presses
        self._measured: Array | None = None
        self._sightings: list[Array] = []
        self._phases: dict[Phase, Callable[[float], Velocity]] = {
            phase: getattr(self, f"_{phase.name.lower()}") for phase in Phase if phase not in _AT_REST
        }

    def execute(self, order: Order) -> None:
        """Drop what is under way and carry out `order`. While a fault is latched, orders are ignored."""
        if self.phase in (Phase.STOPPING, Phase.FAULT):
            return
        try:
            check_order(order, self._scenario, self._reach, pressing=self._grip is not None)
        except Trip as trip:
            self.stop(str(trip))
            return
        if order.new_slide:
            self._estimator, self._tracking_rms = FrictionEstimator(self._scenario), math.nan
        if self.phase == Phase.IDLE:
            self._ordered_at = math.nan  # set by the next step, which has the time
        self._order, self._leg_index, self._ending, self._measured = order, 0, Ending.DONE, None
        self._enter(Phase.PRESS if order.legs and not order.legs[0].touch else Phase.LIFT)

    def stop(self, reason: str) -> None:
        """Stand still until `reset`. The first reason is kept."""
        if self.phase != Phase.FAULT:
            self._reason = self._reason if self.phase == Phase.STOPPING else reason
            self._enter(Phase.FAULT)

    def reset(self) -> None:
        """Clear a fault. The arm stays still, and the next order begins by lifting the finger."""
        if self.phase in (Phase.STOPPING, Phase.FAULT):
            self._reason, self._measured = "", None
            self._servo = Servo(self._limits)
            self._enter(Phase.IDLE)

    def step(self, now: float) -> Array:
        """The command for the fingertip, linear then angular in the table's axes. `now` is from the inputs' clock."""
        dt, self._now = min(max(now - self._now, 1e-3), _LONGEST_STEP), now
        self._ordered_at = now if math.isnan(self._ordered_at) else self._ordered_at
        inputs = self.inputs
        inputs.advance()
        if inputs.hand is not None:
            self.press.observe(now, inputs.hand.z, inputs.wrench)
        try:
            if self.phase == Phase.STOPPING and now - self._stopped_at > WATCH_TIME:
                self._reason = str(self.press.diagnose(self._trip, self._stopped_at, inputs.flipped))
                self._enter(Phase.FAULT)
            elif self.phase == Phase.IDLE:
                self._reason = inputs.trouble(now)
            elif self.phase not in _AT_REST:
                self._reason = inputs.trouble(now, since=self._ordered_at)
                self._paused = bool(self._reason)
                if not self._paused:
                    return self._servo.command(inputs, self._advance(dt), dt)
        except ForceTrip as trip:
            self._trip, self._stopped_at, self._reason = trip, now, str(trip)
            self._enter(Phase.STOPPING)
            if self._servo.blind_time > self._limits.input_pause:  # the depth was wrong, not the force
                self._trip = ForceTrip(*FROZEN)
        except Trip as trip:
            self.stop(str(trip))
        self._servo.rest()
        return np.zeros(6)

    def status(self) -> Status:
        """The report for the supervisor, and for whoever watches."""
        return Status(
            phase=self.phase,
            order=self._order.number,
            leg=self._leg_index,
            ending=self._ending,
            reason=self._reason,
            paused=self._paused,
            object_pose=self.inputs.object_pose if self._measured is None else self._measured,
            hand_pose=self.inputs.hand_pose,
            force=self.press.force,
            force_target=self._force_target,
            sliding=self._estimator.sliding,
            friction=self._estimator.friction,
            tracking_rms=self._tracking_rms,
        )

    def _advance(self, dt: float) -> Velocity:
        self.inputs.reject_jumps = True
        self._elapsed += dt
        if self._elapsed > _PHASE_TIMEOUT and self.phase not in (Phase.DRAG, Phase.HOLD):
            raise Trip("timeout", f"the {self.phase.name.lower()} phase does not end; check the arm's speed settings")
        if self._grip is not None:
            self._grip.update(*self._poses(), dt)
        return self._phases[self.phase](dt)

    def _enter(self, phase: Phase) -> None:
        self.phase, self._elapsed, self._sightings = phase, 0.0, []
        self.press.restart()
        self._estimator.restart()
        if phase in _AT_REST:
            self._paused = self.inputs.reject_jumps = False
        if phase in _AT_REST or phase == Phase.LIFT:
            self._grip, self._force_target = None, 0.0

    def _poses(self) -> tuple[Array, Array]:
        assert self.inputs.object_pose is not None and self.inputs.hand_pose is not None
        return self.inputs.object_pose, self.inputs.hand_pose

    @property
    def _hand(self) -> HandState:
        assert self.inputs.hand is not None
        return self.inputs.hand

    @property
    def _leg(self) -> Leg:
        return self._order.legs[self._leg_index]

    def _lift(self, dt: float) -> Velocity:
        height = self._scenario.height + self._limits.clearance
        if self._hand.z < height - 0.002:
            self.press.check_unloads()
            return 0.0, 0.0, toward_height(self._hand, height, self._limits.travel_speed), 0.0
        if not self._order.legs:
            self._enter(Phase.MEASURE)
            return _STILL
        leg, object_pose = self._leg, self._poses()[0]
        if self.inputs.is_jump(object_pose, leg.object_path[0], _STRAY_DISTANCE):
            raise Trip("pose_jump", "the object's pose jumped away from where the plan starts; was it moved?")
        x, y, heading = compose(object_pose, relative_pose(leg.object_path[0], leg.hand_path[0])).tolist()
        self._placement, self._travel_height = (x, y, heading), max(height, self._hand.z)
        self._enter(Phase.MOVE)
        return _STILL

    def _move(self, dt: float) -> Velocity:
        self.press.check_free(dt)
        velocity = toward_pose(self._hand, self._placement, self._reach, self._limits)
        if velocity is None:
            self.press.note_free()
            self._enter(Phase.DESCEND)
            return _STILL
        return *velocity[:2], toward_height(self._hand, self._travel_height, self._limits.travel_speed), velocity[3]

    def _descend(self, dt: float) -> Velocity:
        self.press.check_free(dt)
        height = self._scenario.height + self._limits.approach_gap
        if self._hand.z < height + 0.0003:
            self._enter(Phase.TARE)
            return _STILL
        vx, vy, _, omega = toward_pose(self._hand, self._placement, self._reach, self._limits) or _STILL
        near = self._hand.z < height + self._limits.clearance
        speed = min(self._limits.travel_speed, 8 * self.press.creep_speed if near else math.inf)
        return vx, vy, toward_height(self._hand, height, speed), omega

    def _tare(self, dt: float) -> Velocity:
        if self._elapsed > _SETTLE_TIME and self.press.tare(self._elapsed, dt):
            self.inputs.flipped = False
            self._enter(Phase.APPROACH)
        return _STILL

    def _approach(self, dt: float) -> Velocity:
        if self.press.touches():
            self._grip = Grip(*self._poses())
            self._enter(Phase.PRESS)
        elif self._hand.z < self._scenario.height - self.press.search_depth:
            raise Trip(
                "object_missing",
                f"no contact {1000 * self.press.search_depth:.0f} mm below the object's top; check that it is there, "
                "object.height and the calibration",
            )
        return 0.0, 0.0, -self.press.creep_speed, 0.0

    def _press(self, dt: float) -> Velocity:
        assert self._grip is not None
        leg, control = self._leg, self._scenario.control
        self._force_target = float((leg.force if control.feedforward else leg.force_upper)[0])
        if abs(self.press.force - self._force_target) < 0.1 + 0.02 * self._force_target and self._elapsed > 0.1:
            self._follower = follower(leg, self._grip, self._scenario, self._limits)
            self._bounds, self._next_bounds = Bounds(self._scenario, self._reach, leg, self._grip), 0.0
            self._enter(Phase.DRAG)
        return self._keep_pressing(dt)

    def _drag(self, dt: float) -> Velocity:
        assert self._grip is not None
        self._estimator.update(self._grip, self.press.wrench, dt)
        drive = self._follower.step(self._grip, dt)
        if self._elapsed >= self._next_bounds:
            self._next_bounds = self._elapsed + _BOUNDS_PERIOD
            drive = self._bounds.check(self._grip) or drive
        if isinstance(drive, Drive):
            self._force_target = drive.force
            return drive.vx, drive.vy, self.press.regulate(drive.force, math.hypot(drive.vx, drive.vy), dt), drive.omega
        if self._leg.kind == LegKind.TRACK and isinstance(self._follower, Pivot):
            self._tracking_rms = self._follower.rms
        stuck = drive != Ending.DONE and self._estimator.sliding == Sliding.ON_OBJECT
        self._ending = Ending.STUCK if stuck else drive
        self._enter(Phase.MEASURE)
        return self._keep_pressing(dt)

    def _measure(self, dt: float) -> Velocity:
        if self._elapsed > _SETTLE_TIME:
            self._sightings.append(self._poses()[0])
        if self._elapsed > _SETTLE_TIME + _MEASURE_TIME:
            self._after_measuring(np.mean(self._sightings, axis=0))
        return self._keep_pressing(dt)

    def _after_measuring(self, pose: Array) -> None:
        if self._ending == Ending.DONE and self._leg_index + 1 < len(self._order.legs):
            dx, dy, turn = pose - self._leg.object_path[-1]
            if math.hypot(dx, dy) < _STRAY_DISTANCE and abs(math.remainder(turn, math.tau)) < _STRAY_ANGLE:
                self._leg_index += 1
                self._enter(Phase.LIFT if self._leg.touch else Phase.PRESS)
                return
            self._ending = Ending.STRAYED
        self._measured = pose
        self._enter(Phase.IDLE if self._grip is None else Phase.HOLD)

    def _hold(self, dt: float) -> Velocity:
        if self._elapsed > self._limits.hold_timeout:
            raise Trip("planner_silent", f"no new plan came in {self._limits.hold_timeout:g} s; check the planner")
        return self._keep_pressing(dt)

    def _keep_pressing(self, dt: float) -> Velocity:
        return _STILL if self._grip is None else (0.0, 0.0, self.press.regulate(self._force_target, 0.0, dt), 0.0)
