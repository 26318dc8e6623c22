"""Seating against fences: the verdict on made-up measurements, and whole slides by the truth."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from patch_sliding.control import Controller, Order, Phase
from patch_sliding.control.state import Ending
from patch_sliding.control.supervision.seating import Seating
from patch_sliding.mechanics import Disc, transform_points
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import Reach, ReasonCode, plan_slide
from patch_sliding.planning.friction import FrictionRange
from patch_sliding.planning.plan import LegKind
from patch_sliding.planning.problem import Problem
from patch_sliding.reasons import ReasonError
from patch_sliding.scenario import Obstacle, load_scenario

ASKEW = {"name": "fence", "offset": ["2 mm", 0, "0.6 deg"]}
REACH = Reach(facing=math.pi / 2)


def push(x, degrees=0.0, ending=Ending.STUCK, recoil=0.0):
    """What a push ends with. `x` is in mm past the described seat."""
    lifted = np.array([0.115 + x / 1000, 0.0, math.radians(degrees)])
    return ending, lifted + np.array([recoil / 1000, 0, 0]), lifted


def judge(scenario, pushes):
    """The seating after these pushes, and the legs that it asked for."""
    setup, pose, legs = scenario.setup, np.array([0.105, 0.0, 0.0]), []
    seating = Seating(setup, scenario.goal, scenario.task.tolerance)
    seating.note(pose, None)
    for ending, pressed, lifted in pushes:
        problem = Problem(setup, FrictionRange.of(setup), REACH, pose, pose)
        legs += seating.next_plan(problem, is_off=False).legs
        for phase, pose in ((Phase.HOLD, pressed), (Phase.IDLE, lifted)):
            status = SimpleNamespace(phase=phase, ending=ending, object_pose=pose)
            status.pose_error = 4e-5, 4e-4
            seating.note(pose, status)
    return seating, legs


def test_it_is_seated_only_after_a_whole_round_at_one_angle(fenced):
    pushes = [push(2, 0.9), *[push(2, 0.6)] * 3]
    assert [judge(fenced(), pushes[:n])[0].is_seated for n in (1, 3, 4)] == [False, False, True]
    (fence,) = judge(fenced(), pushes)[0].fences
    assert (fence.offset, fence.turn) == pytest.approx((0.002, math.radians(0.6)), abs=1e-5)


@pytest.mark.parametrize("first", [push(-10), push(-6, recoil=-2)], ids=["stayed", "flicked on"])
def test_a_stop_counts_only_if_the_object_has_followed_and_is_held(fenced, first):
    seating, legs = judge(fenced(), [first, first])
    assert not seating.fences and legs[1].force[0] > legs[0].force[0]


@pytest.mark.parametrize(
    ("pushes", "code", "words"),
    [
        ([push(8.3, ending=Ending.DONE)], "fence_missing", "8.3 mm past where fence"),
        ([push(1, recoil=1.5)], "fence_gave_way", "1.5 mm and sprang back"),
        ([push(1), push(2.2)], "fence_gave_way", "1.2 mm after"),
        ([push(-1, 0.5), push(-1, -0.5)] * 3, "not_seated", "rocks by 2.6 mm"),
        ([push(-3, 2.5)] * 3, "not_seated", "2.5 deg askew"),
        ([push(-10)] * 3, "not_seated", "10.0 mm before"),
        ([push(0, ending=Ending.HIDDEN)] * 3, "not_seated", "hidden"),
    ],
)
def test_a_failure_says_what_was_seen(fenced, pushes, code, words):
    with pytest.raises(ReasonError, match=words) as failure:
        judge(fenced(), pushes)
    assert failure.value.code == code


@pytest.mark.parametrize(
    ("change", "count", "words"),
    [
        ({"speed": 0.05}, 1, "slow"),
        ({}, 2, "alone"),
        ({"against": ()}, 1, "no fence"),
        ({"against": ("another",)}, 1, "object into fence"),
    ],
)
def test_the_controller_allows_only_the_named_contact(fenced, change, count, words):
    leg = next(leg for leg in plan_slide(fenced()).legs if leg.kind == LegKind.SEAT)
    controller = Controller(fenced(), REACH)
    controller.execute(Order(1, (replace(leg, **change),) * count))
    assert controller.status().code == ReasonCode.BAD_PLAN and words in controller.status().reason


def gaps(rehearsal, fence, ends):
    world = rehearsal.rig.world
    return -world.solids.fixed[fence].clearance(transform_points(world.object_pose, ends))


def test_it_ends_flush_on_a_fence_that_stands_askew_and_can_leave_again(fenced):
    scenario = fenced(mock={"rig": "ordinary", "fences": [ASKEW]})
    rehearsal = Rehearsal(scenario)
    run = rehearsal.slide(scenario.goal)
    assert run.verdict.success and abs(run.object_pose[1]) < 0.001 and run.peak_side_force < 5
    assert np.abs(gaps(rehearsal, 0, [(0.035, -0.075), (0.035, 0.075)])).max() < 0.0003
    assert run.result.fences[0].offset == pytest.approx(run.object_pose[0] - 0.115, abs=2e-4)
    assert rehearsal.slide((0.1, 0.0, 0.0)).verdict.success


def test_no_tolerance_stands_in_for_a_contact(fenced):
    missing = {"fences": [{"name": "fence", "missing": True}]}
    run = rehearse(fenced(mock=missing, start=[0.105, 0, 0], tolerance={"position": 0.05}))
    assert run.result.code == ReasonCode.FENCE_MISSING and not run.result.fences


@pytest.mark.slow
def test_a_shift_along_the_fence_is_put_right(fenced):
    scenario = fenced(start=[0.105, 0.0012, 0], tolerance={"position": 0.0005})
    run = rehearse(scenario)
    assert run.verdict.success and run.object_pose[:2] == pytest.approx([0.115, 0], abs=3e-4)


def in_the_corner(**mock):
    scenario = load_scenario("corner").with_task(start=(0.08, -0.01, 0.0))
    return replace(scenario, mock=replace(scenario.mock, **mock))


@pytest.mark.slow
def test_the_example_is_seated_in_mujoco_by_tags():
    scenario = in_the_corner(simulator="mujoco", rig="ordinary_tags")
    rehearsal = Rehearsal(scenario)
    assert rehearsal.slide(scenario.goal).verdict.success
    assert gaps(rehearsal, 0, [(-0.06, -0.04), (0.06, -0.04)]).max() < 0.0003
    assert gaps(rehearsal, 1, [(0.06, -0.04), (0.06, 0.04)]).max() < 0.0003


@pytest.mark.slow
def test_a_crumb_in_the_corner_is_noticed():
    crumb = Obstacle(Disc(0.0005), (0.1595, -0.0695, 0.0), 0.002)
    result = rehearse(in_the_corner(fences=(), obstacles=(crumb,))).result
    assert result.code == ReasonCode.NOT_SEATED and "crumb" in result.reason


@pytest.mark.slow
@pytest.mark.parametrize("simulator", ["plain", "mujoco"])
def test_a_fence_that_springs_back_is_noticed(fenced, simulator):
    mock = {"simulator": simulator, "fences": [{"name": "fence", "stiffness": 500}]}
    assert rehearse(fenced(mock=mock, start=[0.105, 0, 0])).result.code == ReasonCode.FENCE_GAVE_WAY
