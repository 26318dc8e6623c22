"""A fall, against a tag whose tilt flips."""

import numpy as np
import pytest

from patch_sliding.control.monitors.fall import FallMonitor


def first_fall(tilts, heights=None):
    guard = FallMonitor()
    guard.has_fallen(0.02, 0.0, is_watched=False)
    poses = zip(heights or [0.02] * len(tilts), tilts, strict=True)
    return next((tilt for z, tilt in poses if guard.has_fallen(z, np.radians(tilt), True)), None)


@pytest.mark.parametrize("flip", [8, 12, 20])
def test_a_flip_is_no_fall_however_long_it_lasts(flip):
    assert first_fall([0, 1, flip, 0, *[flip + 1] * 100]) is None


def test_tipping_is_seen_early_on_a_steady_tracker_and_still_seen_on_one_that_flips():
    assert first_fall(range(0, 60, 2)) < 13
    assert first_fall([20, 0, *range(0, 60, 2)]) < 33


def test_a_drop_is_a_fall_without_any_tilt():
    assert first_fall([1, 2], heights=[0.02, 0.0]) == 2
