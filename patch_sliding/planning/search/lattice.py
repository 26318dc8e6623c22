"""The moves of the A* search, which keep the object on the heuristic's angles.

Those angles include the goal's, so that pivots alone can end there.
"""

import math

import numpy as np

from ...mechanics import compose, exp_twist, log_pose, relative_pose
from ...mechanics.arrays import Array
from ..primitives.grips import Grips
from ..primitives.moves import NO_TURN, Moves, carries, displacements, pivots
from ..problem import Problem
from .heuristic import ANGLE_STEP

_CARRY_TURNS = (1, 2, 3, 5, 8, 12, 18)  # in steps of the heuristic's angle, either way
_PIVOT_STOPS = (1, 2, 4, 6, 9, 12, 18)
# How many placements a pivot is tried at. More find better routes, but planning takes longer.
_PIVOT_PLACES = 20
_GREATEST_TURN_COST = 2.0  # m per rad
# The steps in the rollout of a pivot that leads onto the heuristic's angles.
_ENTRY_STEPS = 2
_ON_ANGLE = NO_TURN / 2  # rad


class Lattice:
    """Some of its `moves` lead from the start's angle onto the heuristic's, and serve only for
    that.
    """

    def __init__(self, problem: Problem, grips: Grips) -> None:
        self._goal_angle = float(problem.goal[2])
        turns = [sign * count * ANGLE_STEP for count in _CARRY_TURNS for sign in (1, -1)]
        quarter = ANGLE_STEP * _PIVOT_STOPS[-1]
        groups = [
            carries(problem, grips, displacements(problem, [0.0, *turns])),
            pivots(problem, grips, [quarter, -quarter], _PIVOT_STOPS, _PIVOT_PLACES),
        ]
        staying = sum(len(each.possible) for each in groups)
        if self.is_off(problem.start):
            rest = math.remainder(problem.goal[2] - problem.start[2], ANGLE_STEP)
            entries = [rest, rest - math.copysign(ANGLE_STEP, rest)]
            groups.append(carries(problem, grips, displacements(problem, entries)))
            groups.append(pivots(problem, grips, entries, (_ENTRY_STEPS,), _PIVOT_PLACES))
        self.moves = moves = Moves.joined([each[each.possible] for each in groups])
        self.turn_cost = moves.turn_cost(_GREATEST_TURN_COST)  #: m per rad
        self._enters = np.arange(len(moves.cost)) >= staying
        # Most are pivots, which have one place each.
        self._several = np.flatnonzero(np.isfinite(moves.cost).sum(axis=1) > 1)
        self._place, self._least = moves.cost.argmin(axis=1), moves.cost.min(axis=1)

    def is_off(self, poses: Array) -> Array:
        """Whether each pose lies between the heuristic's angles."""
        steps = (poses[..., 2] - self._goal_angle) / ANGLE_STEP
        return np.abs(steps - np.rint(steps)) * ANGLE_STEP > _ON_ANGLE

    def least_costs(self, poses: Array, ready: Array) -> Array:
        """Of each move from each pose, whose places cost `ready`: (poses, moves)."""
        costs = ready[:, self._place] + self._least
        several = self.moves.cost[self._several]
        costs[:, self._several] = [(row + several).min(axis=1) for row in ready]
        costs[np.ix_(~self.is_off(poses), self._enters)] = np.inf
        return costs


def finer(paths: Array, pieces: int) -> Array:
    """Paths (m, samples, 3), with each step cut into so many pieces along its arc."""
    twists = log_pose(relative_pose(paths[:, :-1], paths[:, 1:]))
    shares = np.arange(1, pieces + 1)[:, None] / pieces
    between = compose(paths[:, :-1, None], exp_twist(twists[:, :, None] * shares))
    return np.concatenate([paths[:, :1], between.reshape(len(paths), -1, 3)], axis=1)
