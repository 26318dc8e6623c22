import numpy as np
import pytest
from numpy.testing import assert_allclose

from patch_sliding.mechanics import (
    Disc,
    Slider,
    decompose,
    friction_wrench,
    limit_surface,
    support_loads,
    surface_from_pressure,
)


def test_a_surface_is_diagonal_in_the_frame_of_its_decomposition(random_cases, hand_surface):
    A = random_cases(100)[0]
    frame, diagonal = decompose(A)
    assert_allclose(hand_surface(A, frame), diagonal[:, None] * np.eye(3), atol=1e-12)


def test_limit_surface_undoes_decompose(random_cases):
    A = random_cases(100)[0]
    parts = decompose(A)
    assert_allclose(limit_surface(parts.limits, parts.frame), A, atol=1e-12)


def test_misprint_the_decompositions_angle_is_half_atan2_of_y_and_x(hand_surface):
    # R^T J Lambda J^T R, with theta = 0.3
    A = hand_surface(np.diag([3.0, 1.0, 2.0]), (0.2, -0.4, 0.3))
    x = A[0, 0] - A[1, 1] + (A[1, 2] ** 2 - A[0, 2] ** 2) / A[2, 2]
    y = -2 * (A[1, 0] - A[0, 2] * A[1, 2] / A[2, 2])
    assert -decompose(A).frame[2] == pytest.approx(0.3) == 0.5 * np.arctan2(y, x)
    assert 0.5 * np.arctan2(x, y) != pytest.approx(0.3, abs=0.1)


def test_an_isotropic_surface_keeps_its_axes():
    assert_allclose(decompose(limit_surface((2, 2, 0.1), (0.3, 0.1, 1.0))).frame, (0.3, 0.1, 0))


def test_a_disc_turning_about_its_rim_has_the_known_wrench():
    points, loads = support_loads(Slider(Disc(1.0), 1.0, 0.5))
    wrench = friction_wrench(points - (1, 0), loads / loads.sum(), (0, 0, 1), 0.5)
    assert_allclose(wrench, 0.5 * np.array([0, 8 / (3 * np.pi), -32 / (9 * np.pi)]), atol=1e-3)


def test_the_wrench_is_minus_the_gradient_of_the_anisotropic_power(rng):
    points, loads, axis = rng.normal(size=(30, 2)), rng.uniform(size=30), 0.4

    def power(twist):
        velocity = (twist[0] + 1j * twist[1] + 1j * twist[2] * (points @ (1, 1j))) * np.exp(
            -1j * axis
        )
        return loads @ np.hypot(0.2 * velocity.real, 0.5 * velocity.imag)

    twists = rng.normal(size=(5, 3))
    gradients = [
        [(power(twist + step) - power(twist - step)) / 2e-6 for step in 1e-6 * np.eye(3)]
        for twist in twists
    ]
    assert_allclose(
        friction_wrench(points, loads, twists, (0.2, 0.5), axis), -np.array(gradients), atol=1e-7
    )


def test_a_body_at_rest_has_no_wrench():
    assert not friction_wrench([(0, 0), (1, 0)], [1, 1], (0, 0, 0), 0.5).any()


def test_the_ellipsoid_of_a_pressure_is_exact_for_translations(rng):
    points = rng.normal(size=(30, 2))
    loads = rng.uniform(size=30)
    twists = rng.normal(size=(8, 3)) * (1, 1, 0)
    direction = twists @ np.linalg.inv(surface_from_pressure(points, loads, (0.2, 0.5), 0.4))
    wrenches = -direction / np.sqrt((direction * twists).sum(axis=1, keepdims=True))
    assert_allclose(wrenches, friction_wrench(points, loads, twists, (0.2, 0.5), 0.4))


def test_the_books_own_pressure_gives_the_models_surface(book):
    A = surface_from_pressure(*support_loads(book.slider), book.slider.friction)
    assert_allclose(A, book.surfaces((0, 0, 0), 1e-9)[0], rtol=2e-3, atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(0.1, 0.3), (1, 0)], [3, 0], 0.5), "one point"),
        (([(0, 0), (1, 0)], [1, -1], 0.5), "not be negative"),
        (([(0, 0), (1, 0)], [1], 0.5), "one number for each point"),
        (([(0, 0), (1, 0)], [1, 1], (1, 2, 3)), "one or two numbers"),
    ],
)
def test_an_impossible_pressure_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        surface_from_pressure(*arguments)
