"""Clear a fault. Nothing moves until the next goal."""

import argparse

from .outcome import Outcome
from .running_nodes import add_namespace_argument, call

EXAMPLE = "patch-sliding reset"

add_arguments = add_namespace_argument


def run(args: argparse.Namespace) -> Outcome:
    return call(args, "reset")
