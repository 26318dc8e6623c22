"""Fit the frictions and the contacts to recorded drags, and write a whole scenario.

Each LOG is as for analyze. A force plate's table, with the columns fn_over_mg and s, gives the
shift of the centre of pressure directly. The object's shape is taken from the scenario, and so is
every value that the logs do not determine.
"""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from .log_options import add_log_arguments, listed, read_options
from .outcome import Outcome
from .outputs import check_output, keeping_old, kept_lines

EXAMPLE = "patch-sliding identify run/bag --scenario book --out fitted.yaml"

_GROUPS = (
    "frictions",
    "patch",
    "support",
    "cop_shift",
    "center_of_mass",
    "mass",
    "rubber",
    "cameras",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", metavar="LOG", type=Path, nargs="+", help="bags, tables or Motive exports")
    add(
        "--scenario",
        metavar="S",
        required=True,
        help="the object and the finger, with first guesses",
    )
    add("--out", metavar="FITTED.yaml", type=Path, required=True, help="the scenario to write")
    add(
        "--model",
        choices=("distributed", "ellipsoid"),
        help="default: distributed with a wrench, or the scenario's",
    )
    add(
        "--fit",
        metavar="WHAT",
        nargs="+",
        choices=_GROUPS,
        help=f"fit just these, of: {', '.join(_GROUPS)}",
    )
    strays = "let the patch's centre stray by about M metres (0.005) from drag to drag"
    add(
        "--finger-offsets",
        metavar="M",
        type=float,
        nargs="?",
        const=0.005,
        default=0.0,
        help=strays,
    )
    add(
        "--no-hold-out",
        dest="hold_out",
        action="store_false",
        help="skip the error on drags that were not fitted",
    )
    add(
        "--despite-doubts",
        action="store_true",
        help="write the fit also from a log that analyze doubts",
    )
    add_log_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..analysis.identification.cop_shift import read_shifts
    from ..analysis.identification.fitting import PATH_GROUPS, identify
    from ..analysis.identification.plates import fit_plates
    from ..analysis.logs.read import read_log
    from ..scenario import load_scenario
    from ..scenario.reading import find_scenario
    from ..scenario.writing import dump_scenario
    from .identify_summary import estimate_line, fit_data, fit_lines

    options = read_options(args)
    scenario = load_scenario(args.scenario).require("object", "finger")
    check_output(
        "--out", args.out, [*args.logs, args.motive, args.config, find_scenario(args.scenario)]
    )
    plates = {path: rows for path in args.logs if (rows := read_shifts(path)) is not None}
    runs = [read_log(path, options) for path in dict.fromkeys(args.logs) if path not in plates]

    if any(each.trial_objects for each in runs) or (scenario.objects and not args.object):
        raise InputError("there are several objects; name the one to fit with --object")
    if scenario.objects:
        scenario = replace(scenario.for_object(args.object), name="")

    data: dict[str, Any] = {
        "position_rms": math.nan,
        "angle_rms": math.nan,
        "parameters": {},
        "warnings": [],
    }
    lines: list[str] = []
    groups, refusal = args.fit, ""
    if plates:
        plate = fit_plates(plates, scenario)
        scenario, data["cop_shift_rms"] = plate.scenario, plate.rms
        lines.append(
            f"The centre of pressure's shift fits {plate.rows} measurements to {plate.rms:.4f} RMS."
        )
        lines += [estimate_line(key, each) for key, each in plate.estimates.items()]
        data["parameters"] |= {key: asdict(each) for key, each in plate.estimates.items()}
        data["warnings"] += plate.warnings
        groups = [group for group in groups or PATH_GROUPS if group != "cop_shift"]
    if runs:
        settings = {
            "model": args.model,
            "finger_offsets": args.finger_offsets,
            "hold_out": args.hold_out,
        }
        result = identify(runs, scenario, groups=groups, **settings)
        lines += fit_lines(result, scenario)
        scenario = result.scenario
        data["parameters"] |= {key: asdict(each) for key, each in result.estimates.items()}
        data["warnings"] += result.warnings
        data |= fit_data(result) | {"doubts": result.doubts}
        if result.doubts and not args.despite_doubts:
            refusal = "The logs are in doubt (see the warnings, or give --despite-doubts)"
        elif result.is_worse:
            refusal = "The fit predicts the drags worse than the given scenario does"
    data["undetermined"] = [
        key for key, each in data["parameters"].items() if not each["determined"]
    ]
    data["assumptions"] = list(
        dict.fromkeys(text for each in runs for text in each.notes.assumptions)
    )
    lines += listed("Assumed", data["assumptions"]) + listed("Warning", data["warnings"])

    data |= {"model": scenario.setup.model, "scenario": None, "kept": []}
    if len(data["undetermined"]) == len(data["parameters"]):
        refusal = "The logs determine nothing"
    if refusal:
        reason = f"{refusal}, so {args.out} was not written."
        return Outcome(
            "\n".join([*lines, reason]), data | {"success": False, "reason": reason}, ok=False
        )
    remarks = "".join(f"# {line}\n" for line in "\n".join(lines).splitlines())
    text = f"# Written by patch-sliding identify.\n{remarks}{dump_scenario(scenario)}"
    kept: dict[Path, Path] = {}
    with keeping_old(args.out, kept):
        args.out.write_text(
            "".join(each for each in text if each.isprintable() or each == "\n"), encoding="utf-8"
        )
    data |= {"scenario": args.out, "kept": list(kept.values())}
    return Outcome("\n".join([*lines, f"Wrote {args.out}.", *kept_lines(kept)]), data)
