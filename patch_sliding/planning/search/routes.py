"""The searches in turn, until one of their routes holds up. The counts here are the budget."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...mechanics import relative_pose, wrap_angle
from ...mechanics.arrays import Array
from ...reasons import PLANNED
from ..collision.rough_checker import RoughChecker
from ..plan import BadLeg, Leg, LegKind, Plan
from ..primitives.grips import Grips
from ..problem import Problem
from ..validation.margins import checked_margins
from ..validation.rollout import build_legs
from .beam import beam_search
from .effort import Effort
from .heuristic import ANGLE_STEP, GridHeuristic
from .lattice import Lattice
from .steps import RouteStep, first_grips
from .straight import nearest_open_pose, one_carry
from .weighted_astar import WeightedAStar


class Level(NamedTuple):
    """One A* search."""

    cells: int  #: of its heuristic, at most
    slack: float  #: m inside the clearance, from which those count as free
    rounds: int


class Budget(NamedTuple):
    """The most work that one plan takes."""

    short_legs: int  #: of a route from the beam search
    levels: tuple[Level, ...]
    legs: int  #: that each search may have rolled out and checked


THOROUGH = Budget(7, (Level(250_000, -0.002, 30), Level(2_000_000, 0.002, 60)), 80)
BRIEF = Budget(7, (Level(250_000, 0.002, 20),), 50)
TRIAL = Budget(3, (Level(100_000, 0.002, 6),), 20)  #: of what would help

# How many routes of one A* search are checked.
_LONG_ROUTES = 8
# The beam search does not see obstacles, so among them only this many of its routes are tried.
_BLIND_ROUTES = 2
# The most legs of such a route.
_BLIND_LEGS = 3
# A route of the beam search that comes within this distance of the clearance, in m, is kept only if
# A* finds none.
_AMPLE = 0.015
_ROUNDING = 0.001  # m


def find_plan(problem: Problem, effort: Effort, budget: Budget) -> Plan | None:
    """The first route that holds up, or None."""
    return _plan_by_search(problem, effort, budget) or _plan_by_the_open(problem, effort, budget)


def _plan_by_the_open(problem: Problem, effort: Effort, budget: Budget) -> Plan | None:
    """Straight out of a tight start, by any route through the open, and straight into a tight goal.

    So the object does all its turning where there is room.
    """
    out = nearest_open_pose(problem.checker, problem.start, toward=problem.goal)
    before = nearest_open_pose(problem.checker, problem.goal, toward=problem.start)
    if out is None and before is None:
        return None
    search = partial(_plan_by_search, budget=budget)
    stages: list[tuple[Array, Callable[[Problem, Effort], Plan | None]]] = []
    if out is not None:
        stages.append((out, _plan_straight))
    if before is None:
        stages.append((problem.goal, search))
    else:
        stages += [(before, search), (problem.goal, _plan_straight)]
    legs: tuple[Leg, ...] = ()
    for end, plan_stage in stages:
        stage = replace(problem, goal=end)
        if legs:
            stage = replace(stage, start=legs[-1].object_path[-1], hand=legs[-1].hand_path[-1])
        if np.allclose(relative_pose(stage.start, end), 0.0):
            continue
        if (plan := plan_stage(stage, effort)) is None:
            return None
        legs += plan.legs
    try:
        return _plan_of(problem, legs)
    except BadLeg as fault:
        effort.rejections.append(fault.reason)
        return None


def _plan_straight(problem: Problem, effort: Effort) -> Plan | None:
    turn = wrap_angle(problem.goal[2] - problem.start[2])
    problem = replace(problem, goal=np.array([*problem.goal[:2], problem.start[2] + turn]))
    try:
        return _checked(problem, steps, effort) if (steps := one_carry(problem)) else None
    except BadLeg as fault:
        effort.rejections.append(fault.reason)
        return None


def _plan_by_search(problem: Problem, effort: Effort, budget: Budget) -> Plan | None:
    grips, first_cost = first_grips(problem)
    plan = _plan_by_beam(problem, grips, first_cost, effort, budget)
    if plan and _has_ample_room(problem, plan):
        return plan
    if plan:
        budget = budget._replace(levels=budget.levels[:1])
    return _plan_by_astar(problem, grips, first_cost, effort, budget) or plan


def _plan_by_beam(
    problem: Problem, grips: Grips, first_cost: Array, effort: Effort, budget: Budget
) -> Plan | None:
    is_blind, last_leg = bool(problem.checker.obstacles), effort.legs + budget.legs
    most_legs = _BLIND_LEGS if is_blind else budget.short_legs
    routes = beam_search(problem, grips, first_cost, effort, most_legs)
    for steps in islice(routes, _BLIND_ROUTES if is_blind else None):
        try:
            return _checked(problem, steps, effort)
        except BadLeg as fault:
            effort.rejections.append(fault.reason)
        if effort.legs >= last_leg:
            break
    return None


def _plan_by_astar(
    problem: Problem, grips: Grips, first_cost: Array, effort: Effort, budget: Budget
) -> Plan | None:
    lattice, rough_checker = Lattice(problem, grips), RoughChecker(problem)
    for cells, slack, rounds in budget.levels:
        heuristic = GridHeuristic(
            problem, rough_checker, grips.places, lattice.turn_cost, cells, slack, effort.tick
        )
        grid = f"{1000 * heuristic.cell:.0f} mm and {np.degrees(ANGLE_STEP):.0f} deg"
        effort.closed_grid = "" if heuristic.has_way else grid
        if not heuristic.has_way:
            continue
        search = WeightedAStar(
            problem, grips, first_cost, lattice, rough_checker, heuristic, rounds
        )
        last_leg = effort.legs + budget.legs
        for _ in range(_LONG_ROUTES):
            if effort.legs >= last_leg or not (steps := search.next_route(effort)):
                break
            try:
                return _checked(problem, steps, effort)
            except BadLeg as fault:
                effort.rejections.append(fault.reason)
                search.reject(fault.index)
    return None


def _checked(problem: Problem, steps: list[RouteStep], effort: Effort) -> Plan:
    """Raises `BadLeg`.

    The finger drifts over the object in a pivot, which the searches do not see. Where that spoils
    the next leg, the finger is placed anew.
    """
    effort.tick()
    effort.legs += len(steps)
    try:
        return _plan_of(problem, build_legs(problem, steps))
    except BadLeg as fault:
        drifted = [False, *(before.kind != LegKind.CARRY for before in steps[:-1])]
        if not any(drifted[i] and not steps[i].touch for i in range(fault.index + 1)):
            raise
        anew = [replace(step, touch=step.touch or drifted[i]) for i, step in enumerate(steps)]
        return _checked(problem, anew, effort)


def _plan_of(problem: Problem, legs: tuple[Leg, ...]) -> Plan:
    """Raises `BadLeg`."""
    x, y, angle = legs[-1].object_path[-1]
    end = np.array([x, y, problem.goal[2] + wrap_angle(angle - problem.goal[2])])
    return Plan(True, PLANNED, end, legs, checked_margins(problem, legs))


def _has_ample_room(problem: Problem, plan: Plan) -> bool:
    checker = problem.checker
    ample = min(checker.clearance + _AMPLE, checker.gap(problem.start), checker.gap(problem.goal))
    return min(plan.margins.obstacle, plan.margins.finger) >= ample - _ROUNDING
