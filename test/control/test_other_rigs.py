"""Whole slides through joint commands, with one tag, and on an arm's own wrench."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Limits
from patch_sliding.control.state import Ending
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mechanics import Box, relative_pose
from patch_sliding.mock import Rehearsal
from patch_sliding.planning import ReasonCode, plan_slide
from patch_sliding.scenario import Obstacle

GOAL = (0.04, 0.01, 0.1)
ROUGH = {"position": "2 mm", "angle": "1 deg"}


def cell_of(arm, command_type="joint_trajectory"):
    return Workcell(chain=Description.load(arm).chain(), command_type=command_type)


def miss(run):
    return math.dist(run.object_pose[:2], GOAL[:2])


@pytest.mark.parametrize(
    ("arm", "command_type"), [("fr3", "joint_trajectory"), ("ur5e", "joint_positions")]
)
def test_the_hand_slides_by_joint_commands_and_goes_back(book, arm, command_type):
    rehearsal = Rehearsal(book(mock={"rig": "ordinary"}), workcell=cell_of(arm, command_type))
    first = rehearsal.rig.arm.joints
    run = rehearsal.slide(GOAL, return_hand=True)
    assert run.result.success and miss(run) < 0.001
    assert rehearsal.rig.arm.joints == pytest.approx(first, abs=0.03)


def test_a_pendant_that_slows_the_arm_does_not_make_it_fast_afterwards(book):
    slowed = {"kind": "arm_slowed", "at": 0.3, "for": 4, "since": "start"}
    places = []
    rehearsal = Rehearsal(
        book(mock={"faults": [slowed]}),
        observer=lambda run: places.append(run.rig.arm.flange[:3, 3]),
        workcell=cell_of("ur5e"),
    )
    assert rehearsal.slide(GOAL).result.success
    assert np.linalg.norm(np.diff(places, axis=0), axis=1).max() / 0.01 < 0.13


def test_a_hand_that_hides_the_tag_moves_aside_and_presses_elsewhere(book):
    start, goal = (0.14, 0.04, 0.0), (0.18, 0.04, 0.0)
    (leg,) = plan_slide(book(), goal, start=start, hover=(0, 0, 0)).legs
    place = relative_pose(leg.object_path[0], leg.hand_path[0])[:2]
    cameras = {"tag": place.tolist(), "shadow": 0.03, "tilt_flip": "20 deg"}
    scenario = book(
        start=list(start), tolerance=ROUGH, mock={"rig": "ordinary_tags", "cameras": cameras}
    )
    endings = set()
    rehearsal = Rehearsal(
        scenario, observer=lambda run: endings.add(run.controller.status().ending)
    )
    run = rehearsal.slide(goal)
    assert run.result.success and math.dist(run.object_pose[:2], goal[:2]) < 0.002
    assert Ending.HIDDEN in endings


def test_a_tracker_that_has_died_in_a_drag_leaves_the_finger_lifted_and_is_named(book):
    mock = {"rig": "ordinary_tags", "faults": [{"kind": "pose_lost", "at": 4}]}
    rehearsal = Rehearsal(book(mock=mock), workcell=Workcell(limits=Limits(look_aside=0.03)))
    assert rehearsal.slide((0.2, 0, 0)).result.code == ReasonCode.POSE_LOST
    assert rehearsal.controller.is_latched and rehearsal.rig.world.force == 0


@pytest.mark.parametrize(
    "faults", [[], [{"kind": "wrench_stuck", "at": 1.5}]], ids=["sound", "stuck"]
)
def test_a_spring_of_known_rate_keeps_the_bound_on_an_arms_own_wrench_without_a_bob(book, faults):
    mock = {"rig": "ordinary", "sensor": {"noise": 0.3, "wander": 3}, "faults": faults}
    mock["finger"] = {"exponent": 1, "side_stiffness": 4000}
    spring = {"stiffness": "0.75 N/mm", "stiffness_tolerance": "15 %"}
    scenario = book(tolerance=ROUGH, finger=spring, mock=mock)
    cell = Workcell(limits=Limits(wrench_wander=3), prove_sensor=False)
    run = Rehearsal(scenario, workcell=cell).slide(GOAL)
    assert run.peak_force < 1.25 * 15
    assert faults or (run.result.success and miss(run) < 0.002)


def test_a_sensor_that_would_hit_a_post_moves_nothing(book):
    post = Obstacle(Box(0.02, 0.02), (0.22, 0.0, 0.0), 0.3, "post")
    cell = replace(cell_of("ur5e"), tool_capsules=((0.0, 0.0, 0.14),))
    rehearsal = Rehearsal(book(), workcell=cell)
    first = rehearsal.rig.arm.joints
    assert rehearsal.slide((0.08, 0, 0), [post]).result.code == ReasonCode.LINK_COLLISION
    assert rehearsal.rig.arm.joints == pytest.approx(first, abs=1e-4)
