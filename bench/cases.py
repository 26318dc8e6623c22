"""Seeded random slides, on a rig that differs from what the planner is told."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from shapely import geometry

from patch_sliding.mechanics import Box, Disc, Polygon, Slider, transform_points
from patch_sliding.mechanics.compliant.rubber import RATED_FRICTION_FORCE
from patch_sliding.mechanics.contacts.shapes import Shape
from patch_sliding.planning.workspace import Reach
from patch_sliding.scenario import Obstacle, Scenario, ordinary
from patch_sliding.scenario.objects import TableObject
from patch_sliding.scenario.reading import parse_scenario
from patch_sliding.scenario.setup import Table
from patch_sliding.scenario.truth import TableFlaws


def random_scenario(seed: int) -> Scenario:
    """A box, disc or polygon of 0.1 to 1 kg, a goal within 20 by 8 cm at any angle, and frictions
    up to 30% off.
    """
    random = np.random.default_rng([seed, 4])
    table, finger = random.uniform(0.15, 0.3), random.uniform(0.6, 1.0)
    return parse_scenario(
        {
            "object": {
                "shape": _shape(seed % 3, random),
                "mass": random.uniform(0.1, 1.0),
                "friction": table,
            },
            "finger": {
                "patch": {"disc": random.uniform(0.01, 0.02)},
                "friction": finger,
                "force_range": [1, 15],
            },
            "goal": _goal(random),
            "mock": {
                "object": {"friction": table * random.uniform(0.7, 1.3)},
                "finger": {"friction": finger * random.uniform(0.7, 1.3)},
                "arm_gain": random.uniform(0.15, 1.0),
                "pose_noise": 0.0001,
                "pose_delay": 0.02,
                "seed": seed,
            },
        },
        f"case {seed}",
    )


def ordinary_scenario(seed: int, rig: str = "ordinary") -> Scenario:
    """A slide like those of `random_scenario` on an ordinary rig, from what a ruler, a scale and a
    guess give.

    The truth is drawn first, over its whole ordinary range, and then what the user writes of it.
    """
    random = np.random.default_rng([seed, 5])
    stiffness = ordinary.RATED_FORCE / random.uniform(0.002, 0.008)
    radius = random.uniform(*ordinary.PATCH_RADIUS)
    table = random.uniform(*ordinary.TABLE_FRICTION)
    finger = random.uniform(*ordinary.FINGER_FRICTION)
    return parse_scenario(
        {
            "object": {
                "shape": _shape(seed % 3, random),
                "mass": random.uniform(0.1, 1.0),
                "friction": table * random.uniform(*ordinary.TOLD_FRICTION),
                "height": random.uniform(0.008, 0.03),
            },
            "finger": {
                "patch": {"disc": radius * random.uniform(0.7, 1.5)},
                "friction": finger * random.uniform(*ordinary.TOLD_FRICTION),
                "stiffness": stiffness * 2 ** random.uniform(-1, 1),
            },
            "goal": _goal(random),
            "mock": {
                "rig": rig,
                "object": {"friction": table},
                "finger": {"friction": finger, "stiffness": stiffness, "patch": {"disc": radius}},
                "seed": seed,
            },
        },
        f"case {seed}",
    )


#: An arm's own wrench, alone and with what else moves its offset.
OWN_WRENCHES = (
    {"like": "ur"},
    {"like": "franka"},
    {"like": "ur", "wrist_offset": 8},
    {"like": "franka", "cable": 10},
)


def printed_finger_scenario(seed: int, rig: str = "ordinary", sensor: Any = None) -> Scenario:
    """A slide like those of `ordinary_scenario` with the reference finger. A fifth are cards."""
    random = np.random.default_rng([seed, 8])
    slab = {
        "shape": _shape(seed % 3, random),
        "mass": random.uniform(0.1, 1.0),
        "height": random.uniform(0.008, 0.03),
    }
    card = {"shape": {"box": [0.0856, 0.054]}, "mass": 0.005, "height": 0.00076}
    friction = random.uniform(*ordinary.TABLE_FRICTION)
    return parse_scenario(
        {
            "object": (card if seed % 5 == 4 else slab) | {"friction": friction},
            "finger": "reference",
            "goal": _goal(random),
            "mock": {"rig": rig, "seed": seed, "sensor": sensor or {}},
        },
        f"case {seed}",
    )


def cluttered_scenario(seed: int) -> Scenario:
    """An `ordinary_scenario` across a table of 1 by 0.5 m with three to eight obstacles.

    They keep 12 mm from the start and the goal, and may close every way between.
    """
    random, scenario = np.random.default_rng([seed, 6]), ordinary_scenario(seed)
    side = random.choice([-1, 1])
    start, goal = (
        (
            x * random.uniform(0.2, 0.33),
            random.uniform(-0.07, 0.05),
            random.uniform(-math.pi, math.pi),
        )
        for x in (side, -side)
    )
    outline = scenario.slider.shape.outline()
    ends = geometry.MultiPolygon(
        [geometry.Polygon(transform_points(pose, outline)) for pose in (start, goal)]
    )
    obstacles: list[Obstacle] = []
    count = random.integers(3, 9)
    while len(obstacles) < count:
        obstacle = _obstacle(random)
        if geometry.Polygon(obstacle.outline()).distance(ends) > 0.012:
            obstacles.append(obstacle)
    table = Table((-0.5, 0.5), (-0.25, 0.25), tuple(obstacles))
    return scenario.with_setup(table=table).with_task(start=start, goal=goal)


def _obstacle(random: np.random.Generator) -> Obstacle:
    """Of 2 to 10 cm across; one in five is too high for the finger to pass over."""
    angles = (np.arange(5) + random.uniform(-0.3, 0.3, 5)) * math.tau / 5
    corners = random.uniform(0.015, 0.05, (5, 1)) * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )
    shapes: list[Shape] = [
        Box(*random.uniform(0.02, 0.1, 2)),
        Disc(random.uniform(0.01, 0.04)),
        Polygon(corners),
    ]
    pose = (random.uniform(-0.35, 0.35), random.uniform(-0.25, 0.25), random.uniform(0, math.pi))
    height = 0.3 if random.random() < 0.2 else random.uniform(0.01, 0.1)
    return Obstacle(shapes[random.integers(3)], pose, height)


def on_simulator(scenario: Scenario, simulator: str) -> Scenario:
    return replace(scenario, mock=replace(scenario.mock, simulator=simulator))


def is_possible(scenario: Scenario) -> bool:
    """Whether, in truth, the greatest force gives the finger more grip than the table has at its
    worst.
    """
    truth, force = scenario.truth(), scenario.setup.force_range[1]
    table = TableFlaws(**truth.mock.table)
    grip = (
        truth.setup.finger.friction
        * (force / RATED_FRICTION_FORCE) ** truth.mock.finger_flaws.friction_exponent
    )
    roughest = truth.slider.friction * (1 + table.friction_variation) * (1 + table.stiction)
    return grip * force > roughest * (truth.slider.weight + force)


def _goal(random: np.random.Generator) -> list[float]:
    return [
        random.uniform(-0.2, 0.2),
        random.uniform(-0.08, 0.08),
        random.uniform(-math.pi, math.pi),
    ]


def _shape(kind: int, random: np.random.Generator) -> dict[str, Any]:
    if kind == 0:
        return {"box": random.uniform(0.07, 0.25, 2).tolist()}
    if kind == 1:
        return {"disc": random.uniform(0.05, 0.12)}
    corners = int(random.integers(5, 10))
    angles = (np.arange(corners) + random.uniform(-0.3, 0.3, corners)) * math.tau / corners
    radii = random.uniform(0.05, 0.14, corners)  # uneven enough that most come out concave
    return {"polygon": np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]).tolist()}


def random_table(seed: int, count: int = 0) -> Scenario:
    """Two to five boxes and discs on an ordinary rig, 2 cm apart at the start and at the end.

    On every third table, the first few take each other's places. One object in six has no goal.
    """
    random, rig = np.random.default_rng([seed, 7]), ordinary_scenario(seed)
    count = count or int(random.integers(2, 6))
    cycle = int(random.integers(2, count + 1)) if seed % 3 == 0 else 0
    size = 0.14 if count <= 5 else 0.08
    table = Table((-0.5, 0.5), (-0.25, 0.25))
    while True:
        objects = [_small_object(f"object {n + 1}", size, random) for n in range(count)]
        starts = _spread_out(objects, {}, random)
        ends = {n: (*starts[(n + 1) % cycle][:2], starts[n][2]) for n in range(cycle) if starts}
        staying = [n for n in range(max(cycle, 1), count) if random.random() < 1 / 6]
        if starts and (
            goals := _spread_out(objects, ends | {n: starts[n] for n in staying}, random)
        ):
            break
    objects = [
        replace(each, start=starts[n], goal=None if n in staying else goals[n])
        for n, each in enumerate(objects)
    ]
    return (
        replace(rig, mock=replace(rig.mock, object={}))
        .with_setup(table=table)
        .with_objects(objects)
    )


def _small_object(name: str, size: float, random: np.random.Generator) -> TableObject:
    shape = (
        Box(*random.uniform(0.06, size, 2))
        if random.random() < 0.7
        else Disc(random.uniform(0.06, size) / 2)
    )
    slider = Slider(shape, random.uniform(0.1, 0.5), random.uniform(0.15, 0.3))
    return TableObject(name, slider, random.uniform(0.008, 0.03))


def _spread_out(objects, given, random):
    """A pose within the arm's reach for each object, or nothing if the draws find no room."""
    poses: dict[int, tuple[float, float, float]] = {}
    for number in sorted(range(len(objects)), key=lambda n: n not in given):
        for _ in range(200):
            pose = given.get(number) or tuple(
                random.uniform([-0.33, -0.17, -math.pi], [0.33, 0.17, math.pi]).tolist()
            )
            outline = objects[number].footprint(pose)
            is_clear = all(
                outline.distance(objects[n].footprint(at)) > 0.02 for n, at in poses.items()
            )
            if (
                is_clear
                and Reach().margin(pose) > 0.03
                and abs(pose[1]) + objects[number].radius < 0.24
            ):
                poses[number] = pose
                break
        else:
            return {}
    return poses
