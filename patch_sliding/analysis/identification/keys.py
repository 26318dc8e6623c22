"""The scenario's keys that can be fitted, and what is known of each before any data."""

import math
from dataclasses import dataclass

from scipy.spatial import ConvexHull

from ...mechanics import CopShift, DiscPatch, Finger, Slider, SquarePatch
from ...scenario import Scenario
from .estimate import DETERMINED

TABLE_FRICTION, FINGER_FRICTION, MASS = "object.friction", "finger.friction", "object.mass"
CENTER = ("object.center_of_mass.x", "object.center_of_mass.y")
LAW = ("object.cop_shift.c", "object.cop_shift.delta")
CAMERAS = ("camera_offset.x", "camera_offset.y", "camera_offset.angle")
SLOPE, PULL = ("table.slope.x", "table.slope.y"), "object.pull_height"
SUPPORT, CORNERS, DELAY = "object.support_scale", "object.corner_load", "camera_delay"
TORSION, FALL = "finger.torsion_stiffness", "finger.friction_exponent"
CREEPS = ("finger.side_creep", "finger.torsion_creep")

_REACH = 3.5  # spreads from the scenario's value
_LEARNT = 0.7  # of its spread, that the data must leave of a deviation to determine a value


@dataclass(frozen=True)
class FittedKey:
    """A scenario's key.

    Its coordinate is the logarithm of a factor on `start`, or else a shift, in `unit`s.
    """

    key: str
    group: str
    start: float
    spread: float  #: of the coordinate about `usual` before any data, for what they leave open
    bounds: tuple[float, float]
    unit: float = 1.0
    is_shift: bool = False
    usual: float = 0.0
    is_whole_range: bool = False  #: the bounds are nature's, and not the search's

    @property
    def sure(self) -> float:
        """The greatest deviation of a coordinate that counts as determined."""
        return min(DETERMINED, _LEARNT * self.spread)

    def value(self, coordinate: float) -> float:
        step = self.unit * coordinate
        return self.start + step if self.is_shift else self.start * math.exp(step)

    def uncertainty(self, coordinate: float, deviation: float) -> float:
        """The standard deviation of the value, for that of the coordinate."""
        return self.unit * deviation * (1.0 if self.is_shift else self.value(coordinate))


def rigid_keys(scenario: Scenario) -> list[FittedKey]:
    """The spreads are wide, since a value may have to make up for what the model lacks."""
    slider, shift = scenario.slider, 0.3 * scenario.slider.shape.mean_radius
    reach = min(_REACH * 0.7, _room_in_hull(slider) / 2 / shift)
    return [
        *_contact_keys(scenario, finger=1.0, patch=0.7, law=0.7),
        *(
            FittedKey(key, "center_of_mass", start, 0.7, (-reach, reach), shift, is_shift=True)
            for key, start in zip(CENTER, slider.center.tolist(), strict=True)
        ),
    ]


def elastic_keys(scenario: Scenario) -> list[FittedKey]:
    """The spreads are those of an ordinary rig, and of what its user writes."""
    slider, rubber, room = (
        scenario.slider,
        scenario.setup.rubber,
        _room_in_hull(scenario.slider) / 2,
    )
    torsion = rubber.torsion_stiffness
    cameras = zip(CAMERAS, scenario.fit.camera_offset, (0.001, 0.001, 0.003), strict=True)
    slopes, pull = zip(SLOPE, scenario.fit.slope, strict=True), scenario.tipping_height
    return [
        *_contact_keys(scenario, finger=0.3, patch=0.4, law=0.15),
        *(
            _shift(key, "center_of_mass", start, 0.003, room)
            for key, start in zip(CENTER, slider.center.tolist(), strict=True)
        ),
        _ranged(PULL, "cop_shift", pull, pull, 0.003, (0.0, pull + 0.02)),
        *(_shift(key, "support", start, 0.004, 0.03) for key, start in slopes),
        _factor(MASS, "mass", slider.mass, 0.15, reach=1.5),
        _ranged(CORNERS, "support", scenario.fit.corner_load, 0.5, 0.3, (0.0, 1.0)),
        *([_factor(TORSION, "rubber", torsion, 0.15)] if math.isfinite(torsion) else []),
        _ranged(FALL, "rubber", rubber.friction_exponent, -0.15, 0.1, (-0.5, 0)),
        _ranged("finger.patch_exponent", "rubber", rubber.patch_exponent, 0.16, 0.11, (0, 0.5)),
        _ranged(CREEPS[0], "rubber", rubber.side_creep, 1e-6, 1e-5, (0.0, 0.01)),
        _ranged(CREEPS[1], "rubber", rubber.torsion_creep, 0.02, 0.25, (0.0, 100.0)),
        *(_shift(key, "cameras", start, spread, 10 * spread) for key, start, spread in cameras),
        _shift(DELAY, "cameras", scenario.fit.camera_delay, 0.02, 0.2),
    ]


def patch_names(finger: Finger) -> tuple[str, str]:
    """The field of the patch that gives its size, and its key."""
    if isinstance(finger.patch, DiscPatch):
        return "radius", "finger.patch.disc"
    if isinstance(finger.patch, SquarePatch):
        return "side", "finger.patch.square"
    return "modulus", "finger.patch.sphere.modulus"


def movable(law: CopShift) -> CopShift:
    """No factor moves a zero."""
    return law if law.c * law.delta > 0 else CopShift()


def _contact_keys(scenario: Scenario, finger: float, patch: float, law: float) -> list[FittedKey]:
    """With these spreads."""
    slider, shift = scenario.slider, movable(scenario.slider.cop_shift)
    field, key = patch_names(scenario.setup.finger)
    # Only a sphere's radius over its modulus matters, and the size goes with the cube root.
    size, unit = getattr(scenario.setup.finger.patch, field), 3.0 if field == "modulus" else 1.0
    return [
        _factor(TABLE_FRICTION, "frictions", slider.friction, 1.0),
        _factor(FINGER_FRICTION, "frictions", scenario.setup.finger.friction, finger, reach=_REACH),
        _factor(key, "patch", size, patch, reach=0.7 * _REACH, unit=unit),
        _factor(SUPPORT, "support", slider.support_scale, 0.4),
        _factor(LAW[0], "cop_shift", shift.c, law, reach=0.7 * _REACH),
        _factor(LAW[1], "cop_shift", shift.delta, law, reach=0.7 * _REACH),
    ]


def _factor(
    key: str, group: str, start: float, spread: float, reach: float = 0.0, unit: float = 1.0
) -> FittedKey:
    reach = reach or _REACH * spread
    return FittedKey(key, group, start, spread, (-reach, reach), unit)


def _shift(key: str, group: str, start: float, spread: float, reach: float) -> FittedKey:
    return FittedKey(key, group, start, spread, (-reach, reach), is_shift=True)


def _ranged(
    key: str, group: str, start: float, usual: float, spread: float, ends: tuple[float, float]
) -> FittedKey:
    """A key whose default is the ideal, so that the scenario's value is no guess at it."""
    bounds = (ends[0] - start, ends[1] - start)
    return FittedKey(
        key, group, start, spread, bounds, is_shift=True, usual=usual - start, is_whole_range=True
    )


def _room_in_hull(slider: Slider) -> float:
    """How far the centre of mass is inside the outline's convex hull."""
    edges = ConvexHull(slider.shape.outline()).equations
    return float(-(edges[:, :2] @ slider.center + edges[:, 2]).max())
