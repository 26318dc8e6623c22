"""The torque that a carry takes."""

import numpy as np

from ..mechanics import Slider, shift_fraction
from ..mechanics.contacts.cells import Cells, shape_cells
from ..mechanics.contacts.pressure import LinearPressure

_CELLS = 100  # more is smoother, and slower


def carrying_torque(
    slider: Slider, place: tuple[float, float], twist: tuple[float, float, float], force: float
) -> float:
    """About the finger at `place`, for its velocity and the turn in `twist`, in the object's axes.

    It is summed over the underside. The ellipsoid overrates what a slight turn takes several
    times, and a finger that is wound up for that turns the object too far.
    """
    cells = shape_cells(slider.shape, _CELLS)
    cells = Cells(cells.points - slider.center, cells.share, cells.spread)
    cells, lever = cells.scaled(slider.support_scale), place - slider.center
    pressure = shift_fraction(force, slider.weight, slider.cop_shift) * lever
    (x, y), (vx, vy, omega) = (cells.points - lever).T, twist
    along, across = vx - omega * y, vy + omega * x
    speeds = np.sqrt(along**2 + across**2 + omega**2 * cells.spread) + 1e-12
    arms = (x * across - y * along + omega * cells.spread) / speeds
    shares = LinearPressure(cells).shares(pressure)
    return slider.friction * (slider.weight + force) * float(shares @ arms)
