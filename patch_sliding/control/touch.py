"""One touch, from when the finger has landed until it lifts: pressing, dragging and unwinding."""

import math
from collections.abc import Callable

from ..mechanics.arrays import Array
from ..planning import Leg, LegKind, Reach
from ..planning.surroundings import Surroundings
from ..scenario import Scenario
from . import bounds
from .carry import Carry
from .estimation import FrictionEstimator
from .following import Drive, Follower, force_ceiling
from .grip import Grip
from .knowledge import Knowledge
from .perception import Perception
from .pivot import Pivot, Track
from .press import Press
from .side_load import SideLimits
from .stall import StallGuard
from .state import STILL, Collision, Ending, Sliding, Velocity
from .turning import Underside
from .windup import Give, HeldHeight, Winding

_LIGHT_TOUCH = 1.0  # N, under which the finger's friction may be lost in the sensor's noise
_CROSSTALK_TIME = 0.12  # s at the force, over which the sensor's crosstalk is measured
# of the torque that either contact bears; and of the noise, to be worth it
_PROBE_SHARE, _PROBE_NOISES = 0.25, 7.0
# times the force of a probe that showed nothing, from which another is worth its time
_PROBE_AGAIN = 1.5
_LEARNING_FORCE = 0.14  # share of the top of the range that it takes to measure the spring
# times its planned force, up to which a tracking leg learns the spring first
_TRACKING_RESERVE = 2.0


