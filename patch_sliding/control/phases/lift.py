"""Taking the finger straight up, to the height at which it travels."""

from ...reasons import Reason, ReasonCode
from ..events import Lifted
from ..inputs import Needs
from ..laws.point_to_point import closing_speed
from ..monitors.contact import force_tolerance
from ..monitors.free_finger import LiftMonitor
from ..monitors.patience import Patience
from ..observation import Observation
from ..state import Phase, Velocity
from ..trips import Doubt
from .at_rest import Idle, Latched, Stopped
from .base import Job, State, Wish
from .look_aside import LookAside
from .measure import CAMERA_LAG, MeasureLifted
from .return_hand import ReturnHand
from .transit import MoveToPlace, descend_blindly

_HEIGHT_SLACK = 0.002  # m under the travel height, from which the finger counts as lifted.
_LOOK_BACK = 0.25  # s before an order, from which the poses of an object that was left alone count.
_UNLOADING_TIME = 0.2  # s that a lifted finger's reading may take to come back to its tare.


def _rise_to(height: float, now: Observation, speed: float, stops: bool = True) -> Velocity | None:
    """The hand's velocity, or None once it is up. If it `stops` there, it has braked by then."""
    has_braked = now.aim.z >= height - _HEIGHT_SLACK / 20
    if now.hand.z >= height - _HEIGHT_SLACK and (has_braked or not stops):
        return None
    return 0.0, 0.0, closing_speed(height - now.aim.z, speed, now.speeds.braking), 0.0


class Lift(State):
    """Rise, and see that the sensor then reads zero again.

    The force may still grow for the first `grace` seconds, as it does if the arm was sinking.
    """

    phase, is_airborne = Phase.LIFT, True

    def __init__(self, job: Job, now: Observation, grace: float = 0.0) -> None:
        super().__init__(job)
        self._still_since = now.time - _LOOK_BACK
        self._rises_from = now.time + grace
        self._monitor, self._patience = LiftMonitor(), Patience(_UNLOADING_TIME)

    def needs(self, now: Observation) -> Needs:
        """Rising takes only the arm. The hand itself may be what hides the markers."""
        return Needs.ARM if self._rise(now) else self._needs_when_up()

    def step(self, now: Observation) -> Wish:
        job, force = self.job, now.reading.force
        if now.hand.z < now.known.surface.height(now.aim.x, now.aim.y) + job.limits.approach_gap:
            self._still_since = now.time + CAMERA_LAG
        if velocity := self._rise(now):
            if now.time > self._rises_from:
                self._monitor.check(now)
            return Wish(velocity)
        if now.trusted is None:
            return Wish(then=self._next(now), events=(Lifted(),))
        if abs(force) < force_tolerance(job.limits, now, job.setup.force_range[1]):
            return Wish(events=(Lifted(),))
        if self._patience.is_spent(True, now.dt):
            raise Doubt(
                ReasonCode.WRENCH_MISMATCH,
                f"the wrench reads {force:.1f} N with the finger lifted; "
                "check the sensor and its cable",
            )
        return Wish()

    def _rise(self, now: Observation) -> Velocity | None:
        job = self.job
        return _rise_to(job.travel_height(now), now, job.limits.travel_speed, not job.order.legs)

    def _needs_when_up(self) -> Needs:
        return Needs.WRENCH if self.job.order.return_hand else Needs.TRACKER

    def _next(self, now: Observation) -> State:
        job = self.job
        if job.order.calibrate:
            return Idle(job) if job.leg_index else descend_blindly(job, now)
        if job.order.unseen and job.leg_index:
            return LookAside(job, now)
        if job.order.legs:
            return MoveToPlace(job, now)
        if job.order.return_hand:
            return ReturnHand(job, now)
        return MeasureLifted(job, self._still_since)


class LiftUnseen(Lift):
    """Rise from an object that the hand may be hiding, and then look for it."""

    def _needs_when_up(self) -> Needs:
        return Needs.WRENCH

    def _next(self, now: Observation) -> State:
        return LookAside(self.job, now)


class Rescue(Stopped):
    """Rise to `height` at the user's request, whatever the tracker and the force sensor do.

    A fault stays latched afterwards. With no `reason`, the controller is idle again.
    """

    phase = Phase.LIFT

    def __init__(self, job: Job, reason: Reason | None, height: float) -> None:
        super().__init__(job, reason)
        self._height = height

    def needs(self, now: Observation) -> Needs:
        return Needs.ARM

    def step(self, now: Observation) -> Wish:
        if velocity := _rise_to(self._height, now, self.job.limits.travel_speed):
            return Wish(velocity)
        return Wish(None, Latched(self.job, self.reason) if self.reason else Idle(self.job))
