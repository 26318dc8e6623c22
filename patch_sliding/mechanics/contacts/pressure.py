"""The pressure under a rigid object on an elastic bed: linear in position, and cut off at zero."""

import numpy as np

from ..arrays import Array
from .cells import Cells

# The centre of pressure is held by a stiff spring instead of a constraint. So a field exists for
# every target, and one that the support cannot balance loads the nearest stretch of its rim.
_SPRING = np.diag([0.0, 1e-8, 1e-8])
_MAX_ITERATIONS = 100


class LinearPressure:
    """Shares a load among cells.

    It remembers which cells bore the last load, as its next first guess.
    """

    def __init__(self, cells: Cells) -> None:
        self._area = cells.share
        self._middle = cells.share @ cells.points
        offsets = cells.points - self._middle
        covariance = (offsets.T * cells.share) @ offsets + np.eye(2) * (cells.share @ cells.spread)
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        self._basis = np.vstack([np.ones(len(offsets)), self._whiten @ offsets.T])
        self._last = self._factor(np.ones(len(offsets), dtype=bool))

    def shares(self, center: Array) -> Array:
        """Each cell's share of a load whose centre of pressure is `center`."""
        target = np.array([1.0, *(self._whiten @ (center - self._middle)).tolist()])
        loaded, inverse = self._last
        plane = inverse @ target
        height = plane @ self._basis
        if (height > 0.0).tobytes() != loaded:
            height = self._settle(plane, target) @ self._basis
        shares = self._area * np.maximum(height, 0.0)
        return shares / shares.sum()

    def _factor(self, loaded: np.ndarray) -> tuple[bytes, Array]:
        return loaded.tobytes(), np.linalg.inv(
            (self._basis * (self._area * loaded)) @ self._basis.T + _SPRING
        )

    def _settle(self, plane: Array, target: Array) -> Array:
        """Damped Newton on the bed's energy, which is convex and piecewise quadratic in the plane's
        coefficients.
        """

        def energy(plane: Array) -> float:
            pressure = np.maximum(plane @ self._basis, 0.0)
            if not pressure.any():
                return np.inf
            return float(
                0.5 * (self._area @ pressure**2 + plane @ _SPRING @ plane) - plane @ target
            )

        for _ in range(_MAX_ITERATIONS):
            self._last = loaded, inverse = self._factor(plane @ self._basis > 0.0)
            proposal = inverse @ target
            if (proposal @ self._basis > 0.0).tobytes() == loaded:
                return proposal
            current = energy(plane)
            for _ in range(_MAX_ITERATIONS):
                if energy(proposal) < current:
                    break
                proposal = 0.5 * (plane + proposal)
            else:
                break  # A cell lies on the line of zero pressure, to within rounding.
            plane = proposal
        return plane
