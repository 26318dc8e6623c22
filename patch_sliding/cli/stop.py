"""Stop the arm where it is, still pressing, until reset is called."""

import argparse

from .outcome import Outcome
from .running_nodes import add_namespace_argument, call

EXAMPLE = "patch-sliding stop"

add_arguments = add_namespace_argument


def run(args: argparse.Namespace) -> Outcome:
    return call(args, "stop")
