"""Where an object bears on the table: partly on its whole underside, and partly on feet."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.special import softmax

from ...mechanics.arrays import Array
from ...mechanics.contacts.cells import Cells, shape_cells
from ...mechanics.contacts.shapes import Shape, convex_hull
from ...scenario import Scenario
from ...scenario.description import MAX_FEET

_CELLS = 40  # more is smoother, and slower
_FOOT_PLACE = 0.95  # the share of the way from the centre to a corner
_FOOT_SPREAD = 0.003**2 / 4  # m², of a foot with a radius of 3 mm


def support_of(scenario: Scenario) -> Cells:
    """About the centre of mass.

    Named feet stand where they are said to. The corners and `bearing` only change how the load is
    spread, and `support_scale` then sets its mean radius.
    """
    cells = _unscaled(scenario)
    scale = 1.0 if scenario.feet else scenario.slider.support_scale / _width(cells, scenario)
    return Cells(cells.points - scenario.slider.center, cells.share, cells.spread).scaled(scale)


def equivalent_scale(scenario: Scenario) -> float:
    """The `support_scale` that gives a flat underside the mean radius of one with these feet."""
    return _width(_unscaled(scenario), scenario)


@lru_cache(maxsize=8)
def corner_feet(shape: Shape) -> Array:
    """Where an object that names no feet has them."""
    corners = convex_hull(shape.outline()) - shape.centroid
    picks = np.linspace(0, len(corners), min(len(corners), MAX_FEET), endpoint=False)
    return np.asarray(shape.centroid + _FOOT_PLACE * corners[picks.astype(int)])


@lru_cache(maxsize=8)
def bearing_modes(shape: Shape) -> Array:
    """Columns of `bearing` whose effects on the pressure's logarithm are orthonormal."""
    terms = np.insert(_terms(shape), 0, 1.0, axis=1)
    triangle = np.linalg.qr(terms * np.sqrt(_underside(shape).share)[:, None], mode="r")
    return np.asarray(np.linalg.pinv(triangle)[1:, 1:])


@lru_cache(maxsize=8)
def _terms(shape: Shape) -> Array:
    """That `bearing` multiplies, in each cell of the underside."""
    x, y = ((_underside(shape).points - shape.centroid) / shape.mean_radius).T
    return np.column_stack([x, y, x * x, x * y, y * y])


@lru_cache(maxsize=8)
def _underside(shape: Shape) -> Cells:
    return shape_cells(shape, _CELLS)


def _unscaled(scenario: Scenario) -> Cells:
    shape, load = scenario.slider.shape, scenario.corner_load
    flat, feet = _underside(shape), np.array(scenario.feet or corner_feet(shape))
    share = flat.share
    if scenario.bearing:
        share = softmax(np.log(share) + _terms(shape) @ scenario.bearing)
    return Cells(
        np.vstack([flat.points, feet]),
        np.append((1 - load) * share, np.full(len(feet), load / len(feet))) + 1e-9,
        np.append(flat.spread, np.full(len(feet), _FOOT_SPREAD)),
    )


def _width(cells: Cells, scenario: Scenario) -> float:
    """Their mean radius, over that of the flat underside, whose cells come first."""
    shape = scenario.slider.shape
    radii = np.sqrt(((cells.points - shape.centroid) ** 2).sum(axis=1) + 2 * cells.spread)
    flat = _underside(shape).share
    return float((cells.share @ radii) / (flat @ radii[: len(flat)]))
