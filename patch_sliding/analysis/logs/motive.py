"""Read the rigid bodies of Motive's CSV export."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ...errors import InputError
from .cells import Sheet, clean
from .log import Notes, Stream

MOTIVE_FRAME = "motive"
LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001}

_UNIT_NAMES = {"meters": "m", "centimeters": "cm", "millimeters": "mm"}
_EULER_ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")


@dataclass(frozen=True)
class Take:
    """The header of an export."""

    sheet: Sheet
    settings: dict[str, str]  #: the first row, in lower case
    #: for each rigid body, the index of columns such as "position x"
    bodies: dict[str, dict[str, int]]
    header_line: int

    def stream(self, body: str, length_unit: str | None, notes: Notes) -> Stream:
        """One body's poses in Motive's own axes. A frame in which it was lost is NaN."""
        path, columns = self.sheet.path, self.bodies[body]
        axes = "xyzw" if "rotation w" in columns else "xyz"
        wanted = [f"position {axis}" for axis in "xyz"] + [f"rotation {axis}" for axis in axes]
        if missing := [name for name in wanted if name not in columns]:
            raise InputError(
                f'{path}: "{body}" has no column for {", ".join(missing)}; export the take again'
            )
        scale = self.scale(length_unit)
        indices = {"time": 1} | {f"{body} {name}": columns[name] for name in wanted}
        numbers = self.sheet.numbers(self.sheet.rows(after=self.header_line), indices)
        rotation = numbers[:, 4:]
        if axes == "xyz":
            seen = np.isfinite(rotation).all(axis=1)
            order = self._euler_order(notes)
            angles = rotation[seen][:, ["XYZ".index(axis) for axis in order]]
            rotation = np.full((len(numbers), 4), np.nan)
            if seen.any():
                rotation[seen] = Rotation.from_euler(order, angles, degrees=True).as_quat()
        stated = self.settings.get("total exported frames", "")
        warning = f"{path.name} states {stated} frames, but holds {len(numbers)}."
        if stated.isdecimal() and int(stated) != len(numbers) and warning not in notes.warnings:
            notes.warnings.append(warning)
        return Stream(
            body, numbers[:, 0], np.hstack([numbers[:, 1:4] * scale, rotation]), frame=MOTIVE_FRAME
        )

    def scale(self, given: str | None) -> float:
        """Metres per unit of the export.

        `given` is the user's word for an export that names none.
        """
        stated = _UNIT_NAMES.get(self.settings.get("length units", ""))
        if given and stated and given != stated:
            raise InputError(
                f"{self.sheet.path}: the export says that it is in {stated}; "
                "leave out --length-unit"
            )
        if not (unit := stated or given):
            raise InputError(
                f"{self.sheet.path}: this Motive export names no length unit, "
                "so its positions are ambiguous;"
                f" give --length-unit with one of {', '.join(LENGTH_UNITS)}"
            )
        return LENGTH_UNITS[unit]

    def _euler_order(self, notes: Notes) -> str:
        stated = self.settings.get("rotation type", "").upper()
        if order := next((order for order in _EULER_ORDERS if order in stated), None):
            return order
        assumption = (
            "The export names no order for its Euler angles; Motive's default, XYZ, was used."
        )
        if assumption not in notes.assumptions:
            notes.assumptions.append(assumption)
        return "XYZ"


def read_take(sheet: Sheet) -> Take | None:
    """The export's header, or None if this is not an export of Motive's."""
    above = sheet.find_header(
        lambda cells: [clean(cell).lower()[:5].strip() for cell in cells[:2]] == ["frame", "time"]
    )
    if above is None:
        return None
    rows = [[clean(cell) for cell in cells] for _, cells in above]
    first = next((row for row in rows if row[0].lower() == "format version"), None)
    types = next((i for i, row in enumerate(rows) if "rigid body" in map(str.lower, row)), None)
    if first is None and types is None:
        return None
    if types is None or len(rows) - types < 4:
        raise InputError(
            f"{sheet.path}: this Motive export has no rigid body; "
            'export it with "Rigid Bodies" turned on'
        )
    bodies: dict[str, dict[str, int]] = {}
    for index, (kind, name, quantity, axis) in enumerate(
        zip(rows[types], rows[types + 1], *rows[-2:], strict=False)
    ):
        if kind.lower() == "rigid body":
            bodies.setdefault(name, {})[f"{quantity} {axis}".lower()] = index
    words = [cell.lower() for cell in first or []]
    return Take(sheet, dict(zip(words[::2], words[1::2], strict=False)), bodies, above[-1][0])
