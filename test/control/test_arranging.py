"""Several objects on the mock rig."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Phase
from patch_sliding.mock import Rehearsal
from patch_sliding.scenario.reading import parse_scenario
from patch_sliding.scenario.truth import Fault

GOALS = {"low": (-0.04, 0.02, 0.0), "tall": (0.1, 0.02, 0.0)}


@pytest.fixture(scope="module")
def pair():
    tile = {"shape": {"box": [0.08, 0.08]}, "mass": 0.2, "friction": 0.2}
    objects = [
        {"name": "low", **tile, "height": 0.006, "start": [-0.06, 0, 0], "goal": GOALS["low"]},
        {"name": "tall", **tile, "height": 0.045, "start": [0.08, 0, 0], "goal": GOALS["tall"]},
    ]
    finger = {"patch": {"disc": 0.01}, "friction": 0.9, "stiffness": 4000}
    return parse_scenario({"objects": objects, "finger": finger, "mock": {"seed": 2}})


def assert_arranged(run):
    assert run.verdict.success, run.verdict.reason
    for name, goal in GOALS.items():
        assert math.dist(run.object_poses[name][:2], goal[:2]) < 0.001


def test_an_object_that_is_moved_meanwhile_is_slid_again(pair):
    moved = []

    def disturb(rehearsal):
        is_second = len(rehearsal.events) == 3 and rehearsal.controller.phase == Phase.DESCEND
        if is_second and not moved:
            moved.append(name := rehearsal.events[0][0].name)
            rehearsal.rig.objects.move(name, np.add(GOALS[name], [0, -0.015, 0]))

    rehearsal = Rehearsal(pair, observer=disturb)
    run = rehearsal.arrange()
    assert_arranged(run)
    assert [result.code for _, result in rehearsal.events if result][1] == "object_moved"
    assert [each.moves for each in run.arrangement.objects] == [2, 2]
    assert run.peak_force < 15


def test_the_force_bound_holds_on_a_taller_object_with_a_stuck_sensor(pair):
    rehearsal = Rehearsal(pair)
    assert rehearsal.slide(GOALS["low"], name="low").result.success
    stuck = [
        Fault(kind, rehearsal.rig.time, since="start")
        for kind in ("wrench_stuck", "object_blocked")
    ]
    rehearsal.rig.mock = replace(rehearsal.rig.mock, faults=tuple(stuck))
    run = rehearsal.slide(GOALS["tall"], name="tall")
    assert run.result.code == "wrench_stuck"
    assert run.peak_force < 1.25 * 15
    assert math.isnan(run.result.rig.height), "the other object's top is not this one's"
    assert math.isfinite(run.result.rig.stiffness), "the finger is the same"


def test_an_object_is_added_and_another_removed(pair):
    rehearsal = Rehearsal(pair)
    new = replace(pair.objects[0], name="new", start=(0.0, -0.1, 0.0))
    rehearsal.set_objects([pair.objects[1], new])
    run = rehearsal.arrange({"new": (-0.02, -0.09, 0.0)})
    assert run.verdict.success, run.verdict.reason
    assert [(each.name, each.moves) for each in run.arrangement.objects] == [
        ("tall", 0),
        ("new", 1),
    ]


def test_nothing_moves_while_an_object_is_not_tracked(pair):
    rehearsal = Rehearsal(pair)
    del rehearsal.rig.objects.by_name["tall"]
    run = rehearsal.slide(GOALS["low"], name="low")
    assert run.result.reason.startswith("pose_lost: tall: not tracked")
    assert run.peak_force == 0


def test_objects_that_meet_are_reported_as_touched(pair):
    objects = Rehearsal(pair).rig.objects
    assert objects.by_name["low"].world.solids.block(np.array([0.01, 0.0, 0.0]))
    assert objects.touched == ["tall"]
