"""The guard that bounds a snag by the cameras, alone: an ideal hand, and a late and noisy tag."""

from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control.observation import PoseNoise
from patch_sliding.control.safety.side_load import SideLimits
from patch_sliding.control.safety.stall import StallGuard

LIMITS, STIFFNESS = SideLimits(50.0, 2.0), 8250.0
NOISE = PoseNoise(0.0007, 0.007, 0.03)


def drag(observed, seed, follows=0.0, lag=1, side=(0.0, 0.0)):
    """Drag along x for 3 s or until a stall. The object `follows` by this share, `lag` steps late.

    Returns the guard, the last observation and the hand's path.
    """
    random, path = np.random.default_rng(seed), [0.0] * lag
    guard = StallGuard(observed(pose_noise=NOISE), np.zeros(3), LIMITS)
    for step in range(300):
        if step % 3 == 0:
            noise = random.normal(0, [NOISE.position, NOISE.position, NOISE.angle])
            seen = noise + np.array([follows * path[-lag], 0, 0])
        now = observed((path[-1], 0, 0.02, 0), 5.0, side, object_pose=seen, pose_noise=NOISE)
        guard.update(now)
        path.append(path[-1] + now.dt * guard.restrain((0.03, 0, 0, 0), STIFFNESS, now)[0])
        if guard.has_stalled:
            break
    return guard, now, path


def test_a_caught_finger_stalls_and_noise_does_not_lead_the_hand_on(observed):
    guards, _, paths = zip(*(drag(observed, seed) for seed in range(40)), strict=True)
    assert all(guard.has_stalled for guard in guards)
    assert max(path[-1] for path in paths) < LIMITS.stretch(STIFFNESS)
    assert np.mean([path[-1] - path[-20] for path in paths]) < 0.00002


def test_a_hand_that_a_late_camera_only_slows_has_not_stalled(observed):
    for seed in range(20):
        guard, now, _ = drag(observed, seed, follows=1.0, lag=32)
        assert not guard.has_stalled and now.hand.x > 0.02


@pytest.mark.parametrize(
    ("dragging", "unwound", "is_slack"),
    [(-2.0, -0.2, True), (-2.0, 1.6, True), (-2.0, -1.6, False), (-0.1, 0.1, False), (0, 0, False)],
    ids=["gone", "overshot", "still there", "noise that turns round", "a dead sensor"],
)
def test_only_a_clear_load_that_has_gone_shows_the_finger_slack(
    observed, dragging, unwound, is_slack
):
    guard, now, _ = drag(observed, seed=0, side=(dragging, 0.0))
    guard.note_unwinding(now)
    guard.note_unwound(replace(now, reading=observed(side=(unwound, 0.0)).reading))
    assert guard.has_stalled != is_slack
