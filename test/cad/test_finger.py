"""The reference finger's CAD model, against its standards, its spring and `finger: reference`."""

import math
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import trimesh

from patch_sliding.control.envelope.depth import FORCE_BOUND, Floor
from patch_sliding.control.limits import Limits
from patch_sliding.mock.plunger import BEARING, OVERHANG
from patch_sliding.scenario.ordinary import GUIDE_DRAG
from patch_sliding.scenario.reading import parse_scenario
from patch_sliding.scenario.reference import REFERENCE_LENGTH

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cad")]

CAD = Path(__file__).parents[2] / "cad"
SETUP = parse_scenario({"finger": "reference"}).setup
SHEAR_MODULUS, YOUNGS_MODULUS = 81_500, 206_000  # MPa, of spring steel


@pytest.fixture(scope="module")
def b3d():
    return pytest.importorskip("build123d", reason="pip install -r requirements/finger.txt")


@pytest.fixture(scope="module")
def cad(b3d):
    import finger

    return finger


@pytest.fixture(scope="module")
def fixed(cad):
    return cad.fixed_parts()


@pytest.fixture(scope="module")
def moving(cad):
    return cad.moving_parts()


def overlap(one, other):
    return one.volume - (one - other).volume


def rate(cad):
    """In N/mm, of a helical spring."""
    return SHEAR_MODULUS * cad.WIRE**4 / (8 * cad.SPRING_DIAMETER**3 * cad.ACTIVE_COILS)


@pytest.mark.parametrize("share", [0.01, 0.5, 0.99])
def test_only_the_rail_and_its_carriage_touch_within_the_stroke(b3d, cad, fixed, moving, share):
    travel = b3d.Pos(Z=-share * cad.STROKE)
    for one, other in product(fixed, moving):
        part = travel * moving[other]
        assert overlap(fixed[one], part) < 1e-3, (one, other)
        if (one, other) != ("rail", "carriage"):
            # Near the ends, the gap to a stop is the least.
            assert fixed[one].distance_to(part) > (0.6 if share == 0.5 else 0.3), (one, other)


def test_it_has_a_stop_at_either_end_and_the_carriage_stays_on_its_rail(b3d, cad, fixed, moving):
    assert overlap(fixed["body"], b3d.Pos(Z=0.3) * moving["stop screw"]) > 0.1
    assert overlap(fixed["body"], b3d.Pos(Z=-cad.STROKE - 0.1) * moving["plunger"]) > 10
    rail, carriage = fixed["rail"].bounding_box(), moving["carriage"].bounding_box()
    assert rail.min.Z + 1 < carriage.min.Z - cad.STROKE
    assert carriage.max.Z + 1 < rail.max.Z


@pytest.mark.parametrize("degrees", [-0.2, 0.2])
def test_it_cannot_turn(b3d, fixed, moving, degrees):
    assert moving["plunger"].distance_to(moving["carriage"]) < 1e-6
    assert overlap(fixed["rail"], b3d.Rot(Z=degrees) * moving["carriage"]) > 1


def test_it_fits_the_flange_and_a_key_reaches_each_bolt(b3d, cad, fixed, moving):
    whole = b3d.Compound([*fixed.values(), *moving.values()])
    for x, y in product((-17.678, 17.678), repeat=2):  # Four M6 are on a circle of 50 mm.
        shank, head = (b3d.Pos(x, y) * cad.rod(*each) for each in ((6, 0, 8), (10, 8.01, 14)))
        assert 0.2 < fixed["body"].distance_to(shank) < 0.4
        assert overlap(head, whole) < 1e-3
        assert overlap(b3d.Pos(x, y) * cad.rod(6, 14, 200), whole) < 1e-3
    assert 0 < fixed["body"].distance_to(b3d.Pos(0, -25) * cad.rod(6, 0, 8)) < 0.1


def test_the_spring_fills_its_room_without_a_preload(b3d, cad, fixed, moving):
    outer = cad.SPRING_DIAMETER + cad.WIRE + 0.6  # It widens, and has a tolerance.
    top = cad.SPRING_SEAT + cad.SPRING_LENGTH
    spring = cad.rod(outer, cad.SPRING_SEAT, top) - cad.rod(outer - 3.1, cad.SPRING_SEAT, top)
    for part, way in ((fixed["body"], -0.1), (moving["plunger"], 0.1)):
        assert overlap(spring, part) < 1e-3
        assert overlap(b3d.Pos(Z=way) * spring, part) > 3


