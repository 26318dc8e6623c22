"""Send a goal to the running nodes, and follow the slide.

Ctrl-C cancels, and waits until the finger has lifted.
"""

import argparse
import math
import sys
from typing import Any

from .outcome import Outcome, format_misses, format_peaks, format_pose
from .running_nodes import add_namespace_argument, failure, open_client

EXAMPLE = 'patch-sliding slide --by "3 cm, 0, 10 deg" --preview'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    goal = parser.add_mutually_exclusive_group(required=True).add_argument
    goal(
        "scenario",
        metavar="SCENARIO",
        nargs="?",
        help="take the goal, the tolerance, more obstacles and stricter limits from this scenario",
    )
    goal(
        "--to", metavar="X,Y,ANGLE", help="a pose in the table's frame; bare numbers are m and rad"
    )
    goal(
        "--by",
        metavar="X,Y,ANGLE",
        help="a displacement along the table's axes, from where the object is",
    )
    parser.add_argument("--preview", action="store_true", help="show the plan, and move nothing")
    parser.add_argument(
        "--return-hand", action="store_true", help="take the hand back to where it began"
    )
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..bringup.interrupts import signals_interrupt
    from ..scenario import load_scenario

    scenario = None
    if args.scenario is not None:
        scenario = load_scenario(args.scenario).require("goal")
        goal = scenario.goal
    elif args.by is not None:
        goal = _pose("--by", args.by)
    else:
        goal = _pose("--to", args.to)
    with signals_interrupt(), open_client(args) as client:
        try:
            return _slide(client, goal, scenario, args)
        except (TimeoutError, RuntimeError) as error:
            return failure(error)


def _pose(option: str, text: str) -> Any:
    from ..scenario.values import quantity, row

    length, angle = quantity("length", -100, 100), quantity("angle", -math.tau, math.tau)
    return row(x=length, y=length, angle=angle)(text.strip(" []").split(","), option)


def _slide(client: Any, goal: Any, scenario: Any, args: argparse.Namespace) -> Outcome:
    from ..planning import Plan
    from .plan_summary import plan_outcome
    from .slide_progress import SlideProgress

    tolerance, obstacles = (
        (scenario.tolerance, scenario.table.obstacles) if scenario else (None, ())
    )
    if args.by is not None:
        goal = tuple(start + step for start, step in zip(client.object_pose(), goal, strict=True))
    if args.preview:
        client.object_pose()  # This waits until the object has been seen.
        preview = plan_outcome(client.preview(goal, obstacles, scenario=scenario))
        return Outcome(preview.summary, {**preview.data, "success": preview.ok}, preview.ok)
    with SlideProgress(sys.stderr) as progress:
        result = client.slide(
            goal,
            tolerance,
            progress.show,
            obstacles,
            scenario=scenario,
            return_hand=args.return_hand,
            on_plan=lambda plan: progress.say(plan_outcome(plan).summary),
        )
    lines = ["Arrived." if result.success else f"Stopped. {result.reason}"]
    if misses := format_misses(result.position_error, result.angle_error, digits=2):
        lines.append(f"Object: {format_pose(result.object_pose)} ({misses} from the goal)")
    if math.isfinite(result.peak_force):
        peaks = format_peaks(result.peak_force, result.peak_side_force, result.peak_torque)
        lines.append(f"By the sensor, {peaks}.")
    if result.rig.advice:
        lines.append(f"Note: {result.rig.advice}.")
    data = {
        **vars(result),
        "code": result.code.value,
        "friction": vars(result.friction),
        "rig": vars(result.rig),
    }
    if not (result.success or result.attempts):  # Programs read a refusal as they read a plan.
        data = plan_outcome(Plan(False, result.reason, result.object_pose)).data | data
    return Outcome("\n".join(lines), data, result.success)
