"""Weighted A* with a `GridHeuristic`, for routes of many legs.

Each round goes on from a batch of states, by the lattice's moves and by carries toward poses
further along the heuristic's way. A move is first checked on the heuristic's grid, and closely only
once its state is chosen.
"""

from collections import Counter
from dataclasses import fields

import numpy as np

from ...mechanics import compose, log_pose, relative_pose, transform_points, wrap_angle
from ...mechanics.arrays import Array
from ..collision.rough_checker import FAR, RoughChecker
from ..collision.trailing import is_tight, trailing
from ..plan import LegKind
from ..primitives.grips import Grips
from ..primitives.moves import PIVOT_DOUBT, Moves, carries
from ..problem import Problem
from ..workspace import placed
from .effort import Effort
from .heuristic import ANGLE_STEP, ANGLES, GridHeuristic
from .lattice import Lattice, finer
from .steps import Reached, RouteStep, best, ready_cost, room_cost, trace_back

MOST_LEGS = 40  #: of a route

# How many states a round goes on from. Here and below, higher numbers find more routes, but
# planning takes longer.
_BATCH = 12
# How many moves are checked for each of those states.
_TRIED = 200
# How many of those moves are kept.
_KEPT = 30
# The close checks that a round may make on average. A search in which most fail ends sooner.
_CHECKS = 15
# A carry may aim this many cells ahead along the heuristic's way.
_AHEAD = (2, 4, 7, 11, 16, 23, 32, 44, 60, 80)
# The weight of the heuristic's cost.
_GREED = 1.5
# The weight grows by this in each round, so a search that is stuck cares ever less for a cheap
# route.
_GROWING_GREED = 0.08
# The size of a neighbourhood, in m, m and rad.
_NEIGHBOURHOOD = np.array([0.04, 0.04, 0.26])
# Each visit adds this to a neighbourhood's cost, in m, which drives the search out of it.
_VISIT_COST = 0.02
# A move's narrowest point counts as this length, in m. Higher values keep further from corners.
_PINCH_LENGTH = 0.03
_OFF_ANGLE_COST = 0.03  # m, for the leg that it may take to get onto the heuristic's angles
# States within one cell count as the same. This is its size where there is no room, in m.
_FINEST_CELL = 0.003
# As the room grows, the cell doubles up to this many times.
_COARSEST_LEVEL = 3

_RESERVE = 0.001  # m beyond the clearance, for the errors of `RoughChecker`
# A move that starts or ends in a tight place may come this much nearer still, in m.
_WORSENING = 0.0002
_STRIDE = 0.004  # m that a point of the object moves between the poses of a close check
_OPEN_STRIDE = 0.015  # the same where only the table's edges and the reach are near


class _Tree:
    """The states, as arrays. The first is the start."""

    def __init__(self, size: int, start: Array, cost: Array, like: Moves) -> None:
        self.count = 1
        self.pose, self.cost = np.empty((size, 3)), np.empty((size, len(cost)))
        self.pose[0], self.cost[0] = start, cost
        self.parent, self.depth, self.key = np.zeros((3, size), dtype=np.int64)
        self.least, self.outlook = np.zeros((2, size))  # the cost so far, and by the heuristic
        self.is_open, self.is_goal = np.zeros((2, size), dtype=bool)
        self.is_open[0] = True
        #: that led to each; of their costs none is kept
        self.moves = Moves(
            np.zeros(size, dtype=int),
            np.zeros((size, *like.path.shape[1:])),
            np.zeros((size, 0)),
            *np.zeros((2, size)),
        )

    def add(self, parents: Array, moves: Moves, **values: Array) -> None:
        rows = slice(self.count, self.count + len(parents))
        self.count, self.is_open[rows] = rows.stop, True
        self.parent[rows], self.depth[rows] = parents, self.depth[parents] + 1
        for name, value in values.items():
            getattr(self, name)[rows] = value
        for name in (field.name for field in fields(Moves) if field.name != "cost"):
            getattr(self.moves, name)[rows] = getattr(moves, name)

    def ancestry(self, state: int) -> list[int]:
        """From `state` back to the first after the start."""
        return [state, *self.ancestry(int(self.parent[state]))] if state else []

    def below(self, state: int) -> Array:
        """`state` and all that it leads to."""
        is_below = np.arange(self.count) == state
        for _ in range(MOST_LEGS):
            is_below |= is_below[self.parent[: self.count]]
        return np.flatnonzero(is_below)


