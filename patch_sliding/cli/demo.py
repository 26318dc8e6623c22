"""Slide the object on mock hardware, with the five ROS 2 nodes as separate processes."""

import argparse
import contextlib
import os
import sys
from typing import Any

from ..errors import InputError
from .arm_options import add_config_argument, check_names
from .mock_options import add_mujoco_argument, in_mujoco
from .outcome import Outcome
from .run_folder import add_out_argument, new_bag_path, with_report
from .view import add_page_arguments, announce, check_page_arguments

EXAMPLE = "patch-sliding demo book --out run"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        nargs="?",
        default="book",
        help="a scenario file, or the name of a shipped example (default: book)",
    )
    parser.add_argument(
        "--keep", action="store_true", help="leave the nodes running afterwards, until Ctrl-C"
    )
    parser.add_argument(
        "--view", action="store_true", help="show it on a live 3D page, which implies --keep"
    )
    add_mujoco_argument(parser)
    add_page_arguments(parser)
    add_out_argument(parser)
    add_config_argument(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..bringup.interrupts import signals_interrupt
    from ..nodes import require_ros
    from ..scenario import load_scenario
    from .slide_progress import SlideProgress
    from .verdict import slide_outcome

    scenario = load_scenario(args.scenario).require("object", "finger", "goal")
    scenario = in_mujoco(scenario) if args.mujoco else scenario
    require_ros()
    from ..bringup.demo import demo_nodes
    from ..bringup.processes import export_line

    if args.control and not args.view:
        raise InputError("--control: it is for the page; give --view too")
    if args.view:
        check_page_arguments(args)
    if args.config:
        check_names(args.config)
    bag = new_bag_path(args.out) if args.out else None
    progress = SlideProgress(sys.stderr)
    with (
        signals_interrupt(),
        demo_nodes(scenario, str(bag or ""), progress.say, args.config) as demo,
        demo.page(args.port, args.control, _open) if args.view else contextlib.nullcontext(),
    ):
        with progress:
            outcome = slide_outcome(demo.run(scenario, progress.show))

        def tell(later: Any) -> None:
            nonlocal outcome
            outcome = slide_outcome(later)
            progress.say(outcome.summary)

        if args.keep or args.view:
            progress.say(
                f"{outcome.summary}\nThe nodes run until Ctrl-C. In another terminal, try:\n"
                f"  {export_line()}\n"
                f"  patch-sliding slide --by 0.03,0,0 --namespace {demo.namespace}"
            )
            if failure := demo.keep_running(scenario, tell):
                progress.say(failure)
    return with_report(outcome, bag, scenario) if bag else outcome


def _open(address: str) -> None:
    import webbrowser

    announce(address)
    # Without a screen, a text browser would take the terminal over.
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        webbrowser.open(address)
