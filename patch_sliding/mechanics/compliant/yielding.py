"""One step of a spring in series with two friction contacts, on plain floats."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..contacts.cells import Cells

Vector = tuple[float, float, float]

_TOLERANCE = 1e-6  # of a contact's load, as a share of its limit
_MAX_STEPS = 80


class Ellipsoid(NamedTuple):
    """The limit surface ``wᵀ A w = 1`` of a contact whose centre is at (x, y)."""

    force: Any  #: The greatest force. Each field is a float, or has one entry for each lane.
    torque: Any  #: The greatest torque about the centre.
    x: Any
    y: Any

    @staticmethod
    def touching(cells: Cells, loads: Array, way: Vector) -> Ellipsoid:
        """The one that encloses the cells' true limit surface, and touches it where they slide with
        the twist `way`.

        With q = load / speed for each cell, and P the power, it is that of the quadratic form P Σ q
        speed².
        """
        (vx, vy, omega), (x, y) = way, cells.points.T
        squared_radii = x * x + y * y + cells.spread
        speeds = np.sqrt(
            np.abs(vx * vx + vy * vy + omega * (omega * squared_radii + 2 * (vy * x - vx * y)))
        )
        weights = loads / speeds
        power, total = float(loads @ speeds), float(weights.sum())
        center_x, center_y = (weights @ cells.points / total).tolist()
        inertia = float(weights @ squared_radii) - total * (center_x**2 + center_y**2)
        return Ellipsoid(math.sqrt(power * total), math.sqrt(power * inertia), center_x, center_y)

    def seen_from(self, x: float, y: float, cos: float, sin: float) -> Ellipsoid:
        """The same in a frame at (x, y), turned by the angle with this cosine and sine."""
        dx, dy = self.x - x, self.y - y
        return Ellipsoid(self.force, self.torque, cos * dx + sin * dy, cos * dy - sin * dx)

    def normal(self, wrench: Vector) -> Vector:
        """A w: the way in which the contact slides under this wrench."""
        fx, fy, torque = wrench
        omega = (torque + self.y * fx - self.x * fy) / self.torque**2
        return fx / self.force**2 + self.y * omega, fy / self.force**2 - self.x * omega, omega


def spring_return(
    compliance: Vector,
    stretch: Vector,
    first: Ellipsoid,
    second: Ellipsoid,
    guess: tuple[float, float],
) -> tuple[Vector, tuple[float, float]]:
    """The wrench w, and the slips λ ≥ 0, with which ``stretch = (C + λ₁ A₁ + λ₂ A₂) w``.

    A contact slips only if w is on its limit surface, and w is outside of neither. That is a
    concave problem in the slips, solved here for the first inside a search for the second.
    """
    first_slip, wrench = guess[0], (0.0, 0.0, 0.0)

    def second_load(second_slip: float) -> tuple[float, float]:
        nonlocal first_slip
        system = _System(compliance, first, 0.0, second, second_slip)

        def first_load(slip: float) -> tuple[float, float]:
            nonlocal system, wrench
            system = _System(compliance, first, slip, second, second_slip)
            wrench = system.solve(stretch)
            way = first.normal(wrench)
            return _dot(way, wrench), _dot(way, system.solve(way))

        first_slip = _least_slip(first_load, first_slip)
        way = second.normal(wrench)
        give = system.solve(way)
        fall = _dot(way, give)
        if first_slip:  # The first contact gives way less as the second gives way more.
            other = first.normal(wrench)
            fall -= _dot(other, give) ** 2 / _dot(other, system.solve(other))
        return _dot(way, wrench), fall

    second_slip = _least_slip(second_load, guess[1])
    return wrench, (first_slip, second_slip)


def _least_slip(load_at: Callable[[float], tuple[float, float]], slip: float) -> float:
    """The least slip at which a load is within its limit: Newton's method on 1 / load, kept inside
    a bracket.

    `load_at` gives the squared load, and half the rate at which that falls. Its last call is for
    the slip returned.
    """
    low, high = -1.0, math.inf  # A negative end has not been tried.
    for _ in range(_MAX_STEPS):
        squared, fall = load_at(slip)
        load = math.sqrt(squared)
        if abs(load - 1) < _TOLERANCE or (load < 1 and slip == 0):
            break
        low, high = (slip, high) if load > 1 else (low, slip)
        step = squared * (load - 1) / fall if fall > 0 else math.copysign(math.inf, load - 1)
        slip = max(min(slip + step, 100 * slip + 1.0), 0.0)
        if not low < slip < high:
            slip = (max(low, 0.0) + high) / 2
    return slip


class _System:
    """The symmetric matrix C + λ₁ A₁ + λ₂ A₂, factored as L D Lᵀ."""

    __slots__ = ("_d1", "_d2", "_d3", "_l21", "_l31", "_l32")

    def __init__(
        self,
        compliance: Vector,
        first: Ellipsoid,
        first_slip: float,
        second: Ellipsoid,
        second_slip: float,
    ) -> None:
        a11, a22, a33 = compliance
        a21 = a31 = a32 = 0.0
        for (force, torque, x, y), slip in ((first, first_slip), (second, second_slip)):
            if slip:
                shift, turn = slip / force**2, slip / torque**2
                a11, a22, a33 = a11 + shift + turn * y * y, a22 + shift + turn * x * x, a33 + turn
                a21, a31, a32 = a21 - turn * x * y, a31 + turn * y, a32 - turn * x
        self._d1, self._l21, self._l31 = a11, a21 / a11, a31 / a11
        self._d2 = a22 - a21 * self._l21
        self._l32 = (a32 - a31 * self._l21) / self._d2
        self._d3 = a33 - a31 * self._l31 - self._d2 * self._l32**2

    def solve(self, vector: Vector) -> Vector:
        y1 = vector[0]
        y2 = vector[1] - self._l21 * y1
        x3 = (vector[2] - self._l31 * y1 - self._l32 * y2) / self._d3
        x2 = y2 / self._d2 - self._l32 * x3
        return y1 / self._d1 - self._l21 * x2 - self._l31 * x3, x2, x3


def _dot(first: Vector, second: Vector) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
