"""Holes, areas to keep off, and shapes from CAD files."""

import math

import ezdxf
import numpy as np
import pytest
import trimesh
from shapely import geometry

from patch_sliding.mechanics import relative_pose, support_loads
from patch_sliding.mock import rehearse
from patch_sliding.planning import ReasonCode, plan_slide
from patch_sliding.scenario import ScenarioError, cad, load_scenario
from patch_sliding.scenario.likeness import check_same_object
from patch_sliding.scenario.reading import parse_text
from patch_sliding.scenario.writing import dump_scenario

CD = "shape: {disc: 6 cm}, holes: [{shape: {disc: 7.5 mm}}]"
PHONE = "shape: {box: [15 cm, 7 cm]}"
SCREEN = "keep_off: [{shape: {box: [7 cm, 11 cm]}, pose: [-2 cm, 0, 90 deg]}]"


@pytest.fixture
def load(tmp_path):
    def load(body, rest=""):
        (path := tmp_path / "scenario.yaml").write_text(
            f"object: {{mass: 50 g, friction: 0.25, {body}}}\n"
            f"finger: {{patch: {{disc: 1 cm}}, friction: 0.9}}\ngoal: [0.05, 0, 0.2]\n{rest}"
        )
        return load_scenario(path)

    return load


@pytest.fixture
def load_file(load, tmp_path):
    """Loads a drawing or a mesh as the object."""

    def load_file(part, unit="mm"):
        is_mesh = isinstance(part, trimesh.Trimesh)
        path = tmp_path / ("part.STL" if is_mesh else "part.dxf")
        part.export(path, "stl") if is_mesh else part.saveas(path)
        return load(f"shape: {{file: {path.name}, unit: {unit}}}")

    return load_file


def places_of(plan):
    return np.vstack([relative_pose(leg.object_path, leg.hand_path)[:, :2] for leg in plan.legs])


def plate():
    """100 by 60 mm with one round end, in loose curves, with a hole of 10 mm from a block."""
    drawing = ezdxf.new()
    space = drawing.modelspace()
    space.add_line((0, 0), (70, 0))
    space.add_arc((70, 30), 30, -90, 90)
    space.add_lwpolyline([(0.004, 0), (0, 60), (70, 60.003)])
    drawing.blocks.new("hole").add_circle((0, 0), 5)
    space.add_blockref("hole", (20, 30))
    space.add_text("PLATE")
    space.add_linear_dim((0, -10), (0, 0), (70, 0)).render()
    drawing.layers.add("axes").off()
    space.add_line((-10, 30), (110, 30), dxfattribs={"layer": "axes"})
    return drawing


def turned(*profile):
    """A part from a lathe, by its (radius, z) in mm."""
    return trimesh.creation.revolve([*profile, profile[0]], sections=96)


def test_a_hole_bears_no_load(load):
    ring = load("shape: {disc: 6 cm}, holes: [{shape: {disc: 3 cm}}]").slider
    exact = 2 / 3 * (0.06**3 - 0.03**3) / (0.06**2 - 0.03**2)
    assert ring.torsion_radius == pytest.approx(exact, rel=1e-3)
    points, loads = support_loads(ring, place=(0.045, 0), force=0)
    assert np.hypot(*points.T).min() > 0.029
    assert np.average(np.hypot(*points.T), weights=loads) == pytest.approx(exact, rel=0.005)
    aside = load("shape: {disc: 6 cm}, holes: [{shape: {disc: 2 cm}, pose: [3 cm, 0, 0]}]").slider
    assert aside.center == pytest.approx([-0.03 * 4 / (36 - 4), 0], abs=1e-6)


def test_the_distance_to_the_nearest_edge_is_shapelys(load):
    bore = "{shape: {disc: 5 mm}, pose: [5 cm, 1 cm, 0]}"
    slit = "{shape: {box: [4 cm, 1 cm]}, pose: [0, 0, 1]}"
    shape = load(f"{PHONE}, holes: [{bore}, {slit}]").slider.shape
    points = np.random.default_rng(0).uniform(-0.08, 0.08, (200, 2))
    exact = [
        shape.region.boundary.distance(point) * (1 if shape.region.contains(point) else -1)
        for point in map(geometry.Point, points)
    ]
    assert shape.clearance(points) == pytest.approx(exact, abs=1e-5)
    assert list(map(shape.clearance, points)) == pytest.approx(exact, abs=1e-5)


def test_a_disc_with_a_hole_is_pressed_on_its_ring_and_arrives(load):
    scenario = load(f"{CD}, height: 1.2 mm")
    radii = np.hypot(*places_of(plan_slide(scenario)).T)
    assert 0.0075 + 0.012 < radii.min() <= radii.max() < 0.06 - 0.012
    assert rehearse(scenario).result.success


def test_the_patch_keeps_off_a_screen_that_still_bears_load(load):
    scenario = load(f"{PHONE}, {SCREEN}")
    assert places_of(plan_slide(scenario))[:, 0].min() > 0.035 + 0.012
    assert scenario.slider.torsion_radius == load(PHONE).slider.torsion_radius
    covered = load(f"{PHONE}, keep_off: [{{{PHONE}}}]")
    assert plan_slide(covered).code == ReasonCode.PATCH


