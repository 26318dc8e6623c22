"""What the commands that talk to running nodes share."""

import argparse
import contextlib
import re
from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from .outcome import Outcome


def add_namespace_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--namespace", default="", help="the nodes' namespace, if they have one")


def read_namespace(args: argparse.Namespace) -> str:
    namespace = "/" + args.namespace.strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", namespace, re.ASCII):
        raise InputError(
            f'--namespace: "{args.namespace}" is not one; use letters, digits, _ and /, '
            "as in /lab/left"
        )
    return namespace


@contextlib.contextmanager
def open_client(args: argparse.Namespace) -> Iterator[Any]:
    """A `SlideClient`. A Ctrl-C between two of its calls takes effect in the second."""
    from ..bringup.interrupts import interrupts_held
    from ..nodes import require_ros

    namespace = read_namespace(args)
    require_ros()
    from ..bringup.slide_client import SlideClient

    with interrupts_held(), SlideClient(namespace) as client:
        yield client


def failure(error: Exception) -> Outcome:
    """The nodes did not answer, or refused. That is no bad input."""
    return Outcome(f"Failed: {error}", {"success": False, "reason": str(error)}, ok=False)


def call(args: argparse.Namespace, service: str) -> Outcome:
    """Of `stop`, `lift` or `reset`."""
    with open_client(args) as client:
        try:
            said = getattr(client, service)()
        except (TimeoutError, RuntimeError) as error:
            return failure(error)
    return Outcome(f"{said[0].upper()}{said[1:]}.", {"success": True, "reason": said})
