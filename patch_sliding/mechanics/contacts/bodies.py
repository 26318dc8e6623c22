"""The object and the finger, as the models see them. Units are SI."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import InputError
from ..arrays import Array, Number, require_positive, single
from .cells import shape_cells
from .patches import Patch
from .pressure import LinearPressure
from .shapes import Area, Holed, Shape, holes_of, solid_of

GRAVITY = 9.81


@dataclass(frozen=True)
class CopShift:
    """The parameters of `shift_fraction`.

    The default is rigid statics, and a zero turns the shift off.
    """

    c: float = 1.0
    delta: float = 1.0

    def __post_init__(self) -> None:
        if not (0.0 <= self.c < math.inf and 0.0 <= self.delta < math.inf):
            raise InputError(
                f"c and delta must be finite and not negative, not {self.c!r} and {self.delta!r}"
            )


def shift_fraction(normal_force: Number, weight: float, law: CopShift) -> Number:
    """How far the table's centre of pressure moves toward the finger: 0 not at all, 1 all
    the way.
    """
    return 1.0 - (law.c * normal_force / weight + 1.0) ** -law.delta


@dataclass(frozen=True)
class Slider:
    """A flat object on a table.

    `friction` is against the table. `center_of_mass` is in the object's frame, and None means the
    centroid. `support_scale` scales the area that bears on the table about that centre: below 1 for
    a bulging underside, above 1 for an object that stands on its rim. The finger must not
    touch the areas in `keep_off`.
    """

    shape: Shape
    mass: float
    friction: float
    cop_shift: CopShift = CopShift()
    center_of_mass: tuple[float, float] | None = None
    support_scale: float = 1.0
    keep_off: tuple[Area, ...] = ()

    def __post_init__(self) -> None:
        require_positive(mass=self.mass, friction=self.friction, support_scale=self.support_scale)
        if self.center_of_mass is not None:
            center = single("center_of_mass", self.center_of_mass, 2)
            bearings = np.sort(np.arctan2(*(self.shape.outline() - center).T))
            if np.diff(bearings, append=bearings[0] + math.tau).max() >= math.pi:
                raise InputError(
                    f"center_of_mass {center.tolist()} must lie inside the outline's convex hull"
                )
            object.__setattr__(self, "center_of_mass", tuple(center.tolist()))

    @property
    def weight(self) -> float:
        """m g (N)."""
        return self.mass * GRAVITY

    @property
    def center(self) -> Array:
        """The centre of mass in the object's frame."""
        return self.shape.centroid if self.center_of_mass is None else np.array(self.center_of_mass)

    @cached_property
    def face(self) -> Shape:
        """The part of its top that the finger may touch."""
        areas = (*holes_of(self.shape), *self.keep_off)
        return Holed(solid_of(self.shape), areas) if areas else self.shape

    @cached_property
    def torsion_radius(self) -> float:
        """Torque over force at the limit (m), about the centre of mass, under the object's own
        weight.
        """
        radius = self.support_scale * self.shape.mean_radius
        if self.center_of_mass is None:
            return radius
        uniform = shape_cells(self.shape)
        loaded = replace(uniform, share=LinearPressure(uniform).shares(self.center))
        return (
            radius * loaded.mean_distance(self.center) / uniform.mean_distance(self.shape.centroid)
        )


@dataclass(frozen=True)
class Finger:
    """A soft finger: its contact patch and its friction against the object."""

    patch: Patch
    friction: float

    def __post_init__(self) -> None:
        require_positive(friction=self.friction)
