"""The example `corner` on ordinary rigs, with fences that stand 2 mm and 0.6 deg off.

A slide is judged by the true gaps, which code that is not the planner's measures.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from pose_search import polygon
from sweeps import arguments, spread, sweep

from patch_sliding.mechanics import Disc, transform_points
from patch_sliding.mock import Rehearsal
from patch_sliding.scenario import ContactGoal, Obstacle, Tolerance, load_scenario
from patch_sliding.scenario.truth import FenceFlaws

FLUSH = 0.0003  # m
FACES = {"fence": [(-0.06, -0.04), (0.06, -0.04)], "stop": [(0.06, -0.04), (0.06, 0.04)]}
MISHAPS = {
    "missing": {"missing": True},
    "springy": {"stiffness": 500.0},
    "loose": {"holds": 0.5},
    "crumb": {},
}


class Case(NamedTuple):
    seed: int
    code: str
    reason: str
    is_seated: bool  # in truth
    gap: float  # m, the widest at the end of a face
    duration: float
    peak_side_force: float


def scenario_for(seed, simulator="plain", rig="ordinary", against=("fence", "stop"), mishap=None):
    scenario, random = load_scenario("corner"), np.random.default_rng(seed)
    way, turn = random.uniform(0, math.tau), random.choice([-1, 1]) * math.radians(0.6)
    offset = 0.002 * math.cos(way), 0.002 * math.sin(way), float(turn)
    fences, crumbs = [FenceFlaws(name, offset) for name in FACES], ()
    if mishap:
        fences[seed % 2] = replace(fences[seed % 2], **MISHAPS[mishap])
    if mishap == "crumb":  # It is 1 mm across, and lies in the very corner.
        corner = np.add(scenario.setup.table.obstacles[0].pose, offset)
        crumbs = (Obstacle(Disc(0.0005), (*transform_points(corner, (-5e-4, 5e-4)), 0), 0.002),)
    if against == ("fence",):
        scenario = scenario.with_task(goal=ContactGoal((0.07, -0.03, 0.0), against))
    if rig == "ordinary_tags":
        scenario = scenario.with_task(tolerance=Tolerance(0.002, math.radians(1)))
    keys = {"fences": tuple(fences), "obstacles": crumbs}
    return replace(
        scenario, mock=replace(scenario.mock, seed=seed, simulator=simulator, rig=rig, **keys)
    )


def run(seed, **row):
    scenario = scenario_for(seed, **row)
    goal, rehearsal = scenario.goal, Rehearsal(scenario)
    slide, pose = rehearsal.slide(goal), rehearsal.rig.world.object_pose
    gap = max(
        shapely.Point(end).distance(polygon(fence.shape, np.add(fence.pose, flaws.offset)))
        for fence, flaws in zip(scenario.setup.table.obstacles, scenario.mock.fences, strict=True)
        for end in transform_points(pose, FACES[fence.name])
        if fence.name in goal.against
    )
    along = 0.0 if len(goal.against) == 2 else abs(slide.object_pose[0] - goal.pose[0])
    return Case(
        seed,
        slide.result.code.value,
        f"{slide.verdict.reason} (gap {1000 * gap:.2f} mm, {1000 * along:.2f} mm along)",
        gap <= FLUSH and along <= scenario.task.tolerance.position and not slide.touched,
        gap,
        slide.duration,
        slide.peak_side_force,
    )


def report(title, cases):
    seated = [case for case in cases if case.code == "arrived" and case.is_seated]
    false = sum(case.code == "arrived" for case in cases) - len(seated)
    print(f"\n{title}: {len(seated)} of {len(cases)} seated, and {false} false arrivals")
    print(f"  verdicts: {dict(Counter(case.code for case in cases))}")
    print(f"  widest gap in mm: {spread([1000 * case.gap for case in seated], 2)}")
    print(f"  seconds: {spread([case.duration for case in seated], 0)}")
    print(f"  sideways peak in N: {spread([case.peak_side_force for case in cases])}")
    for case in cases:
        if case not in seated:
            print(f"  seed {case.seed}: {case.reason}")


ROWS = {
    "mujoco": (50, {"simulator": "mujoco"}),
    "mujoco_tags": (50, {"simulator": "mujoco", "rig": "ordinary_tags"}),
    "mujoco_fence": (10, {"simulator": "mujoco", "against": ("fence",)}),
    "mock": (10, {}),
    **{mishap: (4, {"simulator": "mujoco", "mishap": mishap}) for mishap in MISHAPS},
    "crumb_tags": (4, {"simulator": "mujoco", "rig": "ordinary_tags", "mishap": "crumb"}),
}


def main():
    counts = {name: count for name, (count, _) in ROWS.items()}
    args = arguments(__doc__, first_seed=51_000, **counts)
    for name, (_, row) in ROWS.items():
        if count := getattr(args, name):
            report(name, sweep(partial(run, **row), count, args))


if __name__ == "__main__":
    main()
