"""From a goal to a checked plan, or to the limit that rules it out."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..mechanics import wrap_angle
from ..scenario import Goal, Scenario, Table, TrackingGoal
from .friction import FrictionRange, with_friction
from .goals import goal_pose
from .grips import GREATEST_USAGE, candidate_places
from .legs import build_legs, with_headings
from .margins import checked_margins
from .plan import NoPlan, Plan
from .problem import FORCE_HEADROOM, Problem
from .reasons import PLANNED, Reason, ReasonCode
from .search import routes
from .tracking import tracking_leg
from .workspace import Reach, placed

_THERE = 1e-6  # m and rad from the goal
_MORE_FORCE = (1.5, 3.0)  # times the top of the range, which are tried to explain a refusal


def plan_slide(
    scenario: Scenario,
    goal: Goal | None = None,
    *,
    start: ArrayLike | None = None,
    hand: ArrayLike | None = None,
    friction: FrictionRange | None = None,
    reach: Reach | None = None,
    hover: ArrayLike | None = None,
) -> Plan:
    """The plan that takes the object from `start` to `goal`; both default to the scenario's.

    `hand` is the hand's pose if the finger is pressing on the object already, so that the plan may
    go on without a lift. `hover` is its pose if it is in the air, so that the plan may start near
    it. `friction` replaces the range that the scenario allows, and `reach` that of the mock rig's
    arm.
    """
    goal = scenario.require("goal").goal if goal is None else goal
    assert goal is not None
    pose = np.array(scenario.start if start is None else start, dtype=float)
    if pose.shape != (3,) or not np.isfinite(pose).all():
        raise ValueError(f"start: it must be three finite numbers, not {pose.tolist()}")
    friction = friction or FrictionRange.of(scenario)
    scenario = with_friction(scenario.as_told(), *friction.middle)
    try:
        target = goal_pose(scenario, goal, pose)
        pressing, hovering = (
            None if each is None else np.asarray(each, dtype=float) for each in (hand, hover)
        )
        problem = Problem(scenario, friction, reach or Reach(), pose, target, pressing, hovering)
        if isinstance(goal, TrackingGoal):
            _check_force(problem)
            legs = with_headings(problem, [tracking_leg(problem, goal)])
            return Plan(
                True, PLANNED, legs[-1].object_path[-1], legs, checked_margins(problem, legs)
            )
        if (
            math.dist(pose[:2], target[:2]) < _THERE
            and abs(wrap_angle(pose[2] - target[2])) < _THERE
        ):
            return Plan(
                True, Reason(ReasonCode.PLANNED, text="the object is at the goal already"), pose
            )
        _check_force(problem)
        _check_reach(problem)
        return _first_plan(problem) or _explain(problem)
    except NoPlan as refusal:
        return Plan(False, refusal.reason, pose)


def _first_plan(problem: Problem) -> Plan | None:
    for steps in routes(problem):
        try:
            legs = build_legs(problem, steps)
            margins = checked_margins(problem, legs)
        except NoPlan:
            continue
        x, y, angle = legs[-1].object_path[-1]
        end = np.array([x, y, problem.goal[2] + wrap_angle(angle - problem.goal[2])])
        return Plan(True, PLANNED, end, legs, margins)
    return None


def _check_force(problem: Problem) -> None:
    needed = problem.force_for_usage(GREATEST_USAGE) / FORCE_HEADROOM
    table, finger = problem.friction.middle
    if math.isinf(needed):
        raise NoPlan(
            ReasonCode.FRICTION,
            f"the finger's ({finger:.2f}) must be above the table's ({table:.2f}), "
            "or no force moves the "
            "object; use a finger that grips better, or a smoother table",
        )
    if needed > (top := problem.scenario.force_range[1]):
        raise NoPlan(
            ReasonCode.FORCE,
            f"dragging the object takes {math.ceil(10 * needed) / 10:.1f} N at frictions of "
            f"{table:.2f} on the "
            f"table and {finger:.2f} on the finger, and force_range ends at {top:g} N; raise it",
        )


def _check_reach(problem: Problem) -> None:
    places = candidate_places(problem)
    for name, pose in (("start", problem.start), ("goal", problem.goal)):
        if (room := float(problem.reach.margin(placed(pose, places)).max())) < 0:
            raise NoPlan(
                ReasonCode.REACH,
                f"at the {name} every place on the object is out of the arm's reach, "
                "which runs from "
                f"{problem.reach.inner:.2f} to {problem.reach.outer:.2f} m; "
                f"move it in by {-1000 * room:.0f} mm or more",
            )


def _explain(problem: Problem) -> Plan:
    """Raise `NoPlan` for the first limit without which there would be a plan."""
    scenario, (low, high) = problem.scenario, problem.scenario.force_range
    if problem.table_has_edges and _first_plan(
        replace(problem, scenario=replace(scenario, table=Table()))
    ):
        raise NoPlan(
            ReasonCode.TABLE,
            "no route keeps the object and the finger on it; more room around the goal would do",
        )
    if _first_plan(replace(problem, reach=replace(problem.reach, inner=0.0, outer=math.inf))):
        raise NoPlan(
            ReasonCode.REACH,
            "no route stays within the arm's reach; "
            "move the start or the goal toward the middle of it",
        )
    for top in (factor * high for factor in _MORE_FORCE):
        if _first_plan(replace(problem, scenario=replace(scenario, force_range=(low, top)))):
            raise NoPlan(
                ReasonCode.FORCE,
                f"no route holds with force_range ending at {high:g} N; {top:g} N would do",
            )
    if _first_plan(replace(problem, scenario=replace(scenario, height=0.0))):
        raise NoPlan(
            ReasonCode.TIPPING,
            "the object is too tall for its base at this friction; a smoother table would do",
        )
    if not scenario.control.turn_hand:
        raise NoPlan(
            ReasonCode.TURN,
            "pivoting alone does not reach this goal; control.turn_hand would give more ways to",
        )
    raise NoPlan(
        ReasonCode.PATCH,
        "no place on the object gives the torque that this goal takes; "
        "a larger patch would give more",
    )
