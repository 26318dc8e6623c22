"""The differential inverse kinematics and the stream of joint targets, on the mock's driver."""

import math

import numpy as np
import pytest

from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.arm.differential_ik import (
    SINGULAR,
    joint_velocity,
    least_singular_value,
)
from patch_sliding.hardware.arm.joint_states import JointPicker
from patch_sliding.hardware.arm.joint_stream import JointStream
from patch_sliding.hardware.arm.postures import flange_down
from patch_sliding.mock.arm import SERVO_LAG
from patch_sliding.mock.joint_arm import JointArm, TrajectoryPoint
from patch_sliding.wire import commands

ARMS = ["ur5e", "fr3", "iiwa7"]
SIDEWAYS = np.array([0.0, 0.06, 0, 0, 0, 0])


def arm_at(name, radius=0.5):
    chain = Description.load(name).chain()
    return chain, flange_down(chain, (radius, 0.0, 0.2))


def integrate(chain, joints, twist, seconds):
    path = [joints]
    for _ in range(round(seconds / 0.01)):
        path.append(path[-1] + 0.01 * joint_velocity(chain, path[-1], twist, joints))
    return np.array(path)


def send(arm, path, now):
    content = commands.trajectory(arm.chain.names, path)
    points = [TrajectoryPoint(**point) for point in content["points"]]
    arm.follow(content["joint_names"], points, now - content["header"]["stamp"])


def stream(name, share=lambda time: 1.0, seconds=3.0, sends=lambda time: True, dead_time=0.02):
    """The flange's speed at each step, while it is told to go sideways."""
    chain, joints = arm_at(name)
    arm, targets = JointArm(joints, dead_time, chain), JointStream(chain, 0, joints, joints, 0.002)
    places = []
    for time in np.arange(0, seconds, 0.01):
        if sends(time):
            targets.step(time, arm.joints, SIDEWAYS, np.zeros(6), 0.08)
            send(arm, targets.target, time)
        arm.step(0.01, share(time))
        places.append(arm.flange[:3, 3])
    assert not arm.refusal
    return np.linalg.norm(np.diff(places, axis=0), axis=1) / 0.01


@pytest.mark.parametrize("name", ARMS)
def test_the_joint_velocities_give_the_twist_by_finite_differences(name):
    chain, joints = arm_at(name)
    for twist in np.random.default_rng(0).uniform(-0.03, 0.03, (10, 6)):
        step = 1e-6 * joint_velocity(chain, joints, twist, joints + 0.1)
        before, after = chain.flange_pose(joints), chain.flange_pose(joints + step)
        turn = after[:3, :3] @ before[:3, :3].T
        moved = [*(after - before)[:3, 3], turn[2, 1], turn[0, 2], turn[1, 0]]
        assert np.divide(moved, 1e-6) == pytest.approx(twist, abs=1e-4)


@pytest.mark.parametrize("name", ARMS)
def test_no_joint_passes_its_limit_or_its_speed(name):
    chain, joints = arm_at(name)
    path = integrate(chain, joints, np.array([0, 0, 0, 0, 0, 20.0]), 6)
    assert min(map(chain.joint_margin, path)) > 0
    assert (np.abs(np.diff(path, axis=0)) / 0.01 <= chain.speeds).all()
    assert math.dist(chain.flange_pose(path[-1])[:3, 3], (0.5, 0, 0.2)) < 0.005


@pytest.mark.parametrize("name", ["ur5e", "iiwa7"])
def test_the_arm_slows_short_of_being_stretched_and_comes_back(name):
    chain, joints = arm_at(name, 0.7)
    outward = np.array([0.06, 0, 0, 0, 0, 0])
    path = integrate(chain, joints, outward, 8)
    assert least_singular_value(chain, path[-1]) > 0.9 * SINGULAR
    assert np.abs(np.diff(path, axis=0)).max() / 0.01 < 1.5
    assert chain.flange_pose(path[-1])[1:3, 3] == pytest.approx((0, 0.2), abs=0.002)
    assert chain.flange_pose(integrate(chain, path[-1], -outward, 2)[-1])[0, 3] < (
        chain.flange_pose(path[-1])[0, 3] - 0.1
    )


@pytest.mark.parametrize("name", ["fr3", "iiwa7"])
def test_a_spare_joint_holds_its_posture(name):
    chain, joints = arm_at(name)
    path = integrate(chain, joints, SIDEWAYS, 5)
    assert abs(path[-1, 0]) > 0.4 and abs(path[-1, 2] - joints[2]) < 0.15


@pytest.mark.parametrize("name", ARMS)
def test_the_arm_delivers_all_of_a_twist(name):
    assert stream(name)[50:] == pytest.approx(0.06, rel=0.02)


@pytest.mark.parametrize("share", [0.0, 0.1])
@pytest.mark.parametrize("duration", [0.05, 0.2, 1.5])
def test_an_arm_that_was_held_back_does_not_leap(share, duration):
    speeds = stream("ur5e", lambda time: share if 1 <= time < 1 + duration else 1.0)
    caught_up = np.maximum(speeds - 0.06, 0).sum() * 0.01
    # Commands that were on their way when the arm was held cannot be taken back.
    assert caught_up < 0.002 and speeds.max() < 0.06 + (0.002 + 0.06 * 0.02) / (SERVO_LAG + 0.01)


def test_the_arm_stops_by_itself_within_a_tenth_of_a_second():
    speeds = stream("ur5e", sends=lambda time: time < 1, dead_time=0.0)
    assert speeds[110] < 0.01 and speeds[109:].sum() * 0.01 < 0.0005


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("no points", {"points": []}),
        ("joints", {"names": ["a"] * 6}),
        ("do not rise", {"points": [TrajectoryPoint(0.1, [0] * 6)] * 2}),
        ("velocity", {"points": [TrajectoryPoint(0.1, [0] * 6, [0.1] * 6)]}),
        ("in the past", {"age": 0.2}),
        ("each joint", {"points": [TrajectoryPoint(0.1, [0] * 5)]}),
    ],
)
def test_the_mocks_driver_refuses_what_the_real_one_does(words, change):
    chain, joints = arm_at("ur5e")
    arm = JointArm(joints, 0.0, chain)
    arm.follow(**{"names": chain.names, "points": [TrajectoryPoint(0.1, [0] * 6)]} | change)
    arm.step(0.01)
    assert words in arm.refusal and (arm.joints == joints).all()


def test_a_gripper_and_a_second_arm_are_skipped():
    chain = Description.load("iiwa7").chain()
    picker, other = JointPicker(chain), [name.replace("lbr", "left") for name in chain.names]
    assert not picker.is_ours(["finger_joint"]) and picker.is_ours(other)
    assert picker.is_ours(chain.names) and not picker.is_ours(other)
    assert picker.is_ours([*other, *chain.names])


def test_two_arms_that_both_differ_by_a_prefix_are_not_guessed_between():
    chain = Description.load("ur5e").chain()
    picker = JointPicker(chain)
    picker.positions([f"left_{name}" for name in chain.names], [0.0] * 6)
    with pytest.raises(ValueError, match=r"both left_\w+ and right_"):
        picker.positions([f"right_{name}" for name in chain.names], [0.0] * 6)
