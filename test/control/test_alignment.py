"""Noticing a calibration that has gone stale, from made-up drags and from a whole slide."""

import math
from itertools import pairwise

import numpy as np
import pytest

from patch_sliding.control.estimation.alignment import CameraAlignment, PullAlignment
from patch_sliding.control.state import RigEstimate
from patch_sliding.mechanics import compose
from patch_sliding.mock import rehearse


def after_carries(cameras):
    """The finger truly sticks, and the cameras' frame is off by this pose."""
    alignment, grip = CameraAlignment(), (0.02, 0.03, 0.0)
    poses = np.array([(0, 0, 0), (0.2, 0.05, -1.0), (0.0, 0.1, 0.3)])
    seen = [(compose(pose, grip), compose(cameras, pose)) for pose in poses]
    for before, after in pairwise(seen):
        alignment.note(before, after, may_slip=False)
    return alignment.errors


def test_moved_cameras_are_found_with_their_turn():
    turn, shift = after_carries((0.014, -0.014, math.radians(5)))
    assert (math.degrees(turn), shift) == (pytest.approx(5, abs=1), pytest.approx(0.02, abs=0.006))


def test_an_ordinary_calibration_is_not_reported():
    assert np.isnan(after_carries((0.002, 0.0, math.radians(0.3)))).all()


def after_pulls(sensor_turn=0.0, lever=0.0):
    """Straight drags in four directions. The true centre is `lever` along y from the told one."""
    alignment = PullAlignment(0.06)
    for heading in np.repeat([0.0, 1.5, 3.0, 4.5], 10):
        along = np.array([math.cos(heading), math.sin(heading)])
        pull = 2 * np.array([math.cos(heading + sensor_turn), math.sin(heading + sensor_turn)])
        alignment.note((*pull, -2 * lever * along[0]), (*(0.01 * along), 0.0), 1.0, 0.01)
    return alignment


def test_a_turned_sensor_and_shifted_markers_are_told_apart():
    assert after_pulls(sensor_turn=0.6).sensor_turn == pytest.approx(0.6)
    assert after_pulls(lever=0.02).marker_shift == pytest.approx(0.02, abs=0.003)
    sound = after_pulls(sensor_turn=0.05, lever=0.002)
    assert np.isnan(
        [sound.sensor_turn, sound.marker_shift, after_pulls(lever=0.02).sensor_turn]
    ).all()


@pytest.mark.parametrize(
    ("finding", "words"),
    [
        ({"camera_turn": 0.1, "camera_shift": 0.02}, ("cameras", "calibrate rig")),
        ({"sensor_turn": 0.6}, ("force sensor", "calibrate rig")),
        ({"marker_shift": 0.02}, ("markers", "calibrate markers")),
    ],
)
def test_each_finding_names_its_part_and_its_command(finding, words):
    assert all(word in RigEstimate(**finding).advice for word in words)


def test_a_slide_under_moved_cameras_says_so(book):
    cameras = {"offset": [0.014, -0.014, "5 deg"]}
    run = rehearse(book(mock={"rig": "ordinary", "seed": 3, "cameras": cameras}))
    assert "the cameras are off" in run.result.rig.advice
