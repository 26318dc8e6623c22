"""Several objects on the mock rig."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Phase
from patch_sliding.mock import Rehearsal
from patch_sliding.reasons import CANCELLED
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


def arranged_despite(scenario, mishap, phase=Phase.DRAG, goals=None):
    """The mishap is given the rehearsal and the first object's name, during the second slide."""
    done = []

    def disturb(rehearsal):
        if len(rehearsal.events) == 3 and phase in (None, rehearsal.controller.phase) and not done:
            done.append(rehearsal.events[0][0].name)
            mishap(rehearsal, done[0])

    rehearsal = Rehearsal(scenario, observer=disturb)
    run = rehearsal.arrange(goals)
    assert rehearsal.events[-1][1].code == run.result.code, "the newest record is the verdict"
    return run, done[0]


def misreport(rehearsal, change):
    """From now on, the tracker's sightings pass through `change`."""
    read = rehearsal.rig.read_objects
    rehearsal.rig.read_objects = lambda: change(read())


def hidden(seen):
    return seen._replace(is_new=False)


@pytest.mark.slow
@pytest.mark.parametrize("nudge", [(0.0025, 0, 0), (0, 0, math.radians(1.8))])
def test_an_object_that_is_nudged_after_it_has_arrived_is_put_right(pair, nudge):
    def push(rehearsal, name):
        rehearsal.rig.objects.move(name, rehearsal.rig.objects.poses()[name] + nudge)

    run, name = arranged_despite(pair, push)
    assert_arranged(run)
    assert abs(run.object_poses[name][2]) < math.radians(0.5)


@pytest.mark.slow
def test_an_object_without_a_goal_that_is_nudged_is_put_back(pair):
    def push(rehearsal):
        if len(rehearsal.events) == 1 and rehearsal.controller.phase == Phase.DRAG:
            rehearsal.rig.objects.move("tall", (0.082, 0, 0))

    run = Rehearsal(pair, observer=push).arrange({"low": GOALS["low"]})
    assert run.verdict.success and math.dist(run.object_poses["tall"][:2], (0.08, 0)) < 0.001


def test_an_object_that_is_taken_away_is_said_to_be_unseen(pair):
    def take(rehearsal, name):
        misreport(rehearsal, lambda seen: seen | {name: hidden(seen[name])})

    run, name = arranged_despite(pair, take)
    assert run.result.reason.startswith(f"pose_lost: {name}: not tracked")
    for each in run.arrangement.objects:
        assert each.success == (each.name != name) == math.isfinite(each.position_error)


@pytest.mark.parametrize("phase", [None, Phase.DRAG])
def test_names_that_the_tracker_swaps_stop_the_arrangement(pair, phase):
    def swap(rehearsal, _name):
        misreport(rehearsal, lambda seen: {"low": seen["tall"], "tall": seen["low"]})

    alike = pair.with_objects(replace(each, stated_height=0.01) for each in pair.objects)
    run, name = arranged_despite(alike, swap, phase)
    assert (run.result.code, len(run.arrangement.steps)) == ("names_swapped", 2)
    assert math.dist(run.object_poses[name][:2], GOALS[name][:2]) < 0.001


@pytest.mark.slow
def test_it_arrives_on_noisy_tags_though_the_hand_hides_the_other_object(pair):
    def hide(rehearsal, name):
        def change(seen):
            hand = rehearsal.controller.inputs.hand
            is_hidden = hand.x * rehearsal.task.goal[0] > 0.002
            return seen | {name: hidden(seen[name])} if is_hidden else seen

        misreport(rehearsal, change)

    tags = replace(pair, mock=replace(pair.mock, rig="ordinary_tags"))
    run, _ = arranged_despite(tags, hide)
    assert_arranged(run)
    assert len(run.arrangement.steps) == 2


@pytest.mark.slow
def test_an_object_that_a_cancel_leaves_parked_is_put_back_by_the_next_arrangement():
    block = {"mass": 0.1, "friction": 0.25, "height": 0.008}
    scenario = parse_scenario(
        {
            "objects": [
                {"name": "phone", "shape": {"box": [0.07, 0.1]}, **block, "start": [-0.14, 0, 0]},
                {"name": "coaster", "shape": {"disc": 0.045}, **block, "start": [0, 0, 0]},
            ],
            "finger": {"patch": {"disc": 0.01}, "friction": 0.9, "stiffness": 4000},
            "table": {
                "x": [-0.4, 0.4],
                "y": [-0.25, 0.25],
                "obstacles": [
                    {"shape": {"box": [0.02, 0.18]}, "pose": [0, y, 0], "height": 0.02}
                    for y in (-0.16, 0.16)
                ],
            },
        }
    )

    def cancel(rehearsal):
        if len(rehearsal.events) == 3 and rehearsal.controller.phase == Phase.DESCEND:
            rehearsal.supervisor.cancel(CANCELLED)

    rehearsal, goals = Rehearsal(scenario, observer=cancel), {"phone": (0.14, 0.0, 0.0)}
    first = rehearsal.arrange(goals)
    assert (
        first.result.code == "cancelled" and math.hypot(*first.object_poses["coaster"][:2]) > 0.05
    )
    second = rehearsal.arrange(goals)
    assert second.verdict.success and math.hypot(*second.object_poses["coaster"][:2]) < 0.001
