"""Dragging the object along one leg."""

import math

from ...planning.friction import FrictionRange
from ...planning.plan import LegKind
from ..estimation.grip import Grip
from ..laws.carry import Carry
from ..laws.drag_speed import drag_speed
from ..laws.following import Drive, Follower, Pace
from ..laws.pivot import Pivot, Track
from ..observation import Observation
from ..safety.workspace_guard import WorkspaceGuard
from ..state import Ending, Phase, Sliding, Velocity
from .base import Context, State, Step
from .in_contact import InContact, Interruption
from .measure import CAMERA_LAG, LONGEST_CAMERA_LAG, MeasurePressed
from .touch import Touch
from .unwind import begin_unwinding

_SURE_SHARE = 0.9  # The finger surely holds this share of the least friction that it may have.
_SLOW = 0.03  # A drag that is planned to be faster may still be held to these m/s.
_PATIENCE = 5.0  # A drag may take this many times its planned duration, besides the usual timeout.


class FollowLeg(InContact):
    """Let the leg's follower steer, until it is done or a limit binds."""

    phase = Phase.DRAG

    def __init__(self, context: Context, contact: Touch, now: Observation) -> None:
        super().__init__(context, contact)
        setup, leg = context.setup, context.job.leg
        contact.press.stop_loading()  # Once the finger moves on, a rising force may be a slope.
        self._grip = grip = Grip(now, context.poses.recent(), contact.give)
        context.job.dragged_from = now.hand_pose, grip.start_pose
        context.job.may_have_slipped = leg.kind != LegKind.CARRY
        self._workspace = WorkspaceGuard(setup, context.job.checker, context.reach, leg, grip)
        self._sure_grip = _SURE_SHARE * FrictionRange.of(setup).finger[0]
        self._follower: Follower
        pace, self._speed = Pace(context.limits), context.limits.speed_scale * leg.speed
        if leg.kind == LegKind.CARRY:
            self._follower = Carry(leg, grip, setup, context.underside, pace)
        elif leg.kind == LegKind.TRACK:
            self._follower = Track(leg, grip, setup, context.underside, pace)
        else:
            self._follower = Pivot(leg, grip, setup, pace)
        planned = max(
            float(leg.distances[-1]) / min(self._speed, _SLOW), abs(leg.turn) / now.speeds.turn
        )
        self.time_allowed += _PATIENCE * planned

    def stand_by(self, now: Observation) -> None:
        self._grip.update(now)
        self._follower.wait(now.dt)
        self.context.slide.friction.restart()

    def after_check(self) -> State:
        return RegainForce(self)

    def _act(self, now: Observation) -> Step:
        contact, follower, slide = self.contact, self._follower, self.context.slide
        self._grip.update(now)
        slide.friction.update(self._grip, now.reading.force, now.dt)
        drive = self._limit_met(now.dt) or follower.step(
            self._grip, now.aim, self._top_speed(now), now.dt
        )
        if isinstance(follower, Track):
            slide.tracking_rms = follower.rms
            contact.needs_check |= follower.can_wait and self._floor_range(now) < follower.remaining
        if not isinstance(drive, Drive):
            return Step(then=self._end(drive, now))
        vx, vy, _, omega = self._restrained(drive, now)
        return Step((vx, vy, contact.regulate(drive.force, now, vx, vy), omega))

    def _top_speed(self, now: Observation) -> float:
        force, patch = (
            max(now.reading.force, now.reading.touch_force),
            self.context.setup.finger.patch,
        )
        friction = self.context.slide.friction.friction.middle[1]
        self.context.job.may_have_slipped |= (
            math.hypot(*self._grip.friction[:2]) > self._sure_grip * force
        )
        self._grip.weigh(force, friction, float(patch.torsion_radius(force)))
        return drag_speed(
            self._speed, now, self._grip, self._workspace.gap, self.contact.press.spring.rated_depth
        )

    def _limit_met(self, dt: float) -> Ending | None:
        if self.contact.stall.has_stalled:
            return Ending.STUCK
        return self._workspace.check(self._grip, dt)

    def _floor_range(self, now: Observation) -> float:
        press = self.contact.press
        return self.contact.floor.range(now.aim, press.surface, press.trusted.height)

    def _restrained(self, drive: Drive, now: Observation) -> Velocity:
        """The drive's level velocity, slowed so that a snag would stay within its limit."""
        share = 1 / max(math.hypot(drive.vx, drive.vy) / now.level_speed, 1.0)
        velocity = (share * drive.vx, share * drive.vy, 0.0, share * drive.omega)
        return self.contact.stall.restrain(velocity, self.knowledge.side_stiffness, now)

    def _end(self, ending: Ending, now: Observation) -> State:
        context = self.context
        if ending != Ending.DONE and context.slide.friction.sliding == Sliding.ON_OBJECT:
            ending = Ending.STUCK
        context.job.ending = ending
        stops_at = now.time + now.arm_delay
        # An object that seems not to have moved may only be seen late.
        lag = LONGEST_CAMERA_LAG if ending == Ending.STUCK else CAMERA_LAG
        context.object_still_since = stops_at + lag
        then = MeasurePressed(context, self.contact, stops_at - self.contact.stall.held_for)
        return begin_unwinding(self.contact, then)


class RegainForce(Interruption):
    """Press as hard as before a check of the sensor, and then drag on."""

    def _act(self, now: Observation) -> Step:
        self.stand_by(now)
        if velocity := self.contact.press_to(self.contact.force_target, now):
            return Step(velocity)
        return Step(then=self.resumed)
