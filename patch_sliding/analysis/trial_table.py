"""The CSV file of an experiment's trials. It is read again when the experiment goes on."""

import math
import os
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..errors import InputError
from .logs.cells import Sheet, clean
from .logs.table_writer import as_cell, trial_name
from .trials import COLUMNS, MOCK, ORIGIN_COLUMNS, REHEARSAL, ROBOT, TEXT_COLUMNS, TrialRow

_HEADER = ",".join(COLUMNS)
_FIRST_COLUMNS = COLUMNS[: -len(ORIGIN_COLUMNS)]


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
    above = sheet.find_header(lambda cells: tuple(map(clean, cells)) in (COLUMNS, _FIRST_COLUMNS))
    if above is None or len(above) > 1:
        raise InputError(
            f"{path}: this is not a table of trials, or its columns have been changed, so it is "
            "not added to; name another file"
        )
    header_line, titles = above[0]
    lacking = [""] * (len(COLUMNS) - len(titles))
    lines = [(line, cells + lacking) for line, cells in sheet.rows(after=header_line)]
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
        row["seed"] = int(row["seed"]) if math.isfinite(row["seed"]) else math.nan
        rows.append(row)
    return [row | {"rig": _rig_of(rows)} for row in rows] if lacking else rows


def _rig_of(rows: list[TrialRow]) -> str:
    """For the first version. Rehearsals all start alike, and other slides where the last ended."""
    if all(math.isnan(row["true_x"]) for row in rows):
        return ROBOT

    def gap(row: TrialRow, other: TrialRow, pose: str) -> float:
        return math.hypot(*(row[f"start_{axis}"] - other[f"{pose}_{axis}"] for axis in "xy"))

    leads = (gap(row, rows[0], "start") - gap(row, last, "final") for last, row in pairwise(rows))
    return MOCK if sum(leads) > 0 else REHEARSAL


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return as_cell(value)
    if isinstance(value, int):
        return f"{value:d}"
    return f"{value:.7g}" if math.isfinite(value) else ""
