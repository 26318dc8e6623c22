"""The moves that routes are made of, and what each costs at each placement.

A cost is in metres of drag. It grows as a move nears the edge of its cone at the worst friction, and more so when it
pushes: a pushed object that starts to pivot turns ever further off, while a pulled one falls back in line.
"""

from dataclasses import dataclass, fields

import numpy as np

from ..mechanics import compose, exp_twist, log_pose, relative_pose, wrap_angle
from ..mechanics.arrays import Array
from .grips import LEAST_PATCH_MARGIN, Grips
from .pivots import pivot_forces, pivot_paths
from .plan import LegKind
from .problem import Problem

TURN_LENGTH = 0.05  #: m of drag that take as long as one radian of the hand's turn
_LEG_COST = 0.03
_SAMPLES = np.linspace(0, 1, 5)
_DISTANCES = np.array([0.0, 0.004, 0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.19, 0.26])
_DIRECTIONS = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_PIVOT_STEPS, _PIVOT_STOPS = 12, (4, 6, 8, 12)
_PIVOT_PULLS = ((0, 60), (0, 90), (0, 120), (0, 145), (1, 35), (1, 60), (1, 90), (1, 120))  # curved, deg from the lever


@dataclass(frozen=True, eq=False)
class Moves:
    """m moves, each in the frame that the object has when it begins."""

    kind: Array  #: (m,) of `LegKind`
    path: Array  #: (m, samples, 3) of the object
    cost: Array  #: (m, places); infinite where the move cannot be made
    direction: Array  #: (m,) in which a pivoting drag starts
    force: Array  #: (m,) of a pivoting drag

    def __getitem__(self, index: Array) -> "Moves":
        return Moves(*(getattr(self, field.name)[index] for field in fields(self)))


def all_moves(problem: Problem, grips: Grips) -> Moves:
    """The carries and pivots that are possible somewhere on the object, and turn it by parts of what is needed."""
    needed = float(wrap_angle(problem.goal[2] - problem.start[2]))
    turns = [needed, needed - np.copysign(2 * np.pi, needed)] if abs(needed) > np.radians(150) else [needed]
    shares = (1 / 4, 1 / 2, 3 / 4, 1) if problem.scenario.control.turn_hand and abs(needed) > 1e-3 else ()
    angles = [0.0, *(share * turn for turn in turns for share in shares)]
    distance, direction, angle = (axis.ravel() for axis in np.meshgrid(_DISTANCES, _DIRECTIONS, angles))
    distinct = (distance > 0) | ((direction == 0) & (angle != 0))
    shifts = np.column_stack([distance * np.cos(direction), distance * np.sin(direction), angle])[distinct]
    center = np.array([*problem.scenario.slider.center, 0.0])
    shifts = compose(compose(center, shifts), -center)  # turns are about the centre of mass
    groups = [carries(problem, grips, shifts)]
    if abs(needed) > 1e-3:
        groups += [_pivots(problem, grips, turn, force) for turn in turns for force in pivot_forces(problem)]
    moves = Moves(*(np.concatenate([getattr(group, field.name) for group in groups]) for field in fields(Moves)))
    return moves[np.flatnonzero(np.isfinite(moves.cost).any(axis=1))]


def carries(problem: Problem, grips: Grips, displacements: Array) -> Moves:
    """The sticking drags that displace the object so, each along one arc."""
    twists = log_pose(displacements)
    usage = grips.worst_usage(twists).min(axis=0)
    vx = twists[:, :1] - twists[:, 2:] * grips.places[:, 1]
    vy = twists[:, 1:2] + twists[:, 2:] * grips.places[:, 0]
    lever_x, lever_y = (grips.places - problem.scenario.slider.center).T
    length = np.sqrt(vx**2 + vy**2 + (TURN_LENGTH * twists[:, 2:]) ** 2)
    cost = _cost(length, usage, vx * lever_x + vy * lever_y < 0)
    if not problem.scenario.control.turn_hand:
        cost[np.abs(twists[:, 2]) > 1e-3] = np.inf
    unused = np.zeros(len(twists))
    paths = exp_twist(twists[:, None] * _SAMPLES[:, None])
    return Moves(np.full(len(twists), LegKind.CARRY), paths, cost, unused, unused)


def _pivots(problem: Problem, grips: Grips, turn: float, force: float) -> Moves:
    index, pull = (axis.ravel() for axis in np.meshgrid(np.arange(len(grips.places)), np.arange(len(_PIVOT_PULLS))))
    curved, from_lever = np.array(_PIVOT_PULLS, dtype=float)[pull].T
    places = grips.places[index]
    lever_x, lever_y = (places - problem.scenario.slider.center).T
    directions = np.arctan2(lever_y, lever_x) + np.copysign(np.radians(from_lever), turn)
    objects, hands, reached = pivot_paths(
        problem.fast_model, places, directions, curved, np.full(len(places), turn), force, _PIVOT_STEPS
    )
    reached &= np.logical_and.accumulate(
        problem.patch_margin(relative_pose(objects, hands)[..., :2]) > 2 * LEAST_PATCH_MARGIN, axis=1
    )
    reached &= (problem.tipping_margin(places, force) > 0)[:, None]
    lengths = np.cumsum(np.linalg.norm(np.diff(hands, axis=1), axis=-1), axis=1)
    risk = problem.pull_usage(force) * problem.friction.worst_ratio

    paths, costs = [], np.full((len(_PIVOT_STOPS), len(places), len(grips.places)), np.inf)
    for cost, stop in zip(costs, _PIVOT_STOPS, strict=True):
        paths.append(objects[:, np.round(stop * _SAMPLES).astype(int)])
        each = _cost(lengths[:, stop - 1], np.asarray(risk), from_lever > 90)
        cost[np.arange(len(places)), index] = np.where(reached[:, stop], each, np.inf)
    kinds, directions = np.tile([np.where(curved, LegKind.SWING, LegKind.PIVOT), directions], len(_PIVOT_STOPS))
    return Moves(kinds, np.concatenate(paths), np.concatenate(costs), directions, np.full(len(kinds), force))


def _cost(length: Array, worst_usage: Array, pushes: Array) -> Array:
    danger = np.maximum(worst_usage - 0.8, 0) * (1 + 0.5 * pushes)
    return _LEG_COST + length + 0.03 * worst_usage + danger * (0.15 + 1.5 * length)
