"""The options that ``analyze`` and ``identify`` share: how to read a log."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from .arm_options import add_arm_arguments

if TYPE_CHECKING:
    from ..analysis.logs.options import ReadOptions

_POSE = ("X", "Y", "Z", "ROLL", "PITCH", "YAW")
_GEOMETRY = {
    "--table-in-base": (("X", "Y", "Z", "YAW"), "the table's frame in the arm's base frame"),
    "--cameras-in-base": (_POSE, "the cameras' frame, once z is up, in the arm's base frame"),
    "--markers-in-object": (_POSE, "the tracked rigid body in the object's frame"),
    "--sensor-rpy": (_POSE[3:], "the force sensor's axes in the flange's"),
    "--patch-offset": (_POSE[:2], "the patch's centre in the hand's frame"),
}


def add_log_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to read, where the log leaves it open").add_argument
    add("--object", metavar="NAME", help="the object's topic, TF frame or rigid body")
    add(
        "--hand",
        metavar="NAME",
        help="the hand's topic (a pose or joint states), TF frame or rigid body, or none",
    )
    add("--wrench", metavar="TOPIC", help="the force sensor's topic, or none")
    add(
        "--wrench-scale",
        metavar=("FORCE", "TORQUE"),
        nargs=2,
        type=float,
        help="N and N m for each of the log's units, if it is in counts, mN or N mm",
    )
    add("--force", metavar="N", type=float, help="the normal force, if the log has none")
    add(
        "--motive",
        metavar="CSV",
        type=Path,
        help="take the object's pose from this export, and the rest from the bag",
    )
    add("--motive-start", metavar="S", type=float, help="how long after the bag that take starts")
    add(
        "--length-unit",
        choices=("m", "cm", "mm"),
        help="of the cameras' poses, or a table's, where the log names none",
    )
    add(
        "--encoding",
        metavar="NAME",
        help="of a table or an export that is not UTF-8, such as cp1252 or utf-16",
    )

    add = parser.add_argument_group(
        "the rig, for the drivers' own topics (metres and radians)"
    ).add_argument
    add(
        "--config",
        metavar="FILE",
        type=Path,
        help="the rig's ROS parameter file; the options below override it",
    )
    for flag, (names, meaning) in _GEOMETRY.items():
        add(flag, metavar=names, nargs=len(names), type=float, help=meaning)
    add("--finger-length", metavar="M", type=float, help="from the flange to the fingertip")
    add("--up-axis", choices=("y", "z"), help="of the cameras' poses")
    add("--sensor-inverted", action="store_true", help="the driver reports the wrench on the table")
    add(
        "--no-tare",
        dest="tare",
        action="store_false",
        help="the sensor's offset has been removed already",
    )
    add_arm_arguments(parser, default="the bag's, or else an iiwa7")


def read_options(args: argparse.Namespace) -> ReadOptions:
    from ..analysis.logs.options import ReadOptions

    options = ReadOptions(
        **{field.name: getattr(args, field.name) for field in fields(ReadOptions)}
    )
    return options if args.config is None else options.with_config(args.config)


def listed(title: str, lines: Iterable[str]) -> list[str]:
    """Lines of a summary, each after `title`."""
    return [f"{title}: {line}" for line in lines]
