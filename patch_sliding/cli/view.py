"""Serve a live 3D page, for the running nodes or for a bag, until Ctrl-C.

The page only watches, unless --control is given. It needs Viser: pip install 'patch_sliding[view]'.
"""

import argparse
import contextlib
import importlib.util
import sys
import time
from pathlib import Path
from typing import Any

from ..errors import InputError
from .outcome import Outcome
from .running_nodes import add_namespace_argument, failure, read_namespace

EXAMPLE = "patch-sliding view --control"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", metavar="BAG", nargs="?", type=Path, help="in place of the nodes")
    add_page_arguments(parser)
    parser.add_argument("--scenario", help="in place of the nodes' or the bag's own")
    parser.add_argument(
        "--config", metavar="FILE", help="for a bag, the rig file that says where the arm stood"
    )
    add_namespace_argument(parser)


def add_page_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--control", action="store_true", help="let the page at the printed address move the arm"
    )
    parser.add_argument(
        "--port", type=int, default=8080, help="on 127.0.0.1, or the next free one (default: 8080)"
    )


def check_page_arguments(args: argparse.Namespace) -> None:
    if not 1024 <= args.port <= 64000:
        raise InputError(f"--port: {args.port} is not between 1024 and 64000")
    if importlib.util.find_spec("viser") is None:
        raise InputError("the page needs Viser; install it with: pip install 'viser~=1.1.1'")


def announce(address: str) -> None:
    print(f"The page is at {address}", file=sys.stderr, flush=True)


def run(args: argparse.Namespace) -> Outcome:
    from ..bringup.interrupts import signals_interrupt
    from ..scenario import load_scenario

    check_page_arguments(args)
    if args.bag and args.control:
        raise InputError("--control: a bag takes no commands")
    if args.config and not args.bag:
        raise InputError("--config: it is for a bag; running nodes give their own parameters")
    scenario = load_scenario(args.scenario) if args.scenario else None
    try:
        with signals_interrupt(), contextlib.suppress(KeyboardInterrupt):
            (_serve_bag if args.bag else _serve_nodes)(args, scenario)
    except TimeoutError as error:
        return failure(error)
    return Outcome("The page is closed.", {"success": True})


def _serve_nodes(args: argparse.Namespace, scenario: Any) -> None:
    from ..nodes import require_ros

    namespace = read_namespace(args)
    require_ros()
    from ..bringup.live_view import serve_live

    serve_live(namespace, args.port, control=args.control, announce=announce, scenario=scenario)


def _serve_bag(args: argparse.Namespace, scenario: Any) -> None:
    from ..view.board import ARM_PARAMETERS
    from ..view.page import FRAME_PERIOD, Page
    from ..view.replay import Replay
    from ..view.timeline import Timeline
    from ..wire.parameters import read_settings, settings_from

    settings = settings_from({}, ARM_PARAMETERS)
    if args.config:
        settings = read_settings(args.config, "force_controller", ARM_PARAMETERS)
    replay = Replay(args.bag, scenario, settings)
    with Page(replay.board, args.port) as page:
        timeline, then = Timeline(page, replay), time.monotonic()
        announce(page.server.address(with_token=False))
        while True:
            now = time.monotonic()
            timeline.advance(now - then)
            then = now
            time.sleep(FRAME_PERIOD)
