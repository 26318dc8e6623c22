"""Rows and numbers from delimited text, as spreadsheets and people save it."""

import csv
import math
import re
import unicodedata
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...mechanics.arrays import Array
from ...scenario.text import read_text

MAX_BYTES = 512 * 2**20
HEADER_LINES = 100  # how far down the header may be

_DELIMITERS = (",", ";", "\t", "|", " ")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"}
_DASHES = str.maketrans(dict.fromkeys("\u2212\u2013\u2010\u2011", "-"))

Row = tuple[int, list[str]]  # the line's number, and its cells


class Sheet:
    """A text file of rows.

    Its delimiter is the one with which `is_header` accepts one of the first rows.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self._text = read_text(path, encoding, MAX_BYTES)
        self._delimiter = ","
        self._decimal_marks: dict[str, str] = {}

    def find_header(self, is_header: Callable[[list[str]], bool]) -> list[Row] | None:
        """The rows that are not empty, down to and with the header; None if there is no header."""
        for self._delimiter in _DELIMITERS:
            above = []
            try:
                for row in islice(self.rows(), HEADER_LINES):
                    above.append(row)
                    if is_header(row[1]):
                        return above
            except ValueError:
                continue
        return None

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows below line `after` that are not empty."""
        lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", self._text))
        if self._delimiter == " ":
            lines = (" ".join(line.split()) for line in lines)
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if reader.line_num > after and any(cell.strip() for cell in cells):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise InputError(
                f"{self.path}: line {reader.line_num}: {error}; look for a stray quote"
            ) from None

    def numbers(self, rows: Iterator[Row], columns: dict[str, int]) -> Array:
        """The `columns` of `rows`, by name and index, as an array.

        A cell that is empty or absent is NaN.
        """
        found = array("d")
        indices = list(columns.values())
        for line, cells in rows:
            try:
                values = [float(cells[index]) for index in indices]
                # Only the first decimal point matters, since it may clash with a decimal comma.
                if "." not in self._decimal_marks:
                    raise ValueError
            except (ValueError, IndexError):
                values = [
                    self._number(cells, index, f"line {line}, {name}")
                    for name, index in columns.items()
                ]
            found.extend(values)
        return np.array(found).reshape(-1, len(indices))

    def _number(self, cells: Sequence[str], index: int, place: str) -> float:
        text = clean(cells[index]).lstrip("'").translate(_DASHES) if index < len(cells) else ""
        if text.lower() in _MISSING:
            return math.nan
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            raise InputError(
                f'{self.path}: {place}: "{text[:40]}" is not a number; '
                "write plain numbers without thousands"
                ' separators, and put a unit in the header, as in "x_o (mm)"'
            ) from None
        for mark in ".,":
            if mark in text:
                self._decimal_marks.setdefault(mark, f'"{text}" ({place})')
        if len(self._decimal_marks) > 1:
            point, comma = self._decimal_marks["."], self._decimal_marks[","]
            raise InputError(
                f"{self.path}: has both {point} and {comma}, so the decimal mark is ambiguous;"
                " use one mark, and no thousands separators"
            )
        return value


def clean(cell: str) -> str:
    """A cell without the padding and invisible characters that come with copying and pasting."""
    if not cell.isascii():
        cell = "".join(
            each
            for each in unicodedata.normalize("NFKC", cell)
            if unicodedata.category(each) != "Cf"
        )
    return cell.strip()
