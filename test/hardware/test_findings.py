"""``check`` names the cure for each way in which an input can be wrong."""

import math

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup import check
from patch_sliding.bringup.config_file import settings_in
from patch_sliding.hardware import findings
from patch_sliding.hardware.arm import iiwa
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.quaternions import matrix_from_rpy, quaternion_from_matrix
from patch_sliding.nodes.common.arm_link import ArmLink
from patch_sliding.nodes.common.messages import fill, message_class
from patch_sliding.nodes.force_controller import PARAMETERS
from patch_sliding.wire import contents, rig_settings, topics

SETTINGS = settings_in(
    None, "force_controller", [each for each in PARAMETERS if each != rig_settings.SCENARIO]
)
NOISE = np.random.default_rng(0).standard_normal((100, 6))
DOWN = iiwa.flange_down((0.58, 0, 0.2))


def heard(topic, all_contents, seconds=1.0, publishers=1):
    messages = [fill(message_class(topic.type)(), content) for content in all_contents]
    times = np.linspace(0, seconds, len(messages) + 2).tolist()
    return findings.Heard(
        "/in", topic.type, times, {"/in": [topic.type] * publishers, "/x": [topic.type]}
    ), messages


def of_arm(joints=DOWN, names=iiwa.JOINT_NAMES):
    return check.arm_finding(
        *heard(topics.JOINT_STATES, [{"name": names, "position": joints}] * 100),
        ArmLink(SETTINGS, Description.load("iiwa7")),
        SETTINGS,
    )


def of_wrench(readings, **how):
    return check.wrench_finding(
        *heard(topics.WRENCH, [contents.wrench(0, each) for each in readings], **how), SETTINGS
    )


def of_object(position=(0, 0, 0.02), noise=1e-4, roll=0.0, frame="table", count=100):
    turn = quaternion_from_matrix(matrix_from_rpy(roll, 0, 0))
    poses = [
        contents.pose_stamped(0, position + noise * each[:3], turn, frame) for each in NOISE[:count]
    ]
    return check.object_finding(
        *heard(topics.OBJECT_POSE, poses),
        SETTINGS,
        "the body is not tracked",
        Mounting().reach(0.02),
    )


def test_a_camera_and_tags_pass():
    assert of_object(noise=0.0007, count=30).problems == []


def test_healthy_inputs_have_no_problem_and_show_what_a_lab_measures_with():
    arm, wrench = of_arm(), of_wrench(0.03 * NOISE - [0, 0, 4, 0, 0, 0])
    assert arm.problems + wrench.problems + of_object().problems == []
    assert arm.values["fingertip"] == pytest.approx([0, 0, 0.05], abs=1e-6)
    assert (wrench.rate, wrench.values["force"]) == pytest.approx((100, 4), abs=0.02)


@pytest.mark.parametrize(
    ("find", "words"),
    [
        (lambda: of_arm(names=list("abcdefg")), "lbr_A1"),
        (lambda: of_arm(DOWN[:6]), "6 positions"),
        (lambda: of_arm(DOWN * math.nan), "not a finite number"),
        (lambda: of_arm(np.zeros(7)), "face down"),
        (lambda: of_arm(iiwa.flange_down((0.58, 0, 0.1))), "finger_length"),
        (lambda: of_arm(iiwa.flange_down((0.58, 0, 0.2), wrist=3.05)), "at its limit"),
        (lambda: of_wrench([], publishers=0), "nothing publishes it (this type is on /x)"),
        (lambda: of_wrench([]), "its publisher is silent"),
        (lambda: of_wrench(0.03 * NOISE, seconds=10), "too slow"),
        (lambda: of_wrench(0.03 * NOISE, publishers=2), "2 nodes"),
        (lambda: of_wrench(NOISE * math.nan), "not finite"),
        (lambda: of_wrench(NOISE * 0), "repeats"),
        (lambda: of_wrench(NOISE * 1e6), "counts"),
        (lambda: of_wrench(NOISE), "noisy"),
        (lambda: of_wrench(np.linspace([0] * 6, [0.5] * 6, 100)), "drifts"),
        (lambda: of_object(count=0), "the body is not tracked"),
        (lambda: of_object(noise=0), "repeats"),
        (lambda: of_object(noise=0.002), "jitters"),
        (lambda: of_object(frame="world"), "source_topic"),
        (lambda: of_object(roll=math.pi / 2), "up_axis"),
        (lambda: of_object((0, 0, 0.8)), "not on the table"),
        (lambda: of_object((2, 0, 0.02)), "reach"),
    ],
)
def test_a_wrong_input_has_one_problem_that_names_it(find, words):
    (problem,) = find().problems
    assert words in problem


def test_a_simulators_wrench_may_repeat():
    what, messages = heard(topics.WRENCH, [contents.wrench(0, [0.0] * 6)] * 100)
    what.is_simulated = True
    assert check.wrench_finding(what, messages, SETTINGS).problems == []
