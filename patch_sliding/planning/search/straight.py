"""Straight carries into and out of a place that is too tight for the searches' grids."""

import numpy as np

from ...mechanics import compose, relative_pose, transform_points
from ...mechanics.arrays import Array
from ..collision.checker import CollisionChecker
from ..primitives.moves import carries
from ..problem import Problem
from .steps import Reached, RouteStep, first_grips, ready_cost, room_cost, trace_back

# A pose is in the open if it keeps this much more than the clearance, in m.
_OPEN = 0.015
# The open is looked for at these distances, in m.
_DISTANCES = np.arange(0.01, 0.5, 0.01)
_MOST_WALLS = 12
_ROUNDING = 1e-6  # m


def nearest_open_pose(checker: CollisionChecker, pose: Array, toward: Array) -> Array | None:
    """Where the object comes into the open if it moves from `pose` along a wall, without turning.

    Of several such poses, it is the one with the shortest way on to `toward`. It is None if the
    object is in the open already, or cannot get there.
    """
    gap, found = checker.gap(pose), []
    if gap >= checker.clearance + _OPEN:
        return None
    least = min(gap, checker.clearance) - _ROUNDING
    for direction in _along_walls(checker, pose):
        for distance in _DISTANCES:
            there = pose + distance * np.append(direction, 0.0)
            if (gap := checker.gap(there)) < least:
                break
            if gap >= checker.clearance + _OPEN:
                found.append((distance + np.hypot(*(toward - there)[:2]), there))
                break
    return min(found, key=lambda each: each[0])[1] if found else None


def one_carry(problem: Problem) -> list[RouteStep] | None:
    """The carry from the start to the goal at the best placement, if there is one."""
    grips, first_cost = first_grips(problem)
    move = carries(problem, grips, relative_pose(problem.start, problem.goal)[None])
    path = compose(problem.start, move.path)
    cost = (ready_cost(first_cost) + move.cost + room_cost(problem, grips.places, path))[0]
    for index, place in enumerate(grips.places):
        if problem.checker.finger_gap(transform_points(path[0], place)) < problem.checker.clearance:
            cost[index] = np.inf
    if not np.isfinite(cost).any():
        return None
    return trace_back(problem, grips.places, [Reached(problem.goal, cost, move[0])])


def _along_walls(checker: CollisionChecker, pose: Array) -> Array:
    """Both directions (n, 2) of the longest edges of the obstacles that are near the object."""
    near = zip(checker.outlines, checker.gaps(pose), strict=True)
    edges = np.concatenate(
        [np.roll(each, -1, axis=0) - each for each, gap in near if gap < checker.clearance + _OPEN]
    )
    longest = edges[np.argsort(-np.hypot(*edges.T), kind="stable")[:_MOST_WALLS]]
    directions = longest / np.hypot(*longest.T)[:, None]
    return np.unique(np.vstack([directions, -directions]).round(9), axis=0)
