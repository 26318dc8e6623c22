"""Refusing an order that the controller cannot carry out safely, whoever sent it."""

import math

import numpy as np

from ...mechanics import compose, exp_twist, log_pose, relative_pose, transform_points, wrap_angle
from ...mechanics.arrays import Array
from ...planning import Reach
from ...planning.collision.checker import CollisionChecker
from ...planning.contact_legs import CONTACT_SPEED
from ...planning.plan import GREATEST_SPEED, Leg, LegKind
from ...reasons import ReasonCode
from ...scenario.setup import Setup
from ..envelope.keep_in import KeepIn
from ..state import Order
from ..trips import Trip

_GAP, _GAP_ANGLE = 0.01, math.radians(10)  # m and rad, between poses that should be the same
_CHECKED_POSES = 20  # of a leg, at most
_REACH_SLACK = 0.001  # m, for rounding on the way from the planner


def check_order(
    order: Order, setup: Setup, reach: Reach, keep_in: KeepIn, pressed_on: Array | None
) -> CollisionChecker:
    """The obstacles that hold for the order.

    Raises `Trip` unless what the legs will make the arm do is within the limits.

    `pressed_on` is the object's pose if the finger is pressing on it.
    """
    if order.legs and not order.legs[0].touch and pressed_on is None:
        raise Trip(
            ReasonCode.BAD_PLAN,
            "its first leg goes on from a touch, and the finger is not pressing",
        )
    against = {name for leg in order.legs for name in leg.against}
    if against and (len(order.legs) > 1 or order.legs[0].speed > CONTACT_SPEED):
        raise Trip(ReasonCode.BAD_PLAN, "a leg against an obstacle must be slow, and come alone")
    try:
        checker = CollisionChecker(setup.with_obstacles(order.obstacles), against)
    except ValueError as error:
        raise Trip(ReasonCode.BAD_PLAN, str(error)) from None
    before = pressed_on
    if order.legs and order.legs[0].touch:  # A landing checks its own start.
        before = None
    for number, leg in enumerate(order.legs, 1):
        if (
            flaw := _flaw(leg, setup, reach)
            or _flaw_of_paths(leg, setup, before)
            or _collision(leg, checker)
        ):
            raise Trip(
                ReasonCode.BAD_PLAN,
                f"leg {number} {flaw}; do the planner and the controller have the same settings?",
            )
        for point in (*leg.hand_path[:, :2].tolist(), *leg.detour.tolist()):
            if where := keep_in.outside(point):
                raise Trip(
                    ReasonCode.KEEP_IN,
                    f"the plan leads the fingertip to {where}; "
                    "choose another goal, or widen keep_in",
                )
        before = leg.object_path[-1]
    return checker


def _collision(leg: Leg, checker: CollisionChecker) -> str:
    """Only at the leg's samples, which is quick. `WorkspaceMonitor` watches the way between."""
    if checker.finger_gap(leg.hand_path) <= 0:
        return f"leads the finger into {checker.nearest_to_finger(leg.hand_path)}"
    poses = leg.object_path[:: len(leg.object_path) // _CHECKED_POSES + 1]
    hit = next((pose for pose in (*poses, leg.object_path[-1]) if checker.gap(pose) <= 0), None)
    return "" if hit is None else f"leads the object into {checker.nearest(hit)}"


def _flaw(leg: Leg, setup: Setup, reach: Reach) -> str:
    count, forces = len(leg.force), (leg.force, leg.force_lower, leg.force_upper)
    paths = (leg.object_path, leg.hand_path)
    if (
        count < 2
        or any(f.shape != (count,) for f in forces)
        or any(path.shape != (count, 3) for path in paths)
    ):
        return "needs two or more samples, and as many in each of its lists"
    if not all(np.isfinite(values).all() for values in (*paths, *forces, leg.detour)):
        return "holds a number that is not finite"
    if np.min(forces) <= 0 or np.max(forces) > setup.force_range[1]:
        return "asks for a force outside force_range"
    if not 0 < leg.speed <= GREATEST_SPEED:
        return f"asks for a speed that is not above 0 and at most {GREATEST_SPEED} m/s"
    if reach.margin(leg.hand_path).min() < -_REACH_SLACK:
        return "leaves the arm's reach"
    if leg.detour.shape[1:] != (2,) or (reach.margin(leg.detour) < -_REACH_SLACK).any():
        return "has a detour that leaves the arm's reach"
    if leg.kind in (LegKind.PIVOT, LegKind.SWING) and leg.turn == 0:
        return "pivots by no angle"
    if leg.kind == LegKind.SEAT and not (
        leg.against and np.ptp(leg.hand_path[:, :2], axis=0).any()
    ):
        return "pushes toward no fence"
    return ""


def _flaw_of_paths(leg: Leg, setup: Setup, before: Array | None) -> str:
    """A follower does not trace the hand's path, so that must be the one that it will take."""
    objects, hands = leg.object_path, leg.hand_path[:, :2]
    place = relative_pose(objects[0], leg.hand_path[0])[:2]
    if before is not None and (
        math.dist(before[:2], objects[0, :2]) > _GAP
        or abs(wrap_angle(before[2] - objects[0, 2])) > _GAP_ANGLE
    ):
        return "does not start where the object is"
    if setup.slider.face.clearance(place) < 0:
        return "does not touch the object"
    if abs(leg.turn) >= math.tau:
        return "turns the object by a whole turn or more"
    if leg.kind == LegKind.CARRY:  # along the arc to the object's last pose
        shares = np.linspace(0, 1, len(hands))[:, None]
        arc = compose(
            objects[0], exp_twist(shares * log_pose(relative_pose(objects[0], objects[-1])))
        )
        followed = transform_points(arc, place)
    else:  # in the direction of the first step, which on a swing turns with the object
        dx, dy = hands[1] - hands[0]
        middles = (objects[1:, 2] + objects[:-1, 2]) / 2
        turns = middles - middles[0] if leg.kind == LegKind.SWING else np.zeros(len(middles))
        directions = math.atan2(dy, dx) + turns
        steps = np.diff(leg.distances)[:, None] * np.column_stack(
            [np.cos(directions), np.sin(directions)]
        )
        followed = hands[0] + np.cumsum(np.vstack([np.zeros(2), steps]), axis=0)
    if np.hypot(*(followed - hands).T).max() > _GAP:
        return "has a path of the hand that does not fit the object's"
    return ""
