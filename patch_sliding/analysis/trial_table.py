"""The CSV file of an experiment's trials. It is read again when the experiment goes on."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..errors import InputError
from .logs.cells import Sheet, clean
from .logs.table_writer import as_cell, trial_name
from .trials import COLUMNS, TEXT_COLUMNS, TrialRow

_HEADER = ",".join(COLUMNS)


def write_trials(path: Path, rows: Iterable[TrialRow]) -> None:
    """The file changes whole or not at all. What is not known is an empty cell."""
    lines = [_HEADER, *(",".join(_cell(row[column]) for column in COLUMNS) for row in rows)]
    draft = path.with_name(f".{path.name}.draft")
    with draft.open("w", newline="\r\n", encoding="utf-8") as file:
        print(*lines, sep="\n", file=file, flush=True)
        os.fsync(file.fileno())
    draft.replace(path)


def read_trials(path: Path) -> list[TrialRow]:
    """The rows of such a file, also after a spreadsheet has saved it. Raises `InputError`."""
    sheet = Sheet(path)
    above = sheet.find_header(lambda cells: [clean(cell) for cell in cells] == list(COLUMNS))
    if above is None or len(above) > 1:
        raise InputError(
            f"{path}: this is not a table of trials, or its columns have been changed, so it is "
            "not added to; name another file"
        )
    lines = list(sheet.rows(after=above[0][0]))
    numeric = {name: index for index, name in enumerate(COLUMNS) if name not in TEXT_COLUMNS}
    rows = []
    for (line, cells), numbers in zip(lines, sheet.numbers(iter(lines), numeric), strict=True):
        row: TrialRow = dict(zip(numeric, numbers.tolist(), strict=True))
        if len(cells) != len(COLUMNS) or math.isnan(row["trial"] + row["success"] + row["plans"]):
            raise InputError(
                f"{path}: line {line} is not a whole trial; delete it to run that again"
            )
        row |= {name: trial_name(cells[COLUMNS.index(name)]) for name in TEXT_COLUMNS}
        row |= {
            "trial": int(row["trial"]),
            "plans": int(row["plans"]),
            "success": bool(row["success"]),
        }
        rows.append(row)
    return rows


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return as_cell(value)
    return f"{value:.7g}" if math.isfinite(value) else ""
