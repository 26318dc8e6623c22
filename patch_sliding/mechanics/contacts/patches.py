"""The contact areas under a finger.

Lengths are in metres; `force` is the normal force (N), a float or an array.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Number, require_positive

_HERTZ_TORSION = 3.0 * math.pi / 16.0
_SQUARE_TORSION = (math.sqrt(2.0) + math.asinh(1.0)) / 6.0


@dataclass(frozen=True)
class DiscPatch:
    """A disc of fixed radius under Hertzian pressure."""

    radius: float

    def __post_init__(self) -> None:
        require_positive(radius=self.radius)

    def outer_radius(self, force: Number) -> Number:
        """The radius of the circle that holds the patch."""
        return _for_each(force, self.radius)

    def torsion_radius(self, force: Number) -> Number:
        """Torque over force at the limit: 3 pi / 16 of the radius."""
        return _for_each(force, _HERTZ_TORSION * self.radius)


@dataclass(frozen=True)
class SquarePatch:
    """A square under uniform pressure, with its sides along the hand's axes."""

    side: float

    def __post_init__(self) -> None:
        require_positive(side=self.side)

    def outer_radius(self, force: Number) -> Number:
        """The radius of the circle that holds the patch."""
        return _for_each(force, self.side / math.sqrt(2.0))

    def torsion_radius(self, force: Number) -> Number:
        """Torque over force at the limit: the square's mean radius."""
        return _for_each(force, _SQUARE_TORSION * self.side)


@dataclass(frozen=True)
class SpherePatch:
    """An elastic sphere of `radius` and effective `modulus` (Pa), whose Hertzian contact grows with
    the force.
    """

    radius: float
    modulus: float

    def __post_init__(self) -> None:
        require_positive(radius=self.radius, modulus=self.modulus)

    def outer_radius(self, force: Number) -> Number:
        """The contact's radius, a = (3 R f_n / 4 E*)^(1/3), and zero without contact."""
        pressing = max(force, 0.0) if isinstance(force, float) else np.maximum(force, 0.0)
        return (0.75 * self.radius / self.modulus * pressing) ** (1.0 / 3.0)

    def torsion_radius(self, force: Number) -> Number:
        """Torque over force at the limit: 3 pi / 16 of the contact's radius."""
        return _HERTZ_TORSION * self.outer_radius(force)


Patch: TypeAlias = DiscPatch | SquarePatch | SpherePatch


def _for_each(force: Number, value: float) -> Number:
    return value if isinstance(force, (float, int)) else np.full(np.shape(force), value)[()]
