"""Where an object bears on the table: partly on its whole underside, and partly on feet."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import softmax

from ..arrays import Array
from ..contacts.bodies import Slider
from ..contacts.cells import Cells, shape_cells
from ..contacts.shapes import Shape, convex_hull

MAX_FEET = 12

_FOOT_PLACE = 0.95  # A foot stands this share of the way from the centre to its corner.
_FOOT_SPREAD = 0.003**2 / 4  # This is the second moment of a foot with a radius of 3 mm.

_flat_cells = lru_cache(maxsize=8)(shape_cells)


def support_cells(
    slider: Slider,
    count: int,
    corner_load: float,
    feet: Sequence[tuple[float, float]] = (),
    bearing: Sequence[float] = (),
) -> Cells:
    """About `count` cells of the underside and then the feet, about the centre of mass.

    The feet, or else the corners, bear the share `corner_load`. `bearing` has the factors on x, y,
    x², xy and y² in the logarithm of the pressure on the rest.
    """
    shape = slider.shape
    flat, places = _flat_cells(shape, count), np.array(feet or _corner_feet(shape))
    share = flat.share
    if bearing:
        x, y = ((flat.points - shape.centroid) / shape.mean_radius).T
        share = softmax(np.log(share) + np.column_stack([x, y, x * x, x * y, y * y]) @ bearing)
    on_feet = np.full(len(places), corner_load / len(places))
    return Cells(
        np.vstack([flat.points, places]) - slider.center,
        np.append((1 - corner_load) * share, on_feet) + 1e-9,
        np.append(flat.spread, np.full(len(places), _FOOT_SPREAD)),
    )


def relative_width(cells: Cells, slider: Slider, count: int) -> float:
    """The mean radius of `support_cells`, over that of a flat underside."""
    offsets = cells.points + slider.center - slider.shape.centroid
    radii = np.sqrt((offsets**2).sum(axis=1) + 2 * cells.spread)
    flat = _flat_cells(slider.shape, count).share
    return float((cells.share @ radii) / (flat @ radii[: len(flat)]))


@lru_cache(maxsize=8)
def _corner_feet(shape: Shape) -> Array:
    corners = convex_hull(shape.outline()) - shape.centroid
    picks = np.linspace(0, len(corners), min(len(corners), MAX_FEET), endpoint=False)
    return np.asarray(shape.centroid + _FOOT_PLACE * corners[picks.astype(int)])
