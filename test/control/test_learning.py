"""What the controller learns, against rigs whose truth is known."""

import math
from collections import deque

import numpy as np
import pytest

from patch_sliding.control import Limits
from patch_sliding.control.estimation.arm_response import ArmResponse
from patch_sliding.control.estimation.friction import FrictionEstimator
from patch_sliding.control.estimation.grip import Grip
from patch_sliding.control.estimation.knowledge import Give
from patch_sliding.control.estimation.sightings import Sightings
from patch_sliding.control.estimation.spring import Spring
from patch_sliding.control.estimation.surface import Surface
from patch_sliding.control.state import RigEstimate
from patch_sliding.control.supervision.measured import as_measured
from patch_sliding.planning.friction import FrictionRange


@pytest.mark.parametrize("delay", [0, 3, 12])
def test_the_arms_gains_leak_and_delay_are_learnt(delay):
    gains = np.array([[0.05, 0, 0.013, 0], [0, 0.15, 0, 0], [0.013, 0, 0.14, 0], [0, 0, 0, 0.18]])
    response, position, queue = ArmResponse((-1e3, 0)), np.zeros(4), deque([np.zeros(4)] * delay)
    for step in range(1200):
        response.observe(position, changed=True, learn=True)
        command = response.command_for(0.02 * np.sin(0.01 * step * np.array([2.0, 3.1, 4.3, 5.2])))
        response.note_command(command, 0.01)
        queue.append(command)
        velocity = gains @ queue.popleft()
        position = position + 0.01 * velocity
        # it may be too slow while it learns, and never much too fast
        assert np.abs(velocity).max() < 0.035
    assert response.delay_steps == delay
    assert response.gains == pytest.approx(gains, abs=0.002)


@pytest.mark.parametrize("exponent", [1.0, 1.5, 2.0])
def test_a_spring_is_fitted_from_any_origin(exponent):
    random = np.random.default_rng(0)
    for _ in range(20):
        rated, shift = random.uniform(0.002, 0.008), random.uniform(-0.001, 0.001)
        spring = Spring(15.0, rated * random.uniform(0.25, 1))
        for force in np.arange(0.4, 14.5, 0.3):
            depth = rated * (force / 15) ** (1 / exponent)
            spring, origin = spring.extended(depth + shift, force + random.normal(0, 0.02))
            shift -= origin
        assert spring.rated_depth == pytest.approx(rated, rel=0.03)
        assert abs(spring.exponent - exponent) < 0.11  # one step of the fit's grid


def test_the_surface_learns_the_slope_only_along_the_way_that_was_gone(book):
    surface = Surface.guess(book().setup, Limits())
    assert surface.height_doubt(0.2, 0) == pytest.approx(0.003 + 0.2 * 0.009, rel=0.01)
    for x in (0.1, 0.2, 0.3):
        surface = surface.measured(x, 0.0, 0.0225 + 0.005 * x, 2e-5)
    assert (surface.height(0, 0), surface.rise(1, 0)) == pytest.approx((0.0225, 0.005), rel=0.01)
    assert (
        surface.rise_doubt(0.1, 0)
        < 0.1 * surface.rise_doubt(0, 0.1)
        == pytest.approx(0.1 * 0.0009, rel=0.01)
    )


@pytest.mark.parametrize(("noise", "period"), [(0.0001, 0.01), (0.0007, 1 / 30)])
def test_a_measurement_knows_its_own_error_and_leaves_out_an_objects_last_move(noise, period):
    random, scores = np.random.default_rng(0), []
    for _ in range(30):
        sightings, now, measured = Sightings(), 0.0, None
        while measured is None:
            now += period
            sightings = sightings.including(
                now,
                np.array([0.03 * max(3.1 - now, 0), 0, 0])
                + random.normal(0, noise, 3) * [1, 1, 10],
            )
            measured = sightings.measure(now, since=3.0)
        scores.append(measured.pose[0] / measured.error[0])
    assert 0.6 < math.sqrt(np.mean(np.square(scores))) < 1.7


def learnt_finger(observed, setup, hands, objects):
    """The finger's friction after a drag along x, on which it pulls with a quarter of its force."""
    estimator, grip = FrictionEstimator(setup), Grip(observed(), np.zeros(3), Give(1e-4, 1.0))
    for hand, seen in zip(hands, objects, strict=True):
        pose = np.array([seen, 0.0, 0.0])
        grip.update(observed((hand, 0, 0.02, 0), force=10.0, side=(-2.5, 0.0), object_pose=pose))
        estimator.update(grip, 10.0, 0.01)
    return estimator.friction.finger


@pytest.mark.parametrize("delay", [5, 15, 20, 25])
@pytest.mark.parametrize("speeds", [[0.04], [0.04, 0.0, 0.04], [0.02, -0.02, 0.02]])
def test_a_late_camera_does_not_make_the_finger_seem_slippery(observed, book, delay, speeds):
    hands, setup = np.cumsum(np.repeat(speeds, 150) * 0.01), book().setup
    seen = np.append(np.zeros(delay), hands[:-delay])
    assert learnt_finger(observed, setup, hands, seen) == FrictionRange.of(setup).finger


def test_a_finger_that_does_slide_shows_its_friction(observed, book):
    low, high = learnt_finger(observed, book().setup, np.arange(150) * 2e-4, np.zeros(150))
    assert 0.2 < low < 0.25 < high < 0.3


def test_each_spin_weakens_the_patch_unless_the_wrench_has_measured_that(book):
    def radius(spins, **measured):
        patch = as_measured(book().setup, RigEstimate(**measured), spins).finger.patch
        return patch.torsion_radius(15.0)

    assert radius(0) > radius(1) > radius(2) > radius(9) == pytest.approx(0.4 * radius(0))
    assert radius(3, patch_radius=0.9 * radius(0)) == pytest.approx(0.9 * radius(0))
