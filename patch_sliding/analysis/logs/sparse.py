"""Tables with one topic in each row, as PlotJuggler exports them."""

import math

import numpy as np

from ...mechanics.arrays import Array
from .clocks import covered
from .log import Notes, Stream


def fill_sparse(columns: dict[str, Array], trials: np.ndarray, notes: Notes) -> np.ndarray:
    """The rows to keep. If the table is sparse, those are the object's, and are filled in place."""
    every = np.arange(len(trials))
    if "t" not in columns:
        return every
    timed, seen = np.isfinite(columns["t"]), np.isfinite(columns["x_o"])
    others = np.isfinite([columns[name] for name in ("y_o", "theta_o", "x_h", "f_n")])
    is_whole = others.all(axis=0) & seen
    if not (others.any(axis=0) & ~seen & timed).any() or is_whole.sum() > 0.5 * seen.sum():
        return every
    for trial in np.unique(trials):
        own = timed & (trials == trial)
        wanted = np.flatnonzero(own & seen)
        for name in columns.keys() - {"t", "x_o"}:
            known = np.flatnonzero(own & np.isfinite(columns[name]))
            known = known[np.unique(columns["t"][known], return_index=True)[1]]
            if len(known):
                stream = Stream(name, columns["t"][known], columns[name][known])
                columns[name][wanted] = _at(stream, columns["t"][wanted])
    if untimed := int((~timed).sum()):
        notes.warnings.append(f"{untimed} of {len(timed)} rows were left out, for want of a time.")
    notes.assumptions.append(
        "Each row holds only some columns, so the others were interpolated to the object's times."
    )
    return np.flatnonzero(timed & seen)


def _at(column: Stream, time: Array) -> Array:
    """NaN in its gaps. Its ends hold for one period, since one topic must come first."""
    values = column.values
    if column.name.startswith("theta"):  # of either unit, which is not settled yet
        values = np.unwrap(values, period=math.tau if np.abs(values).max() <= math.tau else 360.0)
    period = float(np.median(np.diff(column.time))) if len(values) > 1 else 0.0
    inside = time.clip(column.time[0], column.time[-1])
    is_known = covered(column, inside) & (np.abs(inside - time) <= period)
    return np.where(is_known, np.interp(time, column.time, values), np.nan)
