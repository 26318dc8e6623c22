"""Whether the planner misses routes on a clear table, and what its worst answers cost."""

import math
import resource
import statistics
import time
from dataclasses import replace
from multiprocessing import get_context

import mujoco_drag
import numpy as np
from cases import cluttered_scenario, random_scenario
from sweeps import arguments, spread, sweep

from patch_sliding.mechanics import Box, Disc, DiscPatch, Polygon
from patch_sliding.planning import Reach, plan_slide
from patch_sliding.scenario import Obstacle, load_scenario
from patch_sliding.scenario.obstacles import MAX_OBSTACLE_VERTICES, MAX_OBSTACLES
from patch_sliding.scenario.reading import MAX_VERTICES
from patch_sliding.scenario.setup import Control, Table


def three_poses(random, kind):
    """A start, a midpoint and a goal: around the arm's base, or near the table's origin."""
    angles = random.uniform(-math.pi, math.pi) + np.cumsum(random.uniform(-2.2, 2.2, 3))
    if kind:
        return np.column_stack([*random.uniform(-1, 1, (2, 3)) * [[0.2], [0.08]], angles])
    radii, bearings = (
        random.uniform(0.42, 0.78, 3),
        math.pi / 2 + np.sort(random.uniform(-2.4, 2.4, 3)),
    )
    x, y = Reach().base
    return np.column_stack([x + radii * np.cos(bearings), y + radii * np.sin(bearings), angles])


def midpoint(seed):
    """The direct plan's reason, for the first draw that two plans reach.

    A third each are around the base, on a small table, and by pivoting alone on a table.
    """
    random, kind = np.random.default_rng([seed, 7]), seed // 3 % 3
    while True:
        scenario = random_scenario(int(random.integers(2**31)))
        start, middle, goal = map(tuple, three_poses(random, kind).tolist())
        if kind:
            x, y = random.uniform(0.25, 0.45), random.uniform(0.15, 0.3)
            scenario = scenario.with_setup(table=Table((-x, x), (-y, y)))
        if kind == 2 or random.random() < 0.2:
            scenario = scenario.with_setup(control=Control(turn_hand=False))
        # The last of these only shows that the start lies on the table.
        halves = ((middle, goal), (start, middle), (start, start))
        if all(plan_slide(scenario, b, start=a).feasible for a, b in halves):
            plan = plan_slide(scenario, goal, start=start)
            return "" if plan.feasible else f"seed {seed}: {plan.reason}"


def clear_table_seconds(seed):
    scenario, started = random_scenario(seed), time.process_time()
    plan_slide(scenario)
    return time.process_time() - started


def star(vertices, x, y, depth):
    angles = np.linspace(0, math.tau, vertices, endpoint=False)
    radii = 1 - depth * (np.arange(vertices) % 2)
    return Polygon(np.column_stack([x * radii * np.cos(angles), y * radii * np.sin(angles)]))


def hard_cases():
    """At the limits on vertices and obstacles, and made to use up every budget."""
    book = load_scenario("book").as_told()
    oval, spiky = (
        replace(book.slider, shape=star(MAX_VERTICES, 0.12, 0.08, depth)) for depth in (0, 0.1)
    )
    weak = replace(book.setup.finger, patch=DiscPatch(0.002))
    rock = star(MAX_OBSTACLE_VERTICES // MAX_OBSTACLES, 0.02, 0.02, 0.3)
    turns = np.linspace(0, math.tau, MAX_OBSTACLES, endpoint=False)

    def ring(x, y, shape=rock):
        return tuple(Obstacle(shape, (x * math.cos(a), y * math.sin(a), a)) for a in turns)

    half_turn = book.with_task(goal=(0.0, 0.0, math.pi)).with_setup(
        control=Control(turn_hand=False)
    )
    far = book.with_task(start=(-0.55, -0.58, 0.0), goal=(0.55, -0.58, 0.0))
    tight = Table((-0.125, 0.125), (-0.125, 0.125))
    yield (
        "a half turn of an oval",
        half_turn.with_bodies(oval).with_setup(table=Table((-0.4, 0.4), (-0.2, 0.2))),
    )
    yield "no room to pivot", half_turn.with_bodies(oval).with_setup(table=tight)
    stuck = half_turn.with_bodies(spiky).with_setup(force_range=(10.0, 15.0))  # too hard to pivot
    yield "never pivots", stuck.with_setup(table=Table((-0.4, 0.4), (-0.2, 0.2)))
    yield "the same, inside a fence", stuck.with_setup(table=Table(obstacles=ring(0.3, 0.3)))
    feeble = (
        book.with_bodies(spiky, weak)
        .with_task(goal=(0.0, 0.0, math.pi))
        .with_setup(force_range=(1.5, 1.6))
    )
    yield "barely drags", feeble.with_setup(table=tight, model="distributed")
    yield (
        "fenced in",
        book.with_bodies(spiky)
        .with_task(goal=(0.45, -0.2, 1.0))
        .with_setup(table=Table(obstacles=ring(0.17, 0.17))),
    )
    yield (
        "a half turn inside the fence",
        half_turn.with_bodies(spiky, weak).with_setup(table=Table(obstacles=ring(0.16, 0.16))),
    )
    yield (
        "a wide finger",
        half_turn.with_bodies(oval).with_setup(
            body_radius=0.1, table=Table(obstacles=ring(0.16, 0.16, Disc(0.02)))
        ),
    )
    yield (
        "a wall across the reach",
        far.with_bodies(spiky).with_setup(
            table=Table(obstacles=(Obstacle(Box(0.01, 3.0), (0, 0, 0)), *ring(1.0, 0.3)[1:]))
        ),
    )
    yield (
        "a high fence around the finger",
        far.with_bodies(spiky)
        .with_task(goal=(-0.5, -0.3, 1.0))
        .with_setup(table=Table(obstacles=ring(0.1, 0.1))),
    )
    for seed in range(4):
        scenario = cluttered_scenario(seed)
        yield (
            f"table {seed}, by pivoting alone",
            scenario.with_setup(control=Control(turn_hand=False), model="distributed"),
        )


def answer(scenario):
    started = time.process_time()
    plan = plan_slide(scenario, hover=(0.0, 0.0, 0.0))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return plan.code.value, time.process_time() - started, megabytes


def main():
    args = arguments(__doc__, midpoints=100, plans=100, hard=100)
    drag = statistics.median(mujoco_drag.time_drag() for _ in range(3))
    if args.midpoints:
        missed = list(filter(None, sweep(midpoint, args.midpoints, args)))
        print(
            f"Two plans reach {args.midpoints} goals, and one plan {args.midpoints - len(missed)}"
        )
        print(*missed, sep="\n")
    if args.plans:
        ratios = np.array(sweep(clear_table_seconds, args.plans, args)) / drag
        print(f"A plan on a clear table, in MuJoCo drags: {spread(ratios, 3)}\n")
    for name, scenario in list(hard_cases())[: args.hard]:
        with get_context("forkserver").Pool(1) as pool:  # a process each, for its peak memory
            code, seconds, megabytes = pool.apply(answer, (scenario,))
        print(f"{name:36}{code:10}{seconds / drag:5.1f} drags{megabytes:5.0f} MB")


if __name__ == "__main__":
    main()
