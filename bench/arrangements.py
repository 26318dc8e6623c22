"""Random tables of several objects on ordinary rigs, each judged by the truth."""

import statistics
import time
from functools import partial
from typing import NamedTuple

import mujoco_drag
import numpy as np
from cases import on_simulator, random_table
from sweeps import arguments, is_within, miss, spread, sweep

from patch_sliding.mock.rehearsal import Rehearsal
from patch_sliding.planning.arrangement.sequence import plan_arrangement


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


def arrange(simulator, seed):
    rehearsal = Rehearsal(scenario := on_simulator(random_table(seed), simulator))
    first, run = rehearsal.rig.objects.poses(), rehearsal.arrange()
    return judged(seed, scenario, run.arrangement, first, run.object_poses, bool(run.touched))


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
    report("On the mock", sweep(partial(arrange, "plain"), args.mock, args))
    report("In MuJoCo", sweep(partial(arrange, "mujoco"), args.mujoco, args))
    if plans := sweep(plan_ten, args.plans, args):
        drag = statistics.median(mujoco_drag.time_drag() for _ in range(3))
        print(f"Ten objects: {sum(feasible for feasible, _ in plans)} of {len(plans)} planned")
        print("  in MuJoCo drags of CPU:", spread([seconds / drag for _, seconds in plans]))


if __name__ == "__main__":
    main()
