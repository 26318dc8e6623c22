"""One slide from its goal to its verdict: plan, let the controller try, measure, and plan again."""

import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from ...mechanics.arrays import Array
from ...planning import Plan, Reach
from ...planning.attempt import Attempt, PlanRequest
from ...planning.collision.checker import CollisionChecker
from ...planning.friction import FrictionRange
from ...planning.goals import goal_pose, settled
from ...planning.plan import LegKind, NoPlan
from ...planning.planner import first_plan, lacks_grip, things_to_try
from ...planning.seat import FoundFence
from ...reasons import CANCELLED, HasReason, Reason, ReasonCode, ReasonError, arrival
from ...scenario import Obstacle, Scenario, TrackingGoal
from ...scenario.task import ContactGoal, Goal
from ..state import Ending, Order, Phase, RigEstimate, Status
from .diagnosis import diagnose, shows_faulty_sensor
from .measured import as_measured
from .seating import Seating
from .unseen import place_of, unseen_carry

# The finger lifts within this share of the tolerance. The rest is for the object's last shift.
_LIFT_WITHIN = 0.85
_SIGMAS = 3.5  # The measured pose must be inside the tolerance by this many standard errors.
_MOST_TIMES_STUCK = 4  # An object that stays put on this many plans in a row counts as blocked.
_STAYED = 0.005  # m
_LEAST_GAP_SHARE = 0.4  # A slide gives up at this share of the clearance, or of its first gap.
# Held for all of a decision but the planning. It is no attribute, so that a supervisor can be
# copied.
_LOCK = threading.Lock()
_HIDDEN_PUSH = Reason(
    ReasonCode.POSE_LOST,
    "the hand hides the object, and a push onto a fence must be seen; move the camera or the tag",
)
_ENDINGS = {
    Ending.DONE: "the last plan ran to its end",
    Ending.STRAYED: "the object strayed from its path",
    Ending.SLIPPED: "the finger slid over the object",
    Ending.STUCK: "the finger went on and the object was not seen to follow",
    Ending.EDGE: "the finger neared the object's edge",
    Ending.REACH: "the arm neared the end of its reach",
    Ending.TABLE: "the object neared the table's edge",
    Ending.OBSTACLE: "the object or the finger neared an obstacle",
    Ending.HIDDEN: "the hand hid the object from the camera",
    Ending.DOUBTED: "the wrench was in doubt",
}


@dataclass(frozen=True, eq=False)
class SlideResult(HasReason):
    """The verdict, by the measured pose. Values that were never measured are NaN."""

    success: bool
    why: Reason
    object_pose: Array
    goal_pose: Array
    position_error: float
    angle_error: float
    attempts: int
    friction: FrictionRange
    tracking_rms: float
    rig: RigEstimate = RigEstimate()  #: what this slide and the earlier ones have shown of the rig
    #: the greatest loads that the sensor read: normal, sideways, and about the fingertip
    peak_force: float = math.nan
    peak_side_force: float = math.nan
    peak_torque: float = math.nan
    duration: float = math.nan  #: s, from the goal to this result
    #: as measured before the first plan
    start_pose: Array = field(default_factory=lambda: np.full(3, math.nan))
    retries: tuple[str, ...] = ()  #: each doubt for which the finger lifted and tried again
    fences: tuple[FoundFence, ...] = ()  #: those of the goal that the object was seen to meet


