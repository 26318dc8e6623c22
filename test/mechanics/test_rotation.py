import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from patch_sliding.mechanics import (
    DiscPatch,
    EllipsoidModel,
    Finger,
    make_model,
    relative_pose,
    rollout,
    rotation_by_simulation,
    rotation_from_cone,
)

both_maps = pytest.mark.parametrize("rotation", [rotation_from_cone, rotation_by_simulation])
PLACES = np.array([(-0.03, 0.07), (0.04, -0.06), (-0.04, -0.02), (0.02, 0.03)])


@pytest.mark.parametrize("name", ["ellipsoid", "distributed"])
def test_the_simulated_rotation_is_where_a_long_rollout_ends(book, name):
    model, twist = make_model(name, book.slider, book.finger), (np.cos(0.2), np.sin(0.2), 0)
    ends = [
        rollout(model, (0, 0, 0), (*place, 0), twist, 2.5, 6.0, step=0.02).object_pose[-1, 2]
        for place in PLACES
    ]
    assert_allclose(rotation_by_simulation(model, PLACES, 0.2, 2.5), ends, atol=2e-4)


@both_maps
def test_a_point_finger_turns_the_object_until_it_trails(book, rotation):
    model = EllipsoidModel(book.slider, Finger(DiscPatch(1e-6), 0.8))
    assert_allclose(
        rotation(model, PLACES, 0.0, 4.0), -np.arctan2(PLACES[:, 1], PLACES[:, 0]), atol=1e-3
    )


def test_the_cones_estimate_is_exact_for_a_finger_that_keeps_its_place(book):
    model = EllipsoidModel(book.slider, Finger(DiscPatch(1e-4), 100.0))
    estimate = rotation_from_cone(model, PLACES, 1.0, 2.5)
    assert np.count_nonzero(estimate) >= 3
    assert_allclose(estimate, rotation_by_simulation(model, PLACES, 1.0, 2.5), atol=1e-3)


@both_maps
def test_a_place_that_sticks_does_not_turn_and_one_at_the_edge_has_no_answer(book, rotation):
    assert_array_equal(
        rotation(book, [(0.005, 0.005), (0.07, 0.0), (1.0, 0.0)], 0.0, 2.5), [0, np.nan, np.nan]
    )
    assert np.isnan(rotation(book, (1.0, 0.0), 0.0, 2.5))


@both_maps
def test_a_finger_too_light_to_stick_has_no_answer(book, rotation):
    assert np.isnan(rotation(book, PLACES, 0.0, [[0.5], [1.43]])).all()


def test_a_patch_that_meets_the_edge_on_the_way_has_no_answer(book):
    place = (0.0, 0.096)
    path = rollout(book, (0, 0, 0), (*place, 0), (1, 0, 0), 1.5, 3.0)
    clearance = book.slider.shape.clearance(relative_pose(path.object_pose, path.hand_pose)[:, :2])
    assert clearance[0] > 0.02 > clearance.min()
    assert np.isnan(rotation_by_simulation(book, place, 0.0, 1.5))
