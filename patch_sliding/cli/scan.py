"""Look at the table with an RGB-D camera, and write a scenario of what lies on it.

It looks for a second, live or at the start of a bag. A picture beside the scenario numbers the
objects in green and the obstacles in red.
"""

from __future__ import annotations

import argparse
import json
from itertools import chain, takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .outcome import Outcome, format_pose
from .outputs import check_output, keeping_old, kept_lines
from .running_nodes import add_namespace_argument, read_namespace

if TYPE_CHECKING:
    from ..mechanics.contacts.shapes import Shape
    from ..vision import Scan

EXAMPLE = "patch-sliding scan --config rig.yaml --out table.yaml"

_LOOK = 1.0  # s
_HEADING = """\
# Written by patch-sliding scan. Give objects a goal: [x, y, angle], and names of your own.
# The table's edges were not measured; add them as table.x and table.y.
finger: {finger}
tolerance: {{position: 2 mm, angle: 0.7 deg}}
friction_uncertainty: 50%
objects:"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", metavar="BAG", nargs="?", type=Path, help="a recording (default: the live camera)")
    add("--config", metavar="FILE", type=Path, required=True, help="the rig file")
    add("--out", metavar="FILE", type=Path, required=True, help="the scenario to write")
    add("--finger", metavar="SCENARIO", help="has the finger (default: the rig file's scenario)")
    add_namespace_argument(parser)


def run(args: argparse.Namespace) -> Outcome:
    from PIL import Image

    from ..mechanics import transform_points

    picture = args.out.with_suffix(".png")
    if picture == args.out:
        raise InputError(f"--out {args.out}: is the picture's name; name a .yaml file")
    for path in (args.out, picture):
        check_output("--out", path, (args.bag, args.config))
    finger = _finger(args)
    found, warnings = _scan_bag(args.bag, args.config) if args.bag else (_scan_live(args), [])
    kept: dict[Path, Path] = {}
    with keeping_old(picture, kept):
        Image.fromarray(found.picture).save(picture)
    if found.objects:
        with keeping_old(args.out, kept):
            args.out.write_text(scenario_text(found, finger), encoding="utf-8")
    objects = [
        {
            "name": each.name,
            "pose": each.start,
            "height": each.height,
            "height_tolerance": each.height_tolerance,
            "outline": transform_points(each.start, each.slider.shape.outline()),
        }
        for each in found.objects
    ]
    obstacles = [
        {"name": each.name, "height": each.height, "outline": each.outline()}
        for each in found.obstacles
    ]
    lines = [
        f"{each.name}: {format_pose(each.start)}; {1000 * each.height:.1f} "
        f"± {1000 * each.height_tolerance:.1f} mm high"
        for each in found.objects
    ]
    lines += [f"{each.name}: {1000 * each.height:.0f} mm high" for each in found.obstacles]
    reason = f"Wrote {args.out}, in which masses and frictions are guesses. Check it by {picture}."
    if not objects:
        reason = " ".join([f"Nothing on the table can be slid; see {picture}.", *found.warnings])
    elif not finger:
        reason += " It has the reference finger. The force bound rests on that: name any other."
    warnings += found.warnings
    lines += [f"Warning: {each}" for each in warnings if each not in reason]
    data = {"success": bool(objects), "reason": reason, "objects": objects, "obstacles": obstacles}
    data |= {"warnings": warnings, "picture": picture}
    return Outcome("\n".join([*lines, reason, *kept_lines(kept)]), data, bool(objects))


def _finger(args: argparse.Namespace) -> str:
    """That of the rig's own scenario, on one line, or nothing."""
    import yaml

    from ..hardware.parameter_file import read_parameters
    from ..scenario.reading import load_scenario
    from ..scenario.writing import dump_scenario
    from ..wire.camera_settings import CAMERA_TRACKER

    path = args.finger or read_parameters(args.config, CAMERA_TRACKER).get("scenario")
    if not path:
        return ""
    keys = yaml.safe_load(dump_scenario(load_scenario(str(path)).require("finger")))["finger"]
    return yaml.safe_dump(keys, default_flow_style=True, sort_keys=False, width=1000).strip()


def _scan_live(args: argparse.Namespace) -> Scan:
    from ..nodes import require_ros
    from ..vision import scan
    from ..wire.camera_settings import CAMERA_TRACKER, LINK

    require_ros()
    from ..bringup.config_file import settings_in
    from ..bringup.live_frames import look

    views = look(settings_in(str(args.config), CAMERA_TRACKER, LINK), read_namespace(args))
    if views[0].unplaced:
        raise InputError(f"{args.config}: {views[0].unplaced}")
    return scan((each.frame for each in views), views[0].camera, views[0].arm)


def _scan_bag(path: Path, config: Path) -> tuple[Scan, list[str]]:
    from ..analysis.logs.bag import Bag
    from ..analysis.logs.frames import BagCamera
    from ..vision import scan

    with Bag(path) as bag:
        source = BagCamera(bag, config)
        if source.no_depth:
            raise InputError(f"{path}: {source.no_depth}")
        shots = (each for each in source.frames() if each[0].depth is not None)
        first, camera = next(shots, (None, None))
        if first is None or camera is None:
            raise InputError(f"{path}: no depth image has a colour image's stamp; set enable_sync")
        frames = takewhile(lambda each: each.time < first.time + _LOOK, (each[0] for each in shots))
        return scan(chain([first], frames), camera), bag.warnings


def scenario_text(found: Scan, finger: str = "") -> str:
    """The scenario as a person would type it, with the guesses marked."""
    lines = [_HEADING.format(finger=finger or "reference  # or describe your own")]
    for each in found.objects:
        lines += [
            f"  - name: {each.name}",
            f"    shape: {_shape(each.slider.shape)}",
            f"    start: {_numbers(each.start)}",
            f"    height: {each.height:.4f}",
            f"    height_tolerance: {each.height_tolerance:.4f}",
            f"    mass: {each.slider.mass:g}  # a guess",
            f"    friction: {each.slider.friction:g}  # a guess",
        ]
        lines += ["    has_angle: false"] * (not each.has_angle)
    lines += ["table:", "  obstacles:"] * bool(found.obstacles)
    for other in found.obstacles:
        lines += [
            f"    - name: {other.name}",
            f"      shape: {_shape(other.shape)}",
            f"      pose: {_numbers(other.pose)}",
            f"      height: {other.height:.4f}",
        ]
    return "\n".join([*lines, ""])


def _shape(shape: Shape) -> str:
    from ..mechanics import Box, Disc

    if isinstance(shape, Box):
        return f"{{box: {_numbers((shape.length, shape.width))}}}"
    if isinstance(shape, Disc):
        return f"{{disc: {shape.radius:.4f}}}"
    return f"{{polygon: {json.dumps(shape.outline().round(4).tolist())}}}"


def _numbers(values: tuple[float, ...]) -> str:
    return f"[{', '.join(f'{each:.4f}' for each in values)}]"
