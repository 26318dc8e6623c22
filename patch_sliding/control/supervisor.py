"""One slide from its goal to its verdict: plan, let the controller try, measure, and plan again."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..mechanics import DiscPatch
from ..mechanics.arrays import Array, Number
from ..planning import FrictionRange, Plan, Reach, plan_slide
from ..planning.goals import goal_pose
from ..planning.plan import NoPlan
from ..scenario import EdgeGoal, Goal, Scenario, TrackingGoal
from .state import Ending, Order, Phase, RigEstimate, Status, clamp

_LIFT_WITHIN = 0.85  # share of the tolerance; the rest is for the object's shift as the finger lifts
_SIGMAS = 3.5  # standard errors of the measured pose, by which it must be inside the tolerance
_SUPPORT_SCALES, _PATCH_SCALES = (0.5, 2.0), (0.4, 1.0)  # by which a measurement may change the scenario's sizes
_ENDINGS = {
    Ending.DONE: "the last plan ran to its end",
    Ending.STRAYED: "the object strayed from its path",
    Ending.SLIPPED: "the finger slid over the object",
    Ending.STUCK: "the finger slid and the object stayed",
    Ending.EDGE: "the finger neared the object's edge",
    Ending.REACH: "the arm neared the end of its reach",
    Ending.TABLE: "the object neared the table's edge",
}


@dataclass(frozen=True, eq=False)
class SlideResult:
    """The verdict, by the measured pose. Values that were never measured are NaN."""

    success: bool
    reason: str
    object_pose: Array
    goal_pose: Array
    position_error: float
    angle_error: float
    attempts: int
    friction: FrictionRange
    tracking_rms: float
    rig: RigEstimate = RigEstimate()  #: what this slide and the earlier ones have shown of the rig


@dataclass(frozen=True)
class _WeakPatch(DiscPatch):
    """It needs the room of its whole radius, and gives only a share of that radius's torque."""

    share: float = 1.0

    def torsion_radius(self, force: Number) -> Number:
        return self.share * super().torsion_radius(force)


def as_measured(scenario: Scenario, rig: RigEstimate) -> Scenario:
    """The scenario with the sizes of the support and of the patch that the drags have shown."""
    slider, finger = scenario.slider, scenario.finger
    if math.isfinite(rig.support_radius):
        scale = clamp(rig.support_radius / slider.torsion_radius, *_SUPPORT_SCALES)
        slider = replace(slider, support_scale=scale * slider.support_scale)
    if math.isfinite(rig.patch_radius):
        top = scenario.force_range[1]
        scale = clamp(rig.patch_radius / float(finger.patch.torsion_radius(top)), *_PATCH_SCALES)
        finger = replace(finger, patch=_WeakPatch(float(finger.patch.outer_radius(top)), scale))
    return scenario.with_bodies(slider, finger)


