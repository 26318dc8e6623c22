"""The pose that a goal stands for."""

import math
from dataclasses import replace

import numpy as np
from shapely import geometry

from ..mechanics import transform_points, wrap_angle
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import convex_hull
from ..reasons import ReasonCode
from ..scenario import EdgeGoal, Tolerance, TrackingGoal
from ..scenario.setup import Setup
from ..scenario.task import SIDES, ContactGoal, Goal
from .collision.checker import CollisionChecker
from .plan import NoPlan
from .problem import TOPPLE_MARGIN
from .seat import find_seat
from .workspace import side_margins

# At an edge goal the centre of mass stays TOPPLE_MARGIN inside the edge, and further by this share
# of the object's length, because it may not be where the centroid is.
_CENTER_DOUBT = 0.1
# Where the scenario gives the centre of mass, this share is enough, up to TOPPLE_MARGIN again.
_KNOWN_CENTER_DOUBT = 0.05
# A gripper's pad needs a circle on the overhanging part. Its diameter is _PAD (m), or else
# _PAD_SHARE of the overhang. The tip of a right-angled corner has no room for that.
_PAD = 0.02
_PAD_SHARE = 0.9
# These turns are tried for an edge goal without an angle, the least first.
_TURNS = np.radians(sorted(range(-175, 181, 5), key=abs))
_ANGLE_RESERVE = math.radians(2)  # A plan aims this far inside the tolerance of the angle.


def goal_pose(setup: Setup, goal: Goal, start: Array) -> Array:
    """Where the object should end. Raises `NoPlan` if it cannot rest there.

    A tracking goal fixes only the angle, so it keeps the position of `start`.
    """
    if isinstance(goal, ContactGoal):
        goal = tuple(find_seat(setup, goal).pose)
    if isinstance(goal, EdgeGoal) and goal.angle is None:
        return _cheapest_edge_pose(setup, goal, start)
    if isinstance(goal, TrackingGoal):
        pose = start + np.array([0, 0, goal.reference[-1][1]])
    else:
        pose = (
            _edge_pose(setup, goal, start)
            if isinstance(goal, EdgeGoal)
            else np.array(goal, dtype=float)
        )
    if pose.shape != (3,) or not np.isfinite(pose).all():
        raise NoPlan(ReasonCode.GOAL, f"it must be three finite numbers, not {pose.tolist()}")
    if isinstance(goal, TrackingGoal):
        return pose
    if not setup.has_angle:
        pose[2] = start[2]
    margins = _outline_margins(setup, pose)
    if isinstance(goal, EdgeGoal):
        margins[SIDES.index(goal.side)] = np.inf
    if margins.min() < -1e-9:
        raise NoPlan(
            ReasonCode.TABLE,
            f"at the goal the object sticks out {-1000 * margins.min():.0f} mm over its "
            f"{SIDES[margins.argmin()]} edge; move the goal in, or ask for an edge goal there",
        )
    return pose


def settled(goal: Goal, pose: Array) -> Goal:
    """The goal, with whatever it left open taken from `pose`, so that later plans agree."""
    if isinstance(goal, ContactGoal):
        return replace(goal, pose=tuple(pose.tolist()))
    if not isinstance(goal, EdgeGoal):
        return goal
    return replace(goal, angle=float(pose[2]), along=float(pose[0 if "y" in goal.side else 1]))


def least_turned(start: Array, goal: Array, tolerance: Tolerance) -> Array:
    """The goal, at the angle nearest to the start's that is safely within the tolerance."""
    spare = math.pi if tolerance.angle >= math.pi else max(tolerance.angle - _ANGLE_RESERVE, 0.0)
    return goal - [0, 0, np.clip(wrap_angle(goal[2] - start[2]), -spare, spare)]


