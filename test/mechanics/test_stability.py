import numpy as np
import pytest
from numpy.testing import assert_allclose

from patch_sliding.mechanics import (
    Mode,
    SurfaceModel,
    cone_sections,
    fixed_points,
    limit_surface,
    linearize,
    relative_pose,
    rollout,
    twist_transform,
)

PLACE, FORCE = np.array([-0.03, 0.07, 0.3]), 4.0


@pytest.fixture(params=["book", "anisotropic"])
def model(request, book):
    surfaces = (
        limit_surface((1.2, 2.0, 0.13), (0.01, 0, 0.5)),
        limit_surface((3.5, 2.8, 0.04), (0.002, 0.001, -0.3)),
    )
    return (
        book
        if request.param == "book"
        else SurfaceModel(book.slider, book.finger, lambda q_rel, force: surfaces)
    )


def growth_rate(model, point):
    """How fast alpha grows in a rollout that starts just off the fixed point, on its
    pivoting side.
    """
    starts = PLACE + np.outer([1e-4, -1e-4], point.eigenvector / np.linalg.norm(point.eigenvector))
    (start,) = starts[model.motion(starts, point.twist, FORCE).mode == Mode.PIVOTING]
    path = rollout(model, (0, 0, 0), start, point.twist, FORCE, 5.0)
    alpha = model.motion(relative_pose(path.object_pose, path.hand_pose), point.twist, FORCE).alpha
    return np.log(alpha[-1] / alpha[0]) / 5.0


def test_the_rate_is_that_of_a_rollout(model):
    points = fixed_points(model, PLACE, FORCE, speed=0.01)
    assert len(points) == 4
    assert_allclose(
        [point.rate for point in points], [growth_rate(model, point) for point in points], rtol=0.01
    )


def test_the_rate_is_that_of_a_rollout_with_a_turning_hand(model):
    boundary = np.vstack(
        cone_sections(*model.surfaces(PLACE, FORCE), PLACE, 0.04).sticking.branches()
    )
    point = linearize(
        model,
        PLACE,
        (*min(boundary, key=lambda velocity: abs(np.hypot(*velocity) - 0.01)), 0.04),
        FORCE,
    )
    assert point.rate == pytest.approx(growth_rate(model, point), rel=0.01)


def test_the_opposite_of_a_stable_twist_is_unstable(model):
    points = fixed_points(model, PLACE, FORCE)
    for point, opposite in zip(points[:2], points[2:], strict=True):
        assert_allclose(point.twist, -opposite.twist, atol=1e-12)
        assert point.stable != opposite.stable


def test_pulling_is_stable_and_pushing_is_not(book):
    for point in fixed_points(book, PLACE, FORCE):
        velocity = twist_transform((0, 0, -PLACE[2])) @ point.twist
        assert point.stable == (velocity[:2] @ PLACE[:2] > 0)


@pytest.mark.parametrize("force", [1.2, 20.0])
def test_a_cone_without_a_boundary_has_no_fixed_points(book, force):
    assert fixed_points(book, PLACE, force) == []


def test_a_twist_off_the_boundary_is_refused(book):
    with pytest.raises(ValueError, match="must lie on the sticking cone's boundary"):
        linearize(book, PLACE, (1, 0, 0), FORCE)


def test_misprint_the_relative_pose_changes_by_R_not_by_G_inverse(book):
    motion, step = book.motion(PLACE, (0.01, 0, 0), FORCE), 1e-7
    moved = relative_pose(
        step * motion.object_twist, PLACE + step * 0.01 * np.array([np.cos(0.3), np.sin(0.3), 0])
    )
    rate = (moved - PLACE) / step
    assert_allclose(twist_transform((0, 0, -PLACE[2])) @ motion.relative_twist, rate, atol=1e-8)
    assert (
        np.abs(np.linalg.solve(twist_transform(PLACE), motion.relative_twist) - rate).max() > 1e-3
    )


def test_the_relative_pose_arrives_along_the_eigenvector(book):
    path = rollout(book, (0, 0, 0), PLACE, (0.01, 0, 0), FORCE, 280)
    before, q_rel = relative_pose(path.object_pose[-2:], path.hand_pose[-2:])
    eigenvector = linearize(book, q_rel, (0.01, 0, 0), FORCE).eigenvector
    assert_allclose((q_rel - before) / (q_rel - before)[2], eigenvector / eigenvector[2], rtol=1e-3)
