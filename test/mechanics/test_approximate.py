import numpy as np
import pytest
from numpy.testing import assert_allclose

from patch_sliding.mechanics import (
    Mode,
    limit_surface,
    solve,
    solve_fixed_pivot,
    solve_fixed_torsion,
    solve_iterated_pivot,
    twist_transform,
)

PLACE, TWIST, PIVOT = (-0.03, 0.07, 0.4), np.array([0.01, -0.002, 0.03]), (0.004, -0.003)
N = np.array([PIVOT[1], -PIVOT[0], 1])
J_P = np.array([[1, 0, -PIVOT[1]], [0, 1, PIVOT[0]]])


def papers_gamma(approximation):
    """gamma in G nu_o = J_p^+ J_p nu_h + gamma n."""
    return (
        (twist_transform(PLACE) @ approximation.object_twist - np.linalg.pinv(J_P) @ J_P @ TWIST)
        @ N
        / (N @ N)
    )


def test_the_true_pivot_gives_the_exact_answer(random_cases):
    cases = random_cases(500)
    exact = solve(*cases)
    approximation = solve_fixed_pivot(*cases, exact.pivot)
    assert_allclose(approximation.object_twist, exact.object_twist, atol=1e-7)
    assert_allclose(approximation.hand_wrench, exact.hand_wrench, atol=1e-7)
    assert_allclose(approximation.pivot, exact.pivot, rtol=1e-5)


def test_a_fixed_pivot_puts_both_contacts_at_their_limit(book, hand_surface):
    A, B = book.surfaces(PLACE, 2.5)
    approximation = solve_fixed_pivot(A, B, PLACE, TWIST, PIVOT)
    wrench = approximation.hand_wrench
    assert_allclose([wrench @ hand_surface(A, PLACE) @ wrench, wrench @ B @ wrench], 1)
    assert_allclose(J_P @ approximation.relative_twist, 0, atol=1e-15)


def test_the_iteration_converges_to_solve_over_the_papers_drag(book):
    q_rel = np.array([(-0.03, 0.07, angle) for angle in np.linspace(0, 1.2, 10)])[:, None]
    A, B = book.surfaces(q_rel, [2.0, 2.5, 4.0, 6.0])
    exact = solve(A, B, q_rel, (0.01, 0, 0)).object_twist
    answers = [
        solve_iterated_pivot(A, B, q_rel, (0.01, 0, 0), iterations=count)
        for count in (1, 3, 6, 100)
    ]
    errors = [np.abs(answer.object_twist - exact).max() for answer in answers]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1e-10 < 1e-4 < errors[0]


def test_a_small_pivot_error_means_the_exact_answer(random_cases):
    cases = random_cases(500)
    approximation, exact = solve_iterated_pivot(*cases), solve(*cases)
    settled = approximation.pivot_error < 1e-10
    assert np.count_nonzero(settled & (exact.mode == Mode.PIVOTING)) > 50
    assert np.isfinite(approximation.object_twist).all()
    assert_allclose(approximation.object_twist[settled], exact.object_twist[settled], atol=1e-7)


def test_misprint_gamma_is_subtracted_in_the_relative_rate(book):
    approximation = solve_fixed_pivot(*book.surfaces(PLACE, 2.5), PLACE, TWIST, PIVOT)
    gamma, rate = papers_gamma(approximation), approximation.relative_twist[2]
    assert rate == pytest.approx(N @ TWIST / (N @ N) - gamma)
    assert rate != pytest.approx(N @ TWIST / (N @ N) + gamma, rel=0.1)


def test_misprint_gamma_without_torsion_has_a_minus_sign(book, hand_surface):
    A, _ = book.surfaces(PLACE, 2.5)
    inverse = np.linalg.inv(hand_surface(A, PLACE))
    printed = N @ inverse @ np.linalg.pinv(J_P) @ J_P @ TWIST / (N @ inverse @ N)
    assert papers_gamma(solve_fixed_torsion(A, PLACE, TWIST, 0.0, PIVOT)) == pytest.approx(-printed)


def test_no_torsion_is_the_classic_result_for_a_point_that_pulls(rng):
    (x, y, v_x, v_y), c = rng.normal(size=(4, 50)), 0.7
    answer = solve_fixed_torsion(
        limit_surface((2, 2, 2 * c)), np.c_[x, y, 0 * x], np.c_[v_x, v_y, rng.normal(size=50)]
    )
    classic = [
        (c * c + x * x) * v_x + x * y * v_y,
        x * y * v_x + (c * c + y * y) * v_y,
        x * v_y - y * v_x,
    ]
    assert_allclose(answer.object_twist.T, classic / (c * c + x * x + y * y))


@pytest.mark.parametrize("torsion", [0.005, 0.02, 0.06, 1.0])
def test_fixed_torsion_is_solve_with_a_finger_that_cannot_slide(book, torsion, rng):
    A, twists = book.surfaces(PLACE, 2.5)[0], rng.normal(size=(50, 3)) * (1, 1, 10)
    exact = solve(A, limit_surface((1e4, 1e4, torsion), (*PIVOT, 0)), PLACE, twists)
    answer = solve_fixed_torsion(A, PLACE, twists, torsion, PIVOT)
    assert_allclose(answer.object_twist, exact.object_twist, atol=1e-6)
    assert_allclose(answer.hand_wrench, exact.hand_wrench, atol=1e-6)


def test_zero_twist_moves_nothing(book):
    A, B = book.surfaces(PLACE, 2.5)
    for answer in (
        solve_iterated_pivot(A, B, PLACE, (0, 0, 0)),
        solve_fixed_torsion(A, PLACE, (0, 0, 0), 0.01),
    ):
        assert not np.hstack(answer).any()
