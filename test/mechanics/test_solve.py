import itertools
from dataclasses import astuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import eigh
from scipy.optimize import brentq

from patch_sliding.mechanics import Mode, limit_surface, solve, twist_transform

EYE, ZERO = np.eye(3), np.zeros(3)


@pytest.fixture(params=["one by one", "batch"])
def solve_all(request):
    """Both implementations behind `solve`, with the same results for a batch."""

    def one_by_one(A, B, q_rel, twist):
        motions = [solve(*case) for case in zip(A, B, q_rel, twist, strict=True)]
        return type(motions[0])(*map(np.array, zip(*map(astuple, motions), strict=True)))

    return solve if request.param == "batch" else one_by_one


def dot(first, second):
    return np.einsum("...i,...i", first, second)


def apply(matrices, vectors):
    return np.einsum("...ij,...j", matrices, vectors)


def test_the_twist_has_least_power(random_cases, minimise):
    modes = set()
    for A, B, q_rel, twist in zip(*random_cases(60), strict=True):
        G, table, patch = twist_transform(q_rel), np.linalg.inv(A), np.linalg.inv(B)

        def power(nu, G=G, table=table, patch=patch, twist=twist):
            return np.sqrt(nu @ table @ nu) + np.sqrt((twist - G @ nu) @ patch @ (twist - G @ nu))

        motion = solve(A, B, q_rel, twist)
        modes.add(motion.mode)
        assert_allclose(motion.object_twist, minimise(power, np.linalg.solve(G, twist)), atol=1e-5)
    assert modes == set(Mode)


def test_alpha_is_the_root_of_the_papers_equation_for_torsion_radii_from_1_mm_to_20_cm(
    solve_all, rng, hand_surface
):
    def surfaces():
        return limit_surface(
            np.column_stack([rng.uniform(0.5, 2, (400, 2)), 10 ** rng.uniform(-3, -0.7, 400)])
        )

    A, B, q_rel = surfaces(), surfaces(), rng.uniform(-0.2, 0.2, (400, 3))
    twist = rng.normal(size=(400, 3)) * 10 ** rng.uniform(-2, 2, (400, 3))
    motion = solve_all(A, B, q_rel, twist)
    pivoting = np.flatnonzero(motion.mode == Mode.PIVOTING)
    assert len(pivoting) > 100
    for case in pivoting:
        values, vectors = eigh(B[case], hand_surface(A[case], q_rel[case]))
        weights = (values - 1) * (twist[case] @ vectors) ** 2
        root = brentq(lambda t, w=weights, v=values: w @ (1 + np.exp(t) * v) ** -2, -40, 40)
        assert motion.alpha[case] == pytest.approx(np.exp(root), rel=1e-6)


def test_the_answer_obeys_the_papers_force_and_velocity_relations(
    solve_all, random_cases, hand_surface
):
    A, B, q_rel, twist = random_cases(500)
    motion = solve_all(A, B, q_rel, twist)
    wrench, carried = motion.hand_wrench, apply(twist_transform(q_rel), motion.object_twist)
    assert_allclose(carried + motion.relative_twist, twist, atol=1e-12)
    for surface, sliding, rests in (
        (hand_surface(A, q_rel), carried, 2),
        (B, motion.relative_twist, 0),
    ):
        load = dot(wrench, apply(surface, wrench))
        assert_allclose(load[motion.mode != rests], 1.0, rtol=1e-9)
        assert (load <= 1 + 1e-9).all()
        assert not sliding[motion.mode == rests].any()
        assert_allclose(sliding, dot(wrench, sliding)[:, None] * apply(surface, wrench), atol=1e-9)
        assert (dot(wrench, sliding) <= 0).all()


def test_the_pivot_is_at_rest_between_hand_and_object(solve_all, random_cases):
    motion = solve_all(*random_cases(200))
    (v_x, v_y, omega), (x, y) = motion.relative_twist.T, motion.pivot.T
    assert_allclose([v_x - omega * y, v_y + omega * x], 0, atol=1e-12)


def test_the_pivot_is_continuous_into_sticking(book):
    q_rel, twist = [-0.03, 0.07, 0], [0.01, 0, 0]
    forces = np.linspace(5.42, 5.44, 201)
    motion = solve(*book.surfaces(q_rel, forces), q_rel, twist)
    assert set(motion.mode) == {Mode.PIVOTING, Mode.STICKING}
    assert np.abs(np.diff(motion.pivot, axis=0)).max() < 1e-6


