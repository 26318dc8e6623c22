"""Reads a table of points or poses, such as `calibrate` and `trials` are given."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from ..analysis.logs.cells import Sheet, clean
from ..errors import InputError
from ..mechanics.arrays import Array
from ..scenario.values import UNITS

QUATERNION = ("qx", "qy", "qz", "qw")

# A spreadsheet's #REF! is a bad cell, and not a comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")


class PointTable:
    """Its columns are found by their titles. The header is the row that has one of `marks`."""

    def __init__(
        self, path: Path, marks: Sequence[str] = ("y_table", "y_base"), command: str = "calibrate"
    ) -> None:
        self._help = f"see patch-sliding {command} --help"
        self._path, self._sheet = path, Sheet(path)
        above = self._sheet.find_header(
            lambda cells: bool(set(marks) & {_title(each)[0] for each in cells})
        )
        if above is None:
            raise InputError(f"{path}: no header with the column {marks[0]}; {self._help}")
        line, cells = above[-1]
        cells = cells[1:] if cells[0].strip() == "#" else cells
        self.titles, self._units = zip(*map(_title, cells), strict=True)
        self._rows = [
            row
            for row in self._sheet.rows(line)
            if row[1] != cells and not _COMMENT.match(row[1][0])
        ]
        self.lines = [line for line, _ in self._rows]
        for line, row in self._rows:
            if any(cell.strip() for cell in row[len(cells) :]):
                raise InputError(
                    f"{path}: line {line}: more cells than titles; with decimal commas, "
                    "use semicolons"
                )

    def unit(self, name: str) -> str:
        """The one that this column's title names, or nothing."""
        return self._units[self.titles.index(name)]

    def columns(self, *names: str) -> Array:
        """One row for each point, in SI."""
        scales = []
        for name in names:
            if self.titles.count(name) != 1:
                raise InputError(f"{self._path}: needs one column {name}; {self._help}")
            unit = self.unit(name)
            known = {} if name in QUATERNION else UNITS["angle" if name == "theta" else "length"]
            if unit and unit not in known:
                raise InputError(
                    f'{self._path}: "{unit}" is not a unit of {name}; '
                    f"use {', '.join(known) or 'none'}"
                )
            scales.append(known.get(unit, 1.0))
        values = (
            self._sheet.numbers(iter(self._rows), {name: self.titles.index(name) for name in names})
            * scales
        )
        for line, row in zip(self.lines, values.tolist(), strict=True):
            for name, value in zip(names, row, strict=True):
                if not math.isfinite(value):
                    raise InputError(
                        f"{self._path}: line {line}, {name}: no finite number; "
                        "fill it in or drop the row"
                    )
        return values


def _title(cell: str) -> tuple[str, str]:
    """The name and the unit in a title such as "X camera (mm)"."""
    name, _, unit = re.sub(r"[])]", "", clean(cell).lower()).replace("[", "(").partition("(")
    return re.sub(r"[\s_-]+", "_", name.strip("# ")), unit.strip()
