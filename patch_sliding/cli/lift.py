"""Take the finger straight up, also from a fault or without the cameras."""

import argparse

from .outcome import Outcome
from .running_nodes import add_namespace_argument, call

EXAMPLE = "patch-sliding lift"

add_arguments = add_namespace_argument


def run(args: argparse.Namespace) -> Outcome:
    return call(args, "lift")
