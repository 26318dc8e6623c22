import math

import numpy as np
import pytest

from patch_sliding.hardware.arm import iiwa
from patch_sliding.mock.rig import Rig


def drive(rig, twist, steps, repeat=True):
    start = rig.arm.flange[:3, 3].copy()
    for step in range(steps):
        if repeat or step == 0:
            rig.arm.command(twist)
        rig.step(0.01)
    return rig.arm.flange[:3, 3] - start


def test_the_arm_delivers_a_part_that_differs_by_direction_and_leaks_into_z(book):
    along_x, along_y = (drive(Rig(book()), 0.1 * np.eye(6)[axis], 100) for axis in (0, 1))
    # the flange's x is the base's -x
    assert along_x == pytest.approx([-0.02, 0, -0.001], abs=0.0007)
    assert along_x[2] / along_x[0] == pytest.approx(0.05, abs=0.005)
    assert 0.01 < along_y[1] < 0.9 * -along_x[0]


def test_the_last_twist_lasts_a_fifth_of_a_second(book):
    moved = drive(Rig(book(mock={})), [0, 0.05, 0, 0, 0, 0], 100, repeat=False)
    assert moved[1] == pytest.approx(0.05 * 0.2, rel=0.01)


def test_joints_keep_to_their_speeds_and_ranges(book):
    rig = Rig(book(mock={}))
    for _ in range(300):
        before = rig.arm.joints
        drive(rig, [0, 0, -0.05, 0, 0, 50], 1)
        assert (np.abs(rig.arm.joints - before) <= 0.01 * iiwa.SPEED_LIMITS + 1e-12).all()
    assert iiwa.CHAIN.joint_margin(rig.arm.joints) == 0


def test_a_twist_that_is_not_finite_does_not_pass_unnoticed(book):
    with pytest.raises(ValueError, match="real driver"):
        Rig(book()).arm.command([math.nan] * 6)


def test_pressing_reads_as_negative_fz_over_an_offset_and_noise(book):
    rig = Rig(book(mock={}))
    free = np.array([rig.read_wrench()[2] for _ in range(200)])
    depth = -drive(rig, [0, 0, 0.053, 0, 0, 0], 100)[2] - 0.05
    assert rig.world.force == pytest.approx(2000 * depth)
    assert rig.read_wrench()[2] - free.mean() == pytest.approx(-rig.world.force, abs=0.2)
    assert 0.02 < free.std() < 0.05 < abs(free.mean())


def test_a_fault_counts_from_the_first_touch_and_ends(book):
    rig, silent = Rig(book(mock={"faults": [{"kind": "wrench_silent", "at": 0.2, "for": 0.1}]})), []
    for _ in range(170):
        drive(rig, [0, 0, 0.05 if rig.first_touch is None else 0, 0, 0, 0], 1)
        if rig.read_wrench() is None:
            silent.append(rig.time - rig.first_touch)
    assert (silent[0], silent[-1]) == pytest.approx((0.2, 0.3), abs=0.011)


def test_joint_states_are_shuffled(book):
    rig = Rig(book())
    assert rig.encoders.names != list(iiwa.JOINT_NAMES)
    assert rig.read_joints()[iiwa.CHAIN.joint_order(rig.encoders.names)] == pytest.approx(
        rig.arm.joints, abs=1e-5
    )
