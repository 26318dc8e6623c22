"""How the table's friction varies, as a few coordinates of a smooth random field.

Without them a rougher place would pass for a heavier object, and the fitted friction would be that
of where the object went most.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr

from ...mechanics.arrays import Array
from ...scenario import Scenario
from ...scenario.friction_map import MAX_NODES, FrictionMap
from ..drags import RecordedDrag

_UNEVEN, _UNEVEN_OVER = 0.07, 0.12  # share by which a table's friction varies, and within what m
_SPACING = 0.05  # m between the nodes
_MARGIN = 0.2  # m around the object's paths, within which the map levels out
_AVERAGED = 0.12  # m around them, over which its mean is 1
_LEAST_VARIANCE = 0.003  # of the first mode's, that a mode must have along the paths
_MOST_MODES = 30


class Unevenness:
    """The field's principal modes under the object. Each coordinate is standard normal.

    They leave the mean around the paths alone, so that is the fitted friction. The mean of an
    endless table would be an extrapolation, which doubles the error.
    """

    def __init__(self, drags: Sequence[RecordedDrag], radius: float) -> None:
        places = np.concatenate([each.object_pose[each.measured, :2] for each in drags])
        # One place in each square, so that it does not count how often the object came by.
        places = np.unique((places / (_SPACING / 2)).round(), axis=0) * (_SPACING / 2)
        places = (places[:, None] + radius * np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])).reshape(
            -1, 2
        )
        low, high = (places.min(axis=0) - _MARGIN).round(2), (places.max(axis=0) + _MARGIN).round(2)
        counts = np.minimum(((high - low) / _SPACING).round().astype(int) + 1, MAX_NODES)
        self._x, self._y = zip(low.tolist(), high.tolist(), strict=True)
        nodes = np.stack(np.meshgrid(*map(np.linspace, low, high, counts)), axis=-1)
        variances, shapes = np.linalg.eigh(_covariance(places, places))
        count = min(int((variances > _LEAST_VARIANCE * variances[-1]).sum()), _MOST_MODES)
        weights = shapes[:, -count:] / np.sqrt(variances[-count:])
        modes = _covariance(nodes, places) @ weights
        is_near = KDTree(places).query(nodes)[0] < _AVERAGED
        self._modes, self.size = modes - modes[is_near].mean(axis=0), count + 1

    def apply(self, scenario: Scenario, coordinates: Array) -> Scenario:
        """With their map. The last gives the locality, of which any value is as likely."""
        factors = np.maximum(1 + self._modes @ coordinates[:-1], 0.1).tolist()
        found = FrictionMap(
            self._x, self._y, tuple(map(tuple, factors)), float(ndtr(coordinates[-1]))
        )
        return replace(scenario, table=replace(scenario.table, friction_map=found))


def _covariance(points: Array, places: Array) -> Array:
    squares = ((points[..., None, :] - places) ** 2).sum(axis=-1)
    return np.asarray(_UNEVEN**2 * np.exp(-squares / (2 * _UNEVEN_OVER**2)))
