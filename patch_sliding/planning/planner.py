"""From a goal to a checked plan, or to the reason why there is none."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..mechanics import wrap_angle
from ..reasons import CANCELLED, PLANNED, Reason, ReasonCode
from ..scenario import Goal, Obstacle, Scenario, Setup, TrackingGoal
from .friction import FrictionRange, with_friction
from .goals import goal_pose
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

_MOCK_REACH = Reach(facing=math.pi / 2)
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
    setup = scenario.setup.with_obstacles(obstacles)
    return plan_for(
        setup,
        scenario.task.goal if goal is None else goal,
        start=scenario.start if start is None else start,
        hand=hand,
        hover=hover,
        friction=friction,
        reach=reach,
        is_cancelled=is_cancelled,
        brief=brief,
        avoid=avoid,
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
) -> Plan:
    """`plan_slide` for a setup alone."""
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
            setup, friction, reach or _MOCK_REACH, pose, target, pressing, hovering, avoided
        )
        if isinstance(goal, TrackingGoal):
            plan = _tracking_plan(problem, goal)
        else:
            plan = _plan_to_pose(problem, Effort(is_cancelled), brief)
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


def _plan_to_pose(problem: Problem, effort: Effort, brief: bool) -> Plan:
    dx, dy, turn = problem.goal - problem.start
    if math.hypot(dx, dy) < _THERE and abs(wrap_angle(turn)) < _THERE:
        check_goal(problem)
        there = Reason(ReasonCode.PLANNED, text="the object is at the goal already")
        return Plan(True, there, problem.start)
    check_limits(problem)
    plan = find_plan(problem, effort, BRIEF if brief else THOROUGH)
    return plan or no_route(problem, effort, advise=not brief)
