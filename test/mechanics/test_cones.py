import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from patch_sliding.mechanics import (
    Conic,
    Mode,
    cone_sections,
    pivot_locus,
    placement_locus,
    planar_cones,
    solve,
    sticking_margin,
    twist_cones,
)


def straight(angle):
    return np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)


def form(matrices, twists):
    return np.einsum("...i,...ij,...j", twists, matrices, twists)


def test_the_twist_cones_hold_the_twists_of_their_modes(random_cases):
    A, B, q_rel, twist = random_cases(2000)
    cones, mode = twist_cones(A, B, q_rel), solve(A, B, q_rel, twist).mode
    assert_array_equal(form(cones.sticking, twist) >= 0, mode == Mode.STICKING)
    assert_array_equal(form(cones.slipping, twist) >= 0, mode == Mode.SLIPPING)


def test_misprint_the_slipping_cones_matrix_has_the_other_sign(random_cases, hand_surface):
    A, B, q_rel, twist = random_cases(200)
    printed = np.linalg.inv(B) @ (hand_surface(A, q_rel) - B) @ np.linalg.inv(B)
    assert_array_equal(form(printed, twist) >= 0, solve(A, B, q_rel, twist).mode != Mode.SLIPPING)


def test_the_planar_cones_hold_the_directions_of_their_modes(random_cases, rng):
    (A, B, q_rel, _), angle = random_cases(2000), rng.uniform(-7, 7, 2000)
    cones, mode = planar_cones(A, B, q_rel), solve(A, B, q_rel, straight(angle)).mode
    assert {0.0, np.pi / 2} < set(cones.sticking.half_angle)
    assert_array_equal(cones.sticking.margin(angle) >= 0, mode == Mode.STICKING)
    assert_array_equal(cones.slipping.margin(angle) >= 0, mode == Mode.SLIPPING)


def test_with_equal_surfaces_every_direction_sticks(random_cases, hand_surface):
    A, _, q_rel, _ = random_cases(50)
    cones = planar_cones(A, hand_surface(A, q_rel), q_rel)
    assert_array_equal(cones.sticking.half_angle, np.pi / 2)
    assert_array_equal(cones.slipping.half_angle, 0)


def test_the_sections_hold_the_velocities_of_their_modes(random_cases, rng):
    for A, B, q_rel, (_, _, omega) in zip(*random_cases(30), strict=True):
        velocities = rng.normal(size=(100, 2))
        sections = cone_sections(A, B, q_rel, omega)
        mode = solve(A, B, q_rel, np.column_stack([velocities, np.full(100, omega)])).mode
        assert_array_equal(sections.sticking.value(velocities) >= 0, mode == Mode.STICKING)
        assert_array_equal(sections.slipping.value(velocities) >= 0, mode == Mode.SLIPPING)


@pytest.mark.parametrize("unit", [1.0, 1e-6])
@pytest.mark.parametrize(
    ("matrix", "kind", "branches"),
    [
        (np.diag([1, 4, -1]), "ellipse", 1),
        (np.diag([-1, -4, 1]), "ellipse", 1),
        (np.diag([1, -4, -1]), "hyperbola", 2),
        ([[1, 0, 0], [0, 0, -1], [0, -1, 0]], "parabola", 1),
        (np.diag([1, -4, 0]), "degenerate", 0),
        (np.diag([1, 4, 1]), "none", 0),
    ],
)
def test_a_conic_knows_its_kind_and_its_points(matrix, kind, branches, unit):
    conic = Conic(np.array(matrix) / np.outer([unit, unit, 1], [unit, unit, 1]))
    assert (conic.kind, len(conic.branches())) == (kind, branches)
    for points in conic.branches():
        assert_allclose(
            conic.value(points) / (1 + ((points / unit) ** 2).sum(axis=1)), 0, atol=1e-9
        )


def test_every_pivot_lies_on_the_locus(random_cases, rng):
    checked = 0
    for A, B, q_rel, _ in zip(*random_cases(20), strict=True):
        motion, locus = solve(A, B, q_rel, rng.normal(size=(50, 3))), pivot_locus(A, B, q_rel)
        pivots = motion.pivot[motion.mode == Mode.PIVOTING]
        checked += len(pivots)
        assert_allclose(locus.value(pivots) / (1 + (pivots**2).sum(axis=1)), 0, atol=1e-9)
    assert checked > 200


def test_pivots_close_in_on_the_patch_as_the_force_grows(book):
    q_rel = (-0.035, 0.06, 0)
    loci = [pivot_locus(*book.surfaces(q_rel, force), q_rel) for force in (1.6, 2.5, 6.0)]
    reach = [np.abs(locus.branches()[0]).max() for locus in loci]
    assert [locus.kind for locus in loci] == ["ellipse"] * 3
    assert reach[0] > reach[1] > reach[2]


def test_along_the_placement_locus_the_direction_stays_on_the_boundary(random_cases):
    counts = set()
    for A, B, (_, direction, theta_r), _ in zip(*random_cases(40), strict=True):
        locus = placement_locus(A, B, direction, theta_r)
        counts.add(len(locus.points))
        for point in locus.points:
            poses = [(*(point + distance * locus.direction), theta_r) for distance in (-2, 0, 1)]
            assert_allclose(sticking_margin(A, B, poses, straight(direction)), 0, atol=1e-10)
    assert counts == {0, 2}


def test_misprint_the_locus_has_the_slope_plus_u2_over_u1(book):
    A, B = book.surfaces((0, 0, 0), 2.5)
    twist = np.array([np.sqrt(3), 1, 0])
    u, (x, y) = np.linalg.solve(A, twist), placement_locus(A, B, np.pi / 6).points[0]
    right, printed = (
        sticking_margin(A, B, (x + 0.02, y + 0.02 * sign * u[1] / u[0], 0), twist)
        for sign in (1, -1)
    )
    assert abs(right) < 1e-12 < 0.1 < abs(printed)