class Supervisor:
    """Send the controller `order`.

    When a status `answers` it, call `decide`, which sets the next order or ends it all.

    Orders are numbered from `first_order` up; keep the numbers of different slides apart.
    `obstacles` add to the table's for this slide. With `return_hand`, the hand goes back to where
    it began, unless the slide is cancelled or a fault latches. `continues` is as in `Order`.
    """

    def __init__(
        self,
        scenario: Scenario,
        goal: Goal,
        reach: Reach,
        first_order: int = 1,
        obstacles: Iterable[Obstacle] = (),
        *,
        return_hand: bool = False,
        continues: bool = False,
    ) -> None:
        self.return_hand = return_hand  #: It may be changed until the verdict.
        self._verdict: SlideResult | None = None  # It waits here while the hand goes back.
        self._hiding_places: list[Array] = []  # The hand hides the object when it presses there.
        self._setup, self._tolerance = (
            scenario.setup.with_obstacles(obstacles),
            scenario.task.tolerance,
        )
        self._goal, self._reach = goal, reach
        self._name, self._start_pose = scenario.name, np.full(3, np.nan)
        self.order = Order(
            first_order,
            new_slide=True,
            obstacles=self._setup.table.obstacles,
            max_force=self._setup.force_range[1] if continues else math.inf,
            object=replace(scenario.table_objects[0], goal=None),
            continues=continues,
        )
        self.plan: Plan | None = None  #: the newest
        self.attempts, self._cancelled = 0, False
        self.goal_pose: Array = np.full(3, np.nan)  #: known once the object has been measured
        self._giving_up: Reason | None = None
        self._seating: Seating | None = None  # A goal in contact has one.
        self._times_stuck, self._spins, self._last_ending = 0, 0, Ending.DONE
        self._checker, self._least_gap = CollisionChecker(self._setup), 0.0

    def cancel(self, reason: Reason = CANCELLED) -> None:
        """Replace `order` by one that lifts the finger. The slide then ends with this reason.

        It may be called while another thread is in `decide`, and does not wait for its plan.
        """
        with _LOCK:
            self._giving_up, self._cancelled = reason, True
            self._next()

    def decide(self, status: Status) -> SlideResult | None:
        """The verdict, or None if there is a new `order`.

        This plans, so it can take some seconds.
        """
        if status.phase == Phase.FAULT or status.object_pose is None:
            return self.result(status, status.why)
        if self._verdict is not None and not self._cancelled:
            return self._verdict
        if self.order.legs:
            self._note_ending(status)
        doubt = status.retries[-1] if status.ending == Ending.DOUBTED else None
        with _LOCK:
            if doubt and shows_faulty_sensor(doubt, status.record):
                self.order = Order(self.order.number + 1, halt=True)
                return None
            if np.isnan(self.goal_pose).any() and not self._giving_up:
                self._fix_goal(status.object_pose)
            if (
                self._seating
                and not self._giving_up
                and self._seating.takes_over(status.object_pose)
            ):
                return self._seat(self._seating, status.object_pose, status)
            self._times_stuck = self._times_stuck + 1 if self._has_stayed(status) else 0
            self._giving_up = self._giving_up or self._too_near(status)
            if not self._wants_another_plan(status):
                return self._finish(status)
        plan = self._best_plan(status)
        with _LOCK:
            if self._cancelled:
                return None
            self._follow(plan, status)
            return self._finish(status) if self._giving_up else None

    def _seat(self, seating: Seating, pose: Array, status: Status) -> SlideResult | None:
        """Order the next push onto the fences. These take no time to plan."""
        # A late camera makes the finger seem to grip poorly, and the pushes must stay light.
        friction = replace(status.friction, finger=FrictionRange.of(self._setup).finger)
        guess = Attempt(self._setup, friction, avoided=np.array(self._hiding_places))
        try:
            seating.note(pose, status)
            self.goal_pose = seating.goal_pose
            is_off = self._miss(status) > 1 and self.attempts < self._setup.control.attempts
            if plan := seating.next_plan(guess.problem(self._request(status)), is_off):
                self._order(plan)
                return None
        except ReasonError as failure:
            is_hidden = self._hiding_places and failure.code == ReasonCode.PATCH
            self._giving_up = _HIDDEN_PUSH if is_hidden else failure.reason
        return self._finish(status)

    def _note_ending(self, status: Status) -> None:
        """Remember what the next plan should avoid."""
        if status.ending == Ending.HIDDEN and not self.order.unseen:
            self._hiding_places.append(place_of(self.order.legs[status.leg]))
        elif status.ending == Ending.STRAYED:
            self._spins += self.order.legs[status.leg].kind == LegKind.CARRY

    def _has_stayed(self, status: Status) -> bool:
        """Whether the last plan ended stuck, with the object still where that began."""
        if status.ending != Ending.STUCK or status.object_pose is None or self.plan is None:
            return False
        return math.dist(status.object_pose[:2], self.plan.legs[0].object_path[0, :2]) < _STAYED

    def _finish(self, status: Status) -> SlideResult | None:
        if status.phase == Phase.HOLD:  # The verdict is given only once the finger is off.
            self._last_ending = status.ending
            self._next()
            return None
        failure = self._giving_up or self._shortfall(status)
        verdict = self.result(status, failure and self._as_seen(failure))
        if self._cancelled or not (self.return_hand and self.attempts):
            return verdict
        self._verdict = verdict
        self._next(return_hand=True)
        return None

    def result(self, status: Status, failure: Reason | None) -> SlideResult:
        """The verdict as things stand: a success if there is no `failure`."""
        pose = self.pose_in(status)
        if failure and failure == status.why:
            failure = diagnose(failure, status.record)
        return SlideResult(
            not failure,
            failure or arrival(self._setup.has_angle),
            np.array([*pose[:2], math.remainder(pose[2], math.tau)]),
            self.goal_pose,
            *self.errors(pose),
            self.attempts,
            status.friction,
            status.tracking_rms,
            status.rig,
            status.peak_force,
            status.peak_side_force,
            status.peak_torque,
            start_pose=self._start_pose,
            retries=tuple(map(str, status.retries)),
            fences=self._seating.fences if self._seating else (),
        )

    def pose_in(self, status: Status) -> Array:
        """The object's pose, or NaN if the report has none or is about another object."""
        if status.object_pose is None or status.name != self._name:
            return np.full(3, np.nan)
        return status.object_pose

    def errors(self, pose: Array) -> tuple[float, float]:
        """The distance and the angle from `pose` to the goal. A tracking goal has no position."""
        dx, dy, turn = (pose - self.goal_pose).tolist()
        distance = math.nan if isinstance(self._goal, TrackingGoal) else math.hypot(dx, dy)
        return distance, abs(math.remainder(turn, math.tau))

    def _miss(self, status: Status) -> float:
        """How far the object may be from the goal, as a share of the tolerance."""
        assert status.object_pose is not None
        (distance, angle), tolerance = self.errors(status.object_pose), self._tolerance
        position_error, angle_error = status.pose_error
        turned = (angle + _SIGMAS * angle_error) / tolerance.angle
        return (
            turned
            if math.isnan(distance)
            else max(turned, (distance + _SIGMAS * position_error) / tolerance.position)
        )

    def _fix_goal(self, start: Array) -> None:
        """Some goals depend on where the object first lay."""
        self._start_pose = np.array([*start[:2], math.remainder(start[2], math.tau)])
        try:
            self.goal_pose = goal_pose(self._setup, self._goal, start)
            self._goal = settled(self._goal, self.goal_pose)
            if isinstance(self._goal, ContactGoal):
                self._seating = Seating(self._setup, self._goal, self._tolerance)
        except NoPlan as refusal:
            self._giving_up = refusal.reason

    def _too_near(self, status: Status) -> Reason | None:
        """A plan that starts inside the clearance may lose a little more. That must not add up."""
        assert status.object_pose is not None
        gap = self._checker.gap(status.object_pose)
        if not self.attempts:
            self._least_gap = _LEAST_GAP_SHARE * min(gap, self._checker.clearance)
        if status.ending != Ending.OBSTACLE or gap >= self._least_gap:
            return None
        return Reason(
            ReasonCode.OBSTACLE,
            f"the object has come within {1000 * gap:.1f} mm of "
            f"{self._checker.nearest(status.object_pose)}, since it does not go as planned; "
            "raise table.clearance",
        )

    def _wants_another_plan(self, status: Status) -> bool:
        # A tracking goal is one drag, however that went.
        if isinstance(self._goal, TrackingGoal) and self.attempts:
            if status.ending == Ending.STUCK:
                self._giving_up = _blocked(status)
            elif status.ending != Ending.DONE:
                self._giving_up = Reason(ReasonCode.STOPPED, _ENDINGS[status.ending])
            return False
        if self._giving_up or self.attempts >= self._setup.control.attempts:
            return False
        if isinstance(self._goal, TrackingGoal | ContactGoal):
            return True
        return self._miss(status) > (_LIFT_WITHIN if status.phase == Phase.HOLD else 1)

    def _follow(self, plan: Plan, status: Status) -> None:
        grips_poorly = status.friction.middle[1] < FrictionRange.of(self._setup).table[1]
        object_is_to_blame = self._times_stuck and lacks_grip(plan) and not grips_poorly
        if object_is_to_blame or self._times_stuck >= _MOST_TIMES_STUCK:
            self._giving_up = _blocked(status).followed_by(
                "" if plan.feasible else f" ({plan.reason})"
            )
        elif not plan.feasible:
            self._giving_up = plan.why
        else:
            self._order(plan)

    def _order(self, plan: Plan) -> None:
        """A leg that may touch a fence comes alone, since the next depends on what it finds."""
        legs = tuple(takewhile(lambda leg: not leg.against, plan.legs)) or plan.legs[:1]
        self.plan, self.attempts = replace(plan, name=self._name), self.attempts + 1
        unseen = legs and unseen_carry(legs[0], self._hiding_places, self._setup)
        self.order = Order(
            self.order.number + 1,
            (unseen,) if unseen else legs,
            unseen=bool(unseen),
            obstacles=plan.obstacles,
            max_force=self._setup.force_range[1],
        )

    def _request(self, status: Status) -> PlanRequest:
        assert status.object_pose is not None
        # After a drag in vain, only a lift may show the envelope that the finger is slack.
        is_pressing = status.phase == Phase.HOLD and not self._times_stuck
        return PlanRequest(
            status.object_pose,
            self._goal,
            self._tolerance,
            self._reach,
            hand=status.hand_pose if is_pressing else None,
            hover=None if is_pressing else status.hand_pose,
            is_cancelled=lambda: self._cancelled,
        )

    def _best_plan(self, status: Status) -> Plan:
        """The plan for all that has been measured or, if there is none, for other guesses."""
        attempts = things_to_try(
            self._setup,
            status.friction,
            avoid=self._hiding_places,
            measured=as_measured(self._setup, status.rig, self._spins) if self.attempts else None,
            may_hope=not self._times_stuck,
        )
        return first_plan(self._request(status), attempts)

    def _as_seen(self, failure: Reason) -> Reason:
        """A slide that mostly ended with the object hidden has failed for that."""
        if self._cancelled or len(self._hiding_places) <= self.attempts / 2:
            return failure
        return Reason(
            ReasonCode.POSE_LOST,
            "the cameras lost the object under the hand on most plans; move the camera or the tag",
        )

    def _next(self, return_hand: bool = False) -> None:
        """Order the finger to lift."""
        obstacles = self._setup.table.obstacles
        self.order = Order(self.order.number + 1, obstacles=obstacles, return_hand=return_hand)

    def _shortfall(self, status: Status) -> Reason | None:
        """What keeps the object's last pose from being a success, or nothing."""
        assert status.object_pose is not None
        if isinstance(self._goal, TrackingGoal) and status.tracking_rms > self._tolerance.angle:
            return Reason(
                ReasonCode.TRACKING,
                "the angle followed the reference within only "
                f"{math.degrees(status.tracking_rms):.2f} deg RMS, which is over tolerance.angle",
            )
        if self._miss(status) <= 1 and (not self._seating or self._seating.is_seated):
            return None
        distance, angle = self.errors(status.object_pose)
        if isinstance(self._goal, TrackingGoal):
            return Reason(
                ReasonCode.TRACKING,
                f"the object ended {math.degrees(angle):.2f} deg from the reference's last angle",
            )
        return Reason(
            ReasonCode.ATTEMPTS,
            f"after {self.attempts} plans the object is {1000 * distance:.1f} mm and "
            f"{math.degrees(angle):.2f} deg "
            f"from the goal ({_ENDINGS[self._last_ending]}); "
            "raise control.attempts or the tolerance",
        )


def _blocked(status: Status) -> Reason:
    height = status.rig.height
    landed = f", {1000 * height:.1f} mm over the table," if math.isfinite(height) else ""
    return Reason(
        ReasonCode.OBJECT_BLOCKED,
        f"the finger dragged with {status.force_target:.1f} N{landed} and the cameras did not show "
        "the object following; check that it is under the finger and free to move, and their delay",
    )
