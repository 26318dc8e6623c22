"""A beam search over short sequences of moves, each ending with one carry to the goal itself.

It is quick, and finds most routes on a clear table. It does not see obstacles.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...mechanics import compose, relative_pose, wrap_angle
from ...mechanics.arrays import Array
from ..primitives.grips import Grips
from ..primitives.moves import Moves, all_moves, carries
from ..problem import Problem
from .effort import Effort
from .steps import Reached, RouteStep, best, ready_cost, room_cost, trace_back

# How many moves come before the last carry. Each group is tried only if the earlier ones fail. Here
# and below, higher numbers find more routes, but planning takes longer.
_DEPTHS = ((0, 1, 2), (3,), (4,), (5,), (6,))
_BEAM = 10  # states that are expanded at each depth
_BEAM_CELL = (0.06, 0.06, 0.3)  # m, m and rad; no two of those lie in one cell
# How many children are checked against the limits at each depth.
_CHILDREN = 3600
# How many of those try a last carry to the goal.
_FINISHERS = 1200
_ROUTES = 8  # offered from each depth
_GREATEST_TURN_COST = 0.5  # m per rad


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


def beam_search(
    problem: Problem, grips: Grips, first_cost: Array, effort: Effort, most_legs: int
) -> Iterator[list[RouteStep]]:
    """Routes to the goal, the most promising first."""
    search, states = _Search(problem, grips), _States(problem.start[None], first_cost[None])
    for depths in (each for each in _DEPTHS if each[-1] < most_legs):
        arrivals: list[_Arrival] = []
        for depth in depths:
            effort.tick()
            if depth:
                effort.poses += min(len(states.pose), _BEAM)
                bound = min((each.cost for each in arrivals), default=np.inf)
                states = search.expand(states, bound)
            arrivals += search.finish(states)
        for arrival in sorted(arrivals, key=lambda each: each.cost):
            yield search.route(arrival)


class _Search:
    def __init__(self, problem: Problem, grips: Grips) -> None:
        self._problem, self._grips = problem, grips
        self._moves = all_moves(problem, grips)
        self._turn_cost = self._moves.turn_cost(_GREATEST_TURN_COST)

    def finish(self, states: _States) -> list[_Arrival]:
        """The cheapest ways to the goal from these states by one carry."""
        remaining = relative_pose(states.pose, self._problem.goal)
        remaining[:, 2] = wrap_angle(remaining[:, 2])
        moves = carries(self._problem, self._grips, remaining)
        parents = moves.possible
        ends = self._advance(states, parents, moves[parents])
        costs = ends.least_cost
        return [_Arrival(costs[row], ends, row) for row in best(costs, _ROUTES)]

    def expand(self, states: _States, bound: float) -> _States:
        """The children of the best states, leaving out those that cannot beat `bound`."""
        moves = self._moves
        beam = _spread(states.pose, self._outlook(states.pose, states.least_cost))
        poses = compose(states.pose[beam, None], moves.path[:, -1])  # (beam, moves, 3)
        costs = (ready_cost(states.cost)[beam, None] + moves.cost).min(axis=-1)
        chosen = best(self._outlook(poses, costs).ravel(), _CHILDREN, bound)
        parents, move_indices = np.divmod(chosen, max(len(moves.cost), 1))
        children = self._advance(states, beam[parents], moves[move_indices])
        return children.only(best(self._outlook(children.pose, children.least_cost), _FINISHERS))

    def route(self, arrival: _Arrival) -> list[RouteStep]:
        """The steps, traced back from the goal."""
        _, states, row = arrival
        reached = []
        while origin := states.origin:
            reached.append(Reached(states.pose[row], states.cost[row], origin.moves[row]))
            states, row = origin.before, int(origin.parent[row])
        return trace_back(self._problem, self._grips.places, reached)

    def _outlook(self, poses: Array, cost: Array) -> Array:
        """The cost so far, and a hopeful guess of the rest."""
        dx, dy, turn = np.moveaxis(poses - self._problem.goal, -1, 0)
        return cost + np.hypot(np.hypot(dx, dy), self._turn_cost * wrap_angle(turn))

    def _advance(self, states: _States, parents: Array, moves: Moves) -> _States:
        paths = compose(states.pose[parents, None], moves.path)
        cost = (
            ready_cost(states.cost)[parents]
            + moves.cost
            + room_cost(self._problem, self._grips.places, paths)
        )
        return _States(paths[:, -1], cost, _Origin(states, parents, moves))


def _spread(poses: Array, scores: Array) -> Array:
    """The indices of the best states, with no two in the same cell of a coarse grid."""
    order = np.argsort(scores)
    _, best_of_each_cell = np.unique(np.round(poses[order] / _BEAM_CELL), axis=0, return_index=True)
    return order[np.sort(best_of_each_cell)[:_BEAM]]
