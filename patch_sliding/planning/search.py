"""A beam search over sequences of moves. Each ends with one carry to the goal itself.

A state is a pose of the object with one cost for each placement of the finger, so the search picks the placements, and
where to lift, along with the route.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..mechanics import compose, relative_pose, wrap_angle
from ..mechanics.arrays import Array
from .grips import LEAST_PATCH_MARGIN, Grips, candidate_places
from .moves import Moves, all_moves, carries
from .plan import LegKind
from .problem import TOPPLE_MARGIN, Problem

LIFT_COST = 0.2  #: m of drag that one more touch is worth
_AIR_COST = 0.3  # m of drag that one metre through the air to the first placement is worth
_DEPTHS = ((0, 1, 2), (3,), (4,), (5,), (6,))  # moves before the last carry; each group is tried if the earlier fail
_FORCES, _BEAM, _FINISHERS, _ROUTES = 6, 10, 1200, 8
_COMFORT = 0.025  # m inside the arm's reach from which a move costs more


@dataclass(frozen=True, eq=False)
class Step:
    """One move of a route."""

    kind: LegKind
    place: Array  #: in the object's frame
    touch: bool
    end: Array  #: the object's pose afterwards
    direction: float  #: in which a pivoting drag starts, in the object's frame
    force: float  #: of a pivoting drag


@dataclass(frozen=True, eq=False)
class _States:
    pose: Array  # (n, 3)
    cost: Array  # (n, places)
    before: _States | None = None
    parent: Array | None = None  # (n,) into `before`
    moves: Moves | None = None  # (n,) that led here

    def ready_cost(self) -> Array:
        """The cost of having the finger at each place, by staying or by lifting."""
        return np.minimum(self.cost, self.cost.min(axis=1, keepdims=True) + LIFT_COST)


def routes(problem: Problem) -> Iterator[list[Step]]:
    """Routes to the goal, the most promising first."""
    places = candidate_places(problem)
    cost: Array = np.zeros(len(places))
    if problem.hover is not None:
        cost = _AIR_COST * np.hypot(*(places - relative_pose(problem.start, problem.hover)[:2]).T)
        cost -= cost.min()
    if problem.contact is not None and problem.patch_margin(problem.contact) > 2 * LEAST_PATCH_MARGIN:
        places, cost = np.vstack([problem.contact, places]), np.append(0.0, cost + LIFT_COST)
    grips = Grips(problem, places, np.geomspace(*problem.forces, _FORCES))
    moves = all_moves(problem, grips)
    states = _States(problem.start[None], cost[None])
    for depths in _DEPTHS:
        found: list[tuple[float, _States, int]] = []
        for depth in depths:
            if depth:
                states = _expand(problem, grips, states, moves, min([entry[0] for entry in found], default=np.inf))
            ends = _finish(problem, grips, states)
            totals = ends.cost.min(axis=1)
            found += [(totals[i], ends, i) for i in np.argsort(totals)[:_ROUTES] if np.isfinite(totals[i])]
        for _, ends, index in sorted(found, key=lambda entry: entry[0]):
            yield _route(problem, grips, ends, index)


def _finish(problem: Problem, grips: Grips, states: _States) -> _States:
    remaining = relative_pose(states.pose, problem.goal)
    remaining[:, 2] = wrap_angle(remaining[:, 2])
    moves = carries(problem, grips, remaining)
    parent = np.flatnonzero(np.isfinite(moves.cost).any(axis=1))
    return _advance(problem, grips, states, parent, moves[parent])


def _expand(problem: Problem, grips: Grips, states: _States, moves: Moves, bound: float) -> _States:
    """The children of the best states, leaving out those that cannot beat `bound`."""
    turned = np.abs(moves.path[:, -1, 2])
    per_radian = 0.8 * np.min(moves.cost.min(axis=1) / np.maximum(turned, 1e-9), initial=0.5)

    def outlook(poses: Array, cost: Array) -> Array:
        away = np.hypot(*(poses[:, :2] - problem.goal[:2]).T)
        return cost + np.hypot(away, per_radian * wrap_angle(poses[:, 2] - problem.goal[2]))

    beam = _spread(states.pose, outlook(states.pose, states.cost.min(axis=1)), _BEAM)
    least = (states.ready_cost()[beam, None] + moves.cost).min(axis=-1).ravel()
    promise = outlook(compose(states.pose[beam, None], moves.path[:, -1]).reshape(-1, 3), least)
    best = np.argsort(promise)[: 3 * _FINISHERS]
    parent, move = np.divmod(best[promise[best] < bound], max(len(moves.cost), 1))
    children = _advance(problem, grips, states, beam[parent], moves[move])
    promise = outlook(children.pose, children.cost.min(axis=1))
    kept = np.argsort(promise)[: min(_FINISHERS, np.isfinite(promise).sum())]
    return _States(children.pose[kept], children.cost[kept], states, beam[parent][kept], moves[move[kept]])


def _spread(poses: Array, score: Array, count: int) -> Array:
    """The best states, with no two in the same cell of a coarse grid."""
    order = np.argsort(score)
    _, first = np.unique(np.round(poses[order] / (0.06, 0.06, 0.3)), axis=0, return_index=True)
    return order[np.sort(first)[:count]]


def _advance(problem: Problem, grips: Grips, states: _States, parent: Array, moves: Moves) -> _States:
    paths = compose(states.pose[parent, None], moves.path)
    cost = states.ready_cost()[parent] + moves.cost + _room_cost(problem, grips.places, paths)
    return _States(paths[:, -1], cost, states, parent, moves)


def _room_cost(problem: Problem, places: Array, paths: Array) -> Array:
    """What each path costs at each place for nearing the limits of the arm, or passing them or the table's."""
    paths = paths.swapaxes(0, 1)
    base = relative_pose(paths, np.array([*problem.reach.base, 0.0]))[..., :2]
    squared = (base**2).sum(axis=-1, keepdims=True) + base @ (-2 * places.T) + (places**2).sum(axis=-1)
    radii = np.sqrt(np.abs([squared.min(axis=0), squared.max(axis=0)]))
    room = problem.reach.margin_at_radius(radii).min(axis=0)
    cost = np.where(room < 0, np.inf, 4 * np.maximum(_COMFORT - room, 0))
    if problem.table_has_edges:
        cost[problem.overhang_margin(paths).min(axis=0) < 0] = np.inf
        cost[problem.topple_margin(paths, places).min(axis=0) < TOPPLE_MARGIN] = np.inf
    return cost


def _route(problem: Problem, grips: Grips, states: _States, index: int) -> list[Step]:
    steps = []
    place = int(states.cost[index].argmin())
    while states.before is not None and states.parent is not None and states.moves is not None:
        parent = int(states.parent[index])
        costs = states.before.cost[parent]
        touch = bool(costs[place] >= costs.min() + LIFT_COST)
        if states.before.before is None:
            touch = problem.contact is None or not np.array_equal(grips.places[place], problem.contact)
        kind, direction, force = states.moves.kind[index], states.moves.direction[index], states.moves.force[index]
        steps.append(Step(LegKind(kind), grips.places[place], touch, states.pose[index], direction, float(force)))
        states, index, place = states.before, parent, int(costs.argmin()) if touch else place
    return steps[::-1]
