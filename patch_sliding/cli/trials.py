"""Run an experiment: one slide after another, with a row in a table for each.

The goals are random, or the rows of a table with the columns x, y and theta. Numbers there are in
metres and radians, unless a title names a unit, as in "x (mm)". On the running nodes each slide
starts where the last one ended. Each rehearsal starts at the scenario's start, on a rig of its own.

Run the same command again to go on after an interruption, or after a fault has been reset.
"""

from __future__ import annotations

import argparse
import contextlib
import math
import os
import sys
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from .arm_options import add_arm_arguments, add_config_argument, read_workcell
from .mock_options import add_mujoco_argument, in_mujoco
from .outcome import Outcome, format_misses
from .outputs import check_output, keeping_old, kept_lines
from .pose_option import read_pose
from .running_nodes import add_namespace_argument, read_namespace

if TYPE_CHECKING:
    from ..analysis.trials import Trial, TrialRow
    from ..scenario import Scenario

EXAMPLE = "patch-sliding trials book --random 20 --rehearse --out trials.csv"

_MOST_TRIALS, _MOST_WORKERS = 10_000, 256
# A larger number in a column without a unit is not in m or rad.
_LARGEST_BARE = {"x": (5.0, "mm"), "y": (5.0, "mm"), "theta": (math.tau + 0.01, "deg")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="the object, the tolerance and the limits")
    goals = parser.add_mutually_exclusive_group(required=True).add_argument
    goals("--goals", metavar="FILE", type=Path, help="a table of goals")
    goals("--random", metavar="N", type=int, help="this many random goals that can be planned")
    add(
        "--seed", metavar="N", type=int, default=0, help="of the random goals and rigs (default: 0)"
    )
    add(
        "--spread",
        metavar="X,Y,ANGLE",
        default="10 cm, 5 cm, 90 deg",
        help="how far a random goal may be from the scenario's start (default: %(default)s)",
    )
    add(
        "--out",
        metavar="FILE",
        type=Path,
        required=True,
        help="the CSV table; a PNG goes beside it",
    )
    add(
        "--rehearse",
        action="store_true",
        help="use the mock, and not the running nodes",
    )
    add_mujoco_argument(parser, ", which implies --rehearse")
    add("--workers", metavar="N", type=int, help="rehearsals at a time (default: one a core)")
    add("--name", default="", help="the object to slide, if there are several")
    add_namespace_argument(parser)
    add_config_argument(parser)
    add_arm_arguments(parser)


def run(args: argparse.Namespace) -> Outcome:
    from ..analysis.trial_table import write_trials
    from ..bringup.interrupts import signals_interrupt
    from ..scenario import load_scenario
    from ..scenario.reading import find_scenario
    from ..scenario.values import whole
    from .trials_resume import check_rig, digest_of, earlier_rows

    scenario = load_scenario(args.scenario).require("object", "finger")
    if args.mujoco:
        scenario, args.rehearse = in_mujoco(scenario), True
    if args.out.suffix.lower() == ".png":
        raise InputError(f"--out {args.out}: that is the picture's name; name a .csv file")
    check_output("--out", args.out, [args.goals, find_scenario(args.scenario)])
    whole(0, 2**32)(args.seed, "--seed")
    if args.workers is not None:
        whole(1, _MOST_WORKERS)(args.workers, "--workers")
        if not args.rehearse:
            raise InputError("--workers: one arm makes one slide at a time; give --rehearse too")
    goals, digest = _goals(scenario, args), digest_of(args)
    rows = earlier_rows(args, goals, scenario.find(args.name).name, scenario.mock.seed + args.seed)
    to_do = {number: goal for number, goal in enumerate(goals, 1) if number not in rows}
    if rows:
        print(f"{args.out} has {len(rows)} of the {len(goals)} trials already.", file=sys.stderr)
    if to_do:  # This shows that the table can be written, before the arm moves.
        args.out.parent.mkdir(parents=True, exist_ok=True)
        write_trials(args.out, rows.values())

    stopped = ""
    trials = _trials(scenario, to_do, args, partial(check_rig, args.out, rows.values()))
    with signals_interrupt(), contextlib.closing(trials):
        try:
            for trial in trials:
                goal = goals[trial.number - 1]
                rows[trial.number] = replace(trial, goal=goal, scenario=digest).row()
                write_trials(args.out, (rows[number] for number in sorted(rows)))
                print(_progress(rows[trial.number], len(rows), len(goals)), file=sys.stderr)
        except (TimeoutError, RuntimeError) as error:
            stopped = str(error)
    return _outcome([rows[number] for number in sorted(rows)], scenario, args.out, stopped)


