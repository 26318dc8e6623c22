"""The few high spots on which an object may rest, as coordinates of a fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from shapely import geometry

from ...mechanics import Disc, Slider, transform_points
from ...mechanics.arrays import Array
from ...scenario import Scenario
from ..elastic.support import corner_feet

# Of the mean radius, by which a foot may be off its corner. With more freedom the feet stand in for
# whatever else the model lacks, and unseen drags are predicted worse.
_SPREAD = 0.05
_TURN = 0.3  # rad, about half the way from one of its `corner_feet` to the next
_MOST_STANCES = 64


@dataclass(frozen=True, eq=False)
class Stance:
    """Feet near these `places`, by coordinates that are standard normal.

    They are an x and a y for each foot, and a turn of them all, since a disc has no corners.
    """

    places: Array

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


def stances(slider: Slider, count: int) -> list[Stance]:
    """On so many of the corners, in the ways that hold the centre of mass best."""
    center = geometry.Point(slider.center)
    bases = map(geometry.Polygon, combinations(corner_feet(slider.shape), count))
    stable = sorted(
        (each for each in bases if each.contains(center)),
        key=lambda each: -each.exterior.distance(center),
    )
    return [Stance(np.array(each.exterior.coords[:-1])) for each in stable[:_MOST_STANCES]]