class Touch:
    """Each of `press`, `drag` and `unwind` gives the hand's velocity for one step, or None once it
    is done.
    """

    def __init__(
        self,
        scenario: Scenario,
        reach: Reach,
        now: Perception,
        normal: Press,
        give: Give,
        underside: Underside,
        side_limits: SideLimits,
    ) -> None:
        self.stall = StallGuard(now, side_limits)
        self.normal, self.give = normal, give
        self.force_target, self.ending, self.tracking_rms = 0.0, Ending.DONE, math.nan
        self._scenario, self._reach, self._now, self._underside = scenario, reach, now, underside
        # wrenches, until the finger first moves sideways
        self._straight_down: list[Array] | None = []
        self._steps: list[Callable[[float], Velocity | None]] = []
        self._winding: Winding | None = None
        self._probe_force = 0.0

    def begin(self, leg: Leg) -> None:
        """Make ready for `press`."""
        self._leg, self.ending = leg, Ending.DONE
        force = float((leg.force if self._scenario.control.feedforward else leg.force_upper)[0])
        self._steps = [lambda dt: self._press_to(force, dt), self._probe, self._unwind_probe]
        if not self.normal.spring.is_measured and force < (
            least := _LEARNING_FORCE * self._scenario.force_range[1]
        ):
            self._steps.insert(0, lambda dt: self._press_to(least, dt))
        if leg.kind == LegKind.TRACK:  # it cannot stop to learn the finger's spring on the way
            greatest = min(
                _TRACKING_RESERVE * float(leg.force_upper.max()), force_ceiling(self._scenario, leg)
            )
            self._steps = [
                lambda dt: self._press_to(greatest, dt),
                *self._steps[1:],
                self._steps[0],
            ]
        self._winding, self._probed = None, False

    @property
    def knowledge(self) -> Knowledge:
        """Of the rig, with what this touch has shown."""
        return Knowledge(self.normal.spring, self.normal.surface, self.give)

    @property
    def planned_duration(self) -> float:
        """Of the leg's drag."""
        leg = self._leg
        return max(float(leg.distances[-1]) / leg.speed, abs(leg.turn) / self._now.speeds.turn)

    def press(self, dt: float) -> Velocity | None:
        """Come to the leg's force.

        At the first touch, also measure the finger's give in torsion.
        """
        if self.normal.is_checking:
            return self._check(dt)
        while self._steps:
            if (velocity := self._steps[0](dt)) is not None:
                return velocity
            del self._steps[0]
        return None

    def begin_drag(self, around: Surroundings) -> None:
        """Make ready for `drag`."""
        now, leg, scenario = self._now, self._leg, self._scenario
        grip = self._grip = Grip(
            now.sightings.recent(), now.hand_pose, now.sightings, self.give, now.arm_delay
        )
        self._follower: Follower
        if leg.kind == LegKind.CARRY:
            self._follower = Carry(leg, grip, scenario, self._underside)
        elif leg.kind == LegKind.TRACK:
            self._follower = Track(leg, grip, scenario, self._underside)
        else:
            self._follower = Pivot(leg, grip, scenario)
        self._bounds, self._until_bounds = (
            bounds.Bounds(scenario, around, self._reach, leg, grip),
            0.0,
        )
        self._regaining = False

    def drag(self, estimator: FrictionEstimator, dt: float) -> Velocity | None:
        """Follow the leg, and stand still whenever the sensor must be checked.

        Afterwards `ending` says why it ended.
        """
        now, normal, follower = self._now, self.normal, self._follower
        self._grip.update(now.object_pose, now.hand_pose, now.sensor.friction, now.speeds.turn, dt)
        if normal.is_checking or self._regaining:
            follower.wait(dt)
            estimator.restart()
            velocity = (
                self._check(dt) if normal.is_checking else self._press_to(self.force_target, dt)
            )
            self._regaining = velocity is not None
            return velocity or STILL

        estimator.update(self._grip, now.sensor.force, dt)
        drive = self._limit_met(dt) or follower.step(self._grip, now.aim, dt)
        if isinstance(follower, Track):
            self.tracking_rms = follower.rms
        if not isinstance(drive, Drive):
            self.ending = (
                Ending.STUCK
                if drive != Ending.DONE and estimator.sliding == Sliding.ON_OBJECT
                else drive
            )
            self._winding = None
            return None
        self.force_target = drive.force
        vx, vy, _, omega = self._restrained(drive, dt)
        rise = normal.regulate(drive.force, now.aim, (vx, vy), now.arm_delay, dt)
        if (
            isinstance(follower, Track)
            and follower.can_wait
            and normal.range(now.aim) < follower.remaining
        ):
            normal.start_check(now.arm_delay)
        return vx, vy, rise, omega

    def unwind(self, dt: float) -> Velocity | None:
        """Take the load off the finger, sideways and in torsion."""
        if self.normal.is_checking:
            return self._check(dt)
        if self.stall.has_stalled and self.force_target < _LIGHT_TOUCH:
            self.normal.hold(self._now.aim, dt)
            return self.stall.return_to_anchor() or STILL
        if (velocity := self._wind(0.0, dt)) is not None:
            return velocity
        self.stall.note_unwound()
        if self.stall.has_stalled:
            raise Collision(
                "the hand went on while the object did not follow, and the wrench does not show it",
                "free the fingertip, and check the force sensor",
                slack_at=self.stall.anchor,
            )
        return None

    def hold(self, dt: float) -> Velocity:
        """Keep still."""
        if self.normal.is_checking:
            return self._check(dt)
        self.normal.hold(self._now.aim, dt)
        return STILL

    def _check(self, dt: float) -> Velocity:
        return 0.0, 0.0, self.normal.check(self._now.aim, dt), 0.0

    def _press_to(self, force: float, dt: float) -> Velocity | None:
        now, normal, self.force_target = self._now, self.normal, force
        if normal.is_at(force):
            if self._straight_down is not None:
                self._straight_down.append(now.sensor.wrench)
                if len(self._straight_down) * dt >= _CROSSTALK_TIME:
                    now.sensor.learn_crosstalk(self._straight_down)
                    self._straight_down = None
            if self._straight_down is None:
                normal.stop_loading()
                return None
        return 0.0, 0.0, normal.regulate(force, now.aim, (0.0, 0.0), now.arm_delay, dt), 0.0

    def _probe(self, dt: float) -> Velocity | None:
        if self._winding is None and (
            self.give.torsion or self.force_target < _PROBE_AGAIN * self._probe_force
        ):
            return None
        slider, finger, force = self._scenario.slider, self._scenario.finger, self.force_target
        on_finger = finger.friction * force * float(finger.patch.torsion_radius(force))
        torque = _PROBE_SHARE * min(
            on_finger, slider.friction * (slider.weight + force) * slider.torsion_radius
        )
        if torque < _PROBE_NOISES * self._now.sensor.friction_noise[2]:
            torque = min(2 * torque, _PROBE_NOISES * self._now.sensor.friction_noise[2])
        self._probed, self._probe_force = True, force
        return self._wind(torque, dt)

    def _unwind_probe(self, dt: float) -> Velocity | None:
        return self._wind(0.0, dt) if self._probed else None

    def _wind(self, torque: float, dt: float) -> Velocity | None:
        now = self._now
        self.normal.hold(now.aim, dt)
        if self._winding is None:
            self._winding = Winding(self.give, now.sensor, now.hand_pose, torque)
            self._held = HeldHeight(now.aim.z, self.normal.room)
        winding = self._winding
        if (velocity := winding.step(now.hand_pose, now.aim, now.speeds.turn, dt)) is not None:
            return self._held.keep(velocity, now.hand.z, now.aim.z)
        self.give, self._winding = winding.give, None
        if not winding.responded:
            self.normal.start_check(now.arm_delay)
        return None

    def _restrained(self, drive: Drive, dt: float) -> Velocity:
        """The drive's level velocity, slowed so that a snag would stay within its limit."""
        share = 1 / max(math.hypot(drive.vx, drive.vy) / self._now.level_speed, 1.0)
        velocity = (share * drive.vx, share * drive.vy, 0.0, share * drive.omega)
        return self.stall.restrain(velocity, self.knowledge.side_stiffness, dt)

    def _limit_met(self, dt: float) -> Ending | None:
        if self.stall.has_stalled:
            return Ending.STUCK
        self._until_bounds -= dt
        if self._until_bounds > 0:
            return None
        self._until_bounds = bounds.PERIOD
        return self._bounds.check(self._grip)
