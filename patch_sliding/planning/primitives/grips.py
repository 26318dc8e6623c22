"""How deep inside the sticking cone of each placement a motion of the object lies."""

from dataclasses import replace

import numpy as np

from ...mechanics import EllipsoidModel, twist_transform
from ...mechanics.arrays import Array
from ..problem import Problem

GREATEST_USAGE = 0.98  #: at the best guess of friction, up to which a carry counts as sticking

# Pressing gathers the table's pressure under the finger, which narrows the support to this share.
_NARROW_SUPPORT = 0.65
_ROWS, _COLUMNS = np.triu_indices(3)  # the six distinct entries of a symmetric matrix


class Grips:
    """Every pair of some places and some forces.

    A motion's *usage* is the wrench that slides the object, measured on the finger's limit surface.
    With the table's surface A, the finger's B, and G from the object's frame to the hand's, a twist
    ν of the object takes the wrench ``w = G⁻ᵀ A⁻¹ ν / √(νᵀ A⁻¹ ν)``, and

        usage² = wᵀ B w = νᵀ D ν / νᵀ A⁻¹ ν,  where  D = (G⁻ᵀ A⁻¹)ᵀ B (G⁻ᵀ A⁻¹).

    The motion is in the sticking cone when its usage is at most 1.
    """

    def __init__(self, problem: Problem, places: Array, forces: Array) -> None:
        self.places, self.forces = places, forces
        slider, finger = problem.setup.slider, problem.setup.finger
        narrow = replace(slider, support_scale=_NARROW_SUPPORT * slider.support_scale)
        self._given_forms = self._quadratic_forms(problem.fast_model)
        self._narrow_forms = self._quadratic_forms(EllipsoidModel(narrow, finger))
        tips = problem.tipping_margin(places[:, None], forces) <= 0
        self._tips = tips.T[:, None]  # (forces, 1, places)
        self._worst_ratio = problem.friction.worst_ratio

    def worst_usage(self, twists: Array) -> Array:
        """The usage of each of the object's twists (m, 3) at worst: shape (forces, m, places).

        The worst case takes the worst friction, and either the support that the scenario gives or a
        narrower one. It is infinite where the object would tip or, at the best guess, not stick.
        """
        monomials = twists[:, _ROWS] * twists[:, _COLUMNS]
        given = _squared_usage(monomials, *self._given_forms)
        narrow = _squared_usage(monomials, *self._narrow_forms)
        impossible = (given > GREATEST_USAGE**2) | self._tips
        worst = np.sqrt(np.maximum(given, narrow)) * self._worst_ratio
        return np.where(impossible, np.inf, worst)

    def _quadratic_forms(self, model: EllipsoidModel) -> tuple[Array, Array]:
        """D and A⁻¹, as `_coefficients`."""
        hand_in_object = np.column_stack([self.places, np.zeros(len(self.places))])[:, None]
        table, finger = model.surfaces(hand_in_object, self.forces)
        table = np.broadcast_to(table, (len(self.places), len(self.forces), 3, 3))
        resistance = np.linalg.inv(table)
        to_finger = _transposed(np.linalg.inv(twist_transform(hand_in_object))) @ resistance
        demand = _transposed(to_finger) @ finger @ to_finger
        return _coefficients(demand), _coefficients(resistance)


def _transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


def _coefficients(forms: Array) -> Array:
    """Symmetric matrices (places, forces, 3, 3) as the coefficients of their six monomials:
    (forces, 6, places).
    """
    times_counted = np.where(_ROWS == _COLUMNS, 1, 2)
    weighted = forms[..., _ROWS, _COLUMNS] * times_counted
    return np.ascontiguousarray(weighted.transpose(1, 2, 0))


def _squared_usage(monomials: Array, demand: Array, resistance: Array) -> Array:
    return np.abs(monomials @ demand) / (monomials @ resistance + 1e-300)  # No motion uses nothing.
