"""The bound on a snag by the cameras, alone: an ideal hand, and a late and noisy tag."""

import numpy as np
import pytest

from patch_sliding.control.envelope.side_load import SideLimits
from patch_sliding.control.envelope.stretch import Stretch
from patch_sliding.control.state import PoseNoise

LIMITS, STIFFNESS = SideLimits(50.0, 2.0), 8250.0
NOISE = PoseNoise(0.0007, 0.007, 0.03)


def drag(observed, seed, follows=0.0, lag=1, load=(0.0, 0.0, 5.0)):
    """Drag along x for 3 s or until a stall. The object `follows` by this share, `lag` steps late.

    Returns the bound and the hand's path.
    """
    random, path, stretch = np.random.default_rng(seed), [0.0] * lag, Stretch()
    for step in range(-30, 300):
        if step % 3 == 0:
            noise = random.normal(0, [NOISE.position, NOISE.position, NOISE.angle])
            seen = noise + np.array([follows * path[-lag], 0, 0])
        now = observed((path[-1], 0, 0.02, 0), time=step / 100, object_pose=seen, pose_noise=NOISE)
        stretch.observe(now, step < 0, LIMITS, STIFFNESS, np.array(load), 0.0)
        path.append(path[-1] + (step >= 0) * now.dt * 0.03 * stretch.share((0.03, 0, 0, 0), now))
        if stretch.held_for > 0.4:
            break
    return stretch, path


def test_a_caught_finger_stalls_and_noise_does_not_lead_the_hand_on(observed):
    bounds, paths = zip(*(drag(observed, seed) for seed in range(40)), strict=True)
    assert all(each.held_for > 0.4 for each in bounds)
    assert max(path[-1] for path in paths) < LIMITS.force / STIFFNESS
    assert np.mean([path[-1] - path[-20] for path in paths]) < 0.00005


def test_a_hand_that_a_late_camera_only_slows_has_not_stalled(observed):
    for seed in range(20):
        stretch, path = drag(observed, seed, follows=1.0, lag=32)
        assert stretch.held_for < 0.4 and path[-1] > 0.02


@pytest.mark.parametrize(
    ("dragging", "resting", "unwound", "is_slack"),
    [
        ((-2, 0, 5), (-2, 0, 5), (-0.2, 0, 5), True),
        ((-2, 0, 5), (-2, 0, 5), (1.6, 0, 5), True),
        ((-2, 0, 5), (-2, 0, 5), (-1.6, 0, 5), False),
        ((-20, 0, 5), (-20, 0, 5), (-8, 0, 5), False),
        ((-2, 0, 5), (0, 0, 5), (0, 0, 5), False),
        ((-0.6, 0, 14), (-0.6, 0, 14), (-0.1, 0, 2), False),
    ],
    ids=["gone", "overshot", "still there", "still great", "lost at rest", "crosstalk"],
)
def test_only_a_load_that_goes_as_the_hand_backs_off_shows_the_finger_slack(
    observed, dragging, resting, unwound, is_slack
):
    stretch, path = drag(observed, seed=0, load=dragging)
    for step, share in enumerate(np.clip(np.linspace(-1.5, 1.5, 120), 0, 1)):
        now = observed((path[-1] - 0.0003 * share, 0, 0.02, 0), time=3 + step / 100)
        load = np.array(resting) + share * np.subtract(unwound, resting)
        stretch.observe(now, False, LIMITS, STIFFNESS, load, 0.0)
    assert (abs(stretch.anchor[0] - now.hand.x) < 0.0005) == is_slack
