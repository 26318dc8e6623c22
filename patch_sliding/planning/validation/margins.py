"""Checking legs against every limit, over the range of friction."""

from dataclasses import astuple, replace

import numpy as np

from ...mechanics import compose, log_pose, relative_pose
from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ..collision.trailing import is_tight, trailing
from ..plan import Leg, LegKind, Margins, NoPlan, in_leg
from ..primitives.grips import Grips
from ..primitives.moves import PIVOT_DOUBT, PIVOT_LAG
from ..primitives.pivots import pivot_path
from ..primitives.placements import LEAST_PATCH_MARGIN
from ..problem import TOPPLE_MARGIN, Problem

_CORNER_STEPS = 4  # of a pivot's rollout at an extreme of friction
_WORSENING = 0.0007  # m by which a leg that starts inside the clearance may come nearer still
_ROUNDING = 1e-6  # m

Course = tuple[Array, Array]  # the object's path and the hand's


def checked_margins(problem: Problem, legs: tuple[Leg, ...]) -> Margins:
    """The least margins over the legs. Raises `BadLeg` where one of them passes a limit.

    Only the margin of friction may be negative: the plan then holds at the best guess, and needs
    feedback at the worst.
    """
    each = []
    for index, leg in enumerate(legs):
        with in_leg(index):
            each.append(astuple(_leg_margins(problem, leg)))
    return Margins(*np.min(each, axis=0).tolist())


def _check(margins: Margins) -> None:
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


def _leg_margins(problem: Problem, leg: Leg) -> Margins:
    places = relative_pose(leg.object_path, leg.hand_path)[:, :2]
    if leg.kind == LegKind.CARRY:
        twist = log_pose(relative_pose(leg.object_path[0], leg.object_path[-1]))
        grip = Grips(problem, places[:1], leg.force[:1])
        usage = float(grip.worst_usage(twist[None]).item())
    else:
        usage = problem.pull_usage(float(leg.force.min())) * problem.friction.worst_ratio
    corners = _at_corners(problem, leg, places[0])
    visited = np.vstack([places, *(relative_pose(*paths)[:, :2] for paths in corners)])
    margins = Margins(
        friction=1 - usage,
        patch=float(problem.patch_margin(visited).min()),
        reach=float(problem.reach.margin(leg.hand_path).min()),
        wrist=problem.reach.wrist - float(np.abs(problem.reach.wrist_angles(leg.hand_path)).max()),
        table=_table_margin(problem, leg, places),
        tipping=float(problem.tipping_margin(places, leg.force_upper).min()),
        force=problem.setup.force_range[1] - float(leg.force_upper.max()),
    )
    _check(margins)
    if problem.reach.passes_behind(leg.hand_path):
        raise NoPlan(ReasonCode.REACH, "the finger passes behind the arm, where it cannot follow")
    if not problem.checker.obstacles:
        return margins
    courses = [(leg.object_path, leg.hand_path), *_at_other_rates(leg)]
    courses += [_until_ended(leg, course) for course in corners]
    from_start = np.allclose(leg.object_path[0], problem.start)
    if leg.kind == LegKind.CARRY and from_start and is_tight(problem.checker, problem.start):
        courses.append((trailing(leg.object_path, places[0]), leg.hand_path))
    return replace(
        margins,
        obstacle=min(_object_gap(problem, objects) for objects, _ in courses),
        finger=min(_finger_gap(problem, hands) for _, hands in courses),
    )


def _object_gap(problem: Problem, path: Array) -> float:
    checker = problem.checker
    gap, pose = checker.narrowest(path)
    if gap < _needed_gap(problem, checker.gap(path[0])):
        raise NoPlan(ReasonCode.OBSTACLE, _too_near("the object", gap, checker.nearest(pose)))
    return gap


def _finger_gap(problem: Problem, path: Array) -> float:
    checker = problem.checker
    gap = checker.finger_gap(path)
    if gap < _needed_gap(problem, checker.finger_gap(path[0])):
        raise NoPlan(
            ReasonCode.OBSTACLE, _too_near("the finger", gap, checker.nearest_to_finger(path))
        )
    return gap


def _needed_gap(problem: Problem, first_gap: float) -> float:
    """The clearance; but what starts inside it may leave, if it comes no nearer on the way."""
    clearance, at_start = problem.checker.clearance, problem.checker.gap(problem.start)
    if min(at_start, first_gap) >= clearance + _WORSENING:
        return clearance - _ROUNDING
    nearest = max(first_gap, at_start - _WORSENING)
    return max(min(nearest - _WORSENING, clearance - _ROUNDING), _ROUNDING)


def _too_near(what: str, gap: float, name: str) -> str:
    how = f"comes within {1000 * gap:.1f} mm of" if gap > 0 else "hits"
    return f"{what} {how} {name}"


def _at_other_rates(leg: Leg) -> list[Course]:
    """A pivot whose drag is longer or shorter than planned by the time that it has turned."""
    if leg.kind not in (LegKind.PIVOT, LegKind.SWING):
        return []
    drag = (leg.hand_path - leg.hand_path[0]) * [1, 1, 0]
    shifts = (PIVOT_DOUBT * drag, -PIVOT_DOUBT * drag)
    return [(leg.object_path + shift, leg.hand_path + shift) for shift in shifts]


def _until_ended(leg: Leg, course: Course) -> Course:
    """The controller ends a pivot that runs too long or trails its turn too far."""
    samples, fine = np.arange(len(course[0])), np.linspace(0, len(course[0]) - 1, len(leg.force))
    objects, hands = (
        np.column_stack([np.interp(fine, samples, each) for each in path.T]) for path in course
    )
    dragged = np.append(0.0, np.cumsum(np.hypot(*np.diff(hands[:, :2], axis=0).T)))
    lag = np.sign(leg.turn) * (
        np.interp(dragged, leg.distances, leg.object_path[:, 2]) - objects[:, 2]
    )
    is_ended = (dragged > (1 + PIVOT_DOUBT) * leg.distances[-1]) | (lag > PIVOT_LAG)
    end = int(is_ended.argmax()) + 1 if is_ended.any() else len(fine)
    return objects[:end], hands[:end]


def _table_margin(problem: Problem, leg: Leg, places: Array) -> float:
    if not problem.setup.table.has_edges:
        return np.inf
    outline = float(problem.overhang_margin(leg.object_path).min())
    balance = float(problem.topple_margin(leg.object_path, places).diagonal().min()) - TOPPLE_MARGIN
    return balance if outline >= 0 and problem.allowed_overhang.any() else min(outline, balance)


def _at_corners(problem: Problem, leg: Leg, place: Array) -> list[Course]:
    """How a pivoting leg goes at the two extremes of friction, with the force
    adapted to each.
    """
    if leg.kind not in (LegKind.PIVOT, LegKind.SWING):
        return []
    start = relative_pose(leg.object_path[0], leg.hand_path[:2])
    dx, dy, _ = start[1] - start[0]
    direction = float(np.arctan2(dy, dx))
    if leg.kind == LegKind.SWING:  # The first chord is turned by half of the first step.
        direction -= leg.turn / (len(leg.force) - 1) / 2
    courses = []
    for table, finger in zip(problem.friction.table, problem.friction.finger[::-1], strict=True):
        corner = problem.at_friction(table, finger)
        force = corner.clipped_force(problem.pull_usage(leg.force[0]))
        objects, hands, _ = pivot_path(
            corner.fast_model, place, direction, leg.kind, leg.turn, force, _CORNER_STEPS
        )
        courses.append((compose(leg.object_path[0], objects), compose(leg.object_path[0], hands)))
    return courses
