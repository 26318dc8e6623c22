"""Draw the scenario's plan, or its drag: paths, cones, loci or the rotation map.

kinds:
  plan        the route to the goal among the obstacles, with each placement and its cone
  drag        the drag with its cones and the pivot's path
  cones       the velocities that stick and slip, with and without a turning hand
  pivots      the locus of pivots, by force
  placements  the placements for which the drag's direction bounds the sticking cone
  rotation    the greatest rotation by placement, from the cone and by simulation
  modes       the mode and the rate of turn, by direction
  models      the ellipsoid and the distributed model on the same drag
"""

import argparse
from pathlib import Path

from ..errors import InputError
from .arm_options import add_arm_arguments, add_config_argument, read_workcell
from .outcome import Outcome
from .outputs import check_outside_bags

EXAMPLE = "patch-sliding plot drag paper_drag --forces 1.43 2 4 6 --out drag.png"
KINDS = ("plan", "drag", "cones", "pivots", "placements", "rotation", "modes", "models")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", metavar="KIND", choices=KINDS, help="one of the kinds above")
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        help="a file or an example's name, with a drag or for plan a goal",
    )
    parser.add_argument(
        "--out",
        metavar="PATH",
        type=Path,
        default=Path(),
        help="a .png, .svg or .gif file, or a folder (default: here)",
    )
    parser.add_argument(
        "--forces",
        metavar="N",
        type=float,
        nargs="+",
        help="normal forces, instead of the drag's own",
    )
    parser.add_argument(
        "--animate", action="store_true", help="write the plan or the drag as a GIF"
    )
    add_config_argument(parser)
    add_arm_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..analysis.plots import write_plot
    from ..scenario import load_scenario

    path = args.out
    if path.is_dir() or not path.suffix:
        path /= f"{Path(args.scenario).stem}_{args.kind}.{'gif' if args.animate else 'png'}"
    elif args.animate and path.suffix.lower() != ".gif":
        raise InputError(f"{path}: --animate writes a GIF; end the name with .gif")
    check_outside_bags("--out", path)
    scenario, reach = load_scenario(args.scenario), None
    if args.kind == "plan":
        reach = read_workcell(args).reach(scenario.first.height)
    write_plot(args.kind, scenario, path, args.forces, reach)
    return Outcome(f"Wrote {path}", {"kind": args.kind, "path": path})
