"""Whether a table of trials is this experiment's, so that ``trials`` may add to it."""

import argparse
import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..analysis.trial_table import read_trials
from ..analysis.trials import MOCK, REHEARSAL, ROBOT, TrialRow
from ..errors import InputError
from ..hardware.parameter_file import read_parameters
from ..scenario.document import parse_document
from ..scenario.reading import find_scenario
from ..scenario.text import read_text

_SAME_GOAL = 1e-5  # m and rad. A spreadsheet may have rounded the table's numbers.
_RIGS = {REHEARSAL: "in a rehearsal", MOCK: "on the mock's nodes", ROBOT: "on the robot"}


def digest_of(args: argparse.Namespace) -> str:
    """It is of the files' entries as they are written, so that no later release changes it."""
    entries = parse_document(read_text(find_scenario(args.scenario)), ())
    parts: list[Any] = [{key: each for key, each in entries.items() if key != "goal"}]
    if args.rehearse:
        rig = read_parameters(Path(args.config), "force_controller") if args.config else {}
        parts += [rig, args.description and args.description.name, args.mujoco]
    return "sha-" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:10]


def earlier_rows(
    args: argparse.Namespace, goals: Sequence[Sequence[float]], name: str, seed: int
) -> dict[int, TrialRow]:
    """The rows of `--out` by their numbers. Raises `InputError` if one is another experiment's.

    A row of the table's first version has no digest and no seed, and is not refused for that.
    """
    path, digests = args.out, ("", digest_of(args))
    rows: dict[int, TrialRow] = {}
    for row in read_trials(path) if path.exists() else ():
        number, goal = row["trial"], (row["goal_x"], row["goal_y"], row["goal_theta"])
        if (row["rig"] == REHEARSAL) != args.rehearse:
            cure = "leave out --rehearse" if args.rehearse else "give --rehearse"
            raise _refusal(path, row, _where(row), cure)
        if row["object"] != name or row["scenario"] not in digests:
            raise _refusal(path, row, "is of another scenario, object or arm", "give the same")
        if math.isfinite(row["seed"]) and row["seed"] != seed + number:
            raise _refusal(path, row, "has another seed", "give the same --seed")
        is_known = 1 <= number <= len(goals) and number not in rows
        if not (is_known and math.dist(goal, goals[number - 1]) < _SAME_GOAL):
            raise _refusal(path, row, "has another goal", "give the same goals and seed")
        rows[number] = row
    return rows


def check_rig(path: Path, rows: Iterable[TrialRow], rig: str) -> None:
    """Raise `InputError` unless they all ran on what the nodes run on now."""
    for row in rows:
        if row["rig"] != rig:
            raise _refusal(path, row, f"{_where(row)} and not {_RIGS[rig]}", "use the same rig")


def _where(row: TrialRow) -> str:
    return f"ran {_RIGS.get(row['rig'], 'elsewhere')}"


def _refusal(path: Path, row: TrialRow, cause: str, cure: str) -> InputError:
    return InputError(
        f"{path}: its trial {row['trial']} {cause}, so it is not added to; "
        f"{cure}, or name another file"
    )