class Supervisor:
    """Send the controller `order`. When a status `answers` it, call `decide`, which sets the next order or ends it all.

    Orders are numbered from `first_order` up; keep the numbers of different slides apart.
    """

    def __init__(self, scenario: Scenario, goal: Goal, reach: Reach, first_order: int = 1) -> None:
        self._scenario, self._goal, self._reach = scenario.as_told(), goal, reach
        self.order = Order(first_order, new_slide=True)
        self.plan: Plan | None = None  #: the newest
        self.attempts = 0
        self.goal_pose: Array = np.full(3, np.nan)  #: known once the object has been measured
        self._giving_up, self._times_stuck, self._last_ending = "", 0, Ending.DONE

    def cancel(self, reason: str = "cancelled") -> None:
        """Replace `order` by one that lifts the finger. The slide then ends with this reason."""
        self._giving_up = reason
        self._next()

    def decide(self, status: Status) -> SlideResult | None:
        """The verdict, or None if there is a new `order`. This plans, so it can take a good part of a second."""
        if status.phase == Phase.FAULT or status.object_pose is None:
            return self.result(status, status.reason)
        pose, pressing = status.object_pose, status.phase == Phase.HOLD
        if np.isnan(self.goal_pose).any() and not self._giving_up:
            if isinstance(goal := self._goal, EdgeGoal) and goal.along is None:
                self._goal = replace(goal, along=float(pose[0 if "y" in goal.side else 1]))
            try:
                self.goal_pose = goal_pose(self._scenario, self._goal, pose)
            except NoPlan as refusal:
                self._giving_up = str(refusal)
        self._times_stuck = self._times_stuck + 1 if status.ending == Ending.STUCK else 0
        if isinstance(self._goal, TrackingGoal):
            finished = self.attempts > 0
            if finished and status.ending != Ending.DONE:
                self._giving_up = self._blocked(status) if self._times_stuck else f"stopped: {_ENDINGS[status.ending]}"
        else:
            finished = self._miss(status) <= (_LIFT_WITHIN if pressing else 1)

        if not finished and not self._giving_up and self.attempts < self._scenario.control.attempts:
            self._plan_again(status, pose)
            if not self._giving_up:
                return None
        if pressing:
            self._last_ending = status.ending
            self._next()
            return None
        if self._giving_up or self._miss(status) <= 1:
            return self.result(status, self._giving_up)
        return self.result(status, self._shortfall(pose))

    def result(self, status: Status, failure: str) -> SlideResult:
        """The verdict as things stand: a success if `failure` is empty."""
        pose = np.full(3, np.nan) if status.object_pose is None else status.object_pose
        return SlideResult(
            not failure,
            failure or "arrived",
            np.array([*pose[:2], math.remainder(pose[2], math.tau)]),
            self.goal_pose,
            *self.errors(pose),
            self.attempts,
            status.friction,
            status.tracking_rms,
            status.rig,
        )

    def errors(self, pose: Array) -> tuple[float, float]:
        """The distance and the angle from `pose` to the goal. A tracking goal has no position."""
        dx, dy, turn = (pose - self.goal_pose).tolist()
        return math.nan if isinstance(self._goal, TrackingGoal) else math.hypot(dx, dy), abs(
            math.remainder(turn, math.tau)
        )

    def _miss(self, status: Status) -> float:
        """How far the object may be from the goal, as a share of the tolerance."""
        assert status.object_pose is not None
        (distance, angle), tolerance = self.errors(status.object_pose), self._scenario.tolerance
        position_error, angle_error = status.pose_error
        turned = (angle + _SIGMAS * angle_error) / tolerance.angle
        return (
            turned if math.isnan(distance) else max(turned, (distance + _SIGMAS * position_error) / tolerance.position)
        )

    def _plan_again(self, status: Status, pose: Array) -> None:
        def plan_with(scenario: Scenario, friction: FrictionRange) -> Plan:
            hand, hover = (status.hand_pose, None) if status.phase == Phase.HOLD else (None, status.hand_pose)
            return plan_slide(
                scenario, self._goal, start=pose, hand=hand, hover=hover, friction=friction, reach=self._reach
            )

        plan = plan_with(as_measured(self._scenario, status.rig), status.friction)
        if not plan.feasible and self.attempts:  # the contacts' sizes are measured only roughly
            plan = plan_with(self._scenario, status.friction)
        lacks_grip = plan.reason.startswith(("force", "friction"))
        if lacks_grip and not self._times_stuck:
            # Trying is safe, and it measures the friction, so give up only if the kinder end of the range fails too.
            table, finger = status.friction.middle
            kinder = plan_with(
                self._scenario, FrictionRange((status.friction.table[0], table), (finger, status.friction.finger[1]))
            )
            plan = kinder if kinder.feasible else plan
        grips_poorly = status.friction.middle[1] < FrictionRange.of(self._scenario).table[1]
        if self._times_stuck >= 4 or (self._times_stuck and lacks_grip and not grips_poorly):
            self._giving_up = self._blocked(status) + ("" if plan.feasible else f" ({plan.reason})")
        elif not plan.feasible:
            self._giving_up = plan.reason
        else:
            self.plan, self.attempts = plan, self.attempts + 1
            self.order = Order(self.order.number + 1, plan.legs)

    def _next(self) -> None:
        self.order = Order(self.order.number + 1)

    def _blocked(self, status: Status) -> str:
        return (
            f"object_blocked: the finger slides over the object at {status.force_target:.1f} N and does not move it; "
            "something blocks it, or it takes more force"
        )

    def _shortfall(self, pose: Array) -> str:
        distance, angle = self.errors(pose)
        if isinstance(self._goal, TrackingGoal):
            return f"tracking: the object ended {math.degrees(angle):.2f} deg from the reference's last angle"
        return (
            f"attempts: after {self.attempts} plans the object is {1000 * distance:.1f} mm and "
            f"{math.degrees(angle):.2f} deg from the goal ({_ENDINGS[self._last_ending]}); raise control.attempts or "
            "the tolerance"
        )
