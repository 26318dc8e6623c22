import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import dblquad, quad

from patch_sliding.mechanics import (
    Box,
    CopShift,
    Disc,
    DiscPatch,
    Finger,
    Polygon,
    Slider,
    SpherePatch,
    SquarePatch,
    make_model,
    shift_fraction,
    support_loads,
)

ELL = [(1, 0), (3, 0), (3, 1), (2, 1), (2, 2), (1, 2)]  # three unit squares, away from the origin


def test_the_books_torsion_radius_is_its_mean_radius(book):
    assert book.slider.torsion_radius == pytest.approx(0.075937, abs=1e-6)


@pytest.mark.parametrize("vertices", [ELL, ELL[::-1], [*ELL, ELL[0]]])
def test_a_concave_polygon_has_the_centroid_and_mean_radius_of_its_squares(vertices):
    shape, (x, y) = Polygon(vertices), (11 / 6, 5 / 6)
    parts = [
        dblquad(lambda v, u: np.hypot(u - x, v - y), *part, epsabs=1e-6)[0]
        for part in ((1, 3, 0, 1), (1, 2, 1, 2))
    ]
    assert_allclose(shape.centroid, (x, y))
    assert shape.mean_radius == pytest.approx(sum(parts) / 3, rel=1e-6)


@pytest.mark.parametrize("shape", [Box(1, 2), Disc(1), Polygon(ELL), Polygon(ELL[::-1])])
def test_outlines_run_counter_clockwise_along_the_edge(shape):
    x, y = shape.outline().T
    assert x @ np.roll(y, -1) > y @ np.roll(x, -1)
    assert_allclose(shape.clearance(shape.outline()), 0, atol=1e-15)


def test_clearance_of_a_concave_polygon_also_level_with_its_vertices():
    points = [(1.5, 0.4), (1.9, 0.9), (2.5, 1.2), (0, 1), (1.5, 1), (4, 1), (0, 2), (4, 2)]
    expected = [0.4, np.hypot(0.1, 0.1), -0.2, -1, 0.5, -1, -1, -np.sqrt(2)]
    assert_allclose(Polygon(ELL).clearance(points), expected)
    assert_allclose([Polygon(ELL).clearance(point) for point in points], expected)


@pytest.mark.parametrize(("shape", "tolerance"), [(Box(1, 2), 1e-14), (Disc(1), 4e-4)])
def test_clearance_agrees_with_that_of_the_outline(shape, tolerance, rng):
    points = rng.normal(size=(50, 100, 2))
    assert_allclose(
        shape.clearance(points), Polygon(shape.outline()).clearance(points), atol=tolerance
    )


def test_bodies_are_values():
    made = [
        Slider(Polygon(kind(ELL)), 1, 0.2, center_of_mass=kind([1.5, 0.5]))
        for kind in (list, np.array)
    ]
    assert len(set(made)) == 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Box(0, 1), "length must be"),
        (lambda: Disc(float("nan")), "radius must be"),
        (lambda: Polygon([(0, 0), (1, 1)]), "at least 3"),
        (lambda: Polygon([(0, 0), (1, 1), (2, 2)]), "no area"),
        (lambda: Polygon([(0, 0), (2, 2), (2, 0), (0, 1)]), "crosses itself"),
        (lambda: Polygon([(0, 0), (1, 0), (0, float("inf"))]), "finite"),
        (lambda: SpherePatch(0.01, -1), "modulus must be"),
        (lambda: CopShift(-1, 1), "not negative"),
        (lambda: Finger(DiscPatch(0.01), 0), "friction must be"),
        (lambda: Slider(Box(1, 1), 1, 0.2, center_of_mass=(0.6, 0)), "convex hull"),
        (lambda: make_model("elipsoid", None, None), '"ellipsoid" or "distributed"'),
    ],
)
def test_impossible_bodies_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_torsion_radii_are_the_pressure_weighted_mean_radii():
    hertz = (
        quad(lambda r: r * r * np.sqrt(1 - r * r), 0, 1)[0]
        / quad(lambda r: r * np.sqrt(1 - r * r), 0, 1)[0]
    )
    assert DiscPatch(2.0).torsion_radius(3.0) == pytest.approx(2 * hertz)
    assert SquarePatch(2.0).torsion_radius(3.0) == pytest.approx(dblquad(np.hypot, 0, 1, 0, 1)[0])


def test_a_spheres_contact_doubles_at_eight_times_the_force():
    assert_allclose(
        SpherePatch(0.01, 7.5e3).outer_radius(np.array([-1.0, 1.0, 8.0])), [0, 0.01, 0.02]
    )


def test_the_default_shift_is_rigid_statics():
    assert shift_fraction(3.0, 5.0, CopShift()) == pytest.approx(3 / 8)


def test_the_papers_shift_fits_its_measurements(reference_data):
    load, shift = np.loadtxt(
        reference_data / "paper/fig16_cop_shift_book.csv", delimiter=",", skiprows=1
    ).T
    assert np.sqrt(np.mean((shift_fraction(load, 1.0, CopShift(0.6, 2)) - shift) ** 2)) < 0.02


@pytest.mark.parametrize("shape", [Box(1, 2), Disc(0.7), Polygon(ELL)])
def test_the_support_balances_weight_and_finger(shape, rng):
    slider = Slider(shape, 1.0, 0.2, center_of_mass=shape.centroid + 0.1)
    for place in slider.center + rng.uniform(-0.35, 0.35, (10, 2)):
        points, loads = support_loads(slider, place, 30.0)
        assert loads.min() >= 0
        assert loads.sum() == pytest.approx(slider.weight + 30)
        assert_allclose(loads @ points, slider.weight * slider.center + 30 * place, atol=1e-3)


def test_a_mass_outside_the_middle_third_lifts_the_far_end():
    points, loads = support_loads(Slider(Box(1, 0.1), 1, 0.2, center_of_mass=(0.3, 0)))
    assert points[loads > 0, 0].min() == pytest.approx(0.5 - 3 * 0.2, abs=0.02)


def test_an_off_centre_mass_has_the_torsion_radius_of_a_triangular_load():
    rod = Slider(Box(1, 0.01), 1, 0.2, center_of_mass=(1 / 6, 0))
    assert rod.torsion_radius == pytest.approx(
        quad(lambda x: 2 * x * abs(x - 2 / 3), 0, 1)[0], rel=2e-3
    )
