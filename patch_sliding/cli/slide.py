"""Send a goal to the running nodes, and follow the slide.

Ctrl-C cancels, and waits until the finger has lifted.
"""

import argparse
import math
import sys
from typing import Any

from ..errors import InputError
from .outcome import Outcome, format_misses, format_peaks, format_pose, retry_lines
from .pose_option import read_pose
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
    parser.add_argument(
        "--against",
        metavar="NAME",
        action="append",
        help="with --to or --by, end touching this obstacle; give it twice for a corner",
    )
    parser.add_argument("--preview", action="store_true", help="show the plan, and move nothing")
    parser.add_argument(
        "--return-hand", action="store_true", help="take the hand back to where it began"
    )
    parser.add_argument("--name", default="", help="the object to slide, if the nodes have several")
    parser.add_argument(
        "--replace", action="store_true", help="take the place of a slide under way"
    )
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..bringup.interrupts import signals_interrupt
    from ..scenario import load_scenario

    scenario = None
    if args.scenario is not None and args.against:
        raise InputError("--against: it goes with --to or --by; a scenario has goal.against")
    if args.scenario is not None:
        scenario = load_scenario(args.scenario).require("goal")
        if scenario.objects and args.name:
            scenario = scenario.for_object(args.name).require("goal")
        goal = scenario.goal
    elif args.by is not None:
        goal = read_pose("--by", args.by)
    else:
        goal = read_pose("--to", args.to)
    with signals_interrupt(), open_client(args) as client:
        try:
            if scenario and scenario.objects and not args.name:
                return _arrange(client, scenario, args)
            return _slide(client, goal, scenario, args)
        except (TimeoutError, RuntimeError) as error:
            return failure(error)


def _slide(client: Any, goal: Any, scenario: Any, args: argparse.Namespace) -> Outcome:
    from ..scenario import ContactGoal
    from .plan_summary import plan_outcome
    from .slide_progress import SlideProgress

    tolerance, obstacles = (
        (scenario.task.tolerance, scenario.setup.table.obstacles) if scenario else (None, ())
    )
    if args.by is not None:
        goal = tuple(
            start + step for start, step in zip(client.object_pose(args.name), goal, strict=True)
        )
    if args.against:
        goal = ContactGoal(goal, tuple(args.against))
    if args.preview:
        client.object_pose(args.name)  # This waits until the object has been seen.
        preview = plan_outcome(client.preview(goal, obstacles, scenario=scenario, name=args.name))
        return Outcome(preview.summary, {**preview.data, "success": preview.ok}, preview.ok)
    with SlideProgress(sys.stderr) as progress:
        result = client.slide(
            goal,
            tolerance,
            progress.show,
            obstacles,
            scenario=scenario,
            return_hand=args.return_hand,
            name=args.name,
            replace=args.replace,
            on_plan=lambda plan: progress.say(plan_outcome(plan).summary),
        )
    lines = ["Arrived." if result.success else f"Stopped. {result.reason}"]
    if misses := format_misses(result.position_error, result.angle_error, digits=2):
        lines.append(
            f"Object: {format_pose(result.object_pose)} ({misses} from the goal as measured)"
        )
    return _outcome(result, lines)


def _arrange(client: Any, scenario: Any, args: argparse.Namespace) -> Outcome:
    from .plan_summary import steps_outcome
    from .slide_progress import SlideProgress
    from .verdict import arrangement_data, object_lines

    if args.replace:
        raise InputError("--replace: only a single slide can replace another; give --name")
    with SlideProgress(sys.stderr) as progress:
        result = client.arrange(
            scenario, on_feedback=progress.show, return_hand=args.return_hand, preview=args.preview
        )
    if args.preview:
        plan = steps_outcome(result.success, result.why, result.steps)
        return Outcome(plan.summary, {**plan.data, "success": plan.ok}, plan.ok)
    lines = ["Arrived." if result.success else f"Stopped. {result.reason}", *object_lines(result)]
    outcome = _outcome(result.worst(), lines)
    return Outcome(outcome.summary, outcome.data | arrangement_data(result), outcome.ok)


def _outcome(result: Any, lines: list[str]) -> Outcome:
    from ..planning import Plan
    from ..planning.seat import fence_lines
    from .plan_summary import plan_outcome

    if math.isfinite(result.peak_force):
        peaks = format_peaks(result.peak_force, result.peak_side_force, result.peak_torque)
        lines.append(f"By the sensor, {peaks}.")
    lines += fence_lines(result.fences) + retry_lines(result.retries)
    if result.rig.advice:
        lines.append(f"Note: {result.rig.advice}.")
    data = {
        **result.as_fields(),
        "friction": vars(result.friction),
        "rig": vars(result.rig),
        "fences": [each._asdict() for each in result.fences],
    }
    if not (result.success or result.attempts):  # Programs read a refusal as they read a plan.
        data = plan_outcome(Plan(False, result.why, result.object_pose)).data | data
    return Outcome("\n".join(lines), data, result.success)
