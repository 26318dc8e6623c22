"""Seeded random slides, on a rig that differs from what the planner is told."""

import math
from typing import Any

import numpy as np

from ..scenario import Scenario, ordinary, parse_scenario
from ..scenario.flaws import RATED_FRICTION_FORCE, TableFlaws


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


def is_possible(scenario: Scenario) -> bool:
    """Whether, in truth, the greatest force gives the finger more grip than the table has at its
    worst.
    """
    truth, force = scenario.truth(), scenario.force_range[1]
    table = TableFlaws(**truth.mock.table)
    grip = (
        truth.finger.friction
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
