"""Calibrate the rig, and write the result to its config.

kinds:
  rig      The robot finds the cameras, the table, the sensor's mounting, the finger's stiffness and
           the arm's response by itself. Start only the drivers, and jog the finger to face down
           over the middle of the object, within 6 cm of its top. FILE is the scenario.
  cameras  Find the cameras' pose from points that you touch with the fingertip.
  markers  Find the markers' pose on the object in the same way. Calibrate the cameras first.

For the last two you are prompted for each point, unless FILE is a table of them. Its lengths are in
metres, unless a title names a unit, as in "x_camera (mm)". Its columns:

  both     x_table y_table z_table     the fingertip as on hand_pose; or x_base y_base z_base
  cameras  x_camera y_camera z_camera  the same point, as the tracker shows it
  markers  x_object y_object z_object  the same point, in the object's frame
           x_body y_body z_body        the object's rigid body meanwhile, as on body_pose
           qx qy qz qw
"""

from __future__ import annotations

import argparse
import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .outcome import Outcome
from .running_nodes import add_namespace_argument, failure

if TYPE_CHECKING:
    from ..hardware.calibration import Calibration, PoseFit

EXAMPLE = "patch-sliding calibrate rig book.yaml --config my_rig.yaml"

_BRIDGE = "optitrack_bridge"
_RESULTS = {"cameras": "cameras_in_base", "markers": "markers_in_object"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=("rig", *_RESULTS), help="what to calibrate")
    parser.add_argument(
        "points", metavar="FILE", type=Path, nargs="?", help="the scenario, or a table of points"
    )
    parser.add_argument(
        "--config", metavar="FILE", type=Path, required=True, help="the rig's ROS parameter file"
    )
    parser.add_argument(
        "--max-residual",
        metavar="M",
        type=float,
        default=0.003,
        help="the worst RMS miss to accept (default 0.003 m)",
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="print the result, and write nothing"
    )
    parser.add_argument("--yes", action="store_true", help="move the arm without asking first")
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> Outcome:
    if not 0 < args.max_residual < math.inf:
        raise InputError(
            f"--max-residual: must be a positive number of metres, not {args.max_residual}"
        )
    from ..wire.camera_settings import tracker_in

    node = tracker_in(args.config)
    if node != _BRIDGE and args.kind != "rig":
        raise InputError(f"{args.config}: it has a camera and no markers; use calibrate rig")
    calibration = _read_calibration(args.config, node)
    if args.kind == "markers" and calibration.cameras_in_base is None:
        raise InputError(
            f"{args.config}: cameras_in_base is not set; "
            "run `patch-sliding calibrate cameras` first"
        )
    if args.kind != "rig" and args.points:
        return _from_points(args, calibration)
    if args.kind == "rig" and not args.points:
        raise InputError("calibrate rig needs the scenario; see patch-sliding calibrate --help")
    from ..nodes import require_ros

    require_ros()
    from .calibrate_points import take_points
    from .calibrate_rig import calibrate_rig

    try:
        if args.kind == "rig":
            return calibrate_rig(args, calibration)
        args.points = take_points(args)
    except RuntimeError as error:
        outcome = failure(error)
        return Outcome(
            f"{outcome.summary}\nNothing was written.", outcome.data | {"written": False}, False
        )
    return _from_points(args, calibration)


def _from_points(args: argparse.Namespace, calibration: Calibration) -> Outcome:
    from ..hardware.parameter_file import format_value, write_parameters

    lines, fit = _fit(args.kind, args.points, calibration)

    name, worst = _RESULTS[args.kind], max(fit.misses)
    worst_line = lines[fit.misses.index(worst)]
    good = fit.residual <= args.max_residual
    if not good:
        verdict = (
            f"Not written: the residual is over {1000 * args.max_residual:g} mm. "
            f"Check line {worst_line} of {args.points}, which it misses most."
        )
    elif args.dry_run:
        verdict = "Not written, as this is a dry run."
    else:
        write_parameters(
            args.config, _BRIDGE, {name: fit.pose, f"{args.kind}_residual": fit.residual}
        )
        verdict = f"Written to {args.config}. Restart {_BRIDGE} to use it."
    return Outcome(
        f"{name}: {format_value(fit.pose)}\nResidual: "
        f"{1000 * fit.residual:.2f} mm RMS over {len(lines)} points; "
        f"the worst is {1000 * worst:.2f} mm, on line {worst_line}.\n{verdict}",
        {
            "success": good,
            "reason": "" if good else verdict,
            name: fit.pose,
            "residual": fit.residual,
            "misses": fit.misses,
            "written": good and not args.dry_run,
        },
        good,
    )


def _read_calibration(path: Path, node: str) -> Calibration:
    from ..hardware.calibration import Calibration
    from ..hardware.natnet.axes import UP_AXES
    from ..hardware.parameter_file import read_parameters

    given = read_parameters(path, node)
    # A camera's optical frame is taken as it is.
    up_axis = given.get("up_axis", Calibration.up_axis) if node == _BRIDGE else "z"
    settings: dict[str, Any] = {"up_axis": up_axis}
    if settings["up_axis"] not in UP_AXES:
        raise InputError(f'{path}: up_axis: must be "y" or "z", not {settings["up_axis"]!r}')
    for name, length in (("table_in_base", 4), ("cameras_in_base", 6), ("markers_in_object", 6)):
        if name not in given:
            continue
        try:
            settings[name] = tuple(map(float, given[name])) if isinstance(given[name], list) else ()
        except (TypeError, ValueError):
            settings[name] = ()
        if len(settings[name]) != length or not math.isfinite(sum(settings[name])):
            raise InputError(
                f"{path}: {name}: must be a list of {length} finite numbers, not {given[name]}"
            )
    return Calibration(**settings)


def _fit(kind: str, path: Path, calibration: Calibration) -> tuple[list[int], PoseFit]:
    """The fit, and the line that each of its points came from."""
    from .point_table import QUATERNION, PointTable

    table = PointTable(path)
    if "x_base" in table.titles:
        in_base = table.columns(*_xyz("base"))
    else:
        in_base = calibration.table_to_base(table.columns(*_xyz("table")))
    if kind == "cameras":
        solve = partial(calibration.fit_cameras, table.columns(*_xyz("camera")), in_base)
    else:
        bodies = table.columns(*_xyz("body"), *QUATERNION)
        in_object = table.columns(*_xyz("object"))
        solve = partial(calibration.fit_markers, bodies, in_base, in_object)
    try:
        return table.lines, solve()
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _xyz(frame: str) -> list[str]:
    return [f"{axis}_{frame}" for axis in "xyz"]
