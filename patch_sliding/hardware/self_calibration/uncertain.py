"""A value that a calibration has found."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...mechanics.arrays import Array


class Uncertain(NamedTuple):
    value: float
    uncertainty: float  #: One standard deviation.


def jackknife(whole: ArrayLike, parts: ArrayLike) -> Array:
    """The standard deviations of `whole`, from the same estimate with each part left out in turn.

    The errors of a rubber finger last for seconds, so the samples' scatter would promise too much.
    """
    rows = np.asarray(parts) - whole
    return np.sqrt((len(rows) - 1) * np.mean(np.square(rows), axis=0))
