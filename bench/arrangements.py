"""Random tables of several objects on ordinary rigs, each judged by the truth."""

import statistics
import time
from typing import NamedTuple

import mujoco_drag
import numpy as np
from cases import random_table
from mujoco_rig import PERIOD, MujocoRig
from sweeps import arguments, is_within, miss, spread, sweep

from patch_sliding.control import Controller
from patch_sliding.control.supervision.arranger import Arranger
from patch_sliding.control.supervision.slide import Link, Report
from patch_sliding.control.supervision.tracked import ObjectTracker
from patch_sliding.mock.rehearsal import Rehearsal
from patch_sliding.planning.arrangement.sequence import plan_arrangement
from patch_sliding.planning.workspace import Reach


class Case(NamedTuple):
    seed: int
    reason: str
    worst: tuple[float, float]  # These are the greatest errors, in mm and in degrees.
    is_good: bool
    touched: bool
    moves: int
    duration: float


def judged(seed, scenario, result, first, last, touched):
    """An object without a goal must end where it truly began."""
    errors = [miss(last[each.name], each.goal or first[each.name]) for each in scenario.objects]
    worst = tuple(np.max(errors, axis=0))
    is_good = result.success and is_within(worst, scenario.task.tolerance) and not touched
    return Case(seed, result.reason, worst, is_good, touched, len(result.steps), result.duration)


def on_the_mock(seed):
    rehearsal = Rehearsal(scenario := random_table(seed))
    first, run = rehearsal.rig.objects.poses(), rehearsal.arrange()
    return judged(seed, scenario, run.arrangement, first, run.object_poses, bool(run.touched))


def in_mujoco(seed):
    scenario, tracker, touched = random_table(seed), ObjectTracker(), False
    rig, names = MujocoRig(scenario, Reach()), [each.name for each in scenario.objects]
    controller = Controller(scenario.as_told(), Reach(), prove_sensor=True)
    link = Link(send=lambda _session, order: controller.execute(order))
    arranger, result = Arranger(scenario.as_told(), link, tracker, rig.steps * PERIOD), None
    first = {name: rig.object_pose(number) for number, name in enumerate(names)}
    tops = [rig.setup.model.geom(f"top{number}").id for number in range(len(names))]
    while result is None:
        if rig.active != (number := names.index(controller.object_name)):
            rig.active = number
            rig.poses.extend([rig.object_pose()] * rig.poses.maxlen)
        for _ in range(5):
            rig.step(controller.step(now := rig.speak(controller.inputs)))
            for number, name in enumerate(names):
                noise = rig.flaws.pose_noise * rig.random.standard_normal(3) * [1, 1, 10]
                tracker.hear(now, name, (rig.object_pose(number) + noise).tolist())
        touched |= bool(np.isin(rig.data.contact.geom, tops).all(axis=1).any())
        result = arranger.advance(now, Report(now, 0, controller.status(), Reach()))
    last = {name: rig.object_pose(number) for number, name in enumerate(names)}
    return judged(seed, scenario, result, first, last, touched)


def plan_ten(seed):
    scenario, started = random_table(seed, 10), time.process_time()
    return plan_arrangement(scenario).feasible, time.process_time() - started


def report(title, cases):
    if not cases:
        return
    good = [case for case in cases if case.is_good]
    print(f"{title}: {len(good)} of {len(cases)} within 1 mm and 0.5 deg, with nothing touched")
    print(f"  touched: {sum(case.touched for case in cases)}")
    print("  moves:", spread([case.moves for case in good], 0))
    print("  seconds for each move:", spread([case.duration / case.moves for case in good]))
    print("  worst object's error (mm):", spread([case.worst[0] for case in good], 2))
    for case in (case for case in cases if not case.is_good):
        print(f"  seed {case.seed}, {case.worst[0]:.1f} mm, {case.worst[1]:.2f} deg: {case.reason}")


def main():
    args = arguments(__doc__, first_seed=40_000, mock=50, mujoco=10, plans=10)
    report("On the mock", sweep(on_the_mock, args.mock, args))
    report("In MuJoCo", sweep(in_mujoco, args.mujoco, args))
    if plans := sweep(plan_ten, args.plans, args):
        drag = statistics.median(mujoco_drag.time_drag() for _ in range(3))
        print(f"Ten objects: {sum(feasible for feasible, _ in plans)} of {len(plans)} planned")
        print("  in MuJoCo drags of CPU:", spread([seconds / drag for _, seconds in plans]))


if __name__ == "__main__":
    main()