def test_nodes_that_know_of_no_screen_refuse_an_object_with_one(load):
    plain, guarded = (load(body).table_objects[0] for body in (PHONE, f"{PHONE}, {SCREEN}"))
    check_same_object(guarded, guarded)
    check_same_object(plain, guarded)
    with pytest.raises(ScenarioError, match="an area to keep off that theirs lacks"):
        check_same_object(guarded, plain)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (f"{PHONE}, holes: [{{shape: {{disc: 4 cm}}}}]", r"object: holes\[0\]: reaches past"),
        (f"{PHONE}, keep_off: [{{{PHONE}, pose: [1, 0, 0]}}]", "is not on the object"),
        ("shape: {file: part.stl}", "object.shape.unit: missing"),
        ("shape: {file: part.stl, unit: mm}", "object.shape: part.stl: No such file"),
        ("shape: {file: part.step, unit: mm}", "only .stl and .dxf"),
    ],
)
def test_a_mistake_is_named(load, body, message):
    with pytest.raises(ScenarioError, match=message):
        load(body)


def test_a_drawing_gives_the_outline_and_the_holes(load_file):
    scenario = load_file(plate())
    shape = scenario.slider.shape
    assert shape.region.area == pytest.approx(1e-6 * (4200 + math.pi * (450 - 25)), rel=1e-3)
    assert shape.clearance((0.02, 0.03)) == pytest.approx(-0.005, abs=5e-5)
    assert scenario.setup.stated_height is None
    assert plan_slide(scenario).feasible


@pytest.mark.parametrize(("unit", "scale"), [("mm", 0.001), ("cm", 0.01)])
def test_a_mesh_gives_the_height_too_in_the_stated_unit(load_file, unit, scale):
    scenario = load_file(turned((10, 2), (50, 2), (50, 8), (10, 8)), unit)
    assert scenario.setup.stated_height == pytest.approx(6 * scale)
    assert scenario.slider.shape.region.area == pytest.approx(math.pi * 2400 * scale**2, rel=0.002)
    assert (len(scenario.slider.shape.holes), scenario.slider.keep_off) == (1, ())


def test_the_patch_keeps_off_a_pocket_and_a_chamfer(load_file):
    slider = load_file(turned((5, 0), (70, 0), (70, 5), (66, 9), (20, 9), (20, 4), (5, 4))).slider
    radii, angles = np.meshgrid([0.012, 0.030, 0.060, 0.068], np.arange(0, 6.3, math.pi / 6))
    points = np.stack([radii * np.cos(angles), radii * np.sin(angles)], axis=-1)
    assert (slider.shape.clearance(points) > 0).all()
    assert ((slider.face.clearance(points) > 0.001) == [False, True, True, False]).all()


def test_what_is_sent_or_recorded_needs_no_file_and_can_name_none(load_file, tmp_path):
    scenario = load_file(turned((5, 0), (70, 0), (70, 5), (66, 9), (5, 9)))
    assert parse_text(dump_scenario(scenario), "") == scenario
    with pytest.raises(ScenarioError, match="unknown key"):
        parse_text((tmp_path / "scenario.yaml").read_text(), "")


def test_an_obstacle_from_a_mesh_is_solid_and_may_be_of_any_form(load, tmp_path):
    trimesh.creation.cone(20, 150).export(tmp_path / "cone.stl")
    table = "table: {obstacles: [{shape: {file: cone.stl, unit: mm}, pose: [0.3, 0, 0]}]}"
    (cone,) = load(PHONE, table).setup.table.obstacles
    assert (cone.height, cone.clearance((0.3, 0))) == pytest.approx((0.15, 0.02), abs=2e-4)


def changed(change):
    drawing = plate()
    change(drawing.modelspace())
    return drawing


def box(*extents, at=(0, 0, 0), tilt=0.0):
    pose = trimesh.transformations.rotation_matrix(tilt, (1, 0, 0))
    return trimesh.creation.box(extents, pose).apply_translation(at)


FLAWED = {
    "a contour is open near": lambda: changed(lambda space: space.delete_entity(space[0])),
    "several bodies": lambda: changed(lambda space: space.add_circle((200, 0), 20)),
    "contours that cross": lambda: changed(lambda space: space.add_circle((0, 0), 20)),
    "one xy plane": lambda: changed(lambda space: space.add_circle((50, 30, 5), 4)),
    "no lines or curves": ezdxf.new,
    "it has 2 bodies": lambda: box(50, 50, 5) + box(50, 50, 5, at=(100, 0, 0)),
    "no level top": lambda: box(50, 50, 5, tilt=0.1),
    "60 mm high and 5 mm wide": lambda: box(100, 5, 60),
    "not closed": lambda: box(50, 50, 5).submesh([range(11)], repair=False)[0],
    "0.1 mm long; check the unit": lambda: box(0.1, 0.06, 0.005),
}


@pytest.mark.parametrize("message", FLAWED)
def test_a_part_that_cannot_be_slid_gets_a_message(load_file, message):
    with pytest.raises(ScenarioError, match=message):
        load_file(FLAWED[message]())


@pytest.mark.parametrize("suffix", ["stl", "dxf"])
@pytest.mark.parametrize("size", [0, 500, cad.MAX_BYTES + 1])
def test_a_damaged_or_a_huge_file_is_refused(load, tmp_path, suffix, size):
    (tmp_path / f"part.{suffix}").write_bytes(np.random.default_rng(0).bytes(size))
    with pytest.raises(
        ScenarioError, match="limit of 10 MiB" if size > 500 else "damaged|no lines"
    ):
        load(f"shape: {{file: part.{suffix}, unit: mm}}")
