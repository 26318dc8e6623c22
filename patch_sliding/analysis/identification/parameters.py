"""The parameters that can be fitted, as a vector that is zero at the scenario's values."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from ...mechanics import CopShift, DiscPatch, Finger, Slider, SquarePatch
from ...mechanics.arrays import Array
from ...scenario import Scenario

GROUPS = (
    "frictions",
    "patch",
    "support",
    "cop_shift",
    "center_of_mass",
    "mass",
    "rubber",
    "cameras",
)
TABLE_FRICTION, FINGER_FRICTION = "object.friction", "finger.friction"

_REACH = 3.5  # spreads from the scenario's value
_CENTER = ("object.center_of_mass.x", "object.center_of_mass.y")
_LAW = ("object.cop_shift.c", "object.cop_shift.delta")
_CAMERAS = ("camera_offset.x", "camera_offset.y", "camera_offset.angle")
_EXPONENTS = {"friction_exponent": (-0.5, 0.0), "patch_exponent": (0.0, 0.5)}  # and their ranges


@dataclass(frozen=True)
class FittedKey:
    """A scenario's key.

    Its coordinate is the logarithm of a factor on `start`, or else a shift, in `unit`s.
    """

    key: str
    group: str
    start: float
    #: of the coordinate before any data: a weak pull toward `start`, for what the data leave open
    spread: float
    unit: float = 1.0
    limit: float = math.inf
    is_shift: bool = False

    def value(self, coordinate: float) -> float:
        step = self.unit * coordinate
        return self.start + step if self.is_shift else self.start * math.exp(step)

    def uncertainty(self, coordinate: float, deviation: float) -> float:
        """The standard deviation of the value, for that of the coordinate."""
        return self.unit * deviation * (1.0 if self.is_shift else self.value(coordinate))


class Space:
    """The scenarios that differ from the given one in the parameters of `groups`."""

    def __init__(self, scenario: Scenario, groups: Collection[str], has_wrench: bool) -> None:
        self.given, self.slider = scenario, scenario.slider
        self._patch_field, self._patch = _patch_key(scenario.finger)
        every = [*_contact_keys(scenario, self._patch), *_rig_keys(scenario)]
        # A path depends only on the ratio of the frictions.
        self.parameters = [
            each for each in every if each.group in groups and (has_wrench or each is not every[0])
        ]

    @property
    def spreads(self) -> Array:
        """Of each coordinate."""
        return np.array([each.spread for each in self.parameters])

    @property
    def limits(self) -> Array:
        """Of each coordinate, either way."""
        return np.minimum(_REACH * self.spreads, [each.limit for each in self.parameters])

    def only(self, keys: Collection[str]) -> Space:
        """With all other parameters held at the scenario's values."""
        space = copy.copy(self)
        space.parameters = [each for each in self.parameters if each.key in keys]
        return space

    def holding(self, coordinates: Array, groups: Collection[str]) -> Space:
        """With the parameters of these groups no longer free, but at their `coordinates`."""
        is_held = np.array([each.group in groups for each in self.parameters], dtype=bool)
        held = self.only([each.key for each in self.parameters if each.group in groups])
        space = self.only([each.key for each in self.parameters if each.group not in groups])
        space.given = held.scenario(coordinates[: len(is_held)][is_held])
        return space

    def scenario(self, coordinates: Array) -> Scenario:
        """That at `coordinates`. Any beyond this space's are ignored."""
        values = {
            each.key: each.value(x)
            for each, x in zip(self.parameters, coordinates.tolist(), strict=False)
        }
        given, patch = self.given, self.given.finger.patch
        if self._patch.key in values:
            changes: dict[str, Any] = {self._patch_field: values[self._patch.key]}
            patch = replace(patch, **changes)
        exponents = {
            name: values[key] for name in _EXPONENTS if (key := f"finger.{name}") in values
        }
        x, y, angle = map(values.get, _CAMERAS, given.camera_offset)
        return replace(
            given,
            object_section=self._slider(values),
            finger_section=Finger(patch, values.get(FINGER_FRICTION, given.finger.friction)),
            rubber=replace(given.rubber, **exponents),
            camera_offset=(x, y, angle),
        )

    def _slider(self, values: dict[str, float]) -> Slider:
        slider = self.given.slider
        changes: dict[str, Any] = {
            name: values[key]
            for name in ("friction", "support_scale")
            if (key := f"object.{name}") in values
        }
        if values.keys() & _LAW:
            law = _movable(slider.cop_shift)
            changes["cop_shift"] = CopShift(*map(values.get, _LAW, (law.c, law.delta)))
        if values.keys() & _CENTER:
            changes["center_of_mass"] = tuple(map(values.get, _CENTER, slider.center.tolist()))
        return replace(slider, **changes)


def within_ranges(scenario: Scenario) -> Scenario:
    """With the exponents held to what a scenario's file may say. The search may pass that."""
    rubber = scenario.rubber
    held = {name: float(np.clip(getattr(rubber, name), *ends)) for name, ends in _EXPONENTS.items()}
    return replace(scenario, rubber=replace(rubber, **held))


def _patch_key(finger: Finger) -> tuple[str, FittedKey]:
    """The field of the patch that gives its size, and its key."""
    if isinstance(patch := finger.patch, DiscPatch):
        field, key, unit = "radius", "disc", 1.0
    elif isinstance(patch, SquarePatch):
        field, key, unit = "side", "square", 1.0
    else:  # only the radius over the modulus matters, and the size goes with its cube root
        field, key, unit = "modulus", "sphere.modulus", 3.0
    return field, FittedKey(f"finger.patch.{key}", "patch", getattr(patch, field), 0.7, unit)


def _contact_keys(scenario: Scenario, patch: FittedKey) -> list[FittedKey]:
    slider, law = scenario.slider, _movable(scenario.slider.cop_shift)
    shift = 0.3 * slider.shape.mean_radius
    room = _room_in_hull(slider) / 2 / shift
    return [
        FittedKey(TABLE_FRICTION, "frictions", slider.friction, 1.0),
        FittedKey(FINGER_FRICTION, "frictions", scenario.finger.friction, 1.0),
        patch,
        FittedKey("object.support_scale", "support", slider.support_scale, 0.4),
        FittedKey(_LAW[0], "cop_shift", law.c, 0.7),
        FittedKey(_LAW[1], "cop_shift", law.delta, 0.7),
        *(
            FittedKey(key, "center_of_mass", start, 0.7, shift, room, is_shift=True)
            for key, start in zip(_CENTER, slider.center.tolist(), strict=True)
        ),
    ]


def _rig_keys(scenario: Scenario) -> list[FittedKey]:
    """The cameras' spreads are an ordinary rig's errors: 2 mm and 0.2 degrees."""
    cameras = zip(_CAMERAS, scenario.camera_offset, (0.005, 0.005, 0.01), strict=True)
    return [
        *(
            FittedKey(
                f"finger.{name}", "rubber", getattr(scenario.rubber, name), 0.4, 0.5, is_shift=True
            )
            for name in _EXPONENTS
        ),
        *(
            FittedKey(key, "cameras", start, 0.4, unit, is_shift=True)
            for key, start, unit in cameras
        ),
    ]


def _movable(law: CopShift) -> CopShift:
    """No factor moves a zero."""
    return law if law.c * law.delta > 0 else CopShift()


def _room_in_hull(slider: Slider) -> float:
    """How far the centre of mass is inside the outline's convex hull."""
    edges = ConvexHull(slider.shape.outline()).equations
    return float(-(edges[:, :2] @ slider.center + edges[:, 2]).max())