def _edge_pose(setup: Setup, goal: EdgeGoal, start: Array) -> Array:
    if goal.side not in SIDES:
        raise NoPlan(
            ReasonCode.GOAL, f'the side must be one of {", ".join(SIDES)}, not "{goal.side}"'
        )
    side = SIDES.index(goal.side)
    axis, outward = side // 2, -1 if side % 2 else 1
    if np.isinf((setup.table.x, setup.table.y)[axis]).any():
        raise NoPlan(
            ReasonCode.TABLE,
            f"it has no edge at {goal.side}; give table.{goal.side[1]} in the scenario",
        )
    if (
        not np.isfinite([goal.overhang, goal.angle or 0.0, goal.along or 0.0]).all()
        or goal.overhang < 0
    ):
        raise NoPlan(
            ReasonCode.GOAL, "its numbers must be finite, and the overhang must not be negative"
        )
    pose = np.array([start[0], start[1], goal.angle or 0.0])
    if goal.along is not None:
        pose[1 - axis] = goal.along
    pose[axis] += outward * (_outline_margins(setup, pose)[side] + goal.overhang)
    balance = side_margins(setup.table, transform_points(pose, setup.slider.center))[side]
    length = np.ptp(transform_points(pose, setup.slider.shape.outline())[:, axis])
    is_known = setup.slider.center_of_mass is not None
    doubt = min(_KNOWN_CENTER_DOUBT * length, TOPPLE_MARGIN) if is_known else _CENTER_DOUBT * length
    if (room := balance - TOPPLE_MARGIN - doubt) < 0:
        most = max(math.floor(1e4 * (goal.overhang + room)) / 10, 0)
        raise NoPlan(
            ReasonCode.TOPPLING,
            f"an overhang of {1000 * goal.overhang:g} mm leaves the centre of mass too near the "
            f"table's edge, or past it; at {math.degrees(pose[2]):.0f} deg, {most:g} mm is the most"
            + ("" if is_known else ", or a little more if object.center_of_mass is given"),
        )
    return pose


def _cheapest_edge_pose(setup: Setup, goal: EdgeGoal, start: Array) -> Array:
    """The pose with the least turn at which the object rests safely and keeps its clearance.

    One that has room for a gripper's pad is preferred. Raises `NoPlan`.
    """
    checker, poses, refusals = CollisionChecker(setup), [], []
    for turn in np.concatenate([_TURNS, _turns_to_square(setup, start)]).tolist():
        try:
            poses.append((abs(turn), goal_pose(setup, replace(goal, angle=start[2] + turn), start)))
        except NoPlan as refusal:
            refusals.append(refusal)
    if not poses:
        raise NoPlan(refusals[0].code, f"no angle will do: {refusals[0].explanation}")
    by_turn = [pose for _, pose in sorted(poses, key=lambda each: each[0])]
    clear = [pose for pose in by_turn if checker.gap(pose) >= checker.clearance] or by_turn
    return next((pose for pose in clear if _has_room_for_a_pad(setup, goal, pose)), clear[0])


def _turns_to_square(setup: Setup, start: Array) -> Array:
    """The turns that lay the object's longest straight edge along the table's, or across it."""
    hull = convex_hull(setup.slider.shape.outline())
    edges = np.roll(hull, -1, axis=0) - hull
    dx, dy = edges[np.hypot(*edges.T).argmax()]
    return wrap_angle(np.arange(4) * math.pi / 2 - math.atan2(dy, dx) - start[2])


def _has_room_for_a_pad(setup: Setup, goal: EdgeGoal, pose: Array) -> bool:
    outline = transform_points(pose, setup.slider.shape.outline())
    low, high = outline.min(axis=0), outline.max(axis=0)
    axis = "xy".index(goal.side[1])
    if goal.side[0] == "+":
        low[axis] = high[axis] - goal.overhang
    else:
        high[axis] = low[axis] + goal.overhang
    beyond = geometry.Polygon(outline).intersection(geometry.box(*low, *high))
    return not beyond.buffer(-min(_PAD, _PAD_SHARE * goal.overhang) / 2).is_empty


def _outline_margins(setup: Setup, pose: Array) -> Array:
    return side_margins(setup.table, transform_points(pose, setup.slider.shape.outline())).min(
        axis=0
    )