@pytest.mark.parametrize("scale", [-1.0, 3.0, 1e-300, -1e300])
def test_scaling_or_reversing_the_hand_does_the_same_to_the_object(solve_all, random_cases, scale):
    A, B, q_rel, twist = random_cases(100)
    plain, scaled = solve_all(A, B, q_rel, twist), solve_all(A, B, q_rel, scale * twist)
    assert_array_equal(scaled.mode, plain.mode)
    assert_allclose(scaled.object_twist / scale, plain.object_twist, atol=1e-9)
    assert_allclose(scaled.hand_wrench, np.sign(scale) * plain.hand_wrench, atol=1e-9)
    assert_allclose(scaled.pivot, plain.pivot, rtol=1e-7)


@pytest.mark.parametrize(("newton", "metre"), [(1e-60, 1.0), (1e60, 1.0), (1.0, 1e6), (1e9, 1e-9)])
def test_units_do_not_matter(solve_all, random_cases, newton, metre):
    A, B, q_rel, twist = random_cases(100)
    wrench, lengths = newton * np.array([1, 1, metre]), np.array([metre, metre, 1])
    surface = 1 / np.outer(wrench, wrench)
    plain = solve_all(A, B, q_rel, twist)
    scaled = solve_all(A * surface, B * surface, q_rel * lengths, twist * lengths)
    assert_allclose(scaled.object_twist / lengths, plain.object_twist, atol=1e-9)
    assert_allclose(scaled.hand_wrench / wrench, plain.hand_wrench, atol=1e-9)


@pytest.mark.parametrize(("ratio", "mode"), [(1e-200, Mode.STICKING), (1e200, Mode.SLIPPING)])
def test_a_vastly_stronger_contact_holds(solve_all, random_cases, ratio, mode):
    A, B, q_rel, twist = random_cases(20)
    twist[0] = 0
    motion = solve_all(A, ratio * B, q_rel, twist)
    assert (motion.mode == mode).all()
    assert np.isfinite(motion.hand_wrench).all()


def test_zero_twist_follows_the_definiteness_of_C(solve_all, random_cases, hand_surface, rng):
    A, B, q_rel, twist = random_cases(300)
    B *= 10 ** rng.uniform(-2, 2, (300, 1, 1))
    values = np.linalg.eigvalsh(B - hand_surface(A, q_rel))
    expected = np.where(
        values[:, 2] < 0, Mode.STICKING, np.where(values[:, 0] > 0, Mode.SLIPPING, Mode.PIVOTING)
    )
    motion = solve_all(A, B, q_rel, 0 * twist)
    assert set(expected) == set(Mode)
    assert_array_equal(motion.mode, expected)
    assert_array_equal(motion.alpha, np.array([0, 1, np.inf])[expected])
    assert not np.hstack(
        [motion.object_twist, motion.relative_twist, motion.hand_wrench, motion.pivot]
    ).any()


def test_equal_limit_surfaces_stick(solve_all, random_cases, hand_surface):
    A, _, q_rel, twist = random_cases(200)
    assert (solve_all(A, hand_surface(A, q_rel), q_rel, twist).mode == Mode.STICKING).all()


@pytest.mark.parametrize("offset", [0.0, 1e-15, -1e-15, 1e-12, -1e-12, 1e-9, -1e-9])
def test_where_C_loses_rank_the_wrench_stays_within_both_limits(
    solve_all, book, hand_surface, offset
):
    places, steps = ([0, 0, 0], [0, 0.07, 0], [-0.03, 0.07, 1]), (-1.0, 0.0, 1e-9, 1.0)
    q_rel, twist = map(
        np.array, zip(*itertools.product(places, itertools.product(steps, repeat=3)), strict=True)
    )
    A, B = book.surfaces(q_rel, 1.4715 + offset)
    motion = solve_all(A, B, q_rel, twist)
    assert not any(np.isnan(field).any() for field in astuple(motion))
    loads = [
        dot(motion.hand_wrench, apply(surface, motion.hand_wrench))
        for surface in (hand_surface(A, q_rel), B)
    ]
    assert_allclose(np.max(loads, axis=0), twist.any(axis=1), atol=1e-9)


