"""Write a table that reads back, and that is safe to open in a spreadsheet."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...mechanics.arrays import Array
from .log import Log

_COLUMNS = ("t", "x_o", "y_o", "theta_o", "x_h", "y_h", "theta_h", "f_n", "f_x", "f_y", "m_z")
# Where a spreadsheet might begin a cell, whichever separator it takes, and find a formula there.
_BOUNDARY = r"""((?:^|[,;|\s])["\s]*)"""
_FORMULA, _DEFUSED = (re.compile(f"{_BOUNDARY}{mark}(?='*[-=+@])") for mark in ("", "'"))


def write_table(path: Path, run: Log, extra: Mapping[str, Array]) -> None:
    """Write `run` and `extra` columns as CSV. A value that was not measured is an empty cell."""
    time = run.time if run.timed else np.full(len(run.time), np.nan)
    values = np.column_stack(
        [time, run.object_pose, run.hand_pose, run.force, run.wrench, *extra.values()]
    )
    trials, indices = [as_cell(name) for name in run.trial_names], run.trial
    if run.notes.slides and not any(trials):  # Each slide of a bag is a trial.
        trials, indices = (
            ["", *map(str, range(1, len(run.notes.slides) + 1))],
            run.slide_at(run.time),
        )
    with path.open("w", newline="\r\n", encoding="utf-8") as file:
        print("trial", *_COLUMNS, *extra, sep=",", file=file)
        for trial, row in zip(indices, values, strict=True):
            stamp, *rest = row.tolist()
            cells = [f"{stamp:.6f}", *(f"{value:.7g}" for value in rest)]
            print(
                trials[trial],
                *("" if each == "nan" else each for each in cells),
                sep=",",
                file=file,
            )


def trial_name(cell: str) -> str:
    """Without the apostrophes that `write_table` adds."""
    return _DEFUSED.sub(r"\1", cell)


def as_cell(name: str) -> str:
    """Text as a CSV cell, in which no spreadsheet finds a formula."""
    safe = _FORMULA.sub(r"\1'", name)
    return '"{}"'.format(safe.replace('"', '""')) if re.search(r'[,;|"\s]', safe) else safe
