"""The rendered camera, against a pinhole's own geometry."""

import re
import runpy

import numpy as np
import pytest

from patch_sliding.errors import InputError
from patch_sliding.hardware.calibration import pose_from_rpy
from patch_sliding.mock import Rehearsal
from patch_sliding.mock.camera import RgbdCamera
from patch_sliding.mock.rendering import INTRINSICS
from patch_sliding.mock.rig import Rig
from patch_sliding.scenario.reading import parse_text
from patch_sliding.scenario.rgbd import Rgbd
from patch_sliding.scenario.share import share_path

TABLE = """
objects:
- {name: book, shape: {box: [12 cm, 16 cm]}, mass: 0.4, friction: 0.2, height: 2 cm,
   start: [0.17, 0.08, 0]}
- {name: phone, shape: {box: [7 cm, 15 cm]}, mass: 0.2, friction: 0.2, height: 9 mm,
   start: [-0.17, 0.08, 0]}
finger: {patch: {disc: 1 cm}, friction: 0.8}
"""
KEYS = Rgbd(looks=("printed", "glass"))


@pytest.fixture
def rig():
    return Rig(parse_text(TABLE, "table"))


def pixels_of(points):
    local = (np.asarray(points) - KEYS.mount[:3]) @ pose_from_rpy(KEYS.mount)[:3, :3]
    u, v, _ = np.rint(local / local[:, 2:] @ INTRINSICS.T).astype(int).T
    return (v, u), local[:, 2]


def patch(x, y, z, half=0.025):
    grid = np.linspace(-half, half, 30)
    return [(x + dx, y + dy, z) for dx in grid for dy in grid]


def test_depth_is_right_but_for_blotches_that_do_not_average_out(rig):
    camera = RgbdCamera(rig, KEYS)
    depths = np.array([camera.develop(camera.shoot())[1] for _ in range(10)]) / 1000
    pixels, true = pixels_of(patch(0.17, 0.08, 0.02, 0.05) + patch(0.0, 0.18, 0.0, 0.05))
    errors = (depths.mean(axis=0)[pixels] - true)[depths.min(axis=0)[pixels] > 0]
    assert abs(errors.mean()) < 0.001
    assert 0.001 < errors.std() < 0.003


def test_glass_has_no_depth_and_the_finger_hides_what_is_behind_it(rig):
    camera = RgbdCamera(rig, KEYS)
    colour, depth = camera.develop(camera.shoot())
    phone, _ = pixels_of(patch(-0.17, 0.08, 0.009))
    assert not depth[phone].any()
    assert colour[phone].mean() < 100
    finger, distance = pixels_of([(0.0, 0.0, 0.1)])
    assert depth[finger] / 1000 == pytest.approx(distance, abs=0.035)


def test_frames_come_late_and_at_the_cameras_rate(rig):
    camera, ages = RgbdCamera(rig, KEYS), []
    for _ in range(110):
        if shot := camera.watch():
            ages.append(rig.time - shot.time)
        rig.step(0.01)
    assert ages == pytest.approx([0.1] * 30)


def test_a_rehearsal_hears_the_tracker_and_not_the_truth():
    rehearsal = Rehearsal(parse_text(TABLE + "mock: {rgbd: {rate: 10}}", "table"))
    rehearsal.rig.objects.move("phone", (-0.9, 0.0, 0.0))  # This is out of the picture.
    seen = {}
    for _ in range(35):
        rehearsal.step()
        seen |= rehearsal.sightings
    assert list(seen) == ["book"]
    assert seen["book"].pose == pytest.approx([0.17, 0.08, 0], abs=0.005)


def test_a_scanned_object_is_slid_by_its_new_name():
    rehearsal = Rehearsal(parse_text(TABLE + "mock: {rgbd: {rate: 15}}", "table"))
    book = max(rehearsal.scan().objects, key=lambda each: each.start[0])
    run = rehearsal.slide(book.start, name=book.name)
    assert run.verdict.success and book.name.startswith("object_")
    assert run.object_pose == pytest.approx(book.start, abs=0.002)


def test_a_scan_needs_the_camera():
    with pytest.raises(InputError, match="rgbd"):
        Rehearsal(parse_text(TABLE, "table")).scan()


@pytest.mark.slow
def test_the_example_scans_three_objects_and_puts_them_in_a_row(capsys):
    assert runpy.run_path(share_path("examples", "scan_and_arrange.py"))["main"]() == 0
    misses = re.findall(r"off by (\S+) mm and (\S+) deg", capsys.readouterr().out)
    assert len(misses) == 3
    assert (np.abs(np.array(misses, dtype=float)) <= (3, 1)).all()
