"""Plan the slide to the scenario's goal, and show its legs and margins."""

import argparse
import math
from dataclasses import asdict

from .arm_options import add_arm_arguments, read_arm
from .outcome import Outcome, format_pose

EXAMPLE = "patch-sliding plan book"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a scenario file, or the name of a shipped example"
    )
    add_arm_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..hardware import Mounting
    from ..mechanics import relative_pose
    from ..planning import plan_slide
    from ..scenario import load_scenario

    scenario = load_scenario(args.scenario).require("object", "finger", "goal")
    plan = plan_slide(scenario, reach=Mounting().reach(scenario.height, chain=read_arm(args)[0]))
    lines, legs = [], []
    for leg in plan.legs:
        x, y, _ = relative_pose(leg.object_path[0], leg.hand_path[0])
        if leg.touch:
            lines.append(f"  touch at ({1000 * x:.0f}, {1000 * y:.0f}) mm on the object")
        lines.append(
            f"  {leg.kind.name.lower()} {1000 * leg.distances[-1]:.0f} mm at {leg.force[0]:.1f} N, "
            f"turning the object {math.degrees(leg.turn):.1f} deg"
        )
        legs.append(
            {
                "kind": leg.kind.name.lower(),
                "touch": leg.touch,
                "place": [x, y],
                "force": leg.force[0],
                "length": leg.distances[-1],
                "object_pose": leg.object_path[-1],
            }
        )
    margins = asdict(plan.margins)
    data = {
        "feasible": plan.feasible,
        "reason": plan.reason,
        "code": plan.code.value,
        "object_pose": plan.object_pose,
    }
    data |= {"length": plan.length, "touches": plan.touches, "legs": legs, "margins": margins}
    if not plan.feasible:
        return Outcome(f"No plan. {plan.reason}", data, ok=False)
    units = {
        "friction": (100, "% of the grip"),
        "wrist": (180 / math.pi, " deg"),
        "force": (1, " N"),
    }
    room = [
        f"{name} {value * scale:.1f}{unit}"
        for name, value in margins.items()
        for scale, unit in [units.get(name, (1000, " mm"))]
        if math.isfinite(value)
    ]
    lines = [
        f"Plan to {format_pose(plan.object_pose)}",
        *lines,
        f"Margins: {', '.join(room)}" if room else plan.reason,
    ]
    if plan.margins.friction < 0:
        lines.append(
            "At the worst friction in the range the finger would slide, "
            "and the slide would need replanning."
        )
    return Outcome("\n".join(lines), data)
