"""Listen to the rig without moving anything, and say whether each input arrives and makes sense.

Start the drivers and hardware.launch.py first, and leave the arm and the object at rest.
"""

import argparse
import math
import sys
from dataclasses import asdict

from ..errors import InputError
from .outcome import Outcome
from .running_nodes import add_namespace_argument, read_namespace

EXAMPLE = "patch-sliding check --config rig.yaml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config", metavar="FILE", help="the nodes' parameter file (default: their defaults)"
    )
    parser.add_argument("--scenario", metavar="FILE", help="also check that this may move an arm")
    add_namespace_argument(parser)
    parser.add_argument(
        "--duration",
        metavar="S",
        type=float,
        default=3.0,
        help="seconds to listen for (default: 3)",
    )


def run(args: argparse.Namespace) -> Outcome:
    from ..nodes import require_ros

    if not 0.5 <= args.duration <= 120:
        raise InputError(f"--duration: must be from 0.5 to 120 s, not {args.duration:g}")
    namespace = read_namespace(args)
    require_ros()
    from ..bringup.check import check_rig

    print(f"Listening for {args.duration:g} s ...", file=sys.stderr, flush=True)
    findings = check_rig(args.config, namespace, args.duration, args.scenario)
    lines = []
    for finding in findings:
        rate = f"{finding.rate:.0f} Hz" if math.isfinite(finding.rate) else ""
        lines.append(
            f"{'WRONG' if finding.problems else 'ok':<6}{finding.name:<8}{rate:>7}  {finding.topic}"
        )
        lines += [
            f"{'':<23}{line}"
            for line in (finding.summary, *finding.notes, *finding.problems)
            if line
        ]
    problems = [
        f"{finding.name}: {problem}" for finding in findings for problem in finding.problems
    ]
    lines.append(f"{len(problems)} problem(s)." if problems else "All inputs make sense.")
    inputs = {finding.name: {**asdict(finding), "ok": not finding.problems} for finding in findings}
    data = {
        "success": not problems,
        "reason": problems[0] if problems else "all inputs make sense",
        "inputs": inputs,
    }
    return Outcome("\n".join(lines), data, not problems)
