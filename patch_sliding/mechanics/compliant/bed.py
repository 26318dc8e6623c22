"""The object's underside in many lanes: how it bears, and its limit surface."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..contacts.cells import Cells
from .yielding import Ellipsoid

_LIFTED = 1e-4  # of its stiffness that a cell keeps off the table, so that a balance always exists
_MOST_STEPS = 8


class Bed:
    """Lane i has the cells of `supports[i]`, which are equally many and about `size` across.

    A method takes the first so many lanes.
    """

    def __init__(self, supports: Sequence[Cells], size: float) -> None:
        cells = [(*each.points.T, each.share, each.spread) for each in supports]
        self.x, self.y, self._area, spread = np.stack(cells, axis=1)
        self._squared = self.x**2 + self.y**2 + spread
        self._size = size
        self._basis = np.stack([self.x**0, self.x / self._size, self.y / self._size], axis=1)
        self._bears = np.ones(self._area.shape, dtype=bool)

    def shares(self, pressure: Array) -> Array:
        """Each cell's share (lanes, cells) of a load at `pressure` from the centre of mass.

        As in `LinearPressure`, it is linear in position and cut off at zero.
        """
        lanes = pressure.shape[1]
        area, bears = self._area[:lanes], self._bears[:lanes]
        target = np.vstack([np.ones(lanes), pressure / self._size]).T[..., None]
        height = np.empty(area.shape)
        rows: slice | np.ndarray = slice(lanes)
        for _ in range(_MOST_STEPS):
            basis, stiffness = self._basis[rows], area[rows] * (bears[rows] + _LIFTED)
            moments = (basis * stiffness[:, None]) @ basis.swapaxes(1, 2)
            height[rows] = (np.linalg.solve(moments, target[rows]).swapaxes(1, 2) @ basis)[:, 0]
            rows = np.flatnonzero(((height > 0) != bears).any(axis=1))
            bears[:] = height > 0
            if not len(rows):
                break
        shares = area * height * bears
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))

    def surface(self, loads: Array, way: Sequence[Array]) -> Ellipsoid:
        """`Ellipsoid.touching`, about the centre of mass."""
        vx, vy, omega = (each[:, None] for each in way)
        x, y, squared = (each[: len(vx)] for each in (self.x, self.y, self._squared))
        speeds = omega**2 * squared + (2 * omega * vy) * x - (2 * omega * vx) * y + (vx**2 + vy**2)
        speeds = np.sqrt(np.abs(speeds))
        weights = loads / speeds
        power, total = np.einsum("ln,ln->l", loads, speeds), weights.sum(axis=1)
        at_x, at_y, inertia = (np.einsum("ln,ln->l", weights, e) / total for e in (x, y, squared))
        force = np.sqrt(power * total)
        return Ellipsoid(force, force * np.sqrt(inertia - at_x**2 - at_y**2), at_x, at_y)
