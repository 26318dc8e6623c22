"""Taking the points of ``calibrate cameras`` and ``calibrate markers`` from the topics."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ..bringup.interrupts import signals_interrupt
from ..bringup.rig_probe import RigProbe, probing
from ..errors import InputError
from ..mechanics.arrays import Array
from ..scenario.values import quantity, row
from .outputs import keeping_old, kept_lines
from .prompts import ask, ask_for, say
from .running_nodes import read_namespace

Row = Sequence[float]

_LEAST_POINTS = 3
_TITLES = {
    "cameras": "x_base,y_base,z_base,x_camera,y_camera,z_camera",
    "markers": "x_base,y_base,z_base,x_object,y_object,z_object,x_body,y_body,z_body,qx,qy,qz,qw",
}


def take_points(args: argparse.Namespace) -> Path:
    """Prompt for each point, and return the table that they are saved in, beside the config."""
    path, rows = args.config.with_name(f"{args.kind}_points.csv"), list[Sequence[float]]()
    take = _camera_point if args.kind == "cameras" else _marker_point
    with signals_interrupt(), probing(str(args.config), read_namespace(args)) as probe:
        say(
            f"Take {2 * _LEAST_POINTS} points or more, well apart. "
            "This moves nothing: you jog the arm."
        )
        try:
            while (taken := _retried(take, probe, len(rows) + 1)) is not None:
                rows.append(taken)
        finally:
            if rows:
                _save(path, _TITLES[args.kind], rows)
    if len(rows) < _LEAST_POINTS:
        raise InputError(f"{len(rows)} points do not fix a frame; take at least {_LEAST_POINTS}")
    return path


def _retried(
    take: Callable[[RigProbe, int], Row | None], probe: RigProbe, number: int
) -> Row | None:
    while True:
        try:
            return take(probe, number)
        except RuntimeError as error:
            say(f"That point was not taken: {error}")


def _camera_point(probe: RigProbe, number: int) -> Row | None:
    """The body is read first, since the hand may hide it afterwards."""
    if (
        ask(
            f'Point {number}: lay the object at a new place and press Enter, or type "done".'
        ).lower()
        == "done"
    ):
        return None
    body = probe.body()
    ask(
        "Jog the fingertip until it just touches the origin of the tracked body or tag, "
        "and press Enter."
    )
    return [*_tip_in_base(probe), *body[:3]]


def _marker_point(probe: RigProbe, number: int) -> Row | None:
    length = quantity("length", -10, 10)
    point = ask_for(
        f'Point {number}: type a point in the object\'s frame, such as "7 cm, 11 cm, 0", '
        'or "done".',
        lambda text: (
            None
            if text.lower() == "done"
            else row(x=length, y=length, z=length)(text.split(","), "point")
        ),
    )
    if point is None:
        return None
    ask("Jog the fingertip until it just touches that point, and press Enter.")
    return [*_tip_in_base(probe), *point, *probe.body()]


def _tip_in_base(probe: RigProbe) -> Array:
    hand = probe.fingertip()
    return (probe.arm.cell.mounting.table_pose @ [hand.x, hand.y, hand.z, 1.0])[:3]


def _save(path: Path, titles: str, rows: Sequence[Row]) -> None:
    kept: dict[Path, Path] = {}
    with keeping_old(path, kept):
        np.savetxt(path, rows, "%.6f", ",", header=titles, comments="")
    say("\n".join([f"The points are in {path}.", *kept_lines(kept)]))
