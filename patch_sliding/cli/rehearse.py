"""Run the whole closed loop on the mock rig in one process, without ROS, as fast as it can."""

import argparse
from pathlib import Path

from .outcome import Outcome

EXAMPLE = "patch-sliding rehearse book --out run"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a scenario file, or the name of a shipped example")
    parser.add_argument("--out", metavar="DIR", type=Path, help="write a rosbag2 to DIR/bag, and DIR/report.html")


def run(args: argparse.Namespace) -> Outcome:
    from ..mock import rehearse
    from ..scenario import load_scenario
    from .verdict import slide_outcome

    return slide_outcome(rehearse(load_scenario(args.scenario)))
