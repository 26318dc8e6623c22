"""A beam search over sequences of moves. Each ends with one carry to the goal itself.

A state is a pose of the object with one cost for each placement of the finger, so the search picks
the placements, and where to lift, along with the route.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..mechanics import compose, relative_pose, wrap_angle
from ..mechanics.arrays import Array
from .grips import LEAST_PATCH_MARGIN, Grips, candidate_places
from .moves import Moves, all_moves, carries
from .plan import LegKind
from .problem import TOPPLE_MARGIN, Problem

LIFT_COST = 0.2  #: m of drag that one more touch is worth

_AIR_COST = 0.3  # m of drag that one metre through the air to the first placement is worth
# m inside the arm's reach from which a move costs more, and m for each metre
_COMFORT, _DISCOMFORT_COST = 0.025, 4.0

# How widely the search looks. More of any finds more routes, and plans more slowly.
# moves before the last carry; each group is tried if the earlier fail
_DEPTHS = ((0, 1, 2), (3,), (4,), (5,), (6,))
_FORCES = 6
_BEAM = 10  # states that are expanded at each depth
_BEAM_CELL = (0.06, 0.06, 0.3)  # m, m and rad; no two of those lie in one cell
# that are checked against the limits, and that then try a last carry
_CHILDREN, _FINISHERS = 3600, 1200
_ROUTES = 8  # offered from each depth

# share of the cheapest move's cost per radian that the rest of the turn is hoped to take
_TURN_OPTIMISM = 0.8
_GREATEST_TURN_COST = 0.5  # m per rad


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
class _Origin:
    """How n states came about."""

    before: _States
    parent: Array  # (n,) into `before`
    moves: Moves  # (n,)


@dataclass(frozen=True, eq=False)
class _States:
    pose: Array  # (n, 3)
    cost: Array  # (n, places)
    origin: _Origin | None = None  # None for the start

    @property
    def least_cost(self) -> Array:
        """At the best place."""
        return self.cost.min(axis=1)

    def ready_cost(self) -> Array:
        """The cost of having the finger at each place, by staying or by lifting."""
        return np.minimum(self.cost, self.least_cost[:, None] + LIFT_COST)

    def only(self, index: Array) -> _States:
        """Some of them."""
        origin = self.origin and _Origin(
            self.origin.before, self.origin.parent[index], self.origin.moves[index]
        )
        return _States(self.pose[index], self.cost[index], origin)


class _Arrival(NamedTuple):
    cost: float
    states: _States
    row: int


def routes(problem: Problem) -> Iterator[list[Step]]:
    """Routes to the goal, the most promising first."""
    search = _Search(problem)
    states = search.start
    for depths in _DEPTHS:
        arrivals: list[_Arrival] = []
        for depth in depths:
            if depth:
                states = search.expand(
                    states, bound=min((each.cost for each in arrivals), default=np.inf)
                )
            arrivals += search.finish(states)
        for arrival in sorted(arrivals, key=lambda each: each.cost):
            yield search.route(arrival)


class _Search:
    def __init__(self, problem: Problem) -> None:
        places, cost = _first_places(problem)
        self.start = _States(problem.start[None], cost[None])
        self._problem = problem
        self._grips = Grips(problem, places, np.geomspace(*problem.forces, _FORCES))
        self._moves = all_moves(problem, self._grips)
        turned = np.maximum(np.abs(self._moves.path[:, -1, 2]), 1e-9)
        cheapest_turn = np.min(self._moves.cost.min(axis=1) / turned, initial=_GREATEST_TURN_COST)
        self._turn_cost = _TURN_OPTIMISM * cheapest_turn

    def finish(self, states: _States) -> list[_Arrival]:
        """The cheapest ways to the goal from these states by one carry."""
        remaining = relative_pose(states.pose, self._problem.goal)
        remaining[:, 2] = wrap_angle(remaining[:, 2])
        moves = carries(self._problem, self._grips, remaining)
        parents = moves.possible
        ends = self._advance(states, parents, moves[parents])
        costs = ends.least_cost
        return [_Arrival(costs[row], ends, row) for row in _best(costs, _ROUTES)]

    def expand(self, states: _States, bound: float) -> _States:
        """The children of the best states, leaving out those that cannot beat `bound`."""
        moves = self._moves
        beam = _spread(states.pose, self._outlook(states.pose, states.least_cost))
        poses = compose(states.pose[beam, None], moves.path[:, -1])  # (beam, moves, 3)
        costs = (states.ready_cost()[beam, None] + moves.cost).min(axis=-1)
        chosen = _best(self._outlook(poses, costs).ravel(), _CHILDREN, bound)
        parents, move_indices = np.divmod(chosen, max(len(moves.cost), 1))
        children = self._advance(states, beam[parents], moves[move_indices])
        return children.only(_best(self._outlook(children.pose, children.least_cost), _FINISHERS))

    def route(self, arrival: _Arrival) -> list[Step]:
        """The steps, traced back from the goal."""
        _, states, row = arrival
        place, steps = int(states.cost[row].argmin()), []
        while origin := states.origin:
            parent, moves = int(origin.parent[row]), origin.moves
            costs, point = origin.before.cost[parent], self._grips.places[place]
            if origin.before is self.start:
                touch = self._problem.contact is None or not np.array_equal(
                    point, self._problem.contact
                )
            else:
                touch = bool(costs[place] >= costs.min() + LIFT_COST)
            kind, force = LegKind(moves.kind[row]), float(moves.force[row])
            steps.append(Step(kind, point, touch, states.pose[row], moves.direction[row], force))
            states, row = origin.before, parent
            if touch:
                place = int(costs.argmin())
        return steps[::-1]

    def _outlook(self, poses: Array, cost: Array) -> Array:
        """The cost so far, and a hopeful guess of the rest."""
        dx, dy, turn = np.moveaxis(poses - self._problem.goal, -1, 0)
        return cost + np.hypot(np.hypot(dx, dy), self._turn_cost * wrap_angle(turn))

    def _advance(self, states: _States, parents: Array, moves: Moves) -> _States:
        paths = compose(states.pose[parents, None], moves.path)
        cost = (
            states.ready_cost()[parents]
            + moves.cost
            + _room_cost(self._problem, self._grips.places, paths)
        )
        return _States(paths[:, -1], cost, _Origin(states, parents, moves))


def _first_places(problem: Problem) -> tuple[Array, Array]:
    """The places, and what it costs to get the finger to each."""
    places = candidate_places(problem)
    if (
        problem.contact is not None
        and problem.patch_margin(problem.contact) > 2 * LEAST_PATCH_MARGIN
    ):
        return np.vstack([problem.contact, places]), np.append(0.0, np.full(len(places), LIFT_COST))
    if problem.hover is None:
        return places, np.zeros(len(places))
    ways = np.hypot(*(places - relative_pose(problem.start, problem.hover)[:2]).T)
    return places, _AIR_COST * (ways - ways.min())


def _best(scores: Array, count: int, bound: float = np.inf) -> Array:
    """The indices of the least scores under `bound`, in order."""
    least = np.argsort(scores)[:count]
    return least[scores[least] < bound]


def _spread(poses: Array, scores: Array) -> Array:
    """The indices of the best states, with no two in the same cell of a coarse grid."""
    order = np.argsort(scores)
    _, best_of_each_cell = np.unique(np.round(poses[order] / _BEAM_CELL), axis=0, return_index=True)
    return order[np.sort(best_of_each_cell)[:_BEAM]]


def _room_cost(problem: Problem, places: Array, paths: Array) -> Array:
    """What each path (m, samples, 3) costs at each place for nearing the arm's limits, or passing
    any limit.
    """
    poses = paths.swapaxes(0, 1)  # reducing over the first axis is quickest
    room = _reach_margin(problem, places, poses)
    cost = np.where(room < 0, np.inf, _DISCOMFORT_COST * np.maximum(_COMFORT - room, 0))
    if problem.table_has_edges:
        cost[problem.overhang_margin(poses).min(axis=0) < 0] = np.inf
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
