"""Compare a recorded run with the model, and write a report.

LOG is a bag (rosbag2 or ROS 1), a CSV export of Motive's, or a table with the columns
x_o y_o theta_o x_h y_h f_n and, optionally, t theta_h f_x f_y m_z trial.
"""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .log_options import add_log_arguments, listed, read_options
from .outcome import Outcome, format_misses
from .outputs import check_output, keeping_old, kept_lines

if TYPE_CHECKING:
    from ..analysis.logs.log import Notes
    from ..scenario import Scenario

EXAMPLE = "patch-sliding analyze run/bag --scenario book --out report"

_FALLBACK = "book"
_MOST_DRAGS = 20  # in the summary; the report and the JSON have them all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", type=Path, help="a bag, a table or a Motive export")
    parser.add_argument(
        "--scenario",
        metavar="S",
        help="the object and the finger (default: those in the bag, or book)",
    )
    parser.add_argument("--out", metavar="DIR", type=Path, help="write DIR/report.html")
    parser.add_argument(
        "--csv",
        metavar="FILE",
        type=Path,
        help="write the aligned table, with the model's prediction",
    )
    parser.add_argument(
        "--trials",
        metavar="FILE",
        type=Path,
        help="write a row for each slide, as the command trials does",
    )
    add_log_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..analysis.comparison import compare_with
    from ..analysis.logs.read import read_log
    from ..analysis.logs.table_writer import write_table
    from ..analysis.report.page import REPORT_NAME, headline, write_report
    from ..analysis.trial_table import write_trials
    from ..scenario import load_scenario
    from ..scenario.reading import find_scenario

    options = read_options(args)
    scenario = load_scenario(args.scenario).require("object", "finger") if args.scenario else None
    inputs = [
        args.log,
        args.motive,
        args.config,
        find_scenario(args.scenario) if args.scenario else None,
    ]
    if args.out:
        if args.out.exists() and not args.out.is_dir():
            raise InputError(f"--out {args.out}: is a file; name a folder")
        check_output("--out", args.out / REPORT_NAME, inputs)
    for option, path in (("--csv", args.csv), ("--trials", args.trials)):
        if path:
            check_output(option, path, inputs)

    log = read_log(args.log, options)
    scenario = scenario or _assumed_scenario(log.notes, args.log)
    if args.trials and not log.notes.slides:
        raise InputError(f"--trials: {args.log} holds no record of a slide")
    comparison = compare_with(log, scenario)
    data: dict[str, Any] = {**comparison.summary(), "model": scenario.setup.model}
    lines = [
        *map(_slide_line, data["slides"]),
        *listed("The controller said", data["events"]),
        headline(data),
        *map(_drag_line, data["drags"][:_MOST_DRAGS]),
    ]
    if len(data["drags"]) > _MOST_DRAGS:
        lines.append(f"  and {len(data['drags']) - _MOST_DRAGS} more")
    sources = ", ".join(f"the {role} from {name}" for role, name in data["sources"].items())
    lines.append(
        f"Read {data['samples']} samples: {sources}."
        if sources
        else f"Read {data['samples']} samples."
    )
    lines += listed("Assumed", data["assumptions"]) + listed("Warning", data["warnings"])
    kept: dict[Path, Path] = {}
    if args.out:
        with keeping_old(args.out / REPORT_NAME, kept):
            data["report"] = write_report(comparison, scenario, args.out)
    if args.csv:
        with keeping_old(args.csv, kept):
            write_table(args.csv, log, comparison.model_columns())
        data["csv"] = args.csv
    if args.trials:
        with keeping_old(args.trials, kept):
            write_trials(args.trials, data["trials"])
        data["trials_csv"] = args.trials
    data["kept"] = list(kept.values())
    lines += [f"Wrote {data[name]}." for name in ("report", "csv", "trials_csv") if name in data]
    lines += kept_lines(kept)
    return Outcome("\n".join(lines), data)


def _assumed_scenario(notes: Notes, log: Path) -> Scenario:
    from ..scenario import load_scenario
    from ..scenario.document import parse_document
    from ..scenario.reading import parse_scenario

    if notes.scenario is not None:
        notes.assumptions.append(
            "The object and the finger are those that the bag was recorded with (--scenario)."
        )
        return parse_scenario(parse_document(str(notes.scenario), ()), f"{log}: its scenario")
    notes.assumptions.append(
        f'The object and the finger are those of the example "{_FALLBACK}", '
        "the paper's simulation. The measured path,"
        " modes and forces do not depend on that, but the model's errors do (--scenario)."
    )
    return load_scenario(_FALLBACK)


def _slide_line(slide: dict[str, Any]) -> str:
    figures = [format_misses(slide["position_error"], slide["angle_error"], digits=2)]
    figures[0] += " from the goal as measured" if figures[0] else ""
    figures += [f"{slide['duration']:.1f} s"] if math.isfinite(slide["duration"]) else []
    for key, words in (
        ("peak_force", "{:.1f} N at most"),
        ("peak_side_force", "{:.1f} N sideways"),
        ("peak_torque", "{:.2f} N m"),
    ):
        figures += [words.format(slide[key])] if math.isfinite(slide[key]) else []
    whose = f"of {slide['name']} " if slide["name"] else ""
    details = ", ".join(filter(None, figures))
    return f"Slide {whose}to {slide['goal']}: {slide['reason']}{f' ({details})' if details else ''}"


def _drag_line(drag: dict[str, Any]) -> str:
    name = f"{drag['name']} of slide {drag['slide']}" if drag["slide"] else drag["name"]
    return (
        f"  {name}: {1000 * drag['travel']:.0f} mm at {drag['force']:.1f} N, "
        "turning the object by"
        f" {math.degrees(drag['turn']):.1f} deg, "
        f"mostly {max(drag['modes'], key=drag['modes'].get)};"
        f" the model is off by {1000 * drag['position_rms']:.1f} mm and "
        f"{math.degrees(drag['angle_rms']):.2f} deg"
    )
