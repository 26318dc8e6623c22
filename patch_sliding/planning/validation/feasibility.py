"""The limits that rule a goal out whatever the route. Each check raises `NoPlan`."""

import math

import numpy as np
from shapely import geometry

from ...mechanics import transform_points
from ...reasons import ReasonCode
from ..plan import NoPlan
from ..primitives.grips import GREATEST_USAGE
from ..primitives.placements import possible_placements
from ..problem import FORCE_HEADROOM, Problem
from ..workspace import SIDE_ANGLES

_ANGLES = 721  # at which the object's width is measured along a turn
_ROUNDING = 1e-6  # m


def check_limits(problem: Problem) -> None:
    """All that bear on a goal pose."""
    check_start(problem)
    check_goal(problem)
    check_force(problem)
    _check_reach(problem)
    _check_tipping(problem)
    _check_room_to_turn(problem)


def check_start(problem: Problem) -> None:
    """An object that lies inside the clearance may still be drawn away."""
    if name := _overlapped(problem, problem.start):
        raise NoPlan(
            ReasonCode.OBSTACLE,
            f"at the start the object overlaps {name}; check that obstacle's pose and shape",
        )


def check_goal(problem: Problem) -> None:
    """Whether the object keeps its clearance at the goal."""
    checker = problem.checker
    if name := _overlapped(problem, problem.goal):
        raise NoPlan(
            ReasonCode.OBSTACLE,
            f"at the goal the object overlaps {name}; move the goal or, to end in "
            "contact, name that in against",
        )
    if (gap := checker.gap(problem.goal)) < checker.clearance - _ROUNDING:
        raise NoPlan(
            ReasonCode.OBSTACLE,
            f"at the goal the object is {1000 * gap:.1f} mm from {checker.nearest(problem.goal)}, "
            f"and table.clearance is {1000 * checker.clearance:g} mm; move the goal, or lower that",
        )


def _overlapped(problem: Problem, pose: np.ndarray) -> str:
    """The name of an obstacle that the object overlaps, by their true outlines; or nothing."""
    checker = problem.checker
    if checker.gap(pose) > 0:
        return ""
    body = geometry.Polygon(transform_points(pose, problem.setup.slider.shape.outline()))
    named = zip(checker.names, checker.obstacles, strict=True)
    return next(
        (name for name, each in named if body.intersects(geometry.Polygon(each.outline()))), ""
    )


def check_force(problem: Problem) -> None:
    """Whether the finger can drag the object at all."""
    needed = problem.force_for_usage(GREATEST_USAGE) / FORCE_HEADROOM
    table, finger = problem.friction.middle
    if math.isinf(needed):
        raise NoPlan(
            ReasonCode.FRICTION,
            f"the finger's ({finger:.2f}) must be above the table's ({table:.2f}), "
            "or no force moves the "
            "object; use a finger that grips better, or a smoother table",
        )
    if needed > (top := problem.setup.force_range[1]):
        raise NoPlan(
            ReasonCode.FORCE,
            f"dragging an object of {problem.setup.slider.mass:g} kg "
            f"takes {math.ceil(10 * needed) / 10:.1f} N at frictions of "
            f"{table:.2f} on the "
            f"table and {finger:.2f} on the finger, and force_range ends at {top:g} N; "
            "raise it, or check object.mass",
        )


def _check_reach(problem: Problem) -> None:
    places, _ = possible_placements(problem)
    for name, pose in (("start", problem.start), ("goal", problem.goal)):
        if (room := float(problem.reach.margin(transform_points(pose, places)).max())) < 0:
            raise NoPlan(
                ReasonCode.REACH,
                f"at the {name} every place on the object is out of the arm's reach, which runs "
                f"from {problem.reach.inner:.2f} to {problem.reach.outer:.2f} m; "
                f"move it in by {math.ceil(-1000 * room)} mm or more",
            )


def _check_tipping(problem: Problem) -> None:
    """No point of the base is further from its edge than half of its least width."""
    directions = np.linspace(0, math.pi, _ANGLES)
    half_width = (problem.extent(directions) + problem.extent(directions + math.pi)).min() / 2
    friction, height = problem.friction.table[1], problem.setup.height
    if friction * height > half_width:
        raise NoPlan(
            ReasonCode.TIPPING,
            f"at a friction of {friction:.2f}, an object {1000 * height:.0f} mm high may tip over "
            f"a base {2000 * half_width:.0f} mm wide; a smoother table would do",
        )


def _check_room_to_turn(problem: Problem) -> None:
    """On its way to the goal's angle the object takes every angle between, one way or the other."""
    table, turn = problem.setup.table, (problem.goal[2] - problem.start[2]) % math.tau
    sizes = np.ptp([table.x, table.y], axis=1) + problem.allowed_overhang.reshape(2, 2).sum(axis=1)
    lacking = []
    for way in (turn, turn - math.tau):
        angles = problem.start[2] + np.linspace(0, way, _ANGLES)
        widths = problem.extent(SIDE_ANGLES - angles[:, None]).reshape(-1, 2, 2).sum(axis=-1)
        lacking.append((widths - sizes).max())
    if min(lacking) > 0:
        raise NoPlan(
            ReasonCode.TABLE,
            "no route keeps the object on it, since it is too narrow for the turn either way "
            f"round; it lacks {math.ceil(1000 * min(lacking))} mm",
        )
