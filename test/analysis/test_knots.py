"""The steps of a drag keep the corners of the hand's path, and not its noise."""

import numpy as np
import pytest

from patch_sliding.analysis.drags import find_drags
from patch_sliding.analysis.elastic.model import ElasticModel
from patch_sliding.analysis.knots import spaced, with_corners
from patch_sliding.analysis.logs.log import Log
from patch_sliding.analysis.prediction import predict


def through(corners, samples=300):
    return np.vstack([*np.linspace(corners[:-1], corners[1:], samples, False, axis=1), corners[-1]])


@pytest.mark.parametrize("seed", range(5))
def test_no_corner_is_cut(seed):
    corners = np.random.default_rng(seed).uniform(0, 0.05, (8, 3))
    points = through(np.vstack([corners, corners[-2]]))  # and straight back
    knots = with_corners(points, spaced(points, 0.002, 0.001))
    gaps = np.linalg.norm(corners[:, None] - points[knots], axis=-1).min(axis=1)
    assert gaps.max() < 2e-4


@pytest.mark.parametrize("noise", [0.0, 2e-5, 2e-4])
def test_a_hand_that_cameras_track_has_no_corners_of_noise(noise):
    points = np.random.default_rng(0).normal(np.linspace(0, [0.2, 0, 0], 2000), noise)
    knots = spaced(points, 0.002, 0.001)
    assert with_corners(points, knots) == knots


@pytest.mark.parametrize("turn", np.linspace(0.5, 0.54, 5))
def test_a_finger_that_slips_round_and_turns_back_has_slipped_all_the_way(book, turn):
    """The object is too heavy to turn, so the torque at the end is the spring's from the corner."""
    hand = through(np.outer([0, turn, turn - 0.06], [0, 0, 1]))
    count, stiffness = len(hand), 0.3
    time, force, trial = 0.01 * np.arange(count), np.full(count, 10.0), np.zeros(count, int)
    (drag,) = find_drags(Log("written", time, 0 * hand, hand, force, 0 * hand, trial))
    scenario = book(object={"mass": 20}, finger={"torsion_stiffness": stiffness})
    torque = predict(ElasticModel(scenario), drag).wrench[:, 2]
    back = turn - drag.hand_pose[-1, 2]
    assert back > 0.03
    assert torque[-1] - torque.min() == pytest.approx(stiffness * back, rel=0.02)
