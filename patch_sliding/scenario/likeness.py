"""Whether two scenarios describe the same object, as far as a ruler and a scale can tell."""

import numpy as np
from shapely import geometry

from ..errors import ScenarioError
from ..mechanics import Slider
from ..mechanics.contacts.shapes import Area, holes_of
from .objects import TableObject

_OUTLINE_SLACK = 0.002  # m
_MASS_FACTOR = 4 / 3  # The manual asks for the mass within a quarter.


def check_same_object(given: TableObject, known: TableObject) -> None:
    """Raise `ScenarioError` if `given` is another object than `known`, which the nodes have."""
    ours, theirs = known.slider, given.slider
    apart = max(
        float(abs(one.clearance(other.outline())).max())
        for one, other in ((ours.shape, theirs.shape), (theirs.shape, ours.shape))
    )
    if apart > _OUTLINE_SLACK:
        difference = f"its outline is up to {1000 * apart:.0f} mm off theirs"
    elif not all(_is_kept_off(area, ours) for area in holes_of(theirs.face)):
        difference = "it has a hole or an area to keep off that theirs lacks"
    elif abs(given.height - known.height) > max(given.height_tolerance, known.height_tolerance):
        difference = f"it is {1000 * given.height:g} mm high, and theirs {1000 * known.height:g} mm"
    elif not 1 / _MASS_FACTOR <= theirs.mass / ours.mass <= _MASS_FACTOR:
        difference = f"it weighs {theirs.mass:g} kg, and theirs {ours.mass:g} kg"
    else:
        return
    raise ScenarioError(
        f"this is another object than the nodes have: {difference}; launch them with this scenario"
    )


def _is_kept_off(area: Area, slider: Slider) -> bool:
    inside = geometry.Polygon(area.outline()).representative_point().coords[0]
    return bool(np.max(slider.face.clearance([inside, *area.outline()])) <= _OUTLINE_SLACK)
