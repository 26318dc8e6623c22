"""The floor and its witness alone, against an ideal hand and fingers whose true force is known."""

import math

import numpy as np
import pytest

from patch_sliding.control import Limits
from patch_sliding.control.envelope.depth import Floor
from patch_sliding.control.envelope.witness import BOB_RATE

TOP, BOUND = 0.023, 1.25 * 15


def follow(floor, observed, height, reading, seconds, rests=False, begins=0.0):
    """The floor under the origin at each step. `height` and `reading` take the time."""
    random, floors = np.random.default_rng(0), []
    for time in np.arange(0, seconds, 0.01):
        force = 3.0 + reading(time) + random.normal(0, 0.04)
        now = observed((0, 0, height(time), 0), force, time=begins + time)
        floor.observe(now, time if rests else 0.0)
        floors.append(floor.height(0, 0))
    return np.array(floors)


@pytest.fixture
def floor(book, observed):
    """Its sensor has been zeroed in the air."""
    made = Floor(book().setup, Limits())
    follow(made, observed, lambda _: 0.05, lambda _: 0.0, 1, begins=-1.0)
    return made


@pytest.mark.parametrize(("lag", "sticks_at"), [(0, 99), (30, 99), (50, 99), (0, 1.0), (0, 8.0)])
@pytest.mark.parametrize("exponent", [1, 1.5, 2])
@pytest.mark.parametrize("stiffness", [1000, 4000])
def test_a_finger_that_rides_the_floor_is_bounded_with_a_late_or_stuck_sensor(
    floor, observed, stiffness, exponent, lag, sticks_at
):
    heights, forces = [TOP + 0.001], [0.0] * (lag + 1)

    def sink(_):
        heights.append(max(heights[-1] - 4e-5, floor.height(0, 0)))
        forces.append(15 * (max(TOP - heights[-1], 0) * stiffness / 15) ** exponent)
        return heights[-1]

    follow(floor, observed, sink, lambda _: min(forces[-1 - lag], sticks_at), 8)
    assert max(forces) < 0.9 * BOUND + 0.01
    assert sticks_at < 99 or exponent == 2 or max(forces) > 9


def bob(time):
    """It soon takes the finger clear of the highest top."""
    time = max(time - 0.2, 0)
    return 0.02 + 0.003 * (1 - math.cos(BOB_RATE * time)) + min(0.05 * time, 0.005)


def inertia(time):
    return -0.1 * math.cos(BOB_RATE * (time - 0.2)) * (time > 0.2)


@pytest.mark.parametrize(
    ("reading", "is_proof"),
    [
        (inertia, True),
        (lambda time: inertia(time - 0.4), True),
        (lambda time: 0.0, False),
        (lambda time: -0.5 * max(time - 1, 0), False),
    ],
    ids=["sound", "late", "stuck", "stuck and drifting"],
)
def test_only_the_tools_inertia_proves_a_finger_free(floor, observed, reading, is_proof):
    floors = follow(floor, observed, bob, reading, 5)
    assert floors[0] == pytest.approx(TOP - 0.00375 * math.sqrt(1.125))
    assert floors[-1] < floors[0] - 0.002 if is_proof else floors[-1] == floors[0]


@pytest.mark.parametrize("rate", [0.0, -0.2, -0.5])
def test_a_rest_bounds_the_drift_and_never_below_the_truth(floor, observed, rate):
    follow(floor, observed, lambda _: 0.02, lambda time: 10 + rate * time, 6)
    assert floor.witness.drift > 2.9
    follow(floor, observed, lambda _: 0.02, lambda time: 10 + rate * (6 + time), 2, True, 6.0)
    assert -8 * rate * 0.95 < floor.witness.drift < -8 * rate + 0.5


def test_the_floor_rises_by_all_that_the_table_might_and_is_forgotten_with_the_top(floor, observed):
    floors = follow(floor, observed, bob, inertia, 3)
    assert floor.height(0.06, 0.08) == pytest.approx(floors[-1] + 0.1 * 0.009)
    floor.forget_top()
    assert floor.height(0, 0) == floors[0]
