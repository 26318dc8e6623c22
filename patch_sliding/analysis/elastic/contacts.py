"""One step of the spring and the two contacts, in many lanes. A vector is (3, lanes)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...mechanics import compose, exp_twist, relative_pose
from ...mechanics.arrays import Array
from ...scenario import Scenario
from ...scenario.flaws import RATED_FORCE
from .bed import Bed
from .returns import normal, spring_returns

_RIGID = (1e8, 1e5)  # N/m and N m/rad, in place of an infinite stiffness
_ROUNDS = 3  # of finding both limit surfaces in a step
_FLATTER = 0.45  # with this, `_patch` follows the limit surface of a Hertzian patch


class Contacts:
    """They remember the wind-up, and how they last slid. Lanes may drop out at the end."""

    def __init__(self, scenarios: Sequence[Scenario], copies: int) -> None:
        self._bed, count = Bed(scenarios, copies), len(scenarios) * copies
        self._spring = np.tile(np.array([_compliance(each) for each in scenarios]).T, copies)
        self._flatter = np.tile([_FLATTER * (e.model != "ellipsoid") for e in scenarios], copies)
        self._slope = np.tile(np.array([each.table.slope for each in scenarios]).T, copies)
        self._weight = np.tile([each.slider.weight for each in scenarios], copies)
        self._load = np.zeros((3, count))  # of the spring on the patch, in the hand's frame
        self._slips = np.zeros((2, count))  # on the table, and under the finger
        self._way = np.tile([[1.0], [0.0], [0.0]], count)  # in which the object slides, or would
        self._moved = np.zeros((3, count))  # its last step

    def step(self, pose: Array, hand: Array, shift: Array, laws: Array) -> tuple[Array, Array]:
        """The object's next pose and the step's mean wrench on the hand, each (lanes, 3).

        `hand` is the pose in the middle of its twist `shift`. The `laws` are the normal force, the
        patch's grip and its torsion radius, the table's grip, the pressure's shift by the finger's
        place and by its pull, and the step's creep for each unit of force and of torque.
        """
        force, grip, radius, limit, by_place, by_pull, *creep = laws
        weight, slope = self._weight[: len(pose)], self._slope[:, : len(pose)]
        state = (self._spring, self._load, self._slips, self._way, self._moved)
        spring, before, slips, way, moved = (each[:, : len(pose)] for each in state)
        compliance, load = spring + np.array([creep[0], *creep]), before
        for turn in range(_ROUNDS):
            if turn < _ROUNDS - 1:  # the pressure takes most of the time, and settles first
                middle = compose(pose, exp_twist(moved.T / 2))
                x, y, angle = relative_pose(middle, hand).T
                cos, sin = np.cos(angle), np.sin(angle)
                rise = _turned(slope, np.cos(middle[:, 2]), -np.sin(middle[:, 2]))
                if not turn:
                    grips = limit[:, None] * self._bed.roughness(middle.T)
                pull = _turned(load, cos, sin)
                # The finger presses where its patch is, which trails the hand.
                center = by_place * ([x, y] - spring[0] * pull) + by_pull * pull
                loads = self._bed.shares(center) * grips
            surface = self._bed.surface(loads, way)
            surface[2:] += _leaning(weight * (y * rise[0] - x * rise[1]), pull, surface[0])
            table = np.vstack([surface[:2], _turned(surface[2:] - [x, y], cos, -sin)])
            patch = _patch(grip, radius, load, self._flatter[: len(pose)])
            # The patch trails the hand on the object, so only a turn between those two swings it.
            swing = (shift[2] - moved[2]) * before[[1, 0, 2]] * [[1], [-1], [0]]
            stretch = spring * (before + swing) + shift
            load, slips = spring_returns(compliance, stretch, table, patch, slips)
            pull_x, pull_y = _turned(load, cos, sin)
            new = normal(surface, np.array([pull_x, pull_y, load[2] + x * pull_y - y * pull_x]))
            way, moved = np.where(new.any(axis=0), new, way), slips[0] * new
        self._load, self._slips, self._way, self._moved = load, slips, way, moved
        # The load rises within the share of the step that the spring takes up.
        change = load - before
        taken = np.minimum(np.hypot(*change[:2]) * spring[0] / (np.hypot(*shift[:2]) + 1e-9), 1.0)
        wrench = change * (taken / 2) - load
        # A top that slopes pushes the finger downhill, and so does the weight once it slides.
        wrench[:2] -= _turned(rise, cos, -sin) * (force + weight * (slips[0] > 0))
        return compose(pose, exp_twist(moved.T)), wrench.T


def _turned(vector: Array, cos: Array, sin: Array) -> Array:
    return np.array([cos * vector[0] - sin * vector[1], sin * vector[0] + cos * vector[1]])


def _leaning(torque: Array, pull: Array, limit: Array) -> Array:
    """The shift of the table's friction that stands in for the weight's torque about the finger."""
    squared = np.maximum(pull[0] ** 2 + pull[1] ** 2, (limit / 2) ** 2)
    return np.array([pull[1], -pull[0]]) * (torque / squared)


def _patch(grip: Array, radius: Array, load: Array, flatter: Array) -> Array:
    """The ellipsoid that touches the patch's limit surface near this load."""
    twisting = (load[2] / radius) ** 2
    mix = twisting / (twisting + load[0] ** 2 + load[1] ** 2 + 1e-12)
    force, torque = grip * np.sqrt(1 - flatter * np.array([mix, 1 - mix]) ** 2)
    return np.array([force, torque * radius, 0 * grip, 0 * grip])


def _compliance(scenario: Scenario) -> tuple[float, float, float]:
    side, torsion = scenario.rubber.side_stiffness, scenario.rubber.torsion_stiffness
    # By Mindlin, either gives about the other.
    squared = float(scenario.finger.patch.outer_radius(RATED_FORCE)) ** 2
    side = min(side if math.isfinite(side) else torsion / squared, _RIGID[0])
    torsion = min(torsion if math.isfinite(torsion) else side * squared, _RIGID[1])
    return 1 / side, 1 / side, 1 / torsion
