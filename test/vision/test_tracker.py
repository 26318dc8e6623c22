"""The tracker on rendered frames, against the poses from which they were drawn."""

import math
from dataclasses import replace

import numpy as np
import pytest
from vision import ELL, KINDS, Scene, arm_at, prism

from patch_sliding.mechanics import Box, Disc, Polygon, Slider, wrap_angle
from patch_sliding.scenario import TableObject
from patch_sliding.vision import Tracker

BOX = Box(0.08, 0.12)


class Table(Scene):
    """A row is a shape, a height, a look and a pose. The objects are named a, b and so on."""

    def __init__(self, *rows, starts=None, **view):
        super().__init__([prism(*row) for row in rows], **view)
        self.tracker = Tracker(
            [
                TableObject(name, Slider(row[0], 0.2, 0.3), row[1], start=start)
                for name, row, start in zip(
                    "abc", rows, starts or [r[3] for r in rows], strict=False
                )
            ]
        )

    def look(self, *balls, after=0.0, **changes):
        self.time += after
        return self.tracker.update(replace(self.shoot(*balls), **changes), self.camera)


def assert_at(seen, pose):
    assert seen.pose, seen.why
    assert math.dist(seen.pose[:2], pose[:2]) < 0.002
    assert abs(wrap_angle(seen.pose[2] - pose[2])) < math.radians(1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("has_depth", [True, False])
def test_it_follows_a_drag_under_the_finger_and_its_shadow(kind, has_depth):
    table, changes = Table((*KINDS[kind], (0, 0, 0.3))), {} if has_depth else {"depth": None}
    assert_at(table.look(**changes)["a"], (0, 0, 0.3))
    for step in range(1, 7):
        pose = np.array([0, 0, 0.3]) + step * np.array([0.006, -0.003, 0.04])
        table.move(0, pose)
        seen = table.look(arm_at(*pose[:2] - 0.015, KINDS[kind][1]), **changes)["a"]
        assert_at(seen, (*pose[:2], 0.3 if "disc" in kind else pose[2]))


def test_it_keeps_up_with_a_slow_camera():
    table = Table((*KINDS["printed book"], (0, 0, 0)))
    for step in (0, 1, 2, 3, 3, 2):
        pose = np.multiply(step, (0.025, 0.005, 0.15))
        table.move(0, pose)
        assert_at(table.look(after=0.13)["a"], pose)


def test_a_printed_disc_has_an_angle():
    table = Table((Disc(0.06), 0.01, "printed", (0, 0, 0)))
    for angle in (0.0, 0.1, 0.2, 0.3):
        table.move(0, (0, 0, angle))
        assert_at(table.look()["a"], (0, 0, angle))
    table.move(0, (0.15, 0, -2))
    assert_at(table.look(after=1)["a"], (0.15, 0, -2))


@pytest.mark.parametrize("kind", ["plain L", "glass phone", "thin sheet"])
def test_it_finds_what_has_been_moved_since_the_scan(kind):
    table = Table((*KINDS[kind], (0.15, -0.05, 0.9)), starts=[(-0.1, 0.05, 0)])
    assert_at(table.look()["a"], (0.15, -0.05, 0.9))


def test_the_print_tells_which_way_round_a_book_was_put_down():
    table = Table((*KINDS["printed book"], (0, 0, 0)))
    table.look()
    for pose in ((0.15, 0.05, 3.0), (0.15, 0.05, 3.0 - math.pi)):
        table.move(0, pose)
        assert_at(table.look(after=1)["a"], pose)


@pytest.mark.parametrize("look", ["plain", "printed"])
@pytest.mark.parametrize("has_depth", [True, False])
@pytest.mark.slow
def test_a_jump_gives_the_right_pose_or_none(look, has_depth):
    table, random = Table((BOX, 0.006, look, (0, 0, 0))), np.random.default_rng(1)
    changes, found = {} if has_depth else {"depth": None}, 0
    for _ in range(6):
        table.move(0, (0, 0, 0))
        assert_at(table.look(after=1, **changes)["a"], (0, 0, 0))
        pose = (*random.permutation([0, random.uniform(0.012, 0.06)]), 0.0)
        table.move(0, pose)
        if (seen := table.look(**changes)["a"]).pose:
            assert_at(seen, pose)
        found += table.look(after=1, **changes)["a"].pose is not None
    assert found == 6


def test_what_is_covered_or_taken_away_is_lost_and_then_found_again():
    table = Table((ELL, 0.015, "plain", (0, 0, 0)))
    table.look()
    covered = table.look(np.array([[0, 0.07, 0.13, 0.1]]))["a"]
    assert (covered.pose, covered.why) == (None, "it is hidden")
    table.move(0, (2, 0, 0))
    assert table.look(after=1)["a"].pose is None
    table.move(0, (-0.1, 0.05, 2.5))
    assert_at(table.look(after=1)["a"], (-0.1, 0.05, 2.5))


def test_another_object_in_its_place_is_not_taken_for_it():
    table = Table((BOX, 0.015, "plain", (0, 0, 0)))
    table.look()
    for other in ({"pattern": 7}, {"height": 0.035}, {"outline": Box(0.08, 0.15).outline()}):
        table.prisms[0] = prism(BOX, 0.015, "plain", (0, 0, 0))._replace(**other)
        assert table.look(after=1)["a"].pose is None


def test_two_alike_keep_their_names_or_are_lost():
    table = Table((BOX, 0.015, "plain", (-0.045, 0, 0)), (BOX, 0.015, "plain", (0.045, 0, 0)))
    for step in range(4):
        table.move(0, (-0.045, 0.008 * step, 0))
        seen = table.look()
        assert_at(seen["a"], (-0.045, 0.008 * step, 0))
        assert_at(seen["b"], (0.045, 0, 0))
    table.move(0, (0.2, 0, 0.4))
    assert_at(table.look(after=1)["a"], (0.2, 0, 0.4))
    table.move(0, (-0.2, 0.1, 0))
    table.move(1, (-0.2, -0.1, 0))
    for _ in range(2):
        seen = table.look(after=1)
    assert [each.pose for each in seen.values()] == [None, None]
    assert "looks like b" in seen["a"].why


def test_a_twin_that_is_not_in_the_scenario_does_not_stand_in_for_a_hidden_object():
    table = Table((BOX, 0.015, "plain", (0, 0, 0)))
    table.prisms.append(prism(BOX, 0.015, "plain", (0.25, 0, 0)))
    assert_at(table.look()["a"], (0, 0, 0))
    assert table.look(np.array([[0, 0.07, 0.13, 0.1]]), after=1)["a"].pose is None


def test_the_depth_corrects_a_camera_that_is_placed_too_high():
    shape = Polygon(ELL.outline() + 0.1)
    table = Table((shape, 0.015, "plain", (0.05, -0.1, 0.2)))
    pose = table.camera.pose.copy()
    pose[2, 3] += 0.02
    table.camera = replace(table.camera, pose=pose)
    assert_at(table.look()["a"], (0.05, -0.1, 0.2))


def test_the_arms_mask_hides_what_is_under_it():
    table = Table((BOX, 0.015, "plain", (0, 0, 0)))
    seen = table.tracker.update(table.shoot(), table.camera, np.ones((480, 640), bool))["a"]
    assert (seen.pose, seen.why) == (None, "it is hidden")
