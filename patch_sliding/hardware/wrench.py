"""From the force sensor's frame to the hand's.

Wrenches are (fx, fy, fz, mx, my, mz), and act on the finger.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .mounting import HAND_AXES_IN_FLANGE
from .quaternions import matrix_from_rpy


@dataclass(frozen=True)
class SensorMounting:
    """A sensor on the flange's axis, `distance` behind the fingertip and turned by `rpy` from the
    flange's axes.

    With no turn, pressing reads as a negative Fz. `sign` is -1 for a driver that reports the wrench
    on the table.
    """

    rpy: tuple[float, float, float] = (0.0, 0.0, 0.0)
    distance: float = 0.12
    sign: float = 1.0

    def to_hand(self, readings: ArrayLike) -> NDArray[np.float64]:
        """Readings of shape (..., 6) about the fingertip in the hand's axes, where pressing is a
        positive fz.
        """
        return np.asarray(readings, dtype=float) @ self._to_hand.T

    def to_sensor(self, wrenches: ArrayLike) -> NDArray[np.float64]:
        """The inverse of `to_hand`."""
        return np.asarray(wrenches, dtype=float) @ self._to_sensor.T

    @cached_property
    def _to_hand(self) -> NDArray[np.float64]:
        turn = HAND_AXES_IN_FLANGE.T @ np.asarray(matrix_from_rpy(*self.rpy))[:3, :3]
        lever = np.array([[0, -self.distance, 0], [self.distance, 0, 0], [0, 0, 0]])
        return self.sign * np.block([[turn, np.zeros((3, 3))], [lever @ turn, turn]])

    @cached_property
    def _to_sensor(self) -> NDArray[np.float64]:
        return np.linalg.inv(self._to_hand).astype(float)
