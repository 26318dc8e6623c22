"""Seeded slides among obstacles on ordinary rigs, judged by code that is not the planner's."""

import math
import statistics
import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import mujoco_drag
import shapely
from cases import cluttered_scenario
from pose_search import has_way, polygon
from sweeps import arguments, is_within, miss, spread, sweep

from patch_sliding.mock import Rehearsal
from patch_sliding.planning import plan_slide
from patch_sliding.scenario import load_scenario

SPARE = 0.010  # m


class Case(NamedTuple):
    seed: int
    has_way: bool
    arrived: bool
    reason: str
    object_gap: float  # m, the least in truth
    finger_gap: float
    attempts: int
    duration: float
    plan_seconds: float


class Witness:
    """Measures the true gaps at every step of a rehearsal."""

    def __init__(self, scenario):
        self.object_gap = self.finger_gap = math.inf
        self._scenario, self._pose = scenario, None
        self._polygons = [polygon(each.shape, each.pose) for each in scenario.setup.table.obstacles]
        self._heights = [each.height for each in scenario.setup.table.obstacles]

    def __call__(self, rehearsal):
        pose = rehearsal.rig.world.object_pose.tolist()
        if pose != self._pose:
            self._pose, body = pose, polygon(self._scenario.slider.shape, pose)
            self.object_gap = min(self.object_gap, *shapely.distance(body, self._polygons))
        x, y, z = rehearsal.mounting.hand_in_table(rehearsal.rig.arm.flange)[:3, 3]
        beside = (
            shapely.distance(shapely.Point(x, y), self._polygons)
            - self._scenario.setup.finger_radius
        )
        for side, height in zip(beside, self._heights, strict=True):
            self.finger_gap = min(self.finger_gap, math.hypot(max(side, 0), max(z - height, 0)))


def run(scenario, seed, search):
    witness = Witness(scenario)
    rehearsal = Rehearsal(scenario, observer=witness)
    started = time.process_time()
    plan_slide(scenario, reach=rehearsal.reach)
    seconds = time.process_time() - started
    slide = rehearsal.slide(scenario.goal)
    result, errors = slide.result, miss(slide.object_pose, scenario.goal)
    return Case(
        seed,
        not search or has_way(scenario, rehearsal.reach, SPARE),
        result.success and is_within(errors, scenario.task.tolerance),
        f"{result.reason} ({errors[0]:.1f} mm, {errors[1]:.2f} deg)",
        witness.object_gap,
        witness.finger_gap,
        result.attempts,
        slide.duration,
        seconds,
    )


def table(seed):
    return run(cluttered_scenario(seed), seed, search=True)


def example(name, seed):
    scenario = load_scenario(name)
    return run(replace(scenario, mock=replace(scenario.mock, seed=seed)), seed, search=False)


def report(title, cases, drag_seconds):
    passable = [case for case in cases if case.has_way]
    arrived = [case for case in cases if case.arrived]
    touches = sum(min(case.object_gap, case.finger_gap) <= 0 for case in cases)
    print(f"\n{title}: {len(cases)} cases, {len(passable)} with a way that has 10 mm to spare")
    print(f"  arrived: {sum(case.arrived for case in passable)} of those, {len(arrived)} in all")
    print(f"  touched an obstacle: {touches}")
    for name in ("object_gap", "finger_gap"):
        gaps = sorted(1000 * getattr(case, name) for case in cases)
        print(f"  {name} in mm: least {gaps[0]:.1f}, median {statistics.median(gaps):.1f}")
    print(f"  seconds: {spread([case.duration for case in arrived], 0)}")
    print(f"  plans: {spread([case.attempts for case in arrived], 0)}")
    ratios = [case.plan_seconds / drag_seconds for case in cases]
    print(f"  first plan, in MuJoCo drags: {spread(ratios, 2)}")
    for case in cases:
        if (case.has_way or case.attempts) and not case.arrived:
            print(f"  seed {case.seed}{'' if case.has_way else ', no such way'}: {case.reason}")


def main():
    args = arguments(__doc__, first_seed=30_000, tables=100, examples=10)
    drag_seconds = statistics.median(mujoco_drag.time_drag() for _ in range(3))
    if args.tables:
        report("Tables", sweep(table, args.tables, args), drag_seconds)
    for name in ("gap", "slot") if args.examples else ():
        report(name, sweep(partial(example, name), args.examples, args), drag_seconds)


if __name__ == "__main__":
    main()
