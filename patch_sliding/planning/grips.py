"""Candidate placements of the finger, and how deep inside their sticking cones a motion of the object lies."""

import numpy as np

from ..mechanics import twist_transform
from .plan import Array, NoPlan
from .problem import Problem

PATCH_MARGIN = 0.010  #: m between the patch's rim and the object's edge, where the object is wide enough
LEAST_PATCH_MARGIN = 0.002
_PLACES, _FORCES, _GRID = 40, 6, 61
_PAIRS = np.triu_indices(3)


class Grips:
    """Every pair of some places and some forces.

    A motion's *usage* is the wrench that slides the object, measured on the finger's limit surface. The motion is in
    the sticking cone when its usage is at most 1.
    """

    def __init__(self, problem: Problem, places: Array, force_count: int = _FORCES) -> None:
        self.places = places
        self.forces = np.geomspace(*problem.forces, force_count)
        hand_in_object = np.column_stack([places, np.zeros(len(places))])[:, None]
        table, finger = problem.fast_model.surfaces(hand_in_object, self.forces)
        resistance = np.linalg.inv(np.broadcast_to(table, (len(places), force_count, 3, 3)))
        to_finger = np.linalg.inv(twist_transform(hand_in_object)).swapaxes(-1, -2) @ resistance
        self._demand = _coefficients(to_finger.swapaxes(-1, -2) @ finger @ to_finger)
        self._scale = _coefficients(resistance)
        self._tips = (problem.tipping_margin(places[:, None], self.forces) <= 0).T

    def usage(self, twists: Array) -> Array:
        """The usage of each of the object's twists (m, 3): shape (forces, m, places). Infinite where it would tip."""
        monomials = twists[:, _PAIRS[0]] * twists[:, _PAIRS[1]]
        squared = (monomials @ self._demand) / (monomials @ self._scale + 1e-300)
        squared += np.where(self._tips, np.inf, 0.0)[:, None]
        return np.sqrt(np.abs(squared, out=squared), out=squared)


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
