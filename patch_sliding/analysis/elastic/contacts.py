"""The compliant model in many lanes, on a table whose slope and friction a fit may have found."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from ...mechanics import compose, exp_twist, relative_pose
from ...mechanics.arrays import Array
from ...mechanics.compliant.bed import Bed
from ...mechanics.compliant.contact import (
    HERTZIAN,
    RIGID,
    FrictionLaws,
    HandOnObject,
    Windup,
    center_of_pressure,
    patch_surface,
    respond,
)
from ...mechanics.compliant.rubber import RATED_FORCE
from ...mechanics.compliant.support import relative_width, support_cells
from ...mechanics.compliant.yielding import Ellipsoid
from ...mechanics.contacts.cells import Cells
from ...scenario import Scenario

_CELLS = 40  # More cells under the object are smoother, and slower.
_ROUNDS = 3  # A log's steps are long, so both limit surfaces are found this often in each.


class Contacts:
    """Lane i belongs to scenario i modulo their number. Lanes may drop out at the end.

    The scenarios share their shape, their number of feet and their friction map.
    """

    def __init__(self, scenarios: Sequence[Scenario], copies: int) -> None:
        first, count = scenarios[0], len(scenarios) * copies
        self._bed = Bed(list(map(_support, scenarios)) * copies, first.slider.shape.mean_radius)
        self._map = first.fit.friction_map
        self._spring = np.tile(np.array([_compliance(each) for each in scenarios]).T, copies)
        self._flatness = np.tile(
            [HERTZIAN * (e.setup.model != "ellipsoid") for e in scenarios], copies
        )
        self._slope = np.tile(np.array([each.fit.slope for each in scenarios]).T, copies)
        self._weight = np.tile([each.slider.weight for each in scenarios], copies)
        self._state = [np.outer(part, np.ones(count)) for part in Windup()]

    def step(self, pose: Array, hand: Array, shift: Any, given: Array) -> tuple[Array, Array]:
        """The object's next pose and the step's mean wrench on the hand, each (lanes, 3).

        `hand` is the pose in the middle of its twist `shift`. The rows of `given` are the normal
        force, the step's creep for each unit of force and of torque, and the `FrictionLaws`.
        """
        lanes = len(pose)
        (force, side_creep, torsion_creep), laws = given[:3], FrictionLaws(*given[3:])
        spring: Any = self._spring[:, :lanes]
        weight, creep = self._weight[:lanes], (side_creep, side_creep, torsion_creep)
        state = before = Windup._make(part[:, :lanes] for part in self._state)
        for turn in range(_ROUNDS):
            if turn < _ROUNDS - 1:  # The pressure takes most of the time, and settles first.
                middle = compose(pose, exp_twist(np.transpose(state.object_shift) / 2))
                x, y, angle = relative_pose(middle, hand).T
                on_object = HandOnObject(x, y, np.cos(angle), np.sin(angle))
                rise = _turned(self._slope[:, :lanes], -middle[:, 2])
                pull = on_object.to_object(state.load)
                shares = self._bed.shares(center_of_pressure(laws, on_object, state.load, spring))
                loads = shares * laws.table_grip[:, None] * self._roughness(middle)
            table = self._bed.surface(loads, state.way)
            table = _leaning(table, weight * (y * rise[0] - x * rise[1]), pull)
            patch = patch_surface(laws, state.load, self._flatness[:lanes])
            state = respond(shift, on_object, table, patch, spring, before, state, creep)
        self._state = [np.array(part) for part in state]
        # The load rises within the share of the step that the spring takes up.
        change = np.subtract(state.load, before.load)
        taken = np.minimum(np.hypot(*change[:2]) * spring[0] / (np.hypot(*shift[:2]) + 1e-9), 1.0)
        wrench = change * (taken / 2) - state.load
        # A top that slopes pushes the finger downhill, and so does the weight once it slides.
        wrench[:2] -= _turned(rise, -angle) * (force + weight * (state.slips[0] > 0))
        return compose(pose, exp_twist(np.transpose(state.object_shift))), wrench.T

    def _roughness(self, pose: Array) -> Array | float:
        """The friction map's factor under each cell, for the centre of mass at `pose`."""
        if self._map is None:
            return 1.0
        cells = self._map.locality * np.array([self._bed.x, self._bed.y])[:, : len(pose)]
        x, y = _turned(cells, pose[:, 2:]) + pose.T[:2, :, None]
        rows, columns = np.shape(self._map.factors)
        row = np.interp(y, self._map.y, (0, rows - 1))
        column = np.interp(x, self._map.x, (0, columns - 1))
        return np.asarray(map_coordinates(self._map.factors, [row, column], order=1))


def _turned(vector: Array, angle: Array) -> Array:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([cos * vector[0] - sin * vector[1], sin * vector[0] + cos * vector[1]])


def _leaning(table: Ellipsoid, torque: Array, pull: tuple[Array, Array]) -> Ellipsoid:
    """The surface, shifted so as to stand in for the weight's `torque` about the finger."""
    lever = torque / np.maximum(pull[0] ** 2 + pull[1] ** 2, (table.force / 2) ** 2)
    return table._replace(x=table.x + lever * pull[1], y=table.y - lever * pull[0])


def _support(scenario: Scenario) -> Cells:
    """Named feet stand where they are said to. Otherwise `support_scale` sets the mean radius."""
    slider, fit = scenario.slider, scenario.fit
    cells = support_cells(slider, _CELLS, fit.corner_load, fit.feet, fit.bearing)
    if fit.feet:
        return cells
    return cells.scaled(slider.support_scale / relative_width(cells, slider, _CELLS))


def _compliance(scenario: Scenario) -> tuple[float, float, float]:
    side, torsion = scenario.setup.rubber.side_stiffness, scenario.setup.rubber.torsion_stiffness
    # By Mindlin, either stiffness gives about the other.
    squared = float(scenario.setup.finger.patch.outer_radius(RATED_FORCE)) ** 2
    side = min(side if math.isfinite(side) else torsion / squared, RIGID[0])
    torsion = min(torsion if math.isfinite(torsion) else side * squared, RIGID[1])
    return 1 / side, 1 / side, 1 / torsion
