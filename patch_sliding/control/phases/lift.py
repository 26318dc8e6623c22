"""Taking the finger straight up, to the height at which it travels."""

import math

from ...reasons import Reason
from ..estimation.knowledge import Knowledge
from ..inputs import Needs
from ..laws.point_to_point import closing_speed
from ..observation import Observation
from ..safety.free_finger import LiftGuard, check_unloaded
from ..safety.normal_force import force_tolerance
from ..state import Phase, Velocity
from .at_rest import Idle, Latched, Stopped
from .base import Context, State, Step
from .look_aside import LookAside
from .measure import CAMERA_LAG, MeasureLifted
from .return_hand import ReturnHand
from .transit import MoveToPlace, descend_blindly

_HEIGHT_SLACK = 0.002  # m under the travel height, from which the finger counts as lifted.


def _rise_to(height: float, now: Observation, speed: float) -> Velocity | None:
    """The hand's velocity, or None once it is up."""
    if now.hand.z >= height - _HEIGHT_SLACK:
        return None
    return 0.0, 0.0, closing_speed(height - now.aim.z, speed, now.speeds.braking), 0.0


class Lift(State):
    """Rise, and keep what the last touch showed if the sensor then reads zero again.

    Until `runs_on_until`, the force may still grow from an arm that was on its way down.
    """

    phase, is_airborne = Phase.LIFT, True

    def __init__(
        self, context: Context, unproven: Knowledge | None = None, runs_on_until: float = -math.inf
    ) -> None:
        super().__init__(context)
        self._unproven, self._runs_on_until = unproven, runs_on_until
        self._guard = LiftGuard()

    @property
    def unproven(self) -> Knowledge | None:
        return self._unproven

    def needs(self, now: Observation) -> Needs:
        """Rising takes only the arm. The hand itself may be what hides the markers."""
        return Needs.ARM if self._rise(now) else self._needs_when_up()

    def step(self, now: Observation) -> Step:
        context = self.context
        top = self.knowledge.surface.height(now.aim.x, now.aim.y)
        if now.hand.z < top + context.limits.approach_gap:
            context.object_still_since = now.time + CAMERA_LAG
        if velocity := self._rise(now):
            if now.time > self._runs_on_until:
                self._guard.check(now.reading)
            return Step(velocity)
        if self._unproven is not None:
            tolerance = force_tolerance(context.limits, context.setup.force_range[1])
            check_unloaded(now.reading, tolerance)
            context.knowledge, self._unproven = self._unproven, None
        context.side_load.set_zero(now.reading)
        return Step(then=self._next(now))

    def _rise(self, now: Observation) -> Velocity | None:
        height = self.context.travel_height(now.aim, self.knowledge)
        return _rise_to(height, now, self.context.limits.travel_speed)

    def _needs_when_up(self) -> Needs:
        return Needs.WRENCH if self.context.job.order.return_hand else Needs.TRACKER

    def _next(self, now: Observation) -> State:
        order = self.context.job.order
        if order.calibrate:
            return (
                Idle(self.context)
                if self.context.job.leg_index
                else descend_blindly(self.context, now)
            )
        if order.legs:
            return MoveToPlace(self.context, now)
        return ReturnHand(self.context, now) if order.return_hand else MeasureLifted(self.context)


class LiftUnseen(Lift):
    """Rise from an object that the hand may be hiding, and then look for it."""

    def _needs_when_up(self) -> Needs:
        return Needs.WRENCH

    def _next(self, now: Observation) -> State:
        return LookAside(self.context, now)


class Rescue(Stopped):
    """Rise to `height` at the user's request, whatever the tracker and the force sensor do.

    A fault stays latched afterwards. With no `reason`, the controller is idle again.
    """

    phase = Phase.LIFT

    def __init__(self, context: Context, reason: Reason | None, height: float) -> None:
        super().__init__(context, reason)
        self._height = height

    def needs(self, now: Observation) -> Needs:
        return Needs.ARM

    def step(self, now: Observation) -> Step:
        if velocity := _rise_to(self._height, now, self.context.limits.travel_speed):
            return Step(velocity)
        then = Latched(self.context, self.reason) if self.reason else Idle(self.context)
        return Step(None, then)
