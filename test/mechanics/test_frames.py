import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

from patch_sliding.mechanics import (
    compose,
    exp_twist,
    log_pose,
    relative_pose,
    transform_points,
    twist_transform,
    wrap_angle,
)


def homogeneous(pose):
    x, y, theta = pose
    return np.array(
        [[np.cos(theta), -np.sin(theta), x], [np.sin(theta), np.cos(theta), y], [0, 0, 1]]
    )


def test_compose_is_the_product_of_homogeneous_matrices(rng):
    for a, b in rng.normal(size=(20, 2, 3)):
        assert_allclose(homogeneous(compose(a, b)), homogeneous(a) @ homogeneous(b), atol=1e-14)


def test_relative_pose_undoes_compose_and_keeps_whole_turns(rng):
    a, b = rng.normal(scale=10, size=(2, 50, 3))
    assert_allclose(relative_pose(a, compose(a, b)), b, atol=1e-12)


def test_points_move_like_the_origins_of_poses(rng):
    poses, points = rng.normal(size=(4, 1, 3)), rng.normal(size=(5, 3))
    assert_allclose(transform_points(poses, points[:, :2]), compose(poses, points)[..., :2])


@pytest.mark.parametrize("omega", [0.0, 1e-300, 1e-9, 0.3, -3.0, 6.0])
def test_exp_is_the_matrix_exponential_and_log_its_inverse(omega):
    generator = np.array([[0, -omega, 0.3], [omega, 0, -0.2], [0, 0, 0]])
    pose = exp_twist([0.3, -0.2, omega])
    assert_allclose(homogeneous(pose), expm(generator), atol=1e-12)
    assert_allclose(log_pose(pose), [0.3, -0.2, omega])


def test_twist_transform_gives_the_velocity_of_an_attached_frame(rng):
    for q_rel, twist in rng.normal(size=(10, 2, 3)):
        moved = relative_pose(q_rel, compose(exp_twist(1e-7 * twist), q_rel))
        assert_allclose(twist_transform(q_rel) @ twist, moved / 1e-7, atol=1e-5)


@pytest.mark.parametrize("function", [exp_twist, log_pose, twist_transform])
def test_a_batch_equals_its_cases(function, rng):
    batch = rng.normal(size=(6, 3))
    assert_allclose(function(batch), [function(list(case)) for case in batch], atol=1e-15)


def test_wrapping_keeps_the_direction_and_small_angles():
    angles = [1e-20, -0.5, 3.0, 4.0, -7.0, 100.0]
    for wrapped in (wrap_angle(angles), [wrap_angle(angle) for angle in angles]):
        assert_allclose(wrapped, np.angle(np.exp(1j * np.array(angles))), rtol=1e-12)


def test_a_wrong_shape_is_named():
    with pytest.raises(ValueError, match=r"pose must have shape \(\.\.\., 3\)"):
        relative_pose([0, 0, 0], [1, 2])
