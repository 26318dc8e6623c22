"""`identify` on the logs of ordinary rigs: three slides are fitted, and a fourth is predicted."""

import math
import statistics
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import mujoco_rig
import numpy as np
from sweeps import arguments, sweep

from patch_sliding.analysis.comparison import compare
from patch_sliding.analysis.identification import identify
from patch_sliding.analysis.logs.align import zero_each_touch
from patch_sliding.analysis.logs.log import Log
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.analysis.prediction import model_of
from patch_sliding.control import Controller
from patch_sliding.mock import Rehearsal
from patch_sliding.mock.cases import ordinary_scenario
from patch_sliding.mock.recording import RehearsalRecorder
from patch_sliding.planning import Reach
from patch_sliding.wire.bag_writer import BagWriter

STIFFNESSES = ("stiffness", "side_stiffness", "torsion_stiffness")


class Case(NamedTuple):
    seed: int
    friction: float  # the table's, over its true mean, less one
    deviation: float  # that identify states for it, as a share
    mass: float  # as it was written, likewise
    variation: float  # of the true friction over the table
    stiffnesses: list  # likewise; NaN where it was not determined
    errors: tuple  # mm and deg RMS, on the fourth slide
    errors_before: tuple


def mock_logs(scenario, goals):
    recorders = []
    rehearsal = Rehearsal(scenario, observer=lambda each: recorders[0](each))
    for goal in goals:
        with tempfile.TemporaryDirectory() as folder:
            with BagWriter(Path(folder, "bag")) as bag:
                recorders[:] = [RehearsalRecorder(scenario, bag, start=1000.0)]
                rehearsal.slide(goal)
            yield read_log(bag.path)


def mujoco_logs(scenario, goals):
    """What the controller hears, with the cameras' delay taken out as their stamps would."""
    rig, controller = mujoco_rig.MujocoRig(scenario, Reach()), Controller(scenario, Reach())
    rows, late = [], round(rig.flaws.pose_delay / mujoco_rig.PERIOD)

    def note(now):
        inputs = controller.inputs
        if controller.press.bias.any():
            fx, fy, fz, _, _, torque = inputs.wrench - controller.press.bias
            rows.append(
                [now, *inputs.object_pose, *inputs.hand_pose, fz, fx, fy, torque, inputs.hand.z]
            )

    for number, goal in enumerate(goals):
        rows.clear()
        controller.reset()
        mujoco_rig.slide_on(rig, controller, replace(scenario, goal=goal), 100 * number + 1, note)
        table = np.array(rows)
        seen, table = table[late:, 1:4], table[:-late]
        time, hand, force, wrench = table[:, 0], table[:, 4:7], table[:, 7], table[:, 8:11]
        trial = np.zeros(len(time), dtype=int)
        yield zero_each_touch(
            Log("MuJoCo", time, seen, hand, force, wrench, trial, height=table[:, 11])
        )


def run_case(logs_of, is_weighed, seed):
    scenario, random = ordinary_scenario(seed), np.random.default_rng(seed)
    if is_weighed:
        mass = scenario.truth().slider.mass
        mock = replace(scenario.mock, object={**scenario.mock.object, "mass": mass})
        scenario = replace(scenario.with_bodies(replace(scenario.slider, mass=mass)), mock=mock)
    ranges = np.array([[0.1, -0.1, -math.pi], [0.25, 0.1, math.pi]])
    goals = [tuple(random.uniform(*ranges) * [side, 1, 1]) for side in (1, -1, 1, -1)]
    *fitted_logs, unseen = logs_of(scenario, goals)
    result, truth = identify(fitted_logs, scenario.as_told(), hold_out=False), scenario.truth()

    def miss(described):
        summary = compare(unseen, model_of(described)).summary()
        return 1000 * summary["position_rms"], math.degrees(summary["angle_rms"])

    friction = result.estimates["object.friction"]
    found = [result.estimates.get(f"finger.{name}") for name in STIFFNESSES]
    return Case(
        seed,
        result.scenario.slider.friction / truth.slider.friction - 1,
        friction.uncertainty / friction.value,
        result.scenario.slider.mass / truth.slider.mass - 1,
        truth.mock.table["friction_variation"],
        [
            each.value / truth.mock.finger[name] - 1 if each and each.determined else math.nan
            for name, each in zip(STIFFNESSES, found, strict=True)
        ],
        miss(result.scenario),
        miss(scenario),
    )


def is_close(errors):
    return errors[0] <= 2 and errors[1] <= 1


def report(title, cases):
    frictions = [abs(case.friction) for case in cases]
    print(f"\n{title}, {len(cases)} rigs")
    print(
        f"  the table's friction: within 5% on {sum(each <= 0.05 for each in frictions)}, "
        f"median {statistics.median(frictions):.1%}, worst {max(frictions):.1%}; "
        f"within two of its deviations on {sum(abs(c.friction) <= 2 * c.deviation for c in cases)}"
    )
    for name in ("errors", "errors_before"):
        errors = [getattr(case, name) for case in cases]
        mm, deg = np.nanmedian(errors, axis=0)
        print(
            f"  {name}: within 2 mm and 1 deg on {sum(map(is_close, errors))}, "
            f"median {mm:.1f} mm and {deg:.2f} deg"
        )
    for name, errors in zip(
        STIFFNESSES, np.abs([case.stiffnesses for case in cases]).T, strict=True
    ):
        print(
            f"  {name}: determined on {np.isfinite(errors).sum()}, "
            f"median {np.nanmedian(errors):.0%}, worst {np.nanmax(errors):.0%}"
        )
    for case in cases:
        if abs(case.friction) > 0.05 or not is_close(case.errors):
            print(
                f"  seed {case.seed}: friction {case.friction:+.1%} on a table that varies by "
                f"{case.variation:.0%}, mass {case.mass:+.0%}; "
                f"{case.errors[0]:.1f} mm and {case.errors[1]:.1f} deg"
            )


def main():
    args = arguments(__doc__, first_seed=20_000, mock=16, weighed=10, mujoco=6)
    for title, logs_of, is_weighed, count in (
        ("The mock", mock_logs, False, args.mock),
        ("The mock, with the object weighed", mock_logs, True, args.weighed),
        ("MuJoCo", mujoco_logs, False, args.mujoco),
    ):
        if count:
            report(title, sweep(partial(run_case, logs_of, is_weighed), count, args))


if __name__ == "__main__":
    main()