def _goals(scenario: Scenario, args: argparse.Namespace) -> list[tuple[float, float, float]]:
    from ..planning.random_goals import random_goals
    from ..scenario.values import whole

    if args.goals:
        return _read_goals(args.goals)
    count = whole(1, _MOST_TRIALS)(args.random, "--random")
    task = scenario.for_object(args.name)
    task = task.with_obstacles(
        e.as_obstacle(e.start) for e in scenario.objects if e.name != task.name
    )
    reach = read_workcell(args).reach(task.height)
    return random_goals(task, count, args.seed, read_pose("--spread", args.spread), reach)


def _read_goals(path: Path) -> list[tuple[float, float, float]]:
    from .point_table import PointTable

    table = PointTable(path, ("theta",), "trials")
    if "against" in table.titles:
        raise InputError(f"{path}: against: trials take only free poses; use slide for a fence")
    goals = table.columns(*_LARGEST_BARE).tolist()
    if not goals:
        raise InputError(f"{path}: it has no goals")
    for line, goal in zip(table.lines, goals, strict=True):
        for (name, (largest, unit)), value in zip(_LARGEST_BARE.items(), goal, strict=True):
            if abs(value) > largest and not table.unit(name):
                raise InputError(
                    f"{path}: line {line}: {name} is {value:g}, but a column without a unit is in "
                    f'metres or radians; name the unit in its title, as in "{name} ({unit})"'
                )
        if abs(goal[2]) > 2 * math.tau:
            raise InputError(f"{path}: line {line}: theta is over two turns; check its unit")
    return [(x, y, theta) for x, y, theta in goals]


def _trials(
    scenario: Scenario,
    goals: dict[int, Any],
    args: argparse.Namespace,
    check_rig: Callable[[str], None],
) -> Generator[Trial, None, None]:
    """Each trial as it ends. Raises `RuntimeError` or `TimeoutError` if no more can be run."""
    name = scenario.find(args.name).name
    if goals and args.rehearse:
        from ..analysis.rehearsed_trials import rehearsed_trials

        seed, workers = scenario.mock.seed + args.seed, args.workers or os.cpu_count() or 1
        yield from rehearsed_trials(scenario, name, goals, seed, read_workcell(args), workers)
    elif goals:
        from ..nodes import require_ros

        require_ros()
        from ..bringup.live_trials import live_trials

        yield from live_trials(scenario.for_object(name), goals, read_namespace(args), check_rig)


def _progress(row: TrialRow, done: int, count: int) -> str:
    misses = format_misses(math.hypot(row["error_x"], row["error_y"]), abs(row["error_theta"]), 2)
    verdict = f"arrived within {misses}" if row["success"] else row["reason"]
    return f"[{done}/{count}] trial {row['trial']}, {row['duration']:.1f} s: {verdict}"


def _outcome(rows: list[TrialRow], scenario: Scenario, table: Path, stopped: str) -> Outcome:
    from ..analysis.plots.trials import trials_figure
    from ..analysis.trials import summarise

    data, plot = summarise(rows), table.with_suffix(".png")
    lines = [f"Stopped early: {stopped}"] if stopped else []
    kept: dict[Path, Path] = {}
    if rows:
        lines += _summary(data)
        with keeping_old(plot, kept):
            trials_figure(rows, scenario.task.tolerance).savefig(plot, dpi=110)
        lines += [f"Wrote {table} and {plot}.", *kept_lines(kept)]
    data |= {"success": not stopped, "reason": stopped or "all trials were run"}
    return Outcome(
        "\n".join(lines), data | {"csv": table, "plot": plot if rows else None}, not stopped
    )


def _summary(data: dict[str, Any]) -> list[str]:
    low, high = data["success_interval"]
    lines = [
        f"{data['arrived']} of {data['trials']} arrived: {data['success_rate']:.0%}, "
        f"with a 95% interval of {low:.0%} to {high:.0%}."
    ]
    lines += [f"  {count} ended with {code}" for code, count in data["failures"].items()]
    lines.append(f"{'Of those that arrived':<26}{'mean':>9}{'deviation':>11}{'largest':>9}")
    for column, spread in data["statistics"].items():
        scale, unit = _unit(column)
        mean, deviation, largest = (scale * value for value in spread.values())
        if math.isfinite(mean):
            lines.append(f"  {f'{column} {unit}':<24}{mean:>9.2f}{deviation:>11.2f}{largest:>9.2f}")
    return lines


def _unit(column: str) -> tuple[float, str]:
    if "error" in column:
        return (180 / math.pi, "(deg)") if "theta" in column else (1000.0, "(mm)")
    return 1.0, {"duration": "(s)", "peak_torque": "(N m)", "plans": ""}.get(column, "(N)")
