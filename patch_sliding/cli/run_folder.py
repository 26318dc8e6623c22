"""The folder that ``demo --out`` and ``rehearse --out`` write: a bag, and the report on it."""

from __future__ import annotations

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from .outcome import Outcome
from .outputs import check_outside_bags

if TYPE_CHECKING:
    from ..scenario import Scenario

_BAG, _REPORT = "bag", "report.html"


def add_out_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="write a rosbag2 to DIR/bag, and DIR/report.html"
    )


def new_bag_path(folder: Path) -> Path:
    """Makes the folder, and refuses one that holds an earlier run or cannot be written, before the
    slide begins.
    """
    check_outside_bags("--out", folder)
    for name in (_BAG, _REPORT):
        if os.path.lexists(folder / name):
            raise FileExistsError(
                f"{folder / name}: exists already and is not overwritten; give --out another folder"
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(
            f"{folder}: cannot be made a folder ({error.strerror}); give --out another"
        ) from None
    if not os.access(folder, os.W_OK):
        raise PermissionError(f"{folder}: cannot be written; give --out another folder")
    return folder / _BAG


def with_report(outcome: Outcome, bag: Path, scenario: Scenario) -> Outcome:
    """Writes the report beside the bag, and adds both to the outcome."""
    from ..analysis.report.page import Verdict, report_run

    if not bag.exists():  # The recorder never started.
        return outcome
    verdict = Verdict(outcome.ok, outcome.data["reason"], outcome.data["goal_pose"])
    report = report_run(bag, scenario, bag.parent, verdict)
    data = {**outcome.data, "bag": bag, "report": report}
    return Outcome(f"{outcome.summary}\nWrote {bag} and {report}.", data, outcome.ok)
