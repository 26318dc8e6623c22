from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from patch_sliding.mechanics import (
    CopShift,
    EllipsoidModel,
    Finger,
    Mode,
    compose,
    exp_twist,
    least_forces,
    least_forces_along,
    make_model,
    rollout,
)

PLACE, ALONG_X = (-0.03, 0.07, 0.0), (0.01, 0.0, 0.0)


def test_the_papers_drag_sticks_from_between_5_4_and_5_5_newtons(book):
    assert 5.4 < least_forces(book, PLACE, ALONG_X).sticking < 5.5


@pytest.mark.parametrize("name", ["ellipsoid", "distributed"])
def test_a_pull_through_the_centre_needs_the_force_that_equates_the_frictions(book, name):
    assert_allclose(
        least_forces(make_model(name, book.slider, book.finger), (0.03, 0, 0), ALONG_X),
        1.4715,
        rtol=1e-7,
    )


def test_without_a_shift_the_sticking_force_has_a_closed_form(book):
    model = EllipsoidModel(replace(book.slider, cop_shift=CopShift(0, 0)), book.finger)
    arms = np.array([0.01, 0.03, 0.045])
    ratio = 0.2 / 0.8 * np.hypot(1, arms / (3 * np.pi / 16 * 0.02))
    forces = least_forces(model, np.c_[0 * arms, arms, 0 * arms], ALONG_X).sticking
    assert_allclose(
        forces, np.where(ratio < 1, ratio * model.slider.weight / (1 - ratio), np.inf), rtol=1e-7
    )


@pytest.mark.parametrize("name", ["ellipsoid", "distributed"])
def test_the_mode_changes_at_the_least_forces(book, name, rng):
    model = make_model(name, book.slider, book.finger)
    q_rel, twist = rng.uniform(-0.05, 0.05, (8, 3)), rng.normal(size=(8, 3))
    least, either_side = least_forces(model, q_rel, twist), np.array([[0.99999], [1.00001]])
    assert (
        (model.motion(q_rel, twist, least.sticking * either_side).mode == Mode.STICKING)
        == (either_side > 1)
    ).all()
    assert (
        (model.motion(q_rel, twist, least.moving * either_side).mode == Mode.SLIPPING)
        == (either_side < 1)
    ).all()


def test_no_force_helps_a_slippery_finger_and_rest_needs_none(book):
    model = EllipsoidModel(book.slider, Finger(book.finger.patch, 0.01))
    assert_allclose(least_forces(model, PLACE, [ALONG_X, (0, 0, 0)]), [[np.inf, 0], [np.inf, 0]])


def test_the_least_force_along_a_path_carries_the_object_and_less_does_not(book):
    twist = np.array([0.01, 0.0, -0.05])
    straight = compose(PLACE, exp_twist(np.outer(range(5), ALONG_X)))
    hand = np.vstack([straight, compose(straight[-1], exp_twist(np.outer(range(1, 5), twist)))])
    objects = compose(hand, (0.03, -0.07, 0))
    forces = least_forces_along(book, objects, hand).sticking
    for scale in (1.001, 0.99):
        path = rollout(book, objects[4], hand[4], twist, scale * forces[4:].max(), 4.0)
        assert np.allclose(path.object_pose[-1], objects[-1], rtol=0, atol=1e-9) == (scale > 1)
    assert_allclose(forces[:4], least_forces(book, PLACE, ALONG_X).sticking)


def test_a_drag_that_pivots_stays_between_its_least_forces(book):
    path = rollout(book, (0, 0, 0), PLACE, ALONG_X, 2.0, 25)
    least = least_forces_along(book, path.object_pose, path.hand_pose)
    assert least.moving.max() < 2.0 < least.sticking.min()


def test_one_pose_is_not_a_path(book):
    with pytest.raises(ValueError, match="at least two poses"):
        least_forces_along(book, [(0, 0, 0)], [PLACE])
