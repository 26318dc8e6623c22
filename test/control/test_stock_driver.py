"""The iiwa's driver as it comes."""

import math

import pytest

from patch_sliding.mock import Rehearsal


def lbr(**settings):
    return {"arm": {"driver": "lbr", **settings}}


@pytest.mark.slow
@pytest.mark.parametrize(("clamp", "damping"), [(0.1, 0.02), (0.2, 0.2)])
def test_a_turn_arrives_under_the_stock_clamps_and_the_slide_says_what_slows_it(
    book, clamp, damping
):
    mock = {
        "rig": "ordinary",
        **lbr(max_linear_velocity=clamp, max_angular_velocity=clamp, damping=damping),
    }
    run = Rehearsal(book(mock=mock)).slide((0.1, 0.02, 0.5))
    assert (run.result.success, run.result.attempts <= 5) == (True, True)
    assert math.dist(run.object_pose[:2], (0.1, 0.02)) < 0.001
    assert run.result.rig.angular_clamp == clamp
    assert "lbr_twist.yaml" in run.result.rig.advice


@pytest.mark.parametrize("start", [[0, 0.22, 0], [0, -0.17, 0]], ids=["outer", "inner"])
def test_a_damped_arm_at_the_ends_of_its_reach_trips_no_guard_and_shows_no_clamp(book, start):
    small = {"shape": {"box": [0.08, 0.1]}}
    run = Rehearsal(book(object=small, start=start, mock=lbr(damping=0.2))).slide(
        (0.02, 0.5 * start[1], 0.2)
    )
    assert (run.result.reason, run.result.rig.advice) == ("arrived", "")


def test_a_finger_that_starts_exactly_upright_and_has_long_been_still_is_not_frozen(book):
    rehearsal = Rehearsal(book(mock=lbr(dead_time=0.1)))
    for _ in range(100):
        rehearsal.step()
    assert rehearsal.slide((0.02, 0, 0)).result.success
