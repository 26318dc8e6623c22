"""Candidate placements of the finger, and how deep inside their sticking cones a motion of the object lies."""

from dataclasses import replace

import numpy as np

from ..mechanics import EllipsoidModel, twist_transform
from ..mechanics.arrays import Array
from .plan import NoPlan
from .problem import Problem

PATCH_MARGIN = 0.010  #: m between the patch's rim and the object's edge, where the object is wide enough
LEAST_PATCH_MARGIN = 0.002
GREATEST_USAGE = 0.98
_NARROW_SUPPORT = 0.65
_PLACES, _GRID = 40, 61
_PAIRS = np.triu_indices(3)


class Grips:
    """Every pair of some places and some forces.

    A motion's *usage* is the wrench that slides the object, measured on the finger's limit surface. The motion is in
    the sticking cone when its usage is at most 1.
    """

    def __init__(self, problem: Problem, places: Array, forces: Array) -> None:
        self.places, self.forces = places, forces
        slider, finger = problem.scenario.slider, problem.scenario.finger
        narrow = replace(slider, support_scale=_NARROW_SUPPORT * slider.support_scale)
        self._forms = [self._quadratic_forms(model) for model in (problem.fast_model, EllipsoidModel(narrow, finger))]
        self._tips = np.where(problem.tipping_margin(places[:, None], self.forces) <= 0, np.inf, 0.0).T[:, None]
        self._worst_ratio = problem.friction.worst_ratio

    def worst_usage(self, twists: Array) -> Array:
        """The usage of each of the object's twists (m, 3) at worst: shape (forces, m, places).

        The worst case takes the worst friction, and either the support that the scenario gives or a narrower one, since
        pressing gathers the table's pressure under the finger. It is infinite where the object would tip or, at the
        best guess, not stick.
        """
        monomials = twists[:, _PAIRS[0]] * twists[:, _PAIRS[1]]
        guess, narrow = (np.abs(monomials @ demand) / (monomials @ scale + 1e-300) for demand, scale in self._forms)
        guess = np.where(guess > GREATEST_USAGE**2, np.inf, guess + self._tips)
        return np.sqrt(np.maximum(guess, narrow)) * self._worst_ratio

    def _quadratic_forms(self, model: EllipsoidModel) -> tuple[Array, Array]:
        """The two forms in the object's twist whose ratio is the squared usage."""
        hand_in_object = np.column_stack([self.places, np.zeros(len(self.places))])[:, None]
        table, finger = model.surfaces(hand_in_object, self.forces)
        resistance = np.linalg.inv(np.broadcast_to(table, (len(self.places), len(self.forces), 3, 3)))
        to_finger = np.linalg.inv(twist_transform(hand_in_object)).swapaxes(-1, -2) @ resistance
        return _coefficients(to_finger.swapaxes(-1, -2) @ finger @ to_finger), _coefficients(resistance)


def _coefficients(forms: Array) -> Array:
    """Symmetric matrices (places, forces, 3, 3) as the coefficients of their six monomials: (forces, 6, places)."""
    weighted = forms[..., _PAIRS[0], _PAIRS[1]] * np.where(_PAIRS[0] == _PAIRS[1], 1, 2)
    return np.ascontiguousarray(weighted.transpose(1, 2, 0))


def candidate_places(problem: Problem) -> Array:
    """Places spread evenly over the part of the object that has room for the patch, from its centre outward."""
    slider = problem.scenario.slider
    low, high = problem.hull.min(axis=0), problem.hull.max(axis=0)
    grid = np.stack(np.meshgrid(*np.linspace(low, high, _GRID).T), axis=-1).reshape(-1, 2)
    points = np.vstack([slider.center, grid])
    margins = problem.patch_margin(points)
    if (widest := float(margins.max())) < LEAST_PATCH_MARGIN:
        fits = max(problem.patch_radius + widest - LEAST_PATCH_MARGIN, 0.0)
        raise NoPlan(
            f"patch: with a radius of {1000 * problem.patch_radius:.1f} mm it does not fit on the object; "
            f"a radius of {1000 * fits:.1f} mm would"
        )
    points = points[margins >= np.clip(0.7 * widest, LEAST_PATCH_MARGIN, PATCH_MARGIN)]

    chosen = [points[np.hypot(*(points - slider.center).T).argmin()]]
    gaps = np.full(len(points), np.inf)
    while len(chosen) < _PLACES:
        gaps = np.minimum(gaps, np.hypot(*(points - chosen[-1]).T))
        if gaps.max() < 0.002:
            break
        chosen.append(points[gaps.argmax()])
    return np.array(chosen)
