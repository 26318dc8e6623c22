"""Fit the frictions and the contacts to recorded drags, and write a whole scenario.

Each LOG is as for analyze. A force plate's table, with the columns fn_over_mg and s, gives the shift of the centre
of pressure directly. The object's shape and mass are taken from the scenario.
"""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .log_options import add_log_arguments, check_output, listed, read_options
from .outcome import Outcome

if TYPE_CHECKING:
    from ..analysis.identification import Estimate, Identification
    from ..analysis.logs.run import Array
    from ..scenario import Scenario

EXAMPLE = "patch-sliding identify run/bag --scenario book --out fitted.yaml"

_GROUPS = ("frictions", "patch", "support", "cop_shift", "center_of_mass")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", metavar="LOG", type=Path, nargs="+", help="bags, tables or Motive exports")
    add("--scenario", metavar="S", required=True, help="the object and the finger, with first guesses")
    add("--out", metavar="FITTED.yaml", type=Path, required=True, help="the scenario to write")
    add("--model", choices=("distributed", "ellipsoid"), help="default: distributed with a wrench, or the scenario's")
    add("--fit", metavar="WHAT", nargs="+", choices=_GROUPS, help=f"fit just these, of: {', '.join(_GROUPS)}")
    strays = "let the patch's centre stray by about M metres (0.005) from drag to drag"
    add("--finger-offsets", metavar="M", type=float, nargs="?", const=0.005, default=0.0, help=strays)
    add("--no-hold-out", dest="hold_out", action="store_false", help="skip the error on drags that were not fitted")
    add_log_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..analysis.identification import identify
    from ..analysis.identification.cop_shift import read_shifts
    from ..analysis.identification.fitting import PATH_GROUPS
    from ..analysis.logs.read import read_log
    from ..scenario import dump_scenario, load_scenario
    from ..scenario.reading import find_scenario

    options = read_options(args)
    scenario = load_scenario(args.scenario).require("object", "finger")
    check_output("--out", args.out, [*args.logs, args.motive, args.config, find_scenario(args.scenario)])
    args.out.parent.mkdir(parents=True, exist_ok=True)
    plates = {path: rows for path in args.logs if (rows := read_shifts(path)) is not None}
    runs = [read_log(path, options) for path in dict.fromkeys(args.logs) if path not in plates]

    data: dict[str, Any] = {"position_rms": math.nan, "angle_rms": math.nan, "parameters": {}, "warnings": []}
    lines: list[str] = []
    groups = args.fit
    if plates:
        scenario = _fit_plates(plates, scenario, data, lines)
        groups = [group for group in groups or PATH_GROUPS if group != "cop_shift"]
    if runs:
        settings = {"model": args.model, "finger_offsets": args.finger_offsets, "hold_out": args.hold_out}
        result = identify(runs, scenario, groups=groups, **settings)
        lines += _summary(result, scenario)
        scenario = result.scenario
        data["parameters"] |= {key: asdict(each) for key, each in result.estimates.items()}
        data["warnings"] += result.warnings
        data |= _data(result)
    data["undetermined"] = [key for key, each in data["parameters"].items() if not each["determined"]]
    data["assumptions"] = list(dict.fromkeys(text for each in runs for text in each.notes.assumptions))
    lines += listed("Assumed", data["assumptions"]) + listed("Warning", data["warnings"])

    remarks = "".join(f"# {line}\n" for line in "\n".join(lines).splitlines())
    text = f"# Written by patch-sliding identify.\n{remarks}{dump_scenario(scenario)}"
    args.out.write_text("".join(each for each in text if each.isprintable() or each == "\n"), encoding="utf-8")
    return Outcome("\n".join([*lines, f"Wrote {args.out}."]), data | {"model": scenario.model, "scenario": args.out})


def _fit_plates(plates: dict[Path, Array], scenario: Scenario, data: dict[str, Any], lines: list[str]) -> Scenario:
    import numpy as np

    from ..analysis.identification import Estimate, fit_cop_shift
    from ..analysis.identification.fitting import keep_truth
    from ..analysis.identification.parameters import DETERMINED

    rows = np.concatenate(list(plates.values()))
    whole = np.isfinite(rows).all(axis=1)
    if not whole.all():
        data["warnings"].append(
            f"{(~whole).sum()} of the force plate's rows were left out, for an empty cell or a NaN."
        )
    try:
        law, uncertainties, data["cop_shift_rms"] = fit_cop_shift(*rows[whole].T)
    except ValueError as error:
        raise ValueError(f"{', '.join(map(str, plates))}: {error}") from None
    lines.append(f"The centre of pressure's shift fits {whole.sum()} measurements to {data['cop_shift_rms']:.4f} RMS.")
    for (name, value), uncertainty in zip(asdict(law).items(), uncertainties.tolist(), strict=True):
        estimate = Estimate(value, uncertainty, uncertainty <= DETERMINED * value)
        data["parameters"][f"object.cop_shift.{name}"] = asdict(estimate)
        lines.append(_estimate_line(f"object.cop_shift.{name}", estimate))
    return keep_truth(scenario, scenario.with_bodies(replace(scenario.slider, cop_shift=law)))


def _data(result: Identification) -> dict[str, Any]:
    return {
        **asdict(result.errors),
        "before": asdict(result.errors_before),
        "held_out": asdict(result.held_out),
        "drags": result.drags,
        "used_wrench": result.has_wrench,
        "friction_ratio": result.friction_ratio and asdict(result.friction_ratio),
        "finger_offsets": result.finger_offsets,
        "suggested_drag": result.suggestion and asdict(result.suggestion),
    }


def _summary(result: Identification, given: Scenario) -> list[str]:
    def size(errors: Any) -> str:
        return f"{1000 * errors.position_rms:.1f} mm and {math.degrees(errors.angle_rms):.2f} deg"

    lines = [
        f"The {result.scenario.model} model now predicts {result.drags} drag(s) to {size(result.errors)} RMS;"
        f" the given scenario missed by {size(result.errors_before)}."
    ]
    if math.isfinite(result.held_out.position_rms):
        lines.append(f"On drags left out of the fit it misses by {size(result.held_out)}.")
    lines += [_estimate_line(key, each) for key, each in result.estimates.items()]
    if result.friction_ratio:
        lines.append(_estimate_line("finger over object friction", result.friction_ratio))
    lines += [
        f"  finger in {name}: {1000 * x:+.1f}, {1000 * y:+.1f} mm" for name, (x, y) in result.finger_offsets.items()
    ]
    if result.friction_ratio and not result.has_wrench:
        lines.append(
            "Without a wrench only the ratio of the frictions is determined, so object.friction was left as it is."
            " Record the wrench (f_x, f_y, m_z) to tell them apart."
        )
    if result.scenario.slider.cop_shift != given.slider.cop_shift and "object.cop_shift.c" not in result.estimates:
        lines.append("object.cop_shift was set to rigid statics (c and delta 1), which fits better than the given law.")
    if drag := result.suggestion:
        effect = f"determine {', '.join(result.would_determine)}" if result.would_determine else "help most"
        lines.append(f"One more drag would {effect}:")
        lines.append(
            f"  drag: {{place: {list(drag.place)}, twist: {list(drag.twist)}, force: {drag.force:g},"
            f" duration: {drag.duration:g}}}"
        )
    return lines


def _estimate_line(key: str, estimate: Estimate) -> str:
    spread = f"+- {estimate.uncertainty:.2g}" if math.isfinite(estimate.uncertainty) else ""
    return f"  {key:<28}{estimate.value:>10.4g} {spread:<12}{'' if estimate.determined else 'not determined'}".rstrip()
