"""The finger snags, or meets something, in a drag and in the air."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Limits, Phase
from patch_sliding.control.envelope.side_load import SideLimits, SideLoad
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal
from patch_sliding.planning import ReasonCode

#: The stiffest ordinary finger, on the slowest ordinary arm.
WORST = {
    "finger": {"stiffness": 7500, "side_stiffness": 8250, "torsion_stiffness": 1.0},
    "arm": {"dead_time": 0.1},
}
TAGS = {"pose_noise": 0.0007, "pose_delay": 0.08, "cameras": {"rate": 30, "angle_noise": 0.007}}
POST = {"name": "post", "shape": {"box": [0.03, 0.3]}, "pose": [0.14, 0, 0], "height": 0.2}


def snag_in_the_drag(book, mock=None, limits=None, spoil=lambda rig: None, **sections):
    """The rehearsal and its run, with a snag once the object has come 2 cm."""
    scenario = book(finger={"stiffness": 4000}, mock=WORST | (mock or {}), **sections)
    snagged = book(mock={"faults": [{"kind": "finger_snagged", "at": 0}]}).mock.faults

    def snag(run):
        if not run.rig.mock.faults and math.hypot(*run.rig.world.object_pose[:2]) > 0.02:
            run.rig.mock = replace(run.rig.mock, faults=snagged)
            spoil(run.rig)

    rehearsal = Rehearsal(scenario, observer=snag, workcell=Workcell(limits=limits))
    return rehearsal, rehearsal.slide(scenario.goal)


def assert_free_and_latched(rehearsal, run):
    assert run.result.code == ReasonCode.COLLISION, run.result.reason
    assert (rehearsal.controller.phase, rehearsal.twist.any()) == (Phase.FAULT, False)
    assert not rehearsal.rig.world.wrench.any()


@pytest.mark.parametrize(
    "control", [{}, {"speed": 0.1}, {"speed": 0.003}, {"turn_hand": False}], ids=str
)
def test_a_snag_is_a_collision_that_says_where_and_leaves_the_finger_free(book, control):
    rehearsal, run = snag_in_the_drag(book, control=control)
    assert_free_and_latched(rehearsal, run)
    assert 5 < run.peak_side_force < 50
    x, y = map(float, re.search(r"at x (\S+) mm, y (\S+) mm", run.result.reason).groups())
    hand = rehearsal.controller.inputs.hand
    assert math.dist((x, y), (1000 * hand.x, 1000 * hand.y)) < 8


@pytest.mark.parametrize(
    "cameras",
    [{}, TAGS, *(TAGS | {"seed": seed} for seed in (8, 37))],
    ids=["motion capture", "tags", "a noisy move", "a second drag"],
)
@pytest.mark.parametrize("control", [{}, {"turn_hand": False}], ids=["carry", "pivot"])
def test_a_snag_stays_under_the_limit_when_the_sensor_misses_it(book, control, cameras):
    def feel_only_the_normal_force(rig):
        feel = rig._force_sensor.feel
        rig._force_sensor.feel = lambda time, wrench, *rest: feel(
            time, wrench * [0, 0, 1, 0, 0, 0], *rest
        )

    rehearsal, run = snag_in_the_drag(
        book, cameras, spoil=feel_only_the_normal_force, control=control
    )
    assert_free_and_latched(rehearsal, run)
    assert "the object did not follow" in run.result.reason
    assert 10 < run.peak_side_force < 50


def test_the_same_rig_with_tags_arrives_by_pivoting_when_nothing_snags(book):
    scenario = book(
        finger={"stiffness": 4000},
        mock=WORST | TAGS | {"seed": 1},
        control={"turn_hand": False},
        tolerance={"position": "2 mm", "angle": "1 deg"},
    )
    result = Rehearsal(scenario).slide(scenario.goal).result
    assert result.success, result.reason


def test_a_lower_limit_is_kept_too(book):
    rehearsal, run = snag_in_the_drag(book, limits=Limits(side_force_limit=25))
    assert_free_and_latched(rehearsal, run)
    assert run.peak_side_force < 25


@pytest.mark.parametrize(
    ("start", "goal"), [([0, 0, 0], [0.2, 0, 0]), ([0.3, 0, 0], [0.32, 0, 0])], ids=["drag", "air"]
)
def test_the_finger_backs_off_a_post_that_nobody_told_of(book, start, goal):
    scenario = book(
        object={"shape": {"box": [0.07, 0.07]}, "mass": 0.15},
        finger={"body_radius": 0.06},
        start=start,
        goal=goal,
        mock=WORST | {"obstacles": [POST]},
    )
    rehearsal = Rehearsal(scenario)
    run = rehearsal.slide(scenario.goal)
    assert_free_and_latched(rehearsal, run)
    assert run.touched == ("post",) and 2 < run.peak_side_force < 50


def test_the_finger_backs_off_an_object_that_is_too_tall(book):
    rehearsal = Rehearsal(book(mock={"object": {"height": "35 mm"}}))
    assert_free_and_latched(rehearsal, rehearsal.slide((0.1, 0, 0)))


def test_a_sensor_that_fails_as_the_finger_backs_off_ends_that(book):
    rehearsal, moved = Rehearsal(book(mock={"object": {"height": "35 mm"}})), []

    def read_wrench(read=rehearsal.rig.read_wrench):
        if rehearsal.controller.phase != Phase.STOPPING:
            return read()
        moved.append(rehearsal.twist.any())
        return None

    rehearsal.rig.read_wrench = read_wrench
    assert rehearsal.slide((0.1, 0, 0)).result.code == ReasonCode.COLLISION
    assert any(moved[:8]) and not any(moved[8:])


@pytest.mark.parametrize(
    ("load", "is_held"),
    [
        ([19, 0, 15, 0, 0, 0.3], False),
        ([17, 17, 15, 0, 0, 0], True),
        ([0, 8, 1, 0, 0, 0], True),
        ([0, 0, 15, 0, 0, 1.0], True),
        ([0, 0, 0, 0.7, 0.7, 0], True),
    ],
)
def test_more_than_friction_holds_the_hand_but_lets_it_go_back(observed, load, is_held):
    bound, offset = SideLoad(), np.array([30.0, -20, 9, 1, 2, 3])
    for x, wrench in ((0.0, offset), (0.002, offset + load)):
        now = observed((x, 0, 0.02, 0), wrench=wrench)
        bound.observe(now, True, SideLimits(50.0, 2.0), 8250.0, 0.8, False)
    assert bound.allows((0.01, 0, 0, 0), now) == bound.allows((0, 0.01, 0, 0), now) != is_held
    assert bound.allows((-0.01, 0, 0, 0), now)


def test_the_default_limits_leave_room_for_a_heavy_objects_pull(book):
    assert SideLimits.of(book().setup, Limits()) == SideLimits(50.0, 2.0)
    assert SideLimits.of(book(finger={"force_range": [1, 90]}).setup, Limits()).force == 300
