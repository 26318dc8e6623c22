"""An arm's own wrench in the mock, against the figures of published recordings."""

import math

import numpy as np
import pytest

from patch_sliding.mock.rig import Rig


def in_the_air(book, sensor, twists, seed=0):
    """The readings and the flange's positions, with each twist held for its number of steps."""
    rig = Rig(book(mock={"sensor": {"tool_mass": 0, **sensor}, "seed": seed}))
    readings, flanges = [], []
    for twist, steps in twists:
        for _ in range(steps):
            rig.arm.command(np.array(twist, dtype=float))
            rig.step(0.01)
            readings.append(rig.read_wrench())
            flanges.append(rig.arm.flange)
    return np.array(readings), np.array(flanges), rig


REST = [([0] * 6, 100)]
SIDES = [(0, 0.1, -0.1), (0.1, 0, 0), (0, -0.2, 0.1), (-0.2, 0, -0.1), (0.1, 0.1, 0.1)]
TOUR = [([*side, 0, 0, 0], 100) for side in SIDES]


def test_a_frankas_is_quiet_at_rest_and_jumps_when_the_motion_reverses(book):
    jumps = []
    for seed in range(4):
        readings, flanges, _ = in_the_air(book, {"like": "franka"}, REST + TOUR, seed)
        assert readings[:100, 2].std() == pytest.approx(0.02, rel=0.25)
        spans = np.ptp(readings[:, :3], axis=0)
        assert 0.35 < spans[2] < 1.0
        assert 0.9 < spans[:2].max() < 2.8
        is_near = np.linalg.norm(flanges[2:, :3, 3] - flanges[:-2, :3, 3], axis=1) <= 0.002
        jumps.append(np.abs(readings[2:] - readings[:-2])[is_near, :3].max())
    assert 0.35 < max(jumps) < 0.8


def test_a_urs_is_noisy_and_spans_newtons_and_so_are_its_encoders(book):
    readings, _, rig = in_the_air(book, {"like": "ur"}, REST + TOUR + REST)
    assert readings[:100, :3].std(axis=0) == pytest.approx([0.09, 0.09, 0.18], rel=0.25)
    assert 3.5 < np.ptp(readings[:, :3], axis=0).max() < 4.5 + 1
    assert 12e-6 < np.std([rig.read_joints() for _ in range(200)], axis=0).mean() < 22e-6


def test_a_named_key_wins_over_the_makes(book):
    mock = book(mock={"rig": "ordinary", "sensor": {"like": "ur", "noise": 0.3}}).truth().mock
    assert (mock.sensor["noise"], mock.sensor["wander"] >= 4) == (0.3, True)


def test_the_sideways_offset_turns_with_the_wrist(book):
    turn = [([0, 0, 0, 0, 0, math.pi / 4], 200), *REST]
    readings, _, rig = in_the_air(book, {"wrist_offset": "8 N", "noise": 0}, turn)
    angle = abs(rig.arm.joints[-1] - Rig(book()).arm.joints[-1])
    chord = 8 * math.sin(angle / 2) / math.sin(math.pi / 4)
    assert angle > 1
    assert math.hypot(*(readings[-1] - readings[0])[:2]) == pytest.approx(chord, rel=0.05)
    assert np.ptp(readings[:, 2:], axis=0).max() < 0.01


def test_a_cable_pulls_back_to_the_start(book):
    readings, flanges, _ = in_the_air(book, {"cable": "10 N/m", "noise": 0}, TOUR[:2])
    pull = flanges[-1, :3, :3] @ (readings[-1] - readings[0])[:3]
    assert pull == pytest.approx(10 * (flanges[0] - flanges[-1])[:3, 3], abs=0.02)
    assert np.linalg.norm(pull) > 1
