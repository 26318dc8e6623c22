"""The object's mass, from how the pull that carries it grows with the normal force.

The pull is the friction times the sum of the weight and that force. The friction varies over the
table, so only carries that pass near each other at different forces tell the two apart. The mass
stays out of the fit to the poses, which would use it to hide the model's own errors.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ...mechanics import GRAVITY, Slider, log_pose, relative_pose, shift_fraction, transform_points
from ...mechanics.arrays import Array
from ...mechanics.contacts.cells import shape_cells
from ...mechanics.contacts.pressure import LinearPressure
from .estimate import DETERMINED, Estimate
from .objective import Piece

MASS = "object.mass"

_FACTORS = np.exp(np.linspace(-2, 2, 801))  # on the scenario's mass
_TOLD, _FREEDOM = 0.13, 4  # Student's t, for the logarithm of that factor before any data
_UNEVEN, _UNEVEN_OVER = 0.07, 0.12  # share by which a table's friction varies, and within what m
_OFFSET, _CROSSTALK = 0.02, 0.004  # N and N/N, of the error that a touch's pulls share
_NOISE, _STEP_ERROR = 0.02, 0.02  # N and a share, of each step's own
_LEAST_SHARE = 0.8  # of the full pull, that is left when the object also turns
_SUPPORT_ERROR = 1.0  # of what that turning takes away: twice as much on corner feet
_STEADY = 0.15  # of the pull, that it may change from one step to the next
_LAG = 0.15  # of the hand's step, that the object may lag while the finger winds up or slides
_CELLS = 96


def weigh(data: Sequence[Piece], slider: Slider) -> Estimate:
    """The mass, which stays the slider's unless it is determined."""
    touch, x, y, force, pull, share = _carries(data, slider).T
    cost = (_FREEDOM + 1) * np.log1p((np.log(_FACTORS) / _TOLD) ** 2 / _FREEDOM)
    if len(touch) > 1:
        places, shared = np.column_stack([x, y]), np.hypot(_OFFSET, _CROSSTALK * force) / pull
        own = _STEP_ERROR**2 + (_NOISE / pull) ** 2
        lost = _SUPPORT_ERROR * (1 - share)
        covariance = (
            1.0  # the mean friction is open
            + _UNEVEN**2 * np.exp(-cdist(places, places, "sqeuclidean") / (2 * _UNEVEN_OVER**2))
            + np.outer(shared, shared) * (touch[:, None] == touch)
            + np.outer(lost, lost)
            + np.diag(own + (lost / 4) ** 2)
        )
        frictions = np.log((pull / share)[:, None] / (force[:, None] + slider.weight * _FACTORS))
        frictions -= frictions.mean(axis=0)
        misfit = (frictions * np.linalg.solve(covariance, frictions)).sum(axis=0)
        cost = cost + misfit / max(1.0, misfit.min() / len(touch))  # a noisier rig tells less
    odds = np.exp((cost.min() - cost) / 2)
    middle = np.average(np.log(_FACTORS), weights=odds)
    deviation = float(np.sqrt(np.average((np.log(_FACTORS) - middle) ** 2, weights=odds)))
    is_determined = deviation <= DETERMINED / 2
    mass = slider.mass * float(np.exp(middle)) if is_determined else slider.mass
    return Estimate(mass, deviation * mass, is_determined)


def widened(friction: Estimate, mass: Estimate, data: Sequence[Piece]) -> Estimate:
    """The table's friction, fitted for that mass, with the doubt that the mass adds."""
    force = float(np.concatenate([drag.force for _, drag in data]).mean())
    share = mass.uncertainty / (mass.value + force / GRAVITY)
    return replace(friction, uncertainty=math.hypot(friction.uncertainty, share * friction.value))


def _carries(data: Sequence[Piece], slider: Slider) -> Array:
    """A row for each step in which the object follows the hand and turns little: the drag's number,
    the object's place, the normal force, the pull, and the share that the turning leaves of it.
    """
    cells = shape_cells(slider.shape, _CELLS)
    pressure, rows = LinearPressure(cells), [np.zeros((0, 6))]
    arms = slider.center + slider.support_scale * (cells.points - slider.center)
    for number, drag in data:
        body, hand = drag.object_pose, drag.hand_pose
        places = relative_pose(body, hand)[:, :2]
        pulls = np.hypot(*drag.wrench[:, :2].T)
        lag, step = (np.hypot(*np.diff(each, axis=0).T) for each in (places, hand[:, :2]))
        change = np.hypot(*np.diff(drag.wrench[:, :2], axis=0, prepend=np.nan).T)
        for index in np.flatnonzero((lag < _LAG * step) & (change < _STEADY * pulls)).tolist():
            force = drag.force[index]
            shift = shift_fraction(force, slider.weight, slider.cop_shift) / slider.support_scale
            loads = pressure.shares(slider.center + shift * (places[index] - slider.center))
            vx, vy, turn = log_pose(relative_pose(body[index], body[index + 1])).tolist()
            ways = [vx, vy] + turn * arms[:, ::-1] * [-1, 1]
            share = np.hypot(*((loads / np.hypot(*ways.T)) @ ways))
            if share >= _LEAST_SHARE:
                place = transform_points(body[index], places[index])
                rows.append(np.array([[number, *place, force, pulls[index], share]]))
    return np.concatenate(rows)
