"""From a goal to a checked plan, or to the reason why there is none."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..mechanics import wrap_angle
from ..reasons import CANCELLED, PLANNED, Reason, ReasonCode
from ..scenario import EdgeGoal, Obstacle, Scenario, Tolerance, TrackingGoal
from ..scenario.setup import Setup
from ..scenario.task import Goal, Task
from .friction import FrictionRange, with_friction
from .goals import goal_pose, least_turned
from .plan import NoPlan, Plan
from .primitives.tracking import tracking_leg
from .problem import Problem
from .refusal import no_route
from .search.effort import Cancelled, Effort
from .search.routes import BRIEF, THOROUGH, find_plan
from .validation.feasibility import check_force, check_goal, check_limits, check_start
from .validation.margins import checked_margins
from .validation.rollout import placed_legs
from .workspace import Reach

MOCK_REACH = Reach(facing=math.pi / 2)
_THERE = 1e-6  # m and rad from the goal


def plan_slide(
    scenario: Scenario,
    goal: Goal | None = None,
    *,
    start: ArrayLike | None = None,
    hand: ArrayLike | None = None,
    friction: FrictionRange | None = None,
    reach: Reach | None = None,
    hover: ArrayLike | None = None,
    obstacles: Iterable[Obstacle] = (),
    is_cancelled: Callable[[], bool] = lambda: False,
    brief: bool = False,
    avoid: Iterable[ArrayLike] = (),
) -> Plan:
    """The plan that takes the object from `start` to `goal`; both default to the scenario's.

    `hand` is the hand's pose if the finger is pressing on the object already, so that the plan may
    go on without a lift. `hover` is its pose if it is in the air, so that the plan may start near
    it. `friction` replaces the range that the scenario allows, and `reach` that of the mock rig's
    arm. `obstacles` add to the table's. The finger keeps off the object's points in `avoid`.

    `is_cancelled` is asked every few milliseconds, and ends the planning. A `brief` plan searches
    less widely, and its refusal gives no advice.
    """
    setup = scenario.require("object", "finger").setup.with_obstacles(obstacles)
    return plan_for(
        setup,
        scenario.required_goal() if goal is None else goal,
        start=scenario.task.start if start is None else start,
        hand=hand,
        hover=hover,
        friction=friction,
        reach=reach,
        is_cancelled=is_cancelled,
        brief=brief,
        avoid=avoid,
        tolerance=scenario.task.tolerance,
    )


def plan_for(
    setup: Setup,
    goal: Goal,
    *,
    start: ArrayLike,
    hand: ArrayLike | None = None,
    hover: ArrayLike | None = None,
    friction: FrictionRange | None = None,
    reach: Reach | None = None,
    is_cancelled: Callable[[], bool] = lambda: False,
    brief: bool = False,
    avoid: Iterable[ArrayLike] = (),
    tolerance: Tolerance = Task.tolerance,
    advise: bool = True,
) -> Plan:
    """`plan_slide` for a setup alone. Without `advise`, a refusal looks for no remedies."""
    pose = np.array(start, dtype=float)
    if pose.shape != (3,) or not np.isfinite(pose).all():
        raise InputError(f"start: it must be three finite numbers, not {pose.tolist()}")
    friction = friction or FrictionRange.of(setup)
    setup = with_friction(setup, *friction.middle)
    try:
        target = goal_pose(setup, goal, pose)
        pressing, hovering = (
            None if each is None else np.asarray(each, dtype=float) for each in (hand, hover)
        )
        avoided = np.array(list(avoid), dtype=float).reshape(-1, 2)
        problem = Problem(
            setup, friction, reach or MOCK_REACH, pose, target, pressing, hovering, avoided
        )
        if isinstance(goal, TrackingGoal):
            plan = _tracking_plan(problem, goal)
        else:
            eased = None if isinstance(goal, EdgeGoal) else _eased(problem, tolerance, is_cancelled)
            plan = eased or _plan_to_pose(problem, Effort(is_cancelled), brief, advise)
    except NoPlan as refusal:
        plan = Plan(False, refusal.reason, pose)
    except Cancelled:
        plan = Plan(False, CANCELLED, pose)
    return replace(plan, obstacles=setup.table.obstacles)


def _tracking_plan(problem: Problem, goal: TrackingGoal) -> Plan:
    check_start(problem)
    check_force(problem)
    legs = placed_legs(problem, [tracking_leg(problem, goal)])
    return Plan(True, PLANNED, legs[-1].object_path[-1], legs, checked_margins(problem, legs))


def _eased(problem: Problem, tolerance: Tolerance, is_cancelled: Callable[[], bool]) -> Plan | None:
    """A plan that turns no further than the tolerance demands, if that is less and there is one."""
    pose = least_turned(problem.start, problem.goal, tolerance)
    if abs(wrap_angle(pose[2] - problem.goal[2])) < _THERE:
        return None
    try:
        eased = replace(problem, goal=goal_pose(problem.setup, tuple(pose), problem.start))
        plan = _plan_to_pose(eased, Effort(is_cancelled), brief=True)
    except NoPlan:
        return None
    return plan if plan.feasible else None


def _plan_to_pose(problem: Problem, effort: Effort, brief: bool, advise: bool = False) -> Plan:
    dx, dy, turn = problem.goal - problem.start
    if math.hypot(dx, dy) < _THERE and abs(wrap_angle(turn)) < _THERE:
        check_goal(problem)
        there = Reason(ReasonCode.PLANNED, "the object is at the goal already")
        return Plan(True, there, problem.start)
    check_limits(problem)
    plan = find_plan(problem, effort, BRIEF if brief else THOROUGH)
    return plan or no_route(problem, effort, advise=advise and not brief)
