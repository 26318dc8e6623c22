"""Plan the slide to the scenario's goal, and show its legs and margins.

With several objects, it shows the order in which they are slid.
"""

import argparse

from .arm_options import add_arm_arguments, add_config_argument, read_workcell
from .outcome import Outcome

EXAMPLE = "patch-sliding plan book"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a scenario file, or the name of a shipped example"
    )
    add_config_argument(parser)
    add_arm_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..planning.arrangement.sequence import plan_arrangement
    from ..planning.planner import plan_slide
    from ..scenario import load_scenario
    from .plan_summary import plan_outcome, steps_outcome

    scenario = load_scenario(args.scenario).require("object", "finger", "goal")
    reach = read_workcell(args).reach(scenario.first.height)
    if scenario.objects:
        plan = plan_arrangement(scenario, reach=reach)
        return steps_outcome(plan.feasible, plan.why, plan.steps)
    return plan_outcome(plan_slide(scenario, reach=reach))
