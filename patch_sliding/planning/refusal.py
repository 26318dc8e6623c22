"""The refusal when no route was found: what was tried, and what is known to help."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..mechanics import DiscPatch
from ..reasons import Reason, ReasonCode
from .collision.checker import CollisionChecker
from .plan import NoPlan, Plan
from .problem import Problem
from .search.effort import Effort
from .search.routes import TRIAL, find_plan

# The factors that are tried on the top of force_range.
_MORE_FORCE = (1.5, 3.0)
# The factor that is tried on its bottom.
_LESS_FORCE = 0.3
# The factor that is tried on the patch's radius.
_LARGER_PATCH = 1.5
# The clearance that is tried, in m.
_LEAST_CLEARANCE = 0.002
# The most obstacles that a message names.
_NAMED = 3


class _Remedy(NamedTuple):
    limit: ReasonCode
    words: str
    problem: Problem


def no_route(problem: Problem, effort: Effort, advise: bool) -> Plan:
    """With `advise`, each remedy that it names has given a plan."""
    parts = [f"none was found from {effort.poses} poses of the object, though there may be one"]
    if effort.closed_grid:
        parts.append(f"On a grid of {effort.closed_grid} its outline has no way to the goal")
    parts += [
        f"{count} route{'s' if count > 1 else ''} failed on {reason}"
        for count, reason in effort.commonest_rejections()
    ]
    remedies = _remedies(problem, Effort(effort.is_cancelled)) if advise else []
    if remedies:
        parts.append(f"There is a route {', or '.join(each.words for each in remedies)}")
    return Plan(
        False,
        Reason(ReasonCode.NO_ROUTE, ". ".join(parts)),
        problem.start,
        remedies=tuple(each.limit for each in remedies),
        rejections=tuple(effort.rejections),
    )


def _remedies(problem: Problem, effort: Effort) -> list[_Remedy]:
    checker = problem.checker
    if not checker.obstacles:
        return _that_work(_looser_limits(problem), effort)
    bare = _with_table(problem, obstacles=())
    if (plan := _trial(bare, effort)) is None:
        return []
    without = _Remedy(ReasonCode.OBSTACLE, f"without {_in_the_way(checker, plan)}", bare)
    return [without, *_that_work(_less_room(problem), effort)]


def _that_work(remedies: Iterator[_Remedy], effort: Effort) -> list[_Remedy]:
    """Of those with the same first words, the first."""
    found: dict[str, _Remedy] = {}
    for each in remedies:
        kind = each.words.rstrip("0123456789. Nm")
        if kind not in found and _trial(each.problem, effort):
            found[kind] = each
    return list(found.values())


def _trial(problem: Problem, effort: Effort) -> Plan | None:
    try:
        return find_plan(problem, effort, TRIAL)
    except NoPlan:
        return None


def _looser_limits(problem: Problem) -> Iterator[_Remedy]:
    setup, (low, high) = problem.setup, problem.setup.force_range
    for top in (factor * high for factor in _MORE_FORCE):
        words = f"with force_range ending at {top:g} N"
        yield _Remedy(ReasonCode.FORCE, words, _with(problem, force_range=(low, top)))
    words = f"with force_range starting at {_LESS_FORCE * low:g} N"
    yield _Remedy(ReasonCode.FORCE, words, _with(problem, force_range=(_LESS_FORCE * low, high)))
    radius = _LARGER_PATCH * problem.patch_radius
    larger = replace(setup.finger, patch=DiscPatch(radius))
    words = f"with a larger patch, of radius {1000 * radius:.0f} mm"
    yield _Remedy(ReasonCode.PATCH, words, _with(problem, finger_section=larger))
    if not setup.control.turn_hand:
        turning = _with(problem, control=replace(setup.control, turn_hand=True))
        yield _Remedy(ReasonCode.TURN, "with control.turn_hand", turning)
    if problem.setup.table.has_edges:
        endless = _with_table(problem, x=(-math.inf, math.inf), y=(-math.inf, math.inf))
        yield _Remedy(ReasonCode.TABLE, "on a larger table", endless)
    reach = replace(problem.reach, inner=0.0, outer=2 * problem.reach.outer)
    words = "nearer the middle of the arm's reach"
    yield _Remedy(ReasonCode.REACH, words, replace(problem, reach=reach))
    if problem.tipping_margin(setup.slider.center, low) < problem.patch_radius:
        yield _Remedy(ReasonCode.TIPPING, "for a lower object", _with(problem, stated_height=0.0))


def _less_room(problem: Problem) -> Iterator[_Remedy]:
    setup = problem.setup
    if setup.table.clearance > _LEAST_CLEARANCE:
        words = f"with a table.clearance of {1000 * _LEAST_CLEARANCE:g} mm"
        yield _Remedy(ReasonCode.OBSTACLE, words, _with_table(problem, clearance=_LEAST_CLEARANCE))
    if setup.body_radius is not None:
        yield _Remedy(
            ReasonCode.OBSTACLE, "with a slimmer finger", _with(problem, body_radius=None)
        )


def _in_the_way(checker: CollisionChecker, plan: Plan) -> str:
    """The obstacles that a plan for the bare table comes too near to."""
    poses = np.concatenate([leg.object_path for leg in plan.legs])
    gaps = np.min([checker.gaps(pose) for pose in poses], axis=0)
    names = [name for name, gap in zip(checker.names, gaps, strict=True) if gap < checker.clearance]
    return " and ".join(names) if 0 < len(names) <= _NAMED else "the obstacles"


def _with(problem: Problem, **changes: Any) -> Problem:
    return replace(problem, setup=replace(problem.setup, **changes))


def _with_table(problem: Problem, **changes: Any) -> Problem:
    return _with(problem, table=replace(problem.setup.table, **changes))
