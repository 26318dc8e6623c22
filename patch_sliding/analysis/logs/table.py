"""Read a plain table of samples."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...mechanics.arrays import Array
from ...scenario.values import UNITS
from .cells import Row, Sheet, clean
from .clocks import keep
from .glitches import believed
from .log import TOUCH_FORCE, Log, Notes, Stream
from .masks import true_runs
from .motive import LENGTH_UNITS
from .sparse import fill_sparse
from .table_writer import trial_name
from .units import check_lengths, settle_angles, time_scale

REQUIRED = ("x_o", "y_o", "theta_o", "x_h", "y_h", "f_n")
OPTIONAL = ("t", "theta_h", "f_x", "f_y", "m_z", "trial")

_TORQUES = {"Nm": 1.0, "N m": 1.0, "Nmm": 0.001, "N mm": 0.001}
_UNITS = {
    "x": UNITS["length"],
    "y": UNITS["length"],
    "theta": UNITS["angle"],
    "f": UNITS["force"],
    "m": _TORQUES,
}
_UNITS["t"] = {**UNITS["time"], "us": 1e-6, "μs": 1e-6, "ns": 1e-9}
_NAMES = {name.replace("_", ""): name for name in REQUIRED + OPTIONAL} | {"time": "t"}
_SUMMARIES = ("total", "sum", "mean", "average")
_TITLE = re.compile(r"[#%]?\s*(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)


def _column(title: str) -> tuple[str | None, str]:
    """The known column that a title such as "X_o (mm)" names, if any, and its unit."""
    parts = _TITLE.fullmatch(clean(title)[:200])
    assert parts
    return _NAMES.get(re.sub(r"[\s_-]", "", parts[1].lower())), (parts[2] or "").strip()


def _is_header(cells: list[str]) -> bool:
    return sum(_column(cell)[0] in REQUIRED for cell in cells) >= len(REQUIRED) // 2


def read_table(sheet: Sheet, force: float | None = None, length_unit: str | None = None) -> Log:
    """The run in a table.

    `force` stands in for a missing `f_n` column, and `length_unit` is that of the lengths that name
    none.
    """
    path, notes = sheet.path, Notes()
    above = sheet.find_header(
        lambda cells: sum(_column(cell)[0] in REQUIRED for cell in cells) == len(REQUIRED)
    )
    above = above or sheet.find_header(_is_header)
    if above is None:
        raise InputError(
            f"{path}: not a bag, a Motive export or a table with a header; "
            "a table needs the columns"
            f" {' '.join(REQUIRED)} and may have {' '.join(OPTIONAL)}"
        )
    line, titles = above[-1]
    # A header that numpy.savetxt wrote begins with a comment mark.
    titles = titles[1:] if titles[0].strip() in ("#", "%") else titles
    indices, scales = _layout(titles, f"{path}: line {line}", force is not None, notes)
    trial_index = indices.pop("trial", None)
    bare = [name for name, index in indices.items() if not _column(titles[index])[1]]
    labels: list[str] = []

    def rows() -> Iterator[Row]:
        for number, cells in sheet.rows(after=line):
            if cells == titles or _is_comment(cells, trial_index == 0, len(titles)):
                continue
            if any(cell.strip() for cell in cells[len(titles) :]):
                raise InputError(
                    f"{path}: line {number}: {len(cells)} cells under {len(titles)} titles;"
                    " with decimal commas, separate the cells by semicolons"
                )
            label = (
                trial_name(clean(cells[trial_index]))
                if trial_index is not None and trial_index < len(cells)
                else ""
            )
            if label.lower() in _SUMMARIES:
                notes.warnings.append(
                    f'Line {number} ("{label}") is not a sample, and was left out.'
                )
                continue
            labels.append(re.sub(r"^(\d+)[.,]0*$", r"\1", label) or (labels[-1] if labels else ""))
            yield number, cells

    columns = dict(zip(indices, (sheet.numbers(rows(), indices) * scales).T, strict=True))
    if "f_n" not in columns:
        columns["f_n"] = np.full(len(labels), force)
        notes.assumptions.append(f"The finger presses with {force:g} N throughout (--force).")
    for name in (name for name in bare if name[0] in "xy"):
        columns[name] *= LENGTH_UNITS[length_unit or "m"]
    return _run(path, *_settled(columns, bare, np.array(labels), notes), notes)


def _is_comment(cells: list[str], starts_with_trial: bool, width: int) -> bool:
    """A row that begins with # is one, unless that is the name of its trial."""
    if not cells[0].lstrip().startswith("#"):
        return False
    numbers = sum(
        bool(re.fullmatch(r"[-+\u2212]?[\d.,]+([eE][-+]?\d+)?", clean(cell))) for cell in cells[1:]
    )
    return not (starts_with_trial and numbers >= 3 and len(cells) >= min(width, len(REQUIRED)))