def test_a_translation_has_its_pivot_at_infinity(solve_all):
    motion = solve_all([EYE] * 2, [0.5 * EYE, 2 * EYE], [ZERO] * 2, [[1, 0, 0]] * 2)
    assert_array_equal(motion.pivot, np.inf)


def test_one_case_takes_lists_and_gives_plain_values():
    motion = solve(
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]], np.diag([0.5, 0.5, 9]).tolist(), (0, 1, 0), [1, 0, 0]
    )
    assert motion.mode is Mode.PIVOTING
    assert type(motion.alpha) is float


@pytest.mark.parametrize("batched", list(itertools.product([False, True], repeat=4))[1:])
def test_any_of_the_arguments_may_be_the_batch(random_cases, batched):
    arguments = [
        array if many else array[0] for array, many in zip(random_cases(12), batched, strict=True)
    ]
    motion = solve(*arguments)
    for case in range(12):
        one = solve(
            *(
                array[case] if many else array
                for array, many in zip(arguments, batched, strict=True)
            )
        )
        for field, expected in zip(astuple(motion), astuple(one), strict=True):
            assert_allclose(field[case], expected, rtol=1e-8, atol=1e-10)


def test_leading_axes_broadcast_across_blocks(random_cases):
    A, B, q_rel, twist = random_cases(100)
    motion = solve(A[:, None], B[0], q_rel[:, None], twist)
    assert motion.pivot.shape == (100, 100, 2)
    for row in (0, 40, 99):
        assert_allclose(
            motion.object_twist[row],
            solve(A[row], B[0], q_rel[row], twist).object_twist,
            atol=1e-10,
        )


@pytest.mark.parametrize("shape", [(0,), (1,), (1, 1), (2, 0)])
def test_small_batches_keep_their_shape(shape):
    assert solve(EYE, EYE, ZERO, np.ones((*shape, 3))).object_twist.shape == (*shape, 3)


@pytest.mark.parametrize("count", [None, 3])
def test_a_non_finite_number_anywhere_is_named(count):
    sound = {"A": EYE, "B": 2 * EYE, "q_rel": ZERO, "hand_twist": np.ones(3)}
    for (name, array), bad in itertools.product(sound.items(), (np.nan, np.inf, -np.inf)):
        for index in np.ndindex(array.shape):
            spoilt = array.copy()
            spoilt[index] = bad
            with pytest.raises(ValueError, match=f"^{name} must be finite"):
                solve(**{**sound, name: spoilt if count is None else [array, array, spoilt]})


def test_every_matrix_that_is_not_positive_definite_is_refused(solve_all, rng):
    turns = [EYE, *(np.linalg.qr(draw)[0] for draw in rng.normal(size=(10, 3, 3)))]
    signs = list(itertools.product((1.0, -0.5), repeat=3))[1:]
    singular = [np.diag(diagonal) for diagonal in 1 - EYE] + [np.ones((3, 3)), np.zeros((3, 3))]
    hollow = [np.full((3, 3), 0.5) + np.diag(diagonal) for diagonal in 0.5 - EYE]
    hollow.append(np.array([[1, 0.5, 0], [0.5, 0, 0], [0, 0, 1]]))
    for bad in [turn * sign @ turn.T for turn in turns for sign in signs] + singular + hollow:
        with pytest.raises(ValueError, match=r"^A must be positive definite"):
            solve_all([EYE, bad], [EYE] * 2, [ZERO] * 2, [ZERO + 1] * 2)
        with pytest.raises(ValueError, match=r"^B must be positive definite"):
            solve_all([EYE] * 2, [EYE, bad], [ZERO] * 2, [ZERO] * 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((EYE + 0.1 * np.eye(3, k=1), EYE, ZERO, ZERO), "A must be symmetric"),
        ((np.eye(2), EYE, ZERO, ZERO), r"A must have shape \(\.\.\., 3, 3\)"),
        ((EYE, EYE, 0.0, ZERO), "q_rel must have shape"),
        ((EYE, EYE, ZERO, "fast"), "hand_twist must be an array of numbers"),
        (
            (EYE, EYE, np.zeros((2, 3)), np.zeros((4, 3))),
            r"do not broadcast.*q_rel \(2,\), hand_twist \(4,\)",
        ),
        ((1e300 * EYE, 1e-300 * EYE, ZERO, ZERO + 1), "check the units"),
    ],
)
def test_other_bad_input_is_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(*arguments)
