"""What the two searches share.

In both, a state is a pose of the object with one cost for each placement of the finger. So a search
picks the placements, and where to lift, along with the route.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...mechanics import relative_pose
from ...mechanics.arrays import Array
from ..plan import LegKind
from ..primitives.grips import Grips
from ..primitives.moves import Moves
from ..primitives.placements import LEAST_PATCH_MARGIN, candidate_placements
from ..problem import TOPPLE_MARGIN, Problem

LIFT_COST = 0.2  #: m of drag that one more touch is worth

_AIR_COST = 0.3  # m of drag that one metre through the air to the first placement is worth
# A move costs more within this distance of the end of the arm's reach, in m.
_COMFORT = 0.025
# That cost, in metres of drag for each metre nearer.
_DISCOMFORT_COST = 4.0
_NUDGE = 0.006  # m by which a first approach may shift a light object
# How many forces are tried. More find more routes, but planning takes longer.
_FORCES = 6


@dataclass(frozen=True, eq=False)
class RouteStep:
    """One move of a route."""

    kind: LegKind
    place: Array  #: in the object's frame
    touch: bool
    end: Array  #: the object's pose afterwards
    direction: float  #: in which a pivoting drag starts, in the object's frame
    force: float  #: of a pivoting drag


class Reached(NamedTuple):
    """A state, and the one move that led to it."""

    pose: Array
    cost: Array  #: (places,)
    move: Moves


def first_grips(problem: Problem) -> tuple[Grips, Array]:
    """The grips, and what it costs to get the finger to each of their places."""
    places, contact = candidate_placements(problem), problem.contact
    cost = np.zeros(len(places))
    if contact is not None and problem.patch_margin(contact) > 2 * LEAST_PATCH_MARGIN:
        places, cost = np.vstack([contact, places]), np.append(0.0, cost + LIFT_COST)
    elif problem.hover is not None:
        ways = np.hypot(*(places - relative_pose(problem.start, problem.hover)[:2]).T)
        cost = _AIR_COST * (ways - ways.min())
    if contact is None and problem.checker.gap(problem.start) < 2 * _NUDGE:
        cost = cost + _nudge_cost(problem, places)
    return Grips(problem, places, np.geomspace(*problem.forces, _FORCES)), cost


def _nudge_cost(problem: Problem, places: Array) -> Array:
    """A first approach may shift the object along the line from its centre to the finger."""
    checker, levers = problem.checker, places - problem.setup.slider.center
    bearings = problem.start[2] + np.arctan2(levers[:, 1], levers[:, 0])
    shifts = _NUDGE * np.column_stack([np.cos(bearings), np.sin(bearings), 0 * bearings])
    gaps = np.array(
        [min(map(checker.gap, (problem.start + each, problem.start - each))) for each in shifts]
    )
    return LIFT_COST * np.clip((gaps.max() - gaps) / (_NUDGE / 2), 0.0, 1.0)


def ready_cost(cost: Array) -> Array:
    """The cost (..., places) of having the finger at each place, by staying or by lifting."""
    return np.minimum(cost, cost.min(axis=-1, keepdims=True) + LIFT_COST)


def trace_back(problem: Problem, places: Array, states: Sequence[Reached]) -> list[RouteStep]:
    """The steps through `states`, which run from the goal back to the first after the start."""
    place, steps = int(states[0].cost.argmin()), []
    for (pose, _, move), before in zip(states, [*states[1:], None], strict=True):
        point = places[place]
        if before is None:
            touch = problem.contact is None or not np.array_equal(point, problem.contact)
        elif touch := bool(before.cost[place] >= before.cost.min() + LIFT_COST):
            place = int(before.cost.argmin())
        kind, direction, force = LegKind(int(move.kind)), float(move.direction), float(move.force)
        steps.append(RouteStep(kind, point, touch, pose, direction, force))
    return steps[::-1]


def best(scores: Array, count: int, bound: float = np.inf) -> Array:
    """The indices of the least scores under `bound`, in order."""
    under = np.flatnonzero(scores < bound)
    if len(under) > count:
        under = under[scores[under] <= np.partition(scores[under], count)[count]]
    return under[np.argsort(scores[under], kind="stable")[:count]]


def room_cost(problem: Problem, places: Array, paths: Array) -> Array:
    """What each path (m, samples, 3) costs at each place for nearing the arm's limits, or passing
    those or the table's.
    """
    poses = paths.swapaxes(0, 1)  # Reducing over the first axis is quickest.
    room = _reach_margin(problem, places, poses)
    cost = np.where(room < 0, np.inf, _DISCOMFORT_COST * np.maximum(_COMFORT - room, 0))
    if problem.setup.table.has_edges:
        cost[problem.overhang_margin(poses).min(axis=0) < 0] = np.inf
    if problem.setup.table.has_edges and problem.allowed_overhang.any():
        cost[problem.topple_margin(poses, places).min(axis=0) < TOPPLE_MARGIN] = np.inf
    return cost


def _reach_margin(problem: Problem, places: Array, poses: Array) -> Array:
    """The least over the samples of `poses` (samples, m, 3), at each place.

    It uses |b - p|² = |b|² - 2 b·p + |p|².
    """
    base = relative_pose(poses, np.array([*problem.reach.base, 0.0]))[..., :2]
    squared_radii = (
        (base**2).sum(axis=-1, keepdims=True) + base @ (-2 * places.T) + (places**2).sum(axis=-1)
    )
    nearest_and_furthest = np.sqrt(np.abs([squared_radii.min(axis=0), squared_radii.max(axis=0)]))
    return problem.reach.margin_at_radius(nearest_and_furthest).min(axis=0)
