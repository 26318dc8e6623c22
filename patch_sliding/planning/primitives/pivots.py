"""Turns by pivoting: the hand drags without turning, and the object swings behind it."""

import numpy as np

from ...mechanics import Model, relative_pose
from ...mechanics.arrays import Array
from ..plan import LegKind
from ..problem import Problem

#: The greatest share of the finger's grip that a pivot's pull may take. With more, the finger
#: slides far as the object turns.
TIGHT_USAGE = 0.7
#: The slowest turn that is planned, in rad per metre of drag. A slower one is too near the sticking
#: cone to rely on.
LEAST_CURVATURE = 1.0
# A force is sure not to slip if the pull takes only this share of the grip at the worst friction.
_SURE_USAGE = 0.95
_HELD = 1e-6  # share of the fastest turn under which the object does not turn


def pivot_forces(problem: Problem) -> list[float]:
    """A low force that turns the object tightly and, if that could slip at the worst friction, one
    that cannot.
    """
    usages = (TIGHT_USAGE, min(TIGHT_USAGE, _SURE_USAGE / problem.friction.worst_ratio))
    return sorted({problem.clipped_force(usage) for usage in usages})


def pivot_paths(
    model: Model,
    places: Array,
    directions: Array,
    curved: Array,
    turns: Array,
    force: Array | float,
    steps: int,
) -> tuple[Array, Array, Array]:
    """Roll out n drags until each has turned the object by its angle, in equal steps of that angle.

    The object starts at the origin. A `curved` drag keeps its direction in the object's frame, and
    a straight one in the table's. Returns the object's and the hand's paths (n, steps + 1, 3), and
    for each sample whether the turn got that far.
    """
    zero = np.zeros(len(places))
    # The first row has the object's poses, and the second the hand's.
    poses = np.stack([np.zeros((len(places), 3)), np.column_stack([places, zero])])
    turning = np.ones(len(places), dtype=bool)

    def change(poses: Array) -> Array:
        angle = poses[0, :, 2]
        heading = np.where(curved, directions + angle, directions)
        hand_twist = np.column_stack([np.cos(heading), np.sin(heading), zero])
        vx, vy, omega = model.motion(
            relative_pose(poses[0], poses[1]), hand_twist, force
        ).object_twist.T
        turning[omega * np.sign(turns) < LEAST_CURVATURE] = False
        distance = np.where(turning, turns / steps, 0.0) / np.where(turning, omega, 1.0)
        c, s = np.cos(angle), np.sin(angle)
        return (
            np.stack([np.column_stack([c * vx - s * vy, s * vx + c * vy, omega]), hand_twist])
            * distance[:, None]
        )

    history, reached = [poses], [turning.copy()]
    for _ in range(steps):
        poses = poses + change(poses + change(poses) / 2)
        history.append(poses)
        reached.append(turning.copy())
    object_paths, hand_paths = np.stack(history, axis=2)
    return object_paths, hand_paths, np.stack(reached, axis=1)


def pivot_path(
    model: Model,
    place: Array,
    direction: float,
    kind: LegKind,
    turn: float,
    force: float,
    steps: int,
) -> tuple[Array, Array, bool]:
    """`pivot_paths` for one drag, and whether it got through its whole turn."""
    curved = np.array([kind == LegKind.SWING])
    objects, hands, reached = pivot_paths(
        model, place[None], np.array([direction]), curved, np.array([turn]), force, steps
    )
    return objects[0], hands[0], bool(reached.all())


def turn_rates(model: Model, hand_in_object: Array, hand_twists: Array, forces: Array) -> Array:
    """The object's rate of turn at each of n states, for each force: shape (n, forces)."""
    return model.motion(hand_in_object[:, None], hand_twists[:, None], forces).object_twist[..., 2]


def holding_forces(rates: Array, forces: Array) -> Array:
    """The force law's f_U for each row of `turn_rates`: the least force from which on the object
    does not turn.
    """
    turns = np.abs(rates) > _HELD * np.abs(rates).max(initial=1e-9)
    last_turning = np.where(
        turns.any(axis=-1), len(forces) - 1 - turns[..., ::-1].argmax(axis=-1), len(forces) - 1
    )
    return forces[np.minimum(last_turning + 1, len(forces) - 1)]
