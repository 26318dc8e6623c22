"""Where the object's top is, over the whole table: a plane, and how well it is known."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...mechanics.arrays import Array
from ...scenario.setup import Setup
from ..limits import Limits

_SIGMAS = 2.2  # standard deviations in a doubt
_UNEVENNESS = 0.00015  # m, standard deviation of the top from one place on the object to another
_KNOWN_SLOPE = math.radians(0.25)  # A slope that is in more doubt is not reported.
_WAVINESS = math.radians(0.03)  # doubt of the slope that no measurement removes


@dataclass(frozen=True, eq=False)
class Surface:
    """A Kalman filter on ``z = height + slope_x x + slope_y y``, in the arm's level.

    Each doubt is a bound, either way.
    """

    mean: Array
    covariance: Array
    is_measured: bool = False
    #: It was measured on this slide. Between slides, a copy may have taken the object's place.
    is_current: bool = False

    @staticmethod
    def guess(setup: Setup, limits: Limits) -> Surface:
        """What the scenario and the limits alone tell."""
        doubts = np.array([setup.height_tolerance, limits.table_slope, limits.table_slope])
        return Surface(np.array([setup.height, 0.0, 0.0]), np.diag((doubts / _SIGMAS) ** 2))

    @property
    def knows_slope(self) -> bool:
        """Whether the touches have shown the slope, along one direction at least."""
        return bool(_SIGMAS**2 * np.linalg.eigvalsh(self.covariance[1:, 1:])[0] < _KNOWN_SLOPE**2)

    def height(self, x: float, y: float) -> float:
        """Of the top, under this point of the table's frame."""
        return float(self.mean[0]) + self.rise(x, y)

    def height_doubt(self, x: float, y: float) -> float:
        """By how much `height` may be wrong."""
        # The user's error and the slope are bounds, and may both be at their worst.
        if not self.is_measured:
            return _SIGMAS * math.sqrt(self.covariance[0, 0]) + self.rise_doubt(x, y)
        point = np.array([1.0, x, y])
        return _SIGMAS * math.sqrt(point @ self.covariance @ point + _UNEVENNESS**2)

    def rise(self, dx: float, dy: float) -> float:
        """By how much the top rises over this displacement."""
        return float(self.mean[1] * dx + self.mean[2] * dy)

    def rise_doubt(self, dx: float, dy: float) -> float:
        """By how much `rise` may be wrong."""
        _, (_, xx, xy), (_, _, yy) = self.covariance.tolist()
        variance = xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy
        return math.hypot(_SIGMAS * math.sqrt(max(variance, 0.0)), _WAVINESS * math.hypot(dx, dy))

    def at_new_place(self) -> Surface:
        """The same for a touch elsewhere on the object, whose top is not quite flat."""
        return replace(self, covariance=self.covariance + np.diag([_UNEVENNESS**2, 0.0, 0.0]))

    def widened(self, setup: Setup) -> Surface:
        """The same table under another copy of the object.

        Its height is within the scenario's tolerance of the told one or of the last one.
        """
        if not self.is_measured:
            return self
        mean, covariance = self.mean.copy(), self.covariance.copy()
        mean[0] = (mean[0] + setup.height) / 2
        doubt = setup.height_tolerance + abs(mean[0] - setup.height)
        covariance[0] = covariance[:, 0] = 0.0
        covariance[0, 0] = (doubt / _SIGMAS) ** 2
        return Surface(mean, covariance)

    def under_another(self, setup: Setup) -> Surface:
        """The same table under another object, of whose top only the setup tells."""
        mean, covariance = self.mean.copy(), self.covariance.copy()
        covariance[0] = covariance[:, 0] = 0.0
        mean[0], covariance[0, 0] = setup.height, (setup.height_tolerance / _SIGMAS) ** 2
        return Surface(mean, covariance)

    def measured(self, x: float, y: float, height: float, deviation: float) -> Surface:
        """The plane after one measurement of the top, with its standard deviation."""
        point = np.array([1.0, x, y])
        covariance = self.covariance
        if not self.is_current:  # A wrong guess of the height says nothing about the slope.
            covariance = covariance + np.diag([1.0, 0.0, 0.0])
        spread = covariance @ point
        weights = spread / (spread @ point + deviation**2)
        return Surface(
            self.mean + weights * (height - self.height(x, y)),
            covariance - np.outer(weights, spread),
            is_measured=True,
            is_current=True,
        )
