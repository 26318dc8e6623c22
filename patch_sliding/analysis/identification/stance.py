"""How an object may rest, on feet, high spots or a warped underside, as coordinates of a fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations
from typing import ClassVar

import numpy as np
from scipy.cluster.vq import kmeans2
from shapely import geometry

from ...mechanics import Disc, Slider, transform_points
from ...mechanics.arrays import Array
from ...mechanics.contacts.cells import shape_cells
from ...mechanics.contacts.shapes import Shape
from ...scenario import Scenario
from ...scenario.description import MAX_FEET
from ..elastic.support import bearing_modes, corner_feet
from .keys import CORNERS, SUPPORT

# Of the mean radius, by which a foot may be off its corner. With more freedom the feet stand in for
# whatever else the model lacks, and unseen drags are predicted worse.
_SPREAD = 0.05
_TURN = 0.3  # rad, about half the way from one of its `corner_feet` to the next
_MOST_STANCES = 64
_SCATTER = 0.2  # of the mean radius, by which a high spot may be off its place
_WARP = 0.3  # share by which each of the `bearing_modes` changes the pressure


@dataclass(frozen=True, eq=False)
class Stance:
    """Feet near these `places`, by coordinates that are standard normal.

    They are an x and a y for each foot, and a turn of them all, since a disc has no corners.
    """

    places: Array
    needs: ClassVar[str] = CORNERS  #: the key that must be determined for it to be kept

    @property
    def size(self) -> int:
        """The number of coordinates."""
        return self.places.size + 1

    def apply(self, scenario: Scenario, coordinates: Array) -> Scenario:
        """With their feet."""
        shape = scenario.slider.shape
        turn = _TURN * coordinates[-1] if isinstance(shape, Disc) else 0.0
        feet = self.places + _SPREAD * shape.mean_radius * coordinates[:-1].reshape(-1, 2)
        feet = transform_points((0.0, 0.0, turn), feet)
        return replace(scenario, feet=tuple(map(tuple, feet.tolist())))


class HighSpots:
    """As many feet as a scenario may have, anywhere under the object.

    They start evenly spread, and each has an x and a y that are standard normal.
    """

    size, needs = 2 * MAX_FEET, CORNERS

    def __init__(self, shape: Shape) -> None:
        cells = shape_cells(shape).points
        first = cells[np.linspace(0, len(cells) - 1, MAX_FEET).astype(int)]
        self._places = kmeans2(cells, first, iter=30, minit="matrix")[0]
        self._edge = geometry.LinearRing(shape.outline())

    def apply(self, scenario: Scenario, coordinates: Array) -> Scenario:
        """With their feet, which stop at the edge."""
        shape = scenario.slider.shape
        feet = self._places + _SCATTER * shape.mean_radius * coordinates.reshape(-1, 2)
        for index in np.flatnonzero(shape.clearance(feet) < 0):
            along = self._edge.project(geometry.Point(feet[index]))
            feet[index] = self._edge.interpolate(along).coords[0]
        return replace(scenario, feet=tuple(map(tuple, feet.tolist())))


class Warp:
    """An underside that is bowed or twisted, by coordinates that are standard normal."""

    size, needs = 5, SUPPORT

    def apply(self, scenario: Scenario, coordinates: Array) -> Scenario:
        """With their `bearing` added to the scenario's."""
        change = bearing_modes(scenario.slider.shape) @ (_WARP * coordinates)
        return replace(scenario, bearing=tuple((change + (scenario.bearing or 0.0)).tolist()))


Underside = Stance | HighSpots | Warp


def stances(slider: Slider, count: int) -> list[Stance]:
    """On so many of the corners, in the ways that hold the centre of mass best."""
    center = geometry.Point(slider.center)
    bases = map(geometry.Polygon, combinations(corner_feet(slider.shape), count))
    stable = sorted(
        (each for each in bases if each.contains(center)),
        key=lambda each: -each.exterior.distance(center),
    )
    return [Stance(np.array(each.exterior.coords[:-1])) for each in stable[:_MOST_STANCES]]
