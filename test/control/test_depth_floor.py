"""The floor alone, against fingers whose true force is known."""

import numpy as np
import pytest

from patch_sliding.control import HandState, Limits
from patch_sliding.control.estimation.press import PressSample
from patch_sliding.control.estimation.spring import Spring
from patch_sliding.control.estimation.surface import Surface
from patch_sliding.control.safety.depth_floor import FLOOR_FORCE, ApproachFloor, DepthFloor

TOP, BOUND = 0.02, 1.25 * 15


def fingers(count=30):
    """Each true force by the depth, with the guess of a user who is wrong by a factor of two."""
    random = np.random.default_rng(0)
    for _ in range(count):
        rated, exponent = random.uniform(0.002, 0.008), random.uniform(1, 2)
        guess = Spring(15.0, rated * random.uniform(0.25, 1))
        yield guess, lambda depth, r=rated, n=exponent: 15 * (max(depth, 0) / r) ** n


def test_no_finger_passes_the_bound_at_the_approachs_floor():
    for guess, force in fingers():
        floor = ApproachFloor(guess, highest_top=TOP)
        assert force(TOP - floor.height) < BOUND


def test_a_proof_lowers_the_approachs_floor_only_by_the_way_that_was_free():
    floor = ApproachFloor(Spring(15.0, 0.004), highest_top=TOP)
    assert floor.given_proof(np.inf, 0.4) == floor.height
    assert floor.height - 0.003 < floor.given_proof(TOP - 0.003, 0.4) < floor.height


@pytest.mark.parametrize(
    ("lag", "sticks_at"), [(0.0, np.inf), (0.3, np.inf), (0.5, np.inf), (0.0, 1.0), (0.0, 8.0)]
)
def test_a_finger_that_rides_the_floor_is_bounded_with_a_late_or_stuck_sensor(lag, sticks_at):
    for guess, force in fingers(10):
        surface, height = Surface(np.array([TOP, 0, 0]), np.zeros((3, 3))), TOP
        floor = DepthFloor(ApproachFloor(guess, TOP).height, PressSample(0, 0, TOP, 0))
        forces, risen_to = [0.0] * (round(lag / 0.01) + 1), 0.0
        for _ in range(800):
            height = max(height - 4e-5, floor.under(HandState(0, 0, height, 0), surface))
            forces.append(force(TOP - height))
            reading = min(forces.pop(0), sticks_at)
            if reading > risen_to + 0.3 and reading < sticks_at:
                floor.note_rise(height)
                risen_to = reading
            floor.update(reading, guess, 0.01)
            assert force(TOP - height) < BOUND


def test_the_floor_rises_by_all_that_the_table_might_until_the_next_check(book):
    surface, spring = Surface.guess(book(), Limits()), Spring(15.0, 0.004)
    floor, away = DepthFloor(0.016, PressSample(0, 0, TOP, 1)), HandState(0.1, 0, 0.018, 0)
    assert floor.under(away, surface) == pytest.approx(0.016 + 0.1 * 0.009, rel=0.01)
    floor.note_check(PressSample(0.1, 0, 0.018, 15 * FLOOR_FORCE), spring)
    assert floor.under(away, surface) == pytest.approx(0.018)
