"""Checking legs against every limit, over the range of friction."""

from dataclasses import astuple, replace

import numpy as np

from ..mechanics import EllipsoidModel, log_pose, relative_pose
from ..mechanics.arrays import Array
from .friction import with_friction
from .grips import LEAST_PATCH_MARGIN, Grips
from .pivots import pivot_path
from .plan import Leg, LegKind, Margins, NoPlan
from .problem import TOPPLE_MARGIN, Problem
from .reasons import ReasonCode

_CORNER_STEPS = 4  # of a pivot's rollout at an extreme of friction


def checked_margins(problem: Problem, legs: tuple[Leg, ...]) -> Margins:
    """The least margins over the legs. Raises `NoPlan` where one of them passes a limit.

    Only the margin of friction may be negative: the plan then holds at the best guess, and needs
    feedback at the worst.
    """
    margins = Margins(
        *np.min([astuple(_leg_margins(problem, leg)) for leg in legs], axis=0).tolist()
    )
    for value, least, code, message in (
        (
            margins.patch,
            LEAST_PATCH_MARGIN,
            ReasonCode.PATCH,
            "it comes {} too near the object's edge; place it further in",
        ),
        (
            margins.reach,
            0.0,
            ReasonCode.REACH,
            "the finger passes the arm's reach by {}; move the task toward the middle of it",
        ),
        (
            margins.table,
            0.0,
            ReasonCode.TABLE,
            "the object passes its edge by {}; a larger table would do",
        ),
        (
            margins.tipping,
            0.0,
            ReasonCode.TIPPING,
            "the centre of pressure passes the object's edge by {}; press further in",
        ),
    ):
        if value < least:
            raise NoPlan(code, message.format(f"{1000 * (least - value):.0f} mm"))
    if margins.wrist < 0:
        raise NoPlan(
            ReasonCode.WRIST,
            f"the arm's last joint would need {np.degrees(-margins.wrist):.0f} deg more range",
        )
    return margins


def _leg_margins(problem: Problem, leg: Leg) -> Margins:
    places = relative_pose(leg.object_path, leg.hand_path)[:, :2]
    if leg.kind == LegKind.CARRY:
        twist = log_pose(relative_pose(leg.object_path[0], leg.object_path[-1]))
        grip = Grips(problem, places[:1], leg.force[:1])
        usage = float(grip.worst_usage(twist[None]).item())
    else:
        usage = problem.pull_usage(float(leg.force.min())) * problem.friction.worst_ratio
    visited = np.vstack([places, *_places_at_corners(problem, leg, places[0])])
    return Margins(
        friction=1 - usage,
        patch=float(problem.patch_margin(visited).min()),
        reach=float(problem.reach.margin(leg.hand_path).min()),
        wrist=problem.reach.wrist - float(np.abs(problem.reach.wrist_angles(leg.hand_path)).max()),
        table=_table_margin(problem, leg, places),
        tipping=float(problem.tipping_margin(places, leg.force_upper).min()),
        force=problem.scenario.force_range[1] - float(leg.force_upper.max()),
    )


def _table_margin(problem: Problem, leg: Leg, places: Array) -> float:
    if not problem.table_has_edges:
        return np.inf
    outline = float(problem.overhang_margin(leg.object_path).min())
    balance = float(problem.topple_margin(leg.object_path, places).diagonal().min()) - TOPPLE_MARGIN
    return balance if outline >= 0 and problem.allowed_overhang.any() else min(outline, balance)


def _places_at_corners(problem: Problem, leg: Leg, place: Array) -> list[Array]:
    """Where the finger gets to on a pivoting leg at the two extremes of friction, with the force
    adapted to each.
    """
    if leg.kind not in (LegKind.PIVOT, LegKind.SWING):
        return []
    start = relative_pose(leg.object_path[0], leg.hand_path[:2])
    dx, dy, _ = start[1] - start[0]
    direction = float(np.arctan2(dy, dx))
    if leg.kind == LegKind.SWING:  # the first chord is turned by half of the first step
        direction -= leg.turn / (len(leg.force) - 1) / 2
    visited = []
    for table, finger in zip(problem.friction.table, problem.friction.finger[::-1], strict=True):
        scenario = with_friction(problem.scenario, table, finger)
        force = replace(problem, scenario=scenario).clipped_force(problem.pull_usage(leg.force[0]))
        model = EllipsoidModel(scenario.slider, scenario.finger)
        objects, hands, _ = pivot_path(
            model, place, direction, leg.kind, leg.turn, force, _CORNER_STEPS
        )
        visited.append(relative_pose(objects, hands)[:, :2])
    return visited
