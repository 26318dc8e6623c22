"""The torque that turning the object takes, and how that grows with the turn."""

from typing import NamedTuple

import numpy as np

from ...mechanics import Slider, shift_fraction
from ...mechanics.contacts.cells import Cells, shape_cells
from ...mechanics.contacts.pressure import LinearPressure

_CELLS = 100  # more is smoother, and slower


class Resistance(NamedTuple):
    """The table's, about the finger."""

    torque: float  #: N m
    drag: float  #: the torque's derivative by the turn; it falls in proportion to the speed


class Underside:
    """The object's cells. Making them takes too long for a control step."""

    def __init__(self, slider: Slider) -> None:
        cells = shape_cells(slider.shape, _CELLS)
        cells = Cells(cells.points - slider.center, cells.share, cells.spread)
        self._slider, self._cells = slider, cells.scaled(slider.support_scale)
        self._pressure = LinearPressure(self._cells)

    def resistance(
        self, place: tuple[float, float], twist: tuple[float, float, float], force: float
    ) -> Resistance:
        """About the finger at `place`, for its velocity and the turn in `twist`, in the object's
        axes.

        It is summed over the cells, since the ellipsoid overrates both figures several times in a
        slight turn. A finger that is wound up for that torque turns the object too far, and one
        that steers against that drag rings.
        """
        slider, cells, lever = self._slider, self._cells, place - self._slider.center
        (x, y), (vx, vy, omega) = (cells.points - lever).T, twist
        along, across = vx - omega * y, vy + omega * x
        speeds = np.sqrt(along**2 + across**2 + omega**2 * cells.spread) + 1e-12
        arms = (x * across - y * along + omega * cells.spread) / speeds
        drags = (x**2 + y**2 + cells.spread - arms**2) / speeds
        shift = shift_fraction(force, slider.weight, slider.cop_shift)
        grips = slider.friction * (slider.weight + force) * self._pressure.shares(shift * lever)
        return Resistance(float(grips @ arms), float(grips @ drags))
