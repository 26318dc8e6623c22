"""The parameters that can be fitted, as a vector that is zero at the scenario's values."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from ...mechanics import CopShift, DiscPatch, Finger, Slider, SquarePatch
from ...mechanics.arrays import Array

GROUPS = ("frictions", "patch", "support", "cop_shift", "center_of_mass")
TABLE_FRICTION, FINGER_FRICTION = "object.friction", "finger.friction"
DETERMINED = 0.2  # a parameter whose coordinate is less certain than this counts as not determined

_REACH = 3.5  # spreads from the scenario's value


@dataclass(frozen=True)
class FittedKey:
    """A scenario's key.

    Its coordinate is the logarithm of a factor on `start`, or for a position a shift.
    """

    key: str
    group: str
    start: float
    #: of the coordinate before any data: a weak pull toward `start`, for what the data leave open
    spread: float
    unit: float = 1.0  #: of the logarithm, or in metres
    limit: float = math.inf

    def value(self, coordinate: float) -> float:
        step = self.unit * coordinate
        return self.start + step if self.group == "center_of_mass" else self.start * math.exp(step)

    def uncertainty(self, coordinate: float, deviation: float) -> float:
        """The standard deviation of the value, for that of the coordinate."""
        return (
            self.unit
            * deviation
            * (1.0 if self.group == "center_of_mass" else self.value(coordinate))
        )


class Space:
    """The objects and fingers that differ from the given ones in the parameters of `groups`."""

    def __init__(
        self, slider: Slider, finger: Finger, groups: Collection[str], has_wrench: bool
    ) -> None:
        self.slider, self.finger = slider, finger
        law, patch = slider.cop_shift, finger.patch
        law = law if law.c * law.delta > 0 else CopShift()
        if isinstance(patch, DiscPatch):
            self._patch_field, patch_key, patch_unit = "radius", "disc", 1.0
        elif isinstance(patch, SquarePatch):
            self._patch_field, patch_key, patch_unit = "side", "square", 1.0
        # only the radius over the modulus matters, and the contact's size goes with its cube root
        else:
            self._patch_field, patch_key, patch_unit = "modulus", "sphere.modulus", 3.0
        self._patch_key = f"finger.patch.{patch_key}"
        shift = 0.3 * slider.shape.mean_radius
        room = _room_in_hull(slider) / 2 / shift
        every = [
            FittedKey(TABLE_FRICTION, "frictions", slider.friction, 1.0),
            FittedKey(FINGER_FRICTION, "frictions", finger.friction, 1.0),
            FittedKey(self._patch_key, "patch", getattr(patch, self._patch_field), 0.7, patch_unit),
            FittedKey("object.support_scale", "support", slider.support_scale, 0.4),
            FittedKey("object.cop_shift.c", "cop_shift", law.c, 0.7),
            FittedKey("object.cop_shift.delta", "cop_shift", law.delta, 0.7),
            FittedKey(
                "object.center_of_mass.x",
                "center_of_mass",
                float(slider.center[0]),
                0.7,
                shift,
                room,
            ),
            FittedKey(
                "object.center_of_mass.y",
                "center_of_mass",
                float(slider.center[1]),
                0.7,
                shift,
                room,
            ),
        ]
        # A path depends only on the ratio of the frictions.
        self.parameters = [
            each for each in every if each.group in groups and (has_wrench or each is not every[0])
        ]
        self.spreads = np.array([each.spread for each in self.parameters])
        self.limits = np.minimum(_REACH * self.spreads, [each.limit for each in self.parameters])

    def bodies(self, coordinates: Array) -> tuple[Slider, Finger]:
        """The object and the finger at `coordinates`. Any beyond this space's are ignored."""
        values = {
            each.key: each.value(x)
            for each, x in zip(self.parameters, coordinates.tolist(), strict=False)
        }
        slider, finger = self.slider, self.finger
        changes: dict[str, Any] = {
            name: values[f"object.{name}"]
            for name in ("friction", "support_scale")
            if f"object.{name}" in values
        }
        if "object.cop_shift.c" in values:
            changes["cop_shift"] = CopShift(
                values["object.cop_shift.c"], values["object.cop_shift.delta"]
            )
        if "object.center_of_mass.x" in values:
            changes["center_of_mass"] = (
                values["object.center_of_mass.x"],
                values["object.center_of_mass.y"],
            )
        patch: Any = finger.patch
        if self._patch_key in values:
            patch = replace(patch, **{self._patch_field: values[self._patch_key]})
        return replace(slider, **changes), Finger(
            patch, values.get(FINGER_FRICTION, finger.friction)
        )


def _room_in_hull(slider: Slider) -> float:
    """How far the centre of mass is inside the outline's convex hull."""
    edges = ConvexHull(slider.shape.outline()).equations
    return float(-(edges[:, :2] @ slider.center + edges[:, 2]).max())
