"""An object's pose from a TF tree, and from a tag whose tilt flips."""

import math

import numpy as np
import pytest

from patch_sliding.hardware.calibration import Calibration
from patch_sliding.hardware.frame_tree import FrameTree
from patch_sliding.hardware.quaternions import matrix_from_rpy, twist_about_z
from patch_sliding.hardware.tag_frame import TagFrame


def pose(xyz, rpy=(0, 0, 0)):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = matrix_from_rpy(*rpy), xyz
    return matrix


@pytest.fixture
def tree():
    """A camera that looks straight down from 0.7 m over the table's origin."""
    made = FrameTree()
    made.hear("world", "base", pose((1, 0, 0)))
    made.hear("world", "optical", pose((1.58, 0, 0.7), (math.pi, 0, 0)))
    made.hear("optical", "tag", pose((0.1, 0.05, 0.68), (math.pi, 0, 0.3)))
    return made


def test_the_tag_is_found_through_a_common_parent(tree):
    position, turn = Calibration().object_from_base(tree.pose("/tag", "base"))
    assert position == pytest.approx([0.05, 0.1, 0.02])
    assert twist_about_z(turn) == pytest.approx(math.pi / 2 - 0.3)


@pytest.mark.parametrize(
    ("parent", "child", "words"),
    [
        ("elsewhere", "optical", 'not join "optical" to base_frame "base"'),
        ("optical", "world", "loop"),
    ],
)
def test_a_tree_that_does_not_place_the_camera_is_named(tree, parent, child, words):
    tag = TagFrame("tag", "base", tree)
    tree.hear(parent, child, pose((0, 0, 1)))
    with pytest.raises(ValueError, match=words):
        tag.camera_in_base("optical", 0.0)


def test_a_misspelt_frame_gets_a_suggestion():
    tree = FrameTree()
    tree.hear("optical", "tag36h11:1", np.eye(4))
    assert 'did you mean "tag36h11:1"' in TagFrame("tag36h11:0", "base", tree).absence()


@pytest.mark.parametrize("axis", np.radians([0, 45, 100]))
def test_a_flip_moves_and_turns_nothing(axis):
    calibration, tag = Calibration(markers_in_object=(0.06, 0.03, 0, 0, 0, 1)), pose((0.5, 0, 0.02))
    flip = (
        pose((0, 0, 0), (0, 0, axis))
        @ pose((0, 0, 0), (0.35, 0, 0))
        @ pose((0, 0, 0), (0, 0, -axis))
    )
    (place, turn), (flipped_place, flipped) = map(calibration.object_from_base, (tag, tag @ flip))
    assert flipped_place == pytest.approx(place)
    assert twist_about_z(flipped) == pytest.approx(twist_about_z(turn))


@pytest.mark.parametrize("pitch", [0.0, 0.8])
@pytest.mark.parametrize("up_axis", ["y", "z"])
def test_a_camera_that_looks_down_or_obliquely_is_calibrated_and_a_mirrored_one_is_not(
    pitch, up_axis
):
    camera = pose((0.58 + 0.7 * math.tan(pitch), 0, 0.7), (math.pi, pitch, 0))
    in_base = np.array([(x, y, 0.0) for x in (0.45, 0.58, 0.7) for y in (-0.15, 0.15)])
    seen = (in_base - camera[:3, 3]) @ camera[:3, :3]
    fit = Calibration(up_axis=up_axis).fit_cameras(seen, in_base)
    calibrated = Calibration(cameras_in_base=fit.pose, up_axis=up_axis)
    assert calibrated.object_in_table(seen[0], (0, 0, 0, 1))[0] == pytest.approx([0.15, -0.13, 0])
    if up_axis == "y":
        with pytest.raises(ValueError, match="optical frame"):
            Calibration().fit_cameras(seen * [-1, 1, 1], in_base)
