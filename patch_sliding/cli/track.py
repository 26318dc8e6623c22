"""Follow a scenario's objects through a bag of a camera's images, and write their poses.

The table has the columns t, name, x, y and theta, in s, m and rad. An object has no row for an
image in which it is lost.
"""

import argparse
from collections import Counter
from pathlib import Path

from .outcome import Outcome
from .outputs import check_output, keeping_old, kept_lines

EXAMPLE = "patch-sliding track run/bag --scenario table.yaml --config rig.yaml --out poses.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", metavar="BAG", type=Path, help="a recording of the camera")
    add("--scenario", required=True, help="the objects, as scan writes them")
    add("--config", metavar="FILE", type=Path, required=True, help="the rig file")
    add("--out", metavar="FILE", type=Path, required=True, help="the CSV table to write")


def run(args: argparse.Namespace) -> Outcome:
    from ..analysis.logs.bag import Bag
    from ..analysis.logs.frames import BagCamera
    from ..analysis.logs.table_writer import as_cell
    from ..scenario import load_scenario
    from ..vision import Tracker

    check_output("--out", args.out, (args.bag, args.config, Path(args.scenario)))
    objects = load_scenario(args.scenario).require("object").table_objects
    tracker, frames = Tracker(objects), 0
    losses = {each.name: Counter[str]() for each in objects}
    kept: dict[Path, Path] = {}
    with Bag(args.bag) as bag:
        source = BagCamera(bag, args.config)
        with keeping_old(args.out, kept), args.out.open("w", encoding="utf-8") as table:
            table.write("t,name,x,y,theta\n")
            for frame, camera in source.frames():
                frames += 1
                for name, seen in tracker.update(frame, camera).items():
                    if seen.pose is None:
                        losses[name][seen.why] += 1
                    else:
                        pose = ",".join(f"{each:.6f}" for each in seen.pose)
                        table.write(f"{frame.time:.6f},{as_cell(name or 'object')},{pose}\n")
    warnings = list(bag.warnings)
    if source.no_depth:
        warnings.append(f"The table's height was not checked, since {source.no_depth}.")
    lines = []
    for name, lost in losses.items():
        why = "".join(f"; lost mostly because {each}" for each, _ in lost.most_common(1))
        lines.append(f"{name or 'object'}: in {frames - lost.total()} of {frames} images{why}")
    is_seen = any(lost.total() < frames for lost in losses.values())
    reason = f"Wrote {args.out}." if is_seen else f"No object was found. {lines[0]}."
    lines += [f"Warning: {each}" for each in warnings]
    data = {"success": is_seen, "reason": reason, "frames": frames, "warnings": warnings}
    data["lost"] = {name: dict(lost) for name, lost in losses.items()}
    return Outcome("\n".join([*lines, reason, *kept_lines(kept)]), data, is_seen)
