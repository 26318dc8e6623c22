"""The peak load in each direction under mishaps, on the mock and in MuJoCo."""

from collections import Counter
from dataclasses import replace
from functools import partial

import mujoco_rig
import numpy as np
from cases import ordinary_scenario
from sweeps import arguments, is_within, miss, sweep

from patch_sliding.control import Controller
from patch_sliding.mock import Rehearsal
from patch_sliding.planning import Reach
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


def on_the_mock(scenario, first_goal, faults):
    rehearsal = Rehearsal(scenario)
    if first_goal:
        rehearsal.slide(first_goal)
    rig = rehearsal.rig
    rig.mock = replace(rig.mock, faults=faults)
    return rehearsal.slide(scenario.goal).result, rig, rig.object_pose


def in_mujoco(scenario, first_goal, faults):
    rig = mujoco_rig.MujocoRig(scenario, Reach())
    controller = Controller(scenario, Reach(), prove_sensor=True)
    if first_goal:
        mujoco_rig.slide_on(rig, controller, scenario.with_task(goal=first_goal))
    rig.flaws = replace(rig.flaws, faults=faults)
    return (
        mujoco_rig.slide_on(rig, controller, scenario, first_order=100)[0],
        rig,
        rig.object_pose(),
    )


def case(simulator, name, seed):
    scenario, faults = ordinary_scenario(seed), MISHAPS[name](np.random.default_rng(seed))
    first_goal = (0.01, 0.0, 0.0) if "copy" in name else None
    if first_goal:
        scenario = scenario.with_task(goal=(0.03, 0.0, 0.0))
    result, rig, pose = simulator(scenario, first_goal, faults)
    is_false = result.success and not is_within(miss(pose, scenario.goal), scenario.task.tolerance)
    peaks = rig.peak_force, rig.peak_side_force, rig.peak_torque
    return peaks, "FALSE SUCCESS" if is_false else result.code.value


def main():
    args = arguments(__doc__, mock=20, mujoco=20)
    for simulator, count in ((on_the_mock, args.mock), (in_mujoco, args.mujoco)):
        print(f"\n{simulator.__name__:36}down (N)  sideways (N)  torque (N m)  reasons")
        for name in MISHAPS if count else ():
            peaks, codes = zip(*sweep(partial(case, simulator, name), count, args), strict=True)
            down, sideways, torque = np.max(peaks, axis=0)
            reasons = ", ".join(f"{n} {code}" for code, n in Counter(codes).most_common())
            print(f"{name:36}{down:8.1f}{sideways:14.1f}{torque:14.2f}  {reasons}", flush=True)


if __name__ == "__main__":
    main()