def test_the_spring_does_not_go_solid_or_yield_or_buckle(cad):
    wire, diameter, length = cad.WIRE, cad.SPRING_DIAMETER, cad.SPRING_LENGTH
    assert length - cad.STROKE > 2 * (cad.ACTIVE_COILS + 2) * wire
    index = diameter / wire
    stress = (
        8 * rate(cad) * cad.STROKE * index / (math.pi * wire**2) * (index + 0.5) / (index - 0.75)
    )
    assert stress < 700  # MPa, a third of such a wire's tensile strength
    # This is Haringx's deflection at buckling, between parallel seats and with no help from a bore.
    ratio, stoutness = SHEAR_MODULUS / YOUNGS_MODULUS, math.pi * diameter / (0.5 * length)
    root = math.sqrt(1 - (1 - ratio) / (0.5 + ratio) * stoutness**2)
    assert length * 0.5 / (1 - ratio) * (1 - root) > 1.2 * cad.STROKE


def test_the_scenarios_figures_are_the_models(cad, fixed, moving):
    assert SETUP.stiffness / 1000 == pytest.approx(rate(cad), rel=0.01)
    pad = moving["pad"].bounding_box()
    assert (1000 * SETUP.stroke, 1000 * REFERENCE_LENGTH) == pytest.approx((cad.STROKE, pad.max.Z))
    assert 1000 * SETUP.finger.patch.radius == pytest.approx(pad.max.X)
    corners = [each for part in (fixed | moving).values() for each in part.vertices()]
    assert 0 <= 1000 * SETUP.finger_radius - max(math.hypot(each.X, each.Y) for each in corners) < 1
    grams = (
        1.25e-3 * moving["plunger"].volume + 26 + 6
    )  # With the carriage, the screws and the pad.
    assert SETUP.preload == pytest.approx(9.81e-3 * grams, rel=0.1)
    bearing_end = moving["carriage"].center().Z + 1000 * BEARING / 2
    assert pad.max.Z - bearing_end == pytest.approx(1000 * OVERHANG, abs=1)


def test_the_stroke_covers_the_force_bound_on_the_softest_spring(cad):
    softest = SETUP.stiffness / (1 + SETUP.stiffness_tolerance)
    assert softest * cad.STROKE / 1000 - GUIDE_DRAG[1] > FORCE_BOUND * SETUP.force_range[1]


@pytest.mark.parametrize("top", [5, 15, 25, 1000])
def test_the_envelope_never_aims_as_deep_as_the_end_stop(cad, top):
    """A proof of the sensor can lower the floor as far as its force on the softest spring."""
    floor = Floor(replace(SETUP, force_range=(1, top)), Limits())
    softest = SETUP.stiffness / (1 + SETUP.stiffness_tolerance)
    assert 1000 * (floor.highest_top(0, 0) - floor.height(0, 0)) < cad.STROKE
    assert 1000 * (floor.force - SETUP.preload / 2) / softest < cad.STROKE


@pytest.mark.parametrize("name", ["body", "plunger"])
def test_the_shipped_files_are_the_models_and_print_without_supports(b3d, cad, name):
    part, step = cad.printed_parts()[name], b3d.import_step(CAD / f"finger_{name}.step")
    assert len(part.solids()) == 1
    assert (step.volume, overlap(part, step)) == pytest.approx((part.volume,) * 2, rel=1e-5)
    mesh = trimesh.load(CAD / f"finger_{name}.stl")
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(part.volume, rel=0.005)
    corners = [tuple(each) for each in part.vertices()]
    assert mesh.kdtree.query(corners)[0].max() < 1e-3
    assert mesh.bounds[0, 2] == pytest.approx(0, abs=1e-4)
    # Only the roofs of small holes and of the slot face down.
    hangs = (mesh.face_normals[:, 2] < -0.72) & (mesh.triangles_center[:, 2] > 0.01)
    assert np.ptp(mesh.triangles[hangs, :, 0], axis=1).max() < 5