def _settled(
    columns: dict[str, Array], bare: list[str], labels: np.ndarray, notes: Notes
) -> tuple[dict[str, Array], np.ndarray]:
    """The columns and the labels of whole rows in SI, as far as they can be made so."""
    columns = {
        name: each
        for name, each in columns.items()
        if name not in ("t", "theta_h") or not np.isnan(each).all()
    }
    if "t" in bare and "t" in columns:
        columns["t"] *= time_scale(columns["t"], notes)
    rows = fill_sparse(columns, labels, notes)
    columns, labels = {name: each[rows] for name, each in columns.items()}, labels[rows]
    settle_angles(columns, bare, labels, notes)
    return columns, labels


def _layout(
    titles: list[str], place: str, has_force: bool, notes: Notes
) -> tuple[dict[str, int], list[float]]:
    """Where each known column is, and the factors to SI of all but `trial`."""
    indices: dict[str, int] = {}
    scales, unused = [], []
    for index, title in enumerate(titles):
        name, unit = _column(title)
        if name is None:
            unused += (
                [clean(title)]
                if clean(title)
                and not clean(title).lower().startswith(("model", "drag", "reference"))
                else []
            )
            continue
        if name in indices:
            raise InputError(f"{place}: there are two columns {name}; remove one")
        indices[name] = index
        if name != "trial":
            units = _UNITS[name.partition("_")[0]]
            known = {"": 1.0} | {each.lower(): scale for each, scale in units.items()}
            if unit.lower() not in known:
                raise InputError(
                    f'{place}: "{unit}" is not a unit of {name}; use one of {", ".join(units)}'
                )
            scales.append(known[unit.lower()])
    if missing := [
        name for name in REQUIRED if name not in indices and not (name == "f_n" and has_force)
    ]:
        cure = (
            "add it, or give --force"
            if missing == ["f_n"]
            else f"a table needs {' '.join(REQUIRED)}"
        )
        raise InputError(f"{place}: no column {', '.join(missing)}; {cure}")
    if unused:
        notes.warnings.append(
            f"Columns not used: {', '.join(unused)}. The known ones: "
            f"{' '.join(REQUIRED + OPTIONAL)}."
        )
    return indices, scales


