"""The moves that routes are made of, and what each costs at each placement.

A cost is in metres of drag. For a move of length L, whose usage of the finger's grip is u at the
worst friction,

    cost = LEG + L + USAGE u + danger (DANGER + DANGER_PER_METRE L),
    danger = max(u - SAFE_USAGE, 0).

The danger of a push counts `_PUSH_DANGER` times: a pushed object that starts to pivot turns ever
further off, while a pulled one falls back in line.
"""

from dataclasses import dataclass, fields

import numpy as np

from ...mechanics import Model, compose, exp_twist, log_pose, relative_pose, wrap_angle
from ...mechanics.arrays import Array
from ..plan import LegKind
from ..problem import Problem
from .grips import Grips
from .pivots import pivot_forces, pivot_paths
from .placements import LEAST_PATCH_MARGIN, rough_patch_margin

TURN_LENGTH = 0.05  #: m of drag that take as long as one radian of the hand's turn
NO_TURN = 1e-3  #: rad
#: The share by which a pivot's drag may be longer or shorter than planned. The controller ends a
#: longer one.
PIVOT_DOUBT = 0.15
#: The controller also ends a pivot whose turn is this far behind the plan.
PIVOT_LAG = np.radians(15)

# The cost of one more leg, in m. Higher values prefer one long leg to two short ones.
_LEG_COST = 0.03
# The cost of using all the grip, in m. It prefers the move that lies deeper in its cone.
_USAGE_COST = 0.03
# Above this share of the grip, a move risks a slip. Lower values take longer ways to avoid that.
_SAFE_USAGE = 0.8
# The cost of the new plan that a slip would need, in m.
_DANGER_COST = 0.15
# The further cost of a slip, for each metre of the move.
_DANGER_PER_METRE = 1.5
_PUSH_DANGER = 1.5

# The moves that are tried. More of any finds better routes, and plans more slowly.
_SAMPLES = np.linspace(0, 1, 5)  # along a move, at which the limits are checked
_DISTANCES = np.array([0.0, 0.004, 0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.19, 0.26])  # m, of a carry
_DIRECTIONS = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_TURN_SHARES = (1 / 4, 1 / 2, 3 / 4, 1)  # of the turn that is needed, in one carry
_EITHER_WAY = np.radians(150)  # a turn of more than this is also tried the long way round
_PIVOT_STOPS = (4, 6, 8, 12)  # twelfths of the turn that is needed, after which a pivot may end
# A turn is hoped to cost this share of what the cheapest move costs for each radian.
_TURN_OPTIMISM = 0.8
# A pivot's path hardly changes until it needs this many times the greatest force.
_SHORT_OF_FORCE = 1.2
# The directions in which a pivot is pulled, in degrees from the lever arm.
_STRAIGHT_PULLS = (60, 90, 120, 145)
# The same for a swing.
_CURVED_PULLS = (35, 60, 90, 120)


@dataclass(frozen=True, eq=False)
class Moves:
    """m moves, each in the frame that the object has when it begins."""

    kind: Array  #: (m,) of `LegKind`
    path: Array  #: (m, samples, 3) of the object
    cost: Array  #: (m, places); infinite where the move cannot be made
    direction: Array  #: (m,) in which a pivoting drag starts
    force: Array  #: (m,) of a pivoting drag

    def __getitem__(self, index: Array | int) -> "Moves":
        return Moves(*(getattr(self, field.name)[index] for field in fields(self)))

    @staticmethod
    def joined(groups: "list[Moves]") -> "Moves":
        """All of them in one."""
        return Moves(
            *(
                np.concatenate([getattr(group, field.name) for group in groups])
                for field in fields(Moves)
            )
        )

    @property
    def possible(self) -> Array:
        """The indices of those that can be made at some place."""
        return np.flatnonzero(np.isfinite(self.cost).any(axis=1))

    def turn_cost(self, greatest: float) -> float:
        """A hopeful guess of what a radian of the object's turn costs, from at most `greatest`."""
        turned = np.maximum(np.abs(self.path[:, -1, 2]), 1e-9)
        cheapest = np.min(self.cost.min(axis=1) / turned, initial=greatest)
        return _TURN_OPTIMISM * float(cheapest)


def all_moves(problem: Problem, grips: Grips) -> Moves:
    """The carries and pivots that are possible somewhere on the object, and turn it by parts of
    what is needed.
    """
    turns = _turns(problem)
    angles = [0.0, *(share * turn for turn in turns for share in _TURN_SHARES)]
    groups = [carries(problem, grips, displacements(problem, angles))]
    if turns:
        groups.append(pivots(problem, grips, turns, _PIVOT_STOPS, len(grips.places)))
    moves = Moves.joined(groups)
    return moves[moves.possible]


def _turns(problem: Problem) -> list[float]:
    """The ways of turning the object to the goal's angle."""
    needed = float(wrap_angle(problem.goal[2] - problem.start[2]))
    if abs(needed) <= NO_TURN:
        return []
    if abs(needed) <= _EITHER_WAY:
        return [needed]
    return [needed, needed - np.copysign(2 * np.pi, needed)]


