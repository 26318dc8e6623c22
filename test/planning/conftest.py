"""Judging a plan by what the model does when it is given only the hand's path."""

import math
from itertools import pairwise

import numpy as np
import pytest

from patch_sliding.mechanics import log_pose, relative_pose, rollout, wrap_angle


def _replay(scenario, plan):
    """The object's poses, and the finger's places on it, when the model is driven by the hand's
    path alone.
    """
    model, poses, places = scenario.setup.contact_model(), [np.array(scenario.task.start)], []
    for leg in plan.legs:
        for (hand, after), force in zip(pairwise(leg.hand_path), leg.force, strict=False):
            path = rollout(model, poses[-1], hand, log_pose(relative_pose(hand, after)), force, 1.0)
            poses.append(path.object_pose[-1])
            places.append(relative_pose(poses[-1], after)[:2])
    return np.array(poses), np.array(places)


def _assert_sound(scenario, plan):
    assert plan.feasible, plan.reason
    poses, places = _replay(scenario, plan)
    assert math.dist(poses[-1, :2], plan.object_pose[:2]) < 0.001
    assert abs(wrap_angle(poses[-1, 2] - plan.object_pose[2])) < math.radians(0.5)
    room = scenario.slider.shape.clearance(places) - scenario.setup.finger.patch.outer_radius(
        scenario.setup.force_range[1]
    )
    assert room.min() > 0.002
    hands = np.concatenate([leg.hand_path for leg in plan.legs])
    radii = np.hypot(hands[:, 0], hands[:, 1] + 0.58)
    assert 0.40 < radii.min() < radii.max() < 0.79
    for before, leg in zip((None, *plan.legs), plan.legs, strict=False):
        assert (
            scenario.setup.force_range[0]
            <= leg.force_lower.min()
            <= leg.force_upper.max()
            <= scenario.setup.force_range[1]
        )
        assert np.diff(leg.object_path[:, 2]) == pytest.approx(leg.turn / (len(leg.force) - 1))
        assert leg.touch or leg.hand_path[0] == pytest.approx(before.hand_path[-1])
    return poses


@pytest.fixture(scope="session")
def replay():
    return _replay


@pytest.fixture(scope="session")
def assert_sound():
    return _assert_sound
