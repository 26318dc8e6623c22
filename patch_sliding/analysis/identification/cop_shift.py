"""Fit the shift of the centre of pressure to a force plate's measurements."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from ...errors import InputError
from ...mechanics import CopShift, shift_fraction
from ...mechanics.arrays import Array
from ..logs.bag import is_bag
from ..logs.cells import Sheet, clean

COLUMNS = ("fn_over_mg", "s")

# Both c and delta stay within this factor of 1, since the law hardly changes while their product is
# constant.
_RANGE = np.log(1000.0)


def read_shifts(path: Path) -> Array | None:
    """The rows (load over weight, shift) of a force plate's table, NaN where empty.

    None for any other file.
    """
    if not path.is_file() or is_bag(path):
        return None
    sheet = Sheet(path)
    above = sheet.find_header(lambda cells: set(COLUMNS) <= {clean(cell).lower() for cell in cells})
    if above is None:
        return None
    line, titles = above[-1][0], [clean(cell).lower() for cell in above[-1][1]]
    return sheet.numbers(sheet.rows(after=line), {name: titles.index(name) for name in COLUMNS})


def fit_cop_shift(load: ArrayLike, shift: ArrayLike) -> tuple[CopShift, Array, float]:
    """The law nearest to measured shifts, the uncertainties of its c and delta, and its RMS error.

    `load` is the normal force over the object's weight. A load below zero is a sensor's noise, and
    counts as none.
    """
    loads, shifts = np.maximum(np.asarray(load, dtype=float), 0.0), np.asarray(shift, dtype=float)
    if not np.isfinite([loads, shifts]).all() or len(np.unique(loads[loads > 0])) < 3:
        raise InputError(
            "the shift of the centre of pressure needs finite measurements at three or more loads"
        )
    if not -0.1 < np.median(shifts) < 1.1:
        raise InputError(
            f"a shift of {np.median(shifts):.3g} is not a fraction between 0 and 1; "
            "is it in per cent?"
        )

    def errors(logarithms: Array) -> Array:
        return np.asarray(
            shift_fraction(loads, 1.0, CopShift(*np.exp(logarithms).tolist())) - shifts
        )

    result = least_squares(errors, np.zeros(2), bounds=(-_RANGE, _RANGE))
    variance = result.fun @ result.fun / (len(loads) - 2)
    deviations = np.sqrt(np.diag(variance * np.linalg.pinv(result.jac.T @ result.jac)))
    values = np.exp(result.x)
    return CopShift(*values.tolist()), values * deviations, float(np.sqrt(np.mean(result.fun**2)))