def _run(path: Path, columns: dict[str, Array], labels: np.ndarray, notes: Notes) -> Log:
    needed = [values for name, values in columns.items() if name not in ("f_x", "f_y", "m_z")]
    whole = np.flatnonzero(np.isfinite(needed).all(axis=0))
    if not len(whole):
        empty = [name for name in REQUIRED if not np.isfinite(columns[name]).any()]
        raise InputError(
            f"{path}: no row has a number in each of the columns {' '.join(empty or REQUIRED)}"
        )
    whole = _with_rows_between_touches(whole, columns)
    if left_out := len(labels) - len(whole):
        notes.warnings.append(
            f"{left_out} of {len(labels)} rows were left out, for an empty cell or a NaN."
        )
    timed = "t" in columns
    time = columns["t"] if timed else np.arange(len(labels), dtype=float)

    trials: dict[str, np.ndarray] = {}
    names, first, which = np.unique(labels[whole], return_index=True, return_inverse=True)
    for index in np.argsort(first):
        rows = whole[which == index]
        rows = rows[::-1] if (np.diff(time[rows]) < 0).all() else rows
        parts = np.split(rows, np.flatnonzero(np.diff(time[rows]) < 0) + 1)
        if len(parts) > 1:
            notes.warnings.append(
                f"The time goes back {len(parts) - 1} times; a new trial was started at each."
            )
        for number, part in enumerate(parts, 1):
            trials[
                f"{names[index]}.{number}".lstrip(".") if len(parts) > 1 else str(names[index])
            ] = part
    trials = {
        name: _believed_rows(name, rows, columns, time, notes) for name, rows in trials.items()
    }
    order = np.concatenate(list(trials.values()))

    def stack(*wanted: str, absent: float = np.nan) -> Array:
        found = np.stack(
            [
                columns[name][order] if name in columns else np.full(len(order), absent)
                for name in wanted
            ]
        )
        return np.where(np.isfinite(found), found, np.nan).T

    object_pose = stack("x_o", "y_o", "theta_o")
    hand_pose = stack("x_h", "y_h", "theta_h", absent=0.0)
    trial = np.repeat(np.arange(len(trials)), [len(rows) for rows in trials.values()])
    check_lengths(path, object_pose, hand_pose, notes)
    for pose in (object_pose, hand_pose):
        for angles in np.split(pose[:, 2], np.flatnonzero(np.diff(trial)) + 1):
            known = np.isfinite(angles)
            angles[known] = np.unwrap(angles[known])
    force, wrench = columns["f_n"][order], stack("f_x", "f_y", "m_z")
    return Log(
        str(path),
        time[order],
        object_pose,
        hand_pose,
        force,
        wrench,
        trial,
        tuple(trials),
        timed,
        notes,
    )


def _believed_rows(
    trial: str, rows: np.ndarray, columns: dict[str, Array], time: Array, notes: Notes
) -> np.ndarray:
    """Those of one trial in which neither pose is a tracker's glitch."""
    streams, known, zeros = [], [], np.zeros(len(rows))
    for whose, key in (("the object", "o"), ("the hand", "h")):
        half = columns[f"theta_{key}"][rows] / 2 if f"theta_{key}" in columns else zeros
        x, y = columns[f"x_{key}"][rows], columns[f"y_{key}"][rows]
        poses = np.column_stack([x, y, zeros, zeros, zeros, np.sin(half), np.cos(half)])
        known.append(np.flatnonzero(np.isfinite(poses).all(axis=1)))
        name = f"{whose} in trial {trial}" if trial else whose
        streams.append(Stream(name, time[rows[known[-1]]], poses[known[-1]]))
    (body, hand), timed = streams, "t" in columns
    kept = np.ones(len(rows), dtype=bool)
    kept[known[0]] = believed(body, hand if len(hand.time) else None, notes, timed)
    # A table may leave out the hand's way through the air.
    pressing = columns["f_n"][rows[known[1]]] > TOUCH_FORCE
    for touch in true_runs(pressing):
        part = np.arange(*touch)
        kept[known[1][part]] &= believed(keep(hand, part), body, notes, timed)
    return rows[kept] if kept.any() else rows


def _with_rows_between_touches(whole: np.ndarray, columns: dict[str, Array]) -> np.ndarray:
    """`whole`, and the rows that show only the object, as those before the first tare do in a table
    of ours.

    Within a touch or next to one such a row is left out, since it could cut the drag in two.
    """
    seen = np.isfinite(
        [columns[name] for name in ("t", "x_o", "y_o", "theta_o") if name in columns]
    ).all(axis=0)
    partial = np.setdiff1d(np.flatnonzero(seen), whole)
    pressing = np.concatenate([[False], columns["f_n"][whole] > TOUCH_FORCE, [False]])
    before = np.searchsorted(whole, partial)
    return np.union1d(whole, partial[~(pressing[before] | pressing[before + 1])])
