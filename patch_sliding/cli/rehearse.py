"""Run the whole closed loop on the mock rig in one process, without ROS, as fast as it can."""

import argparse
import time
from dataclasses import replace

from .arm_options import add_arm_arguments, add_config_argument, read_workcell
from .mock_options import add_mujoco_argument, in_mujoco
from .outcome import Outcome
from .run_folder import add_out_argument, new_bag_path, with_report

EXAMPLE = "patch-sliding rehearse book --out run"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a scenario file, or the name of a shipped example"
    )
    parser.add_argument(
        "--seed", metavar="N", type=int, help="of the mock rig, in place of mock.seed"
    )
    add_mujoco_argument(parser)
    add_out_argument(parser)
    add_config_argument(parser)
    add_arm_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..mock import rehearse
    from ..scenario import load_scenario
    from ..scenario.values import whole
    from .verdict import slide_outcome

    scenario = load_scenario(args.scenario).require("object", "finger", "goal")
    if args.seed is not None:
        scenario = replace(
            scenario, mock=replace(scenario.mock, seed=whole(0, 2**53)(args.seed, "--seed"))
        )
    scenario = in_mujoco(scenario) if args.mujoco else scenario
    cell = read_workcell(args)
    description = cell.description.text if cell.description else ""
    if not args.out:
        return slide_outcome(rehearse(scenario, workcell=cell))

    from ..mock.recording import RehearsalRecorder
    from ..wire.bag_writer import BagWriter

    with BagWriter(new_bag_path(args.out), scenario) as bag:
        recorder = RehearsalRecorder(scenario, bag, start=time.time(), description=description)
        outcome = slide_outcome(rehearse(scenario, recorder, workcell=cell))
    return with_report(outcome, bag.path, scenario)
