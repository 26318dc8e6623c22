"""Unwinding a finger that is a spring in series with friction, by a sensor that has an offset."""

from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control.laws.windup import Winding

#: For x and for the heading: the stiffness, the load that friction holds, and the load at first.
AXES = {0: (4000.0, 1.0, 4.0), 2: (0.4, 0.01, 0.04)}


def unwind(observed, axis, offset):
    """How far the hand went over the way to a slack finger, and the share of the load left."""
    stiffness, holds, first = AXES[axis]
    hand, load = np.array([0.0, 0.0, 0.019, 0.0]), first

    def now():
        made, friction = observed(hand, force=3.0), np.zeros(3)
        friction[axis] = load + offset * first
        return replace(made, reading=replace(made.reading, friction=friction))

    winding, index = Winding(now()), 3 if axis else 0
    while velocity := winding.step(now()):
        hand += 0.01 * np.array(velocity)
        load = max(load - stiffness * 0.01 * velocity[index], -holds)
    return hand[index] * stiffness / first, load / first


@pytest.mark.parametrize("axis", AXES)
def test_a_true_sensor_leaves_the_finger_slack(observed, axis):
    assert abs(unwind(observed, axis, 0.0)[1]) < 0.15


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize("offset", [0.5, 1.0])
def test_an_offset_that_the_finger_cannot_hold_is_not_chased(observed, axis, offset):
    way, load = unwind(observed, axis, offset)
    assert load <= 0 and way < 2.5
