"""Slides among obstacles, by the mock's truth."""

from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import Order, Phase, Supervisor
from patch_sliding.control.estimation.grip import Grip
from patch_sliding.control.estimation.knowledge import Give
from patch_sliding.control.monitors.gap_watch import GapWatch
from patch_sliding.control.state import Ending
from patch_sliding.mechanics import Box, Disc
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import Reach, ReasonCode, plan_slide
from patch_sliding.planning.collision.checker import CollisionChecker
from patch_sliding.scenario import Obstacle, load_scenario
from patch_sliding.scenario.setup import Table
from patch_sliding.scenario.truth import Mock

PHONE = (
    replace(load_scenario("slot"), mock=Mock())
    .with_setup(table=Table())
    .with_task(start=(-0.15, 0.0, 0.0))
)
NEAR = (-0.16, 0.0, 0.0)


def wall(x, height, length=0.1):
    return Obstacle(Box(0.01, length), (x, 0.0, 0.0), height, "wall")


def carry_out(rehearsal, order):
    for _ in range(30):
        rehearsal.step()
    rehearsal.controller.execute(order)
    while not rehearsal.controller.status().answers(order):
        rehearsal.step()
    return rehearsal.controller.status()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gap", "slot"])
def test_the_examples_arrive_on_an_ordinary_rig_and_touch_nothing(name):
    scenario = load_scenario(name)
    run = rehearse(scenario)
    assert run.verdict.success and run.touched == () and run.least_gap > 0.005
    assert run.object_pose == pytest.approx(scenario.goal, abs=0.001, rel=0.005)


@pytest.mark.parametrize(("height", "rises"), [(0.09, True), (0.4, False)])
def test_the_finger_flies_over_a_goals_low_wall_and_around_a_high_one(height, rises):
    tops = []
    rehearsal = Rehearsal(PHONE, observer=lambda each: tops.append(each.controller.inputs.hand.z))
    run = rehearsal.slide(NEAR, [wall(-0.05, height)])
    assert run.result.success and run.least_gap > 0.005
    assert (max(tops) > 0.1) == rises


def test_a_wall_that_nobody_told_of_stops_the_finger():
    run = rehearse(replace(PHONE, mock=Mock(obstacles=(wall(-0.05, 0.4),))).with_task(goal=NEAR))
    assert (run.result.code, run.touched) == (ReasonCode.COLLISION, ("wall",))


def test_the_object_does_not_pass_through_one_either():
    hidden = Mock(obstacles=(wall(-0.06, 0.005),))
    run = rehearse(replace(PHONE, mock=hidden).with_task(goal=(-0.1, 0.0, 0.0)))
    assert not run.result.success and run.touched == ("wall",)
    # The hand goes back by the stretch that it was allowed, and takes the light object along.
    assert -0.071 < run.object_pose[0] + 0.0735 < -0.064


def test_a_touch_spoils_a_success():
    run = rehearse(PHONE.with_task(goal=PHONE.task.start))
    assert run.verdict.success
    assert replace(run, touched=("post",)).verdict.code == ReasonCode.COLLISION


def test_a_finger_that_winds_up_beside_an_obstacle_is_not_taken_for_the_object():
    """The object lies 6.5 mm from a wall, and the hand turns by degrees before it follows."""
    soft = Mock(finger={"side_stiffness": 2000, "torsion_stiffness": 0.2})
    side = Obstacle(Box(0.3, 0.02), (-0.15, 0.052, 0.0), 0.02)
    for turn in (-0.5, 0.5):
        run = Rehearsal(replace(PHONE, mock=soft)).slide((-0.13, -0.08, turn), [side])
        assert run.verdict.success and run.result.attempts <= 2 and run.least_gap > 0.005


@pytest.mark.parametrize("flaws", [{}, {"arm": {"dead_time": 0.1}}, {"pose_delay": 0.08}])
def test_a_leg_that_would_use_up_the_clearance_ends_before_it_does(flaws):
    """The plan is for a bare table, and passes a post at 1 mm."""
    post = Obstacle(Disc(0.03), (-0.03, 0.0665, 0.0), 0.02)
    rehearsal = Rehearsal(replace(PHONE, mock=Mock(**flaws, obstacles=(post,))))
    legs = plan_slide(PHONE, (0.12, 0.0, 0.0)).legs
    status = carry_out(rehearsal, Order(1, legs, obstacles=(post,)))
    assert (status.phase, status.ending) == (Phase.HOLD, Ending.OBSTACLE)
    assert 0.004 < rehearsal.rig.world.solids.least_gap < 0.01


@pytest.mark.parametrize("spin", [-1.0, -0.5, 0.5, 1.0])
@pytest.mark.parametrize("speed", [0.003, 0.015])
def test_the_cameras_end_a_leg_whatever_the_hand_suggests(observed, spin, speed):
    """A corner nears a wall, under a finger that spins on the object."""
    scenario = PHONE.with_obstacles([Obstacle(Box(0.01, 0.3), (-0.02, 0.0, 0.0), 0.005)])
    checker, leg = CollisionChecker(scenario.setup), plan_slide(PHONE, NEAR).legs[0]
    start = np.array([-0.125, 0.0, 0.45])
    grip = Grip(observed(hand_pose=start), start, Give())
    watch = GapWatch(checker, leg, grip)
    for step in range(1, 2000):
        pose = start + np.array([0.01 * step * speed, 0, 0])
        hand = pose + np.array([0, 0, 0.01 * step * spin])
        grip.update(observed(object_pose=pose, hand_pose=hand))
        if step % 5 == 0 and watch.is_closing(grip, 0.05):
            break
    assert 0.005 < checker.gap(pose) - speed * grip.delay < 0.008


def test_plans_that_each_lose_a_little_of_the_gap_do_not_go_on_to_a_touch():
    side = Obstacle(Box(0.3, 0.02), (-0.15, 0.0555, 0.0), 0.02, "side")  # 10 mm away
    supervisor = Supervisor(PHONE, (-0.15, -0.1, 0.0), Reach(), obstacles=[side])
    status = carry_out(Rehearsal(PHONE), supervisor.order)
    for y in (0.0, 0.006, 0.007, 0.0085):
        assert bool(supervisor.order.legs) == (y > 0)
        ending = Ending.OBSTACLE if y else Ending.DONE
        result = supervisor.decide(
            replace(status, object_pose=np.array([-0.15, y, 0]), ending=ending)
        )
    assert result.code == ReasonCode.OBSTACLE and "mm of side" in result.reason


@pytest.mark.parametrize(
    ("goal", "obstacle", "words"),
    [
        ((0.0, 0.0, 0.0), wall(0.05, 0.02), "leads the object into wall"),
        (NEAR, wall(-0.05, 0.4), "way through the air leads into wall"),
    ],
)
def test_the_controller_refuses_a_plan_that_ignores_its_own_obstacles(goal, obstacle, words):
    rehearsal = Rehearsal(PHONE.with_obstacles([obstacle]))
    before = rehearsal.rig.arm.flange[:2, 3].copy()
    status = carry_out(rehearsal, Order(1, plan_slide(PHONE, goal).legs))
    assert status.code == ReasonCode.BAD_PLAN and words in status.reason
    assert np.abs(rehearsal.rig.arm.flange[:2, 3] - before).max() < 1e-4
