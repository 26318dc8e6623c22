"""One quasi-static step of an object that a springy finger holds against something solid.

The step is the one that takes the least work from the table, the finger and the contacts together.
It is found by iteratively reweighted least squares. All vectors are in the table's axes, and twists
are about the object's origin.
"""

import math
from typing import NamedTuple

import numpy as np

from ..mechanics import shift_fraction, transform_points
from ..mechanics.arrays import Array
from ..scenario import Scenario

_STIFFEST = (2e4, 2e4, 2.0)  # N/m and N m/rad, in place of a rigid finger's
_ROUNDS, _CONVERGED = 30, 1e-3
_CREEP = 1e-8  # m in a step, under which a contact counts as sticking


class ContactPoints(NamedTuple):
    """The points at which the object touches a solid or is about to, one in each row."""

    points: Array
    normals: Array  #: toward the object
    gaps: Array
    frictions: Array
    stiffnesses: Array
    greatest_forces: Array


class FenceContact:
    """Each step starts from the answer to the last."""

    def __init__(self, truth: Scenario) -> None:
        self._slider, self._finger, flaws = (
            truth.slider,
            truth.setup.finger,
            truth.mock.finger_flaws,
        )
        springs = (flaws.side_stiffness, flaws.side_stiffness, flaws.torsion_stiffness)
        self._compliance, self._twist = 1 / np.minimum(springs, _STIFFEST), np.zeros(3)

    def step(
        self, pose: Array, hand: Array, stretch: Array, load: Array, force: float, at: ContactPoints
    ) -> tuple[Array, Array]:
        """The object's twist, and the finger's new load on it.

        The finger is at the point `hand` with this `load` and this normal `force`, and the hand
        moves by `stretch`.
        """
        slider, finger, compliance = self._slider, self._finger, self._compliance
        grip = finger.friction * force * np.array([1.0, 1.0, finger.patch.torsion_radius(force)])
        center = transform_points(pose, slider.center)
        center += shift_fraction(force, slider.weight, slider.cop_shift) * (hand - center)
        on_finger, on_table = _twist_at(hand - pose[:2]), _twist_at(center - pose[:2])
        on_table[2] *= slider.torsion_radius
        drag = slider.friction * (slider.weight + force) * on_table.T @ on_table
        levers = at.points - pose[:2]
        away, along = _rates(levers, at.normals), _rates(levers, at.normals[:, ::-1] * (-1, 1))

        stretch, twist, slip = stretch + compliance * load, self._twist, 0.0
        for _ in range(_ROUNDS):
            for _ in range(3):  # The finger slips until its load is on its limit surface.
                held = 1 / (compliance + slip * grip[0] / grip**2)
                usage = math.hypot(*held * (stretch - on_finger @ twist) / grip)
                slip = max(slip + (usage - 1) * (slip + compliance[0] * grip[0]), 0.0)
            depths = np.maximum(-at.gaps - away @ twist, 0.0)
            active = np.minimum(
                at.stiffnesses * (depths > 0), at.greatest_forces / (depths + _CREEP)
            )
            rubbing = at.frictions * active * depths / (np.abs(along @ twist) + _CREEP)
            matrix = (
                drag / (math.hypot(*on_table @ twist) + _CREEP) + on_finger.T * held @ on_finger
            )
            matrix += away.T * active @ away + along.T * rubbing @ along
            pull = on_finger.T @ (held * stretch) - away.T @ (active * at.gaps)
            last, twist = twist, np.linalg.solve(matrix, pull)
            if math.dist(last, twist) < _CONVERGED * math.hypot(*twist):
                break
        self._twist = twist
        return twist, held * (stretch - on_finger @ twist) / max(usage, 1.0)


def _twist_at(lever: Array) -> Array:
    """The matrix from a twist to that about the point at `lever`."""
    return np.array([[1.0, 0.0, -lever[1]], [0.0, 1.0, lever[0]], [0.0, 0.0, 1.0]])


def _rates(levers: Array, directions: Array) -> Array:
    """The matrix from a twist to the speed of each point in its direction."""
    moments = levers[:, 0] * directions[:, 1] - levers[:, 1] * directions[:, 0]
    return np.column_stack([directions, moments])