def displacements(problem: Problem, angles: list[float]) -> Array:
    """A grid of the object's displacements (m, 3), whose turns are about its centre of mass."""
    if not problem.setup.control.turn_hand:
        angles = [angle for angle in angles if not angle]
    distance, direction, angle = (
        axis.ravel() for axis in np.meshgrid(_DISTANCES, _DIRECTIONS, angles)
    )
    about_center = np.column_stack(
        [distance * np.cos(direction), distance * np.sin(direction), angle]
    )
    turns_on_the_spot = (direction == 0) & (angle != 0)  # once, and not for each direction
    about_center = about_center[(distance > 0) | turns_on_the_spot]
    center = np.array([*problem.setup.slider.center, 0.0])
    return compose(compose(center, about_center), -center)


def carries(problem: Problem, grips: Grips, displacements: Array) -> Moves:
    """The sticking drags that displace the object so, each along one arc."""
    twists = log_pose(displacements)
    turn = twists[:, 2:]
    finger_vx = twists[:, :1] - turn * grips.places[:, 1]
    finger_vy = twists[:, 1:2] + turn * grips.places[:, 0]
    length = np.sqrt(finger_vx**2 + finger_vy**2 + (TURN_LENGTH * turn) ** 2)
    lever_x, lever_y = (grips.places - problem.setup.slider.center).T
    pushes = finger_vx * lever_x + finger_vy * lever_y < 0

    cost = _cost(length, grips.worst_usage(twists).min(axis=0), pushes)
    if not problem.setup.control.turn_hand:
        cost[np.abs(twists[:, 2]) > NO_TURN] = np.inf
    paths = exp_twist(twists[:, None] * _SAMPLES[:, None])
    unused = np.zeros(len(twists))
    return Moves(np.full(len(twists), LegKind.CARRY), paths, cost, unused, unused)


def pivots(
    problem: Problem, grips: Grips, turns: list[float], stops: tuple[int, ...], places_used: int
) -> Moves:
    """One drag for each turn, force, way of pulling and of the first places, cut off at each stop.

    The stops count equal parts of the turn, and the last is all of it.
    """
    pulls = np.array(_STRAIGHT_PULLS + _CURVED_PULLS)
    choices = (
        turns,
        pivot_forces(problem),
        range(len(pulls)),
        range(len(grips.places))[:places_used],
    )
    turn, force, pull_index, place_index = map(np.ravel, np.meshgrid(*choices, indexing="ij"))
    places, from_lever = grips.places[place_index], np.radians(pulls[pull_index])
    curved = pull_index >= len(_STRAIGHT_PULLS)
    lever_x, lever_y = (places - problem.setup.slider.center).T
    directions = np.arctan2(lever_y, lever_x) + np.copysign(from_lever, turn)

    count = len(places)

    def roll(model: Model, forces: Array) -> tuple[Array, Array, Array, Array]:
        """As `pivot_paths`, and whether the patch has had room up to each sample."""
        paths = pivot_paths(model, places, directions, curved, turn, forces, stops[-1])
        margin = rough_patch_margin(problem, relative_pose(*paths[:2])[..., :2])
        return *paths, np.logical_and.accumulate(margin > 2 * LEAST_PATCH_MARGIN, axis=1)

    objects, hands, reached, has_room = roll(problem.fast_model, force)
    reached &= has_room & (problem.tipping_margin(places, force) > 0)[:, None]
    # Where the greatest force cannot make up for the worst friction, the finger slides further.
    worst = problem.at_friction(problem.friction.table[1], problem.friction.finger[0])
    adapted = np.vectorize(worst.force_for_usage)(problem.pull_usage(force))
    if adapted.max() > _SHORT_OF_FORCE * problem.forces[1]:
        reached &= roll(worst.fast_model, adapted.clip(*problem.forces))[3]
    lengths = np.cumsum(np.linalg.norm(np.diff(hands, axis=1), axis=-1), axis=1)
    usage = problem.pull_usage(force) * problem.friction.worst_ratio
    kinds = np.where(curved, LegKind.SWING, LegKind.PIVOT)

    def until(stop: int) -> Moves:
        cost = np.full((count, len(grips.places)), np.inf)
        at_own_place = _cost(lengths[:, stop - 1], usage, pushes=from_lever > np.pi / 2)
        cost[np.arange(count), place_index] = np.where(reached[:, stop], at_own_place, np.inf)
        paths = objects[:, np.round(stop * _SAMPLES).astype(int)]
        return Moves(kinds, paths, cost, directions, force)

    return Moves.joined([until(stop) for stop in stops])


def _cost(length: Array, usage: Array, pushes: Array) -> Array:
    danger = np.maximum(usage - _SAFE_USAGE, 0) * np.where(pushes, _PUSH_DANGER, 1.0)
    return (
        _LEG_COST
        + length
        + _USAGE_COST * usage
        + danger * (_DANGER_COST + _DANGER_PER_METRE * length)
    )
