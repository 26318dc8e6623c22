"""The scan of rendered tables, against the prisms from which they were drawn."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from shapely import geometry
from vision import KINDS, Scene, arm_at, match, outline_error, prism, random_scene

from patch_sliding.errors import InputError
from patch_sliding.hardware.arm.silhouette import arm_mask
from patch_sliding.mechanics import Box, Disc
from patch_sliding.vision import scan

BOOK = KINDS["printed book"]


def test_five_kinds_of_object_get_their_outlines_and_honest_heights():
    scene, _ = random_scene(3)
    found = scene.scan()
    assert (len(found.objects), found.obstacles) == (5, ())
    for kind, true in zip(KINDS, scene.prisms, strict=True):
        entry = match(found.objects, true)
        assert outline_error(entry, true) < 0.003, kind
        assert abs(entry.height - true.height) <= entry.height_tolerance, kind
        assert entry.height_tolerance < 0.007 or "glass" in kind
        assert entry.has_angle == ("disc" not in kind)


@pytest.mark.parametrize(("height", "tilt"), [(0.03, 0.6), (0.045, 0.0)])
def test_the_tolerance_of_a_thick_glossy_box_spans_its_height(height, tilt):
    found = Scene([prism(Box(0.08, 0.12), height, "glass", (0, 0, 0.5))], tilt=tilt).scan()
    (entry,) = found.objects
    assert abs(entry.height - height) <= entry.height_tolerance
    assert "gives no depth" in found.warnings[0]


@pytest.mark.parametrize("height", [0.014, 0.022, 0.032])
@pytest.mark.parametrize("angle", [0.0, 1.4])
def test_glass_takes_its_height_from_a_wall_that_gives_depth(height, angle):
    (entry,) = (
        Scene([prism(Box(0.08, 0.2), height, "glass", (0, 0, angle))], tilt=0.7).scan().objects
    )
    assert entry.height == pytest.approx(height, abs=0.002)


@pytest.mark.parametrize("tilt", [0.0, 0.7])
def test_what_is_tall_is_an_obstacle_and_the_arm_is_not(tilt):
    can = prism(Disc(0.035), 0.13, "plain", (0.17, 0, 0))
    book = prism(*BOOK, (0, 0, 0.3))
    found = Scene([can, book], tilt=tilt).scan(arm_at(-0.15, 0, 0.06))
    (entry,), (obstacle,) = found.objects, found.obstacles
    assert outline_error(entry, book) < 0.003
    assert 0.13 <= obstacle.height < 0.15
    region = geometry.Polygon(obstacle.outline())
    assert region.contains(geometry.Point(0.17, 0).buffer(0.033))
    assert geometry.Point(0.17, 0).buffer(0.055).contains(region)


@pytest.mark.parametrize("is_masked", [False, True])
def test_a_finger_on_top_does_not_change_the_outline(is_masked):
    book, arm = prism(*BOOK, (0, 0, 0.3)), arm_at(0, 0, 0.025)
    scene = Scene([book])
    mask = arm_mask(scene.camera, arm) if is_masked else None
    found = scan([scene.shoot(arm)], scene.camera, mask)
    assert isinstance(found.objects[0].slider.shape, Box)
    assert (len(found.objects), found.obstacles) == (1, ())
    assert outline_error(found.objects[0], book) < 0.003


@pytest.mark.parametrize(
    "other",
    [
        (Box(0.08, 0.1), 0.025, "plain"),
        (Box(0.08, 0.16), 0.008, "plain"),
        (Box(0.08, 0.14), 0.008, "glass"),
        (Box(0.08, 0.1), 0.001, "plain"),
        (Disc(0.04), 0.025, "plain"),
        (Disc(0.04), 0.12, "plain"),
    ],
)
@pytest.mark.slow
def test_touching_objects_are_named_as_such_and_not_slid_as_one(other):
    found = Scene([prism(*BOOK, (0, 0, 0)), prism(*other, (0.1, 0, 0), 5)]).scan()
    assert found.objects == ()
    assert found.obstacles
    assert any("touching" in each for each in found.warnings)


def test_an_arm_that_stands_on_the_table_is_an_obstacle_only_at_its_base():
    sheet = prism(*KINDS["thin sheet"], (0, 0.05, 0))
    column = [(0.2, -0.25, z, 0.05) for z in np.arange(0, 0.32, 0.01)]
    forearm = [(0.2 * s, 0.05 - 0.3 * s, 0.3, 0.03) for s in np.linspace(0, 1, 30)]
    found = Scene([sheet], tilt=0.7).scan(np.vstack([arm_at(0, 0.05, 0.001), column, forearm]))
    assert outline_error(found.objects[0], sheet) < 0.003
    (base,) = found.obstacles
    assert geometry.Point(0.2, -0.25).buffer(0.2).contains(geometry.Polygon(base.outline()))


def test_objects_a_centimetre_apart_are_told_apart():
    prisms = [prism(Box(0.08, 0.1), 0.015, "plain", (x, 0, 0)) for x in (-0.045, 0.045)]
    found = Scene(prisms).scan()
    assert all(outline_error(match(found.objects, each), each) < 0.003 for each in prisms)


def test_an_object_at_the_pictures_edge_is_not_given_half_an_outline():
    found = Scene([prism(*BOOK, (0.41, 0, 0))]).scan()
    assert found.objects == ()
    assert "out of the picture" in found.warnings[0]


def test_a_finer_picture_gives_the_same_outline():
    book = prism(*BOOK, (0, 0, 0.3))
    scene = Scene([book])
    frame, matrix = scene.shoot(), [[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]] @ scene.camera.matrix
    colour, depth = (cv2.resize(each, (1280, 960)) for each in (frame.colour, frame.depth))
    camera = replace(scene.camera, size=(1280, 960), matrix=matrix)
    (entry,) = scan([replace(frame, colour=colour, depth=depth)], camera).objects
    assert outline_error(entry, book) < 0.003


def test_a_printed_disc_has_an_angle():
    (entry,) = Scene([prism(Disc(0.06), 0.01, "printed", (0, 0, 0))]).scan().objects
    assert entry.has_angle


@pytest.mark.parametrize("case", ["no depth", "floor", "wall", "clutter"])
def test_no_table_in_sight(case):
    scene = Scene([], tilt=0.7)
    frame = scene.shoot()
    depth = {
        "no depth": frame.depth * np.nan,
        "floor": frame.depth * 2,
        "wall": np.ones_like(frame.depth),
        "clutter": np.random.default_rng(0).uniform(0.4, 2, frame.depth.shape).astype("f4"),
    }[case]
    with pytest.raises(InputError, match="no table in sight"):
        scan([replace(frame, depth=depth)], scene.camera)
