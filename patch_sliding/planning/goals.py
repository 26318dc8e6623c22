"""The pose that a goal stands for."""

import math

import numpy as np

from ..mechanics import transform_points, wrap_angle
from ..mechanics.arrays import Array
from ..reasons import ReasonCode
from ..scenario import EdgeGoal, Tolerance, TrackingGoal
from ..scenario.setup import Setup
from ..scenario.task import SIDES, Goal
from .plan import NoPlan
from .problem import TOPPLE_MARGIN
from .workspace import side_margins

# Share of the object's length by which its centre of mass may be off, unless the scenario gives it.
_CENTER_DOUBT = 0.1
_ANGLE_RESERVE = math.radians(2)  # A plan aims this far inside the tolerance of the angle.


def goal_pose(setup: Setup, goal: Goal, start: Array) -> Array:
    """Where the object should end. Raises `NoPlan` if it cannot rest there.

    A tracking goal fixes only the angle, so it keeps the position of `start`.
    """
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
    if not np.isfinite([goal.overhang, goal.angle, goal.along or 0.0]).all() or goal.overhang < 0:
        raise NoPlan(
            ReasonCode.GOAL, "its numbers must be finite, and the overhang must not be negative"
        )
    pose = np.array([start[0], start[1], goal.angle])
    if goal.along is not None:
        pose[1 - axis] = goal.along
    pose[axis] += outward * (_outline_margins(setup, pose)[side] + goal.overhang)
    balance = side_margins(setup.table, transform_points(pose, setup.slider.center))[side]
    doubt = 0.0
    if setup.slider.center_of_mass is None:
        doubt = _CENTER_DOUBT * np.ptp(
            transform_points(pose, setup.slider.shape.outline())[:, axis]
        )
    room = balance - max(2 * TOPPLE_MARGIN, TOPPLE_MARGIN + doubt)
    if room < 0:
        raise NoPlan(
            ReasonCode.TOPPLING,
            f"an overhang of {1000 * goal.overhang:.0f} mm leaves the centre of mass too near the "
            "table's "
            f"edge, or past it; at this angle {1000 * (goal.overhang + room):.0f} mm is the most"
            + (", or a little more if object.center_of_mass is given" if doubt else ""),
        )
    return pose


def _outline_margins(setup: Setup, pose: Array) -> Array:
    return side_margins(setup.table, transform_points(pose, setup.slider.shape.outline())).min(
        axis=0
    )
