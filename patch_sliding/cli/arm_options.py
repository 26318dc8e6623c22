"""The options that name the user's own rig, or another arm than the iiwa7."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from ..hardware.workcell import Workcell


def add_config_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config", metavar="FILE", help="a rig file, for its arm, mounting, commands and limits"
    )


def add_arm_arguments(parser: argparse.ArgumentParser, default: str = "an iiwa7") -> None:
    add = parser.add_argument_group("the arm").add_argument
    add(
        "--description",
        metavar="URDF",
        type=Path,
        help=f"a file, or fr3, iiwa7, iiwa14 or ur5e (default: {default})",
    )
    add("--base-frame", metavar="LINK", help="its base link, unless it is of a known make")
    add("--flange-link", metavar="LINK", help="its flange, unless it is of a known make")


def read_workcell(args: argparse.Namespace) -> Workcell:
    """The rig of `--config`, with the arm of the other options where they are given."""
    from dataclasses import replace

    from ..hardware.arm.description import Description
    from ..wire import rig_settings
    from ..wire.parameters import read_settings, settings_from

    settings, description = settings_from({}, rig_settings.CONTROL), None
    if args.config:
        check_names(args.config)
        settings = read_settings(args.config, "force_controller", rig_settings.CONTROL)
        table = [*rig_settings.DRIVERS, replace(rig_settings.MOCK_ARM, default=None)]
        description = rig_settings.mock_description(
            read_settings(args.config, "mock_hardware", table)
        )
    if args.description:
        description = Description.load(args.description)
    settings.flange_pose_topic = None  # A rehearsal always has the joints.
    if description is None:
        if args.base_frame or args.flange_link or settings.flange_link:
            raise InputError(
                "the arm's links are named, but there is no description; "
                "give --description, or set mock_arm in the rig file"
            )
        return rig_settings.workcell(settings, None)
    if not (args.base_frame or args.flange_link):
        return rig_settings.workcell(settings, description)
    chain = description.chain(args.base_frame, args.flange_link)
    return replace(rig_settings.workcell(settings, None), chain=chain, description=description)


def check_names(config: str) -> None:
    """Refuse a misspelt parameter. Only the nodes know all the names, so this needs ROS."""
    import importlib.util

    if importlib.util.find_spec("rclpy"):
        from ..bringup.config_file import check_config

        check_config(config)
