"""The peak load in each direction under mishaps, on the mock and in MuJoCo."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
from cases import on_simulator, ordinary_scenario
from sweeps import arguments, is_within, miss, sweep

from patch_sliding.mock import Rehearsal
from patch_sliding.scenario.truth import Fault

FROM_THE_START = {"at": 0.0, "since": "start"}
#: Each gives the faults from a random generator. Those of a copy come after a first slide.
MISHAPS = {
    "a snag": lambda random: [Fault("finger_snagged", random.uniform(3, 9))],
    "a snag and a stuck sensor": lambda random: [
        Fault(kind, at)
        for at in [random.uniform(3, 9)]
        for kind in ("finger_snagged", "wrench_stuck")
    ],
    "a stuck sensor over a fixed object": lambda _: [
        Fault(kind, **FROM_THE_START) for kind in ("wrench_stuck", "object_blocked")
    ],
    "a copy 8 mm taller": lambda _: [Fault("object_swapped", by=0.008, **FROM_THE_START)],
    "a copy 2 mm taller": lambda _: [Fault("object_swapped", by=0.002, **FROM_THE_START)],
    "a copy 3 mm lower": lambda _: [Fault("object_swapped", by=-0.003, **FROM_THE_START)],
}


def case(simulator, name, seed):
    scenario = on_simulator(ordinary_scenario(seed), simulator)
    rehearsal, goal = Rehearsal(scenario), scenario.goal
    if "copy" in name:
        rehearsal.slide((0.01, 0.0, 0.0))
        goal = (0.03, 0.0, 0.0)
    rig = rehearsal.rig
    rig.mock = replace(rig.mock, faults=MISHAPS[name](np.random.default_rng(seed)))
    run = rehearsal.slide(goal)
    is_false = run.result.success and not is_within(
        miss(run.object_pose, goal), scenario.task.tolerance
    )
    peaks = run.peak_force, run.peak_side_force, run.peak_torque
    return peaks, "FALSE SUCCESS" if is_false else run.result.code.value


def main():
    args = arguments(__doc__, mock=20, mujoco=20)
    for simulator, count in (("plain", args.mock), ("mujoco", args.mujoco)):
        print(f"\n{simulator:36}down (N)  sideways (N)  torque (N m)  reasons")
        for name in MISHAPS if count else ():
            peaks, codes = zip(*sweep(partial(case, simulator, name), count, args), strict=True)
            down, sideways, torque = np.max(peaks, axis=0)
            reasons = ", ".join(f"{n} {code}" for code, n in Counter(codes).most_common())
            print(f"{name:36}{down:8.1f}{sideways:14.1f}{torque:14.2f}  {reasons}", flush=True)


if __name__ == "__main__":
    main()
