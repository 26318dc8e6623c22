"""One attempt at a plan, for one guess at the setup and the friction."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..mechanics import wrap_angle
from ..mechanics.arrays import Array
from ..reasons import PLANNED, Reason, ReasonCode
from ..scenario.setup import Setup
from ..scenario.task import EdgeGoal, Goal, Tolerance, TrackingGoal
from .friction import FrictionRange, with_friction
from .goals import goal_pose, least_turned
from .plan import NoPlan, Plan
from .primitives.tracking import tracking_leg
from .problem import Problem
from .refusal import no_route
from .search.effort import Effort
from .search.routes import BRIEF, Budget, find_plan
from .validation.feasibility import check_force, check_goal, check_limits, check_start
from .validation.margins import checked_margins
from .validation.rollout import placed_legs
from .workspace import Reach

_THERE = 1e-6  # Poses that differ by less than this, in m and rad, are the same.


@dataclass(frozen=True, eq=False)
class PlanRequest:
    """What all attempts at one plan share. `hand` and `hover` are as in `Problem`."""

    start: Array
    goal: Goal
    tolerance: Tolerance
    reach: Reach
    hand: Array | None
    hover: Array | None
    is_cancelled: Callable[[], bool]


@dataclass(frozen=True, eq=False)
class Attempt:
    """One thing to try."""

    setup: Setup
    friction: FrictionRange
    budget: Budget = BRIEF
    #: The finger does not press near these points (n, 2) of the object's frame.
    avoided: Array = field(default_factory=lambda: np.zeros((0, 2)))
    turns_least: bool = False  #: The object turns no further than the tolerance demands.
    is_hopeful: bool = False  #: `friction` is kinder than the best guess.
    advises: bool = False  #: A refusal looks for remedies.

    def plan(self, request: PlanRequest) -> Plan | None:
        """The plan or the refusal. It is None if it should turn least, and cannot turn less.

        Raises `Cancelled`.
        """
        try:
            problem = self.problem(request)
            if isinstance(request.goal, TrackingGoal):
                return None if self.turns_least else _tracking_plan(problem, request.goal)
            if self.turns_least:
                pose = least_turned(problem.start, problem.goal, request.tolerance)
                if isinstance(request.goal, EdgeGoal) or _are_same(pose, problem.goal):
                    return None
                problem = replace(problem, goal=goal_pose(problem.setup, tuple(pose), pose))
            return self._plan_to_pose(problem, Effort(request.is_cancelled))
        except NoPlan as refusal:
            return Plan(False, refusal.reason, request.start)

    def problem(self, request: PlanRequest) -> Problem:
        """The request at this guess. Raises `NoPlan` if the object cannot rest at the goal."""
        setup = with_friction(self.setup, *self.friction.middle)
        return Problem(
            setup,
            self.friction,
            request.reach,
            request.start,
            goal_pose(setup, request.goal, request.start),
            request.hand,
            request.hover,
            self.avoided,
        )

    def _plan_to_pose(self, problem: Problem, effort: Effort) -> Plan:
        if _are_same(problem.start, problem.goal):
            check_goal(problem)
            there = Reason(ReasonCode.PLANNED, "the object is at the goal already")
            return Plan(True, there, problem.start)
        check_limits(problem)
        return find_plan(problem, effort, self.budget) or no_route(problem, effort, self.advises)


def _tracking_plan(problem: Problem, goal: TrackingGoal) -> Plan:
    check_start(problem)
    check_force(problem)
    legs = placed_legs(problem, [tracking_leg(problem, goal)])
    return Plan(True, PLANNED, legs[-1].object_path[-1], legs, checked_margins(problem, legs))


def _are_same(pose: Array, other: Array) -> bool:
    dx, dy, turn = pose - other
    return bool(math.hypot(dx, dy) < _THERE and abs(wrap_angle(turn)) < _THERE)
