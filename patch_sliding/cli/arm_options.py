"""The options that name another arm than the iiwa7."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..hardware.chain import Chain


def add_arm_arguments(parser: argparse.ArgumentParser, default: str = "an iiwa7") -> None:
    add = parser.add_argument_group("the arm").add_argument
    add(
        "--description",
        metavar="URDF",
        type=Path,
        help=f"a file, or iiwa7, iiwa14 or ur5e (default: {default})",
    )
    add(
        "--base-frame",
        metavar="LINK",
        help="its base link, unless it is a KUKA LBR (default: base_link)",
    )
    add("--flange-link", metavar="LINK", help="its flange, unless it is a KUKA LBR")


def read_arm(args: argparse.Namespace) -> tuple[Chain, str]:
    """The chain, and the text of its description if there is one."""
    from ..hardware import Description, iiwa

    if args.description is None:
        if args.base_frame or args.flange_link:
            raise ValueError(
                "--base-frame and --flange-link name links of a description; give --description too"
            )
        return iiwa.CHAIN, ""
    description = Description.load(args.description)
    return description.chain(args.base_frame, args.flange_link), description.text
