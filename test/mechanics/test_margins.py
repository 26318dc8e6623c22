import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import eigh

from patch_sliding.mechanics import (
    Mode,
    best_direction,
    largest_margins,
    principal_sliding,
    solve,
    sticking_margin,
    twist_transform,
)

PLACE = (-0.03, 0.07, 0.4)


def table_load(A_hand, B, twists):
    """w^T Â w for the wrench of a finger that slips with each twist."""
    wrenches = twists @ np.linalg.inv(B)
    return ((wrenches @ A_hand) * wrenches).sum(axis=-1) / (wrenches * twists).sum(axis=-1)


def test_the_principal_wrenches_are_scipys_generalised_eigenvectors(random_cases, hand_surface):
    A, B, q_rel, _ = random_cases(20)
    principal = principal_sliding(A, B, q_rel)
    for case, A_hand in enumerate(hand_surface(A, q_rel)):
        values, vectors = eigh(B[case], A_hand)
        assert_allclose(principal.eigenvalues[case], values)
        assert_allclose(np.abs(principal.wrenches[case]), np.abs(vectors.T), atol=1e-10)


def test_a_principal_twist_meets_its_wrench_and_never_pivots(random_cases):
    for A, B, q_rel, _ in zip(*random_cases(20), strict=True):
        values, wrenches, twists = principal_sliding(A, B, q_rel)
        motion = solve(A, B, q_rel, twists)
        assert_array_equal(motion.mode, np.where(values < 1, Mode.STICKING, Mode.SLIPPING))
        assert_allclose(
            motion.hand_wrench, -wrenches / np.sqrt(np.maximum(values, 1))[:, None], atol=1e-9
        )


def test_the_sticking_margin_is_the_friction_that_could_be_lost(random_cases):
    A, B, q_rel, twist = random_cases(200)
    needed = (1 - sticking_margin(A, B, q_rel, twist))[:, None, None]
    assert (solve(A, B / (1.001 * needed) ** 2, q_rel, twist).mode == Mode.STICKING).all()
    assert (solve(A, B / (0.999 * needed) ** 2, q_rel, twist).mode != Mode.STICKING).all()


def test_zero_twist_has_the_whole_margin():
    assert sticking_margin(np.eye(3), np.eye(3), PLACE, (0, 0, 0)) == 1


def test_no_twist_has_a_larger_margin_than_the_largest(random_cases, hand_surface, rng):
    twists = rng.normal(size=(3000, 3))
    for A, B, q_rel, _ in zip(*random_cases(10), strict=True):
        best, A_hand = largest_margins(A, B, q_rel), hand_surface(A, q_rel)
        assert (
            sticking_margin(A, B, q_rel, best.sticking_twist)
            >= sticking_margin(A, B, q_rel, twists).max()
        )
        assert table_load(A_hand, B, best.slipping_twist) <= table_load(A_hand, B, twists).min()


def test_misprint_the_best_slipping_twist_is_B_phi(random_cases, hand_surface):
    A, B, q_rel, _ = (array[0] for array in random_cases(1))
    (values, wrenches, _), A_hand = principal_sliding(A, B, q_rel), hand_surface(A, q_rel)
    printed = A_hand @ np.diag(values) @ wrenches[2]
    right = largest_margins(A, B, q_rel).slipping_twist
    assert table_load(A_hand, B, right) == pytest.approx(1 / values[2])
    assert table_load(A_hand, B, printed) > 1.01 / values[2]


def test_the_disturbance_takes_the_best_wrench_to_the_cone_but_not_by_the_shortest_way(
    book, hand_surface
):
    A, B = book.surfaces(PLACE, 4.0)
    best, A_hand = largest_margins(A, B, PLACE), hand_surface(A, PLACE)
    wrench = solve(A, B, PLACE, best.sticking_twist).hand_wrench
    push = np.linalg.solve(twist_transform(PLACE).T, best.disturbance)
    disturbed = wrench + push
    assert disturbed @ B @ disturbed == pytest.approx(disturbed @ A_hand @ disturbed)
    shortest = disturbed / (disturbed @ A_hand @ disturbed) - wrench
    assert shortest @ A_hand @ shortest < push @ A_hand @ push


def test_the_disturbance_is_zero_if_nothing_sticks_and_infinite_if_all_does(book):
    assert_array_equal(
        largest_margins(*book.surfaces(PLACE, [1e-3]), PLACE).disturbance, [[0, 0, 0]]
    )
    assert_array_equal(largest_margins(np.eye(3), 0.1 * np.eye(3), PLACE).disturbance, np.inf)


def test_no_direction_has_a_larger_margin_than_the_best(random_cases):
    A, B, q_rel, _ = random_cases(20)
    angles = best_direction(A, B, q_rel) + np.linspace(0, 3.1, 200)[:, None]
    margins = sticking_margin(
        A, B, q_rel, np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)
    )
    assert not margins.argmax(axis=0).any()


def test_with_isotropic_friction_the_best_direction_joins_the_centres_of_pressure(book):
    assert best_direction(*book.surfaces(PLACE, 4.0), PLACE) == pytest.approx(
        np.arctan(0.07 / -0.03) - 0.4
    )