class WeightedAStar:
    """Call `next_route` until that gives None, and `reject` when a route does not hold up."""

    def __init__(
        self,
        problem: Problem,
        grips: Grips,
        first_cost: Array,
        lattice: Lattice,
        rough_checker: RoughChecker,
        heuristic: GridHeuristic,
        rounds: int,
    ) -> None:
        self._problem, self._grips, self._lattice = problem, grips, lattice
        self._rough_checker, self._heuristic = rough_checker, heuristic
        self._rounds, self._round, self._checks_left = rounds, 0, rounds * _CHECKS
        size = 1 + rounds * _BATCH * (_KEPT + 1)
        self._tree = _Tree(size, problem.start, first_cost, lattice.moves)
        self._closed: set[int] = set()
        self._visits: Counter[int] = Counter()
        self._offered: list[int] = []
        checker = problem.checker
        self._wanted_gap = min(checker.clearance + _RESERVE, FAR - _RESERVE)
        self._starts_tight = is_tight(checker, problem.start)
        self._start_gap, self._goal_gap = rough_checker.gap(np.array([problem.start, problem.goal]))

    def next_route(self, effort: Effort) -> list[RouteStep] | None:
        """The next that reaches the goal, or None once the rounds are spent."""
        tree = self._tree
        while self._round < self._rounds and self._checks_left > 0 and tree.is_open.any():
            effort.tick()
            self._round += 1
            states = self._choose()
            arrivals, others = states[tree.is_goal[states]], states[~tree.is_goal[states]]
            effort.poses += len(others)
            if len(others := others[tree.depth[others] < MOST_LEGS]):
                self._expand(others)
            if len(arrivals):
                tree.is_open[arrivals[1:]] = True
                self._offered = tree.ancestry(int(arrivals[0]))
                reached = [
                    Reached(tree.pose[i], tree.cost[i], tree.moves[i]) for i in self._offered
                ]
                return trace_back(self._problem, self._grips.places, reached)
        return None

    def reject(self, step: int) -> None:
        """Give up all routes that share the last one's steps up to this."""
        below = self._tree.below(self._offered[-1 - step])
        self._closed -= set(self._tree.key[below[~self._tree.is_open[below]]].tolist())
        self._tree.is_open[below] = False

    def _choose(self) -> Array:
        """The best open states whose moves hold up, each from a cell that is new."""
        tree = self._tree
        states = np.flatnonzero(tree.is_open)
        scores = self._score(tree.least[states], tree.outlook[states], tree.pose[states])
        chosen: dict[int, int] = {}
        for state in states[best(scores, 40 * _BATCH)].tolist():
            key = -1 - state if tree.is_goal[state] else int(tree.key[state])
            if key in self._closed:
                tree.is_open[state] = False
            elif len(chosen) < 3 * _BATCH:
                chosen.setdefault(key, state)
        batch = []
        for key, state in chosen.items():
            tree.is_open[state] = False
            self._checks_left -= 1
            if not state or self._holds_up(state):
                self._closed.add(key)
                batch.append(state)
            if len(batch) == _BATCH:
                break
        self._visits.update(_cell_keys(tree.pose[batch] / _NEIGHBOURHOOD).tolist())
        return np.array(batch, dtype=int)

    def _score(self, cost: Array, outlook: Array, poses: Array | None = None) -> Array:
        score = cost + (_GREED + _GROWING_GREED * self._round) * outlook
        if poses is not None and self._visits:
            keys, counts = np.array(sorted(self._visits.items())).T
            own = _cell_keys(poses / _NEIGHBOURHOOD)
            index = np.searchsorted(keys, own).clip(max=len(keys) - 1)
            score += _VISIT_COST * counts[index] * (keys[index] == own) * (outlook > 0)
        return score

    def _holds_up(self, state: int) -> bool:
        """Check the move to `state` closely, and rule out the places that fail."""
        problem, tree, places = self._problem, self._tree, self._grips.places
        checker, move = problem.checker, tree.moves[state]
        twists = log_pose(relative_pose(move.path[:-1], move.path[1:]))
        stride = _STRIDE if checker.obstacles else _OPEN_STRIDE
        pieces = int(checker.travel(twists).max() / stride) + 1
        own_path = finer(move.path[None], pieces)[0]
        path = compose(tree.pose[tree.parent[state]], own_path)
        cost = tree.cost[state]
        if checker.obstacles:
            doubt = 0.0
            if move.kind != LegKind.CARRY:
                finger = transform_points(own_path, places[cost.argmin()])
                doubt = PIVOT_DOUBT * np.hypot(*(finger - finger[0]).T)
            gaps = self._rough_checker.gap(path)
            if move.kind == LegKind.CARRY and self._starts_tight and not tree.parent[state]:
                late = self._rough_checker.gap(trailing(path, places[cost.argmin()]))
                gaps[1:-1] = np.minimum(gaps, late)[1:-1]
            ends = (gaps[0], gaps[-1]) if tree.is_goal[state] else (gaps[0],)
            needed = min(self._wanted_gap, min(ends) - _WORSENING)
            needed = max(
                needed, min(self._wanted_gap, self._start_gap, self._goal_gap) - _WORSENING
            )
            if (gaps - doubt < needed).any():
                return False
            finger_gaps = self._rough_checker.finger_gap(placed(path, places)) - np.reshape(
                doubt, (-1, 1)
            )
            cost[finger_gaps.min(axis=0) < needed] = np.inf
        cost[np.isinf(room_cost(problem, places, path[None])[0])] = np.inf
        return bool(np.isfinite(cost).any())

    def _expand(self, states: Array) -> None:
        tree, heuristic, lattice = self._tree, self._heuristic, self._lattice
        poses, ready = tree.pose[states], ready_cost(tree.cost[states])
        ends = compose(poses[:, None], lattice.moves.path[:, -1])
        scores = self._score(
            lattice.least_costs(poses, ready), heuristic.cost[heuristic.cells(ends)]
        )
        chosen = [best(row, _TRIED) for row in scores]
        aimed, aimed_from, is_last = self._aimed_carries(poses)
        moves = Moves.joined([lattice.moves[np.concatenate(chosen)], aimed])
        rows = np.append(np.repeat(np.arange(len(states)), list(map(len, chosen))), aimed_from)
        is_goal = np.append(np.zeros(len(rows) - len(is_last), dtype=bool), is_last)
        if not len(rows):
            return

        paths = compose(poses[rows, None], finer(moves.path, 3))
        cells, ends = heuristic.cells(paths), paths[:, -1]
        gaps = heuristic.gap[cells]
        length = np.hypot(*np.diff(paths[..., :2], axis=1).T).sum(axis=0)
        discomfort = heuristic.discomfort(gaps)
        nearness = length * discomfort.mean(axis=1) + _PINCH_LENGTH * discomfort[:, 1:].max(axis=1)
        cost = ready[rows] + moves.cost + nearness[:, None]
        outlook = heuristic.cost[cells[:, -1]] + _OFF_ANGLE_COST * lattice.is_off(ends)
        outlook = np.where(is_goal, 0.0, outlook + heuristic.cell)
        keys = self._keys(ends, gaps[:, -1])
        is_new = np.array([key not in self._closed for key in keys.tolist()]) | is_goal
        is_clear = np.isfinite(heuristic.cost[cells]).all(axis=1) & is_new
        cost[is_clear] += room_cost(self._problem, self._grips.places, paths[is_clear, ::3])
        least = np.where(is_clear, cost.min(axis=1), np.inf)

        kept = _best_of_each(self._score(least, outlook), rows, keys, is_goal)
        tree.add(
            states[rows[kept]],
            moves[kept],
            pose=ends[kept],
            cost=cost[kept],
            least=least[kept],
            outlook=outlook[kept],
            key=keys[kept],
            is_goal=is_goal[kept],
        )

    def _aimed_carries(self, poses: Array) -> tuple[Moves, Array, Array]:
        """The possible ones, the row of `poses` that each is from, and whether it ends the route.

        One that is aimed along the heuristic makes all of the turn, half of it, or none.
        """
        center = np.array([*self._problem.setup.slider.center, 0.0])
        ahead = compose(self._heuristic.ahead(poses, _AHEAD), center)
        turns = wrap_angle(ahead[..., 2] - poses[:, None, 2])
        left_over = np.stack([0 * turns, ANGLE_STEP * np.rint(turns / ANGLE_STEP / 2), turns], 1)
        targets = compose(ahead[:, None] - left_over[..., None] * [0, 0, 1], -center)
        goals = np.broadcast_to(self._problem.goal, (len(poses), 1, 3))
        targets = np.concatenate([goals, targets.reshape(len(poses), -1, 3)], axis=1)
        remaining = relative_pose(poses[:, None], targets).reshape(-1, 3)
        remaining[:, 2] = wrap_angle(remaining[:, 2])
        moves = carries(self._problem, self._grips, remaining)
        rows, columns = np.divmod(moves.possible, targets.shape[1])
        return moves[moves.possible], rows, columns == 0

    def _keys(self, poses: Array, gaps: Array) -> Array:
        """States of one key count as the same. The less room there is, the finer they differ."""
        room = np.minimum(
            gaps - self._problem.checker.clearance, self._problem.overhang_margin(poses)
        )
        level = np.log2(np.maximum(room / (2 * _FINEST_CELL), 1)).astype(int)
        cell = _FINEST_CELL * 2.0 ** (level := np.minimum(level, _COARSEST_LEVEL))
        x, y, turn = (poses - self._problem.goal).T
        angle = np.rint(turn / ANGLE_STEP) % ANGLES
        kind = angle + ANGLES * (2 * level + self._lattice.is_off(poses))
        return _cell_keys(np.column_stack([x / cell, y / cell, kind]))


def _cell_keys(coordinates: Array) -> Array:
    """One number, not negative, for each unit cell that the rows (n, 3) round to."""
    return (np.rint(coordinates).astype(np.int64) + 2**19) @ np.array([2**40, 2**20, 1])


def _best_of_each(scores: Array, rows: Array, keys: Array, is_goal: Array) -> Array:
    """The indices of each row's arrival and best few others, no two with the same key."""
    kept = [np.flatnonzero(is_goal & np.isfinite(scores))]
    for row in np.unique(rows):
        own = np.flatnonzero((rows == row) & ~is_goal)
        order = own[best(scores[own], len(own))]
        kept.append(order[np.sort(np.unique(keys[order], return_index=True)[1])[:_KEPT]])
    return np.concatenate(kept)
