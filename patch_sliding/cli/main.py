"""The entry point: parses the arguments, runs one command, and prints its outcome."""

import argparse
import contextlib
import importlib
import json
import math
import os
import re
import sys
import traceback
from collections.abc import Sequence
from typing import Any, NoReturn

from ..errors import InputError
from .outcome import Outcome

COMMANDS = (
    "demo",
    "rehearse",
    "simulate",
    "plan",
    "plot",
    "analyze",
    "identify",
    "sim",
    "init",
    "check",
    "calibrate",
    "scan",
    "track",
    "slide",
    "trials",
    "view",
    "stop",
    "lift",
    "reset",
)
DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Treat wrong arguments like any other bad input, so that ``--json`` still gets
        its object.
        """
        self.print_usage(sys.stderr)
        raise InputError(message)


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command.

    Command modules import little until they run, so that this is quick.
    """
    parser = _Parser(
        prog="patch-sliding",
        description="Slide a flat object to a goal pose with one soft finger.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    examples = []
    for name in COMMANDS:
        module = importlib.import_module(f"{__package__}.{name}")
        description = module.__doc__ or ""
        command = commands.add_parser(
            name,
            help=description.partition("\n\n")[0],
            description=description,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.add_argument(
            "--json", action="store_true", help="print one JSON object and nothing else"
        )
        command.set_defaults(run=module.run)
        examples.append(module.EXAMPLE)
    parser.epilog = (
        "examples:\n  " + "\n  ".join(examples) + "\n\nexit status: 0 done, 1 failed, 2 bad input"
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    # A space keeps argparse from taking a value such as -0.03,0,0 or -1e-3 for an option.
    given = sys.argv[1:] if argv is None else argv
    arguments = [f" {word}" if re.match(r"-\.?\d", word) else word for word in given]
    # The matrices are small, so threads only get in the way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    as_json = "--json" in arguments
    try:
        args = build_parser().parse_args(arguments)
        as_json = args.json
        with contextlib.redirect_stdout(sys.stderr):
            outcome: Outcome = args.run(args)
    except (InputError, OSError) as error:
        return _refuse(str(error), as_json, BAD_INPUT)
    except Exception as error:
        traceback.print_exc()
        message = f"internal: {error!r}; this is a fault of patch_sliding, not of your input"
        return _refuse(message, as_json, FAILED)
    except KeyboardInterrupt:
        return _refuse("interrupted", as_json, INTERRUPTED)
    text = json.dumps(_plain(outcome.data)) if as_json else outcome.summary
    encoding = sys.stdout.encoding or "utf-8"
    with contextlib.suppress(BrokenPipeError):  # The reader may have left, as `head` does.
        print(text.encode(encoding, "backslashreplace").decode(encoding))
    return DONE if outcome.ok else FAILED


def _refuse(message: str, as_json: bool, status: int) -> int:
    for line in message.splitlines():
        print(f"patch-sliding: {line}", file=sys.stderr)
    if as_json:
        print(json.dumps({"success": False, "reason": message, "error": message}))
    return status


def _plain(value: Any) -> Any:
    """`value` in JSON's own types. JSON has no NaN or infinity, so those become null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
