"""`identify` on the logs of ordinary rigs: some slides are fitted, and others are predicted."""

import math
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cases import on_simulator, ordinary_scenario
from sweeps import arguments, sweep

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.drags import find_drags
from patch_sliding.analysis.identification.fitting import identify
from patch_sliding.analysis.identification.parameters import GROUPS
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.prediction import model_of
from patch_sliding.control import Controller
from patch_sliding.mock import Rehearsal
from patch_sliding.mock.recording import RehearsalRecorder
from patch_sliding.wire.bag_writer import BagWriter

STIFFNESSES = ("stiffness", "side_stiffness", "torsion_stiffness")
FITS = (
    "the survey",
    "three random slides",
    "three random slides, with the object weighed",
)


class Case(NamedTuple):
    seed: int
    friction: float  # the table's, over its true mean, less one
    deviation: float  # that identify states for it, as a share
    mass: float  # as it was written, likewise
    variation: float  # of the true friction over the table
    stiffnesses: list  # likewise; NaN where it was not determined
    errors: list  # mm and deg RMS, on each unseen slide
    errors_before: list


def logs_of(scenario, tasks):
    recorders = []
    rehearsal = Rehearsal(scenario, observer=lambda each: recorders[0](each))
    for task in tasks:
        rehearsal.scenario = task.as_told()
        rehearsal.controller = Controller(rehearsal.scenario, rehearsal.reach)
        with tempfile.TemporaryDirectory() as folder:
            with BagWriter(Path(folder, "bag")) as bag:
                recorders[:] = [RehearsalRecorder(task, bag, start=1000.0)]
                rehearsal.slide(task.goal)
            yield read_log(bag.path)


def survey(scenario):
    """The slides that docs/logs.md recommends."""
    pivoting = scenario.with_setup(control=replace(scenario.setup.control, turn_hand=False))
    firm = scenario.with_setup(force_range=(13.0, 15.0))
    return [
        scenario.with_task(goal=(0.05, 0.0, 2.5)),
        scenario.with_task(goal=(-0.05, 0.0, 0.0)),
        pivoting.with_task(goal=(0.25, 0.1, 1.2)),
        pivoting.with_task(goal=(-0.25, 0.1, 0.0)),
        pivoting.with_task(goal=(0.1, 0.0, -1.2)).with_setup(force_range=(5.0, 15.0)),
        scenario.with_task(goal=(0.25, -0.1, 1.5)),
        scenario.with_task(goal=(-0.25, -0.1, 0.0)),
        firm.with_task(goal=(0.25, -0.1, 0.0)),
        firm.with_task(goal=(-0.25, 0.1, 0.0)),
        scenario.with_task(goal=(-0.15, 0.05, -2.5)),
        scenario.with_task(goal=(-0.25, 0.0, 0.0)),
        scenario.with_task(goal=(0.15, 0.1, 2.2)),
        scenario.with_task(goal=(-0.15, -0.1, -1.9)),
        scenario.with_task(goal=(0.2, -0.1, 0.9)),
        scenario.with_task(goal=(-0.1, 0.1, -1.7)),
        scenario.with_task(goal=(0.15, -0.05, 2.4)),
        scenario.with_task(goal=(-0.2, 0.0, 0.0)),
    ]


def run_rig(simulator, seed):
    """A case for each of `FITS`."""
    scenario, random = on_simulator(ordinary_scenario(seed), simulator), np.random.default_rng(seed)
    ranges = np.array([[0.1, -0.1, -math.pi], [0.25, 0.1, math.pi]])
    goals = [tuple(random.uniform(*ranges) * [side, 1, 1]) for side in (1, -1) * 3]
    logs = list(logs_of(scenario, survey(scenario) + [scenario.with_task(goal=g) for g in goals]))
    surveyed, casual, later = (
        [log for log in part if find_drags(log)] for part in (logs[:-6], logs[-6:-3], logs[-3:])
    )
    told, truth = scenario.as_told(), scenario.truth()
    weighed = told.with_bodies(replace(told.slider, mass=truth.slider.mass))
    fits = (
        (surveyed, told, None, casual + later),
        (casual, told, None, later),
        (casual, weighed, [group for group in GROUPS if group != "mass"], later),
    )
    return [
        judge(identify(logs, given, groups=groups, hold_out=False), truth, unseen, told)
        for logs, given, groups, unseen in fits
    ]


def misses(scenario, logs):
    summaries = (compare(log, model_of(scenario)).summary() for log in logs)
    return [(1000 * s["position_rms"], math.degrees(s["angle_rms"])) for s in summaries]


def judge(result, truth, unseen, told):
    friction = result.estimates["object.friction"]
    found = [result.estimates.get(f"finger.{name}") for name in STIFFNESSES]
    return Case(
        truth.mock.seed,
        result.scenario.slider.friction / truth.slider.friction - 1,
        friction.uncertainty / friction.value,
        result.scenario.slider.mass / truth.slider.mass - 1,
        truth.mock.table["friction_variation"],
        [
            each.value / truth.mock.finger[name] - 1 if each and each.determined else math.nan
            for name, each in zip(STIFFNESSES, found, strict=True)
        ],
        misses(result.scenario, unseen),
        misses(told, unseen),
    )


def is_close(errors):
    return errors[0] <= 2 and errors[1] <= 1


def report(title, cases):
    frictions, masses = np.abs([(case.friction, case.mass) for case in cases]).T
    print(f"\n{title}, {len(cases)} rigs")
    print(
        f"  the table's friction: within 5% on {(frictions <= 0.05).sum()}, "
        f"median {np.median(frictions):.1%}, worst {frictions.max():.1%}; "
        f"within two of its deviations on {sum(abs(c.friction) <= 2 * c.deviation for c in cases)}"
    )
    print(f"  the mass: median {np.median(masses):.0%}, worst {masses.max():.0%}")
    for name in ("errors", "errors_before"):
        errors = [each for case in cases for each in getattr(case, name)]
        (mm, deg), (worst_mm, worst_deg) = np.median(errors, axis=0), np.max(errors, axis=0)
        print(
            f"  {name}: within 2 mm and 1 deg on {sum(map(is_close, errors))} of {len(errors)}, "
            f"median {mm:.1f} mm and {deg:.2f} deg, worst {worst_mm:.1f} mm and {worst_deg:.2f} deg"
        )
    for name, errors in zip(
        STIFFNESSES, np.abs([case.stiffnesses for case in cases]).T, strict=True
    ):
        print(
            f"  {name}: determined on {np.isfinite(errors).sum()}, "
            f"median {np.nanmedian(errors):.0%}, worst {np.nanmax(errors):.0%}"
        )
    for case in cases:
        if abs(case.friction) > 0.05 or not all(map(is_close, case.errors)):
            print(
                f"  seed {case.seed}: friction {case.friction:+.1%} on a table that varies by "
                f"{case.variation:.0%}, mass {case.mass:+.0%}; "
                + ", ".join(f"{mm:.1f} mm and {deg:.1f} deg" for mm, deg in case.errors)
            )


def main():
    args = arguments(__doc__, first_seed=100_000, mock=16, mujoco=16)
    for rig, simulator, count in (
        ("The mock", "plain", args.mock),
        ("MuJoCo", "mujoco", args.mujoco),
    ):
        found = sweep(partial(run_rig, simulator), count, args)
        for fit, cases in zip(FITS, zip(*found, strict=True), strict=False):
            report(f"{rig}, {fit}", cases)


if __name__ == "__main__":
    main()
