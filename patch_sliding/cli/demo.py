"""Slide the object on mock hardware, with the five ROS 2 nodes as separate processes."""

import argparse
import sys

from .arm_options import add_config_argument, check_names
from .outcome import Outcome
from .run_folder import add_out_argument, new_bag_path, with_report

EXAMPLE = "patch-sliding demo book --out run"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        nargs="?",
        default="book",
        help="a scenario file, or the name of a shipped example (default: book)",
    )
    add_out_argument(parser)
    add_config_argument(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..bringup.interrupts import signals_interrupt
    from ..nodes import require_ros
    from ..scenario import load_scenario
    from .slide_progress import SlideProgress
    from .verdict import slide_outcome

    scenario = load_scenario(args.scenario).require("object", "finger", "goal")
    require_ros()
    from ..bringup.demo import run_demo

    if args.config:
        check_names(args.config)
    bag = new_bag_path(args.out) if args.out else None
    with signals_interrupt(), SlideProgress(sys.stderr) as progress:
        ran = run_demo(scenario, str(bag or ""), progress.say, progress.show, args.config)
        outcome = slide_outcome(ran)
    return with_report(outcome, bag, scenario) if bag else outcome
