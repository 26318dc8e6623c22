"""An arm's own wrench at the default settings: learning its wander, and sliding in spite of it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.control import HandState, Limits, Phase
from patch_sliding.control.envelope.depth import Floor
from patch_sliding.control.estimation.grip import Grip
from patch_sliding.control.estimation.knowledge import Give
from patch_sliding.control.estimation.wander import Wander
from patch_sliding.control.monitors.free_finger import BumpMonitor
from patch_sliding.control.trips import Collision
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import rehearse
from patch_sliding.planning.friction import FrictionRange
from patch_sliding.scenario.reading import parse_scenario

CARD = {"shape": {"box": [0.0856, 0.054]}, "height": "0.76 mm", "mass": "5 g", "friction": 0.25}
PHONE = {"shape": {"box": [0.15, 0.07]}, "height": "8 mm", "mass": "180 g", "friction": 0.25}
RUBBER = {"patch": {"disc": 0.01}, "friction": 0.9}


def scenario(thing=PHONE, finger="reference", goal=(0.06, 0.02, 1.0), **mock):
    document = {"object": thing, "finger": finger, "goal": list(goal)}
    tolerance = {"position": "2 mm", "angle": "1 deg"}
    mock = {"rig": "ordinary_tags", **mock}
    return parse_scenario(document | {"tolerance": tolerance, "mock": mock}, "own wrench")


def assert_arrived(run):
    dx, dy, turn = run.object_pose - run.result.goal_pose
    assert (run.result.reason, run.result.retries, run.result.rig.advice) == ("arrived", (), "")
    assert math.hypot(dx, dy) < 0.002 and abs(math.remainder(turn, math.tau)) < math.radians(1)
    assert run.peak_force < 1.25 * 15


def flown(offset, way=0.2, turn=1.0, is_free=True):
    """What two seconds of flight teach. `offset` gives the force at each share of the flight."""
    wander, random = Wander(0.0), np.random.default_rng(0)
    for share in np.clip(np.arange(-1.0, 3.0, 0.01) / 2, 0, 1):
        force = np.add(offset(share), (3.0, -2.0, 4.0)) + random.normal(0, 0.05, 3)
        wander.observe(force, HandState(way * share, 0.0, 0.05, turn * share), is_free, 0.01)
    wander.accept()
    return wander


def test_the_wander_is_learnt_along_the_finger_and_across_it():
    wander = flown(lambda share: (3 * share, 4 * share, -2 * share))
    assert wander.allowed(has_fixed_floor=False) == pytest.approx((2, 5), abs=0.15)
    assert flown(lambda share: (0, 0, 5 * share), is_free=False).allowed(False) == (0, 0)


def test_a_fixed_floor_trusts_a_wrench_only_after_a_flight_that_would_have_shown_its_wander():
    def trusted(*arguments, **flight):
        return flown(*arguments, **flight).allowed(has_fixed_floor=True) == (0, 0)

    assert trusted(lambda share: (0, 0, 0))
    assert not trusted(lambda share: (0, 0, 0), turn=0.02)
    assert not trusted(lambda share: (0.5 * share, 0, 0), way=0.05)  # A cable of 10 N/m.


@pytest.mark.parametrize("speed", [0.012, 0.06])
def test_a_turning_offset_is_no_collision_and_a_soft_contact_is_one(observed, speed):
    monitor = BumpMonitor()
    for angle in np.arange(0, math.pi, 0.012):
        offset = 5.7 * math.cos(angle), 5.7 * math.sin(angle)
        monitor.check(observed((0, 0, 0.05, angle), side=offset))
    with pytest.raises(Collision):
        for depth in np.arange(0, 0.008, speed * 0.01):
            monitor.check(observed((0, 0, 0.05 - depth, angle), 650 * depth, offset))


@pytest.mark.parametrize(("gone", "wound"), [(0.0002, 0.0002), (0.004, 0.0005)])
def test_the_cameras_show_the_wind_up_and_slip_is_left_out(observed, book, gone, wound):
    setup = book(object={"mass": 0.5, "friction": 0.2}).setup
    grip = Grip(observed(side_wander=5.0), np.zeros(3), Give(1 / 4000, 2.0))
    for _ in range(100):
        grip.update(observed((0, gone, 0.02, 0.01), side=(9.0, 9.0), side_wander=5.0))
    grip.weigh(5.1, FrictionRange((0.2, 0.2), (0.9, 0.9)), setup)  # The pull is 2 N.
    assert grip.windup() == pytest.approx((0, wound, 0.01), abs=1e-5)


def test_only_a_soft_finger_of_known_rate_has_a_fixed_floor():
    def is_fixed(finger, thing=PHONE):
        return Floor(scenario(thing, finger).setup, Limits()).is_fixed

    assert is_fixed("reference")
    assert is_fixed(RUBBER | {"stiffness": 750, "stiffness_tolerance": 0.15})
    assert not is_fixed(RUBBER | {"stiffness": 750})
    assert not is_fixed(RUBBER | {"stiffness": 3000, "stiffness_tolerance": 0.1})
    assert not is_fixed("reference", PHONE | {"height_tolerance": "8 mm"})


@pytest.mark.parametrize(
    ("thing", "sensor"),
    [
        (PHONE, {"like": "ur", "wrist_offset": 8}),
        (CARD, {"like": "franka", "cable": 10}),
        pytest.param(PHONE, {"like": "franka"}, marks=pytest.mark.slow),
        pytest.param(PHONE, {"cable": 10}, marks=pytest.mark.slow),
        pytest.param(CARD, {"like": "ur"}, marks=pytest.mark.slow),
        pytest.param(CARD, {"wrist_offset": 8}, marks=pytest.mark.slow),
    ],
)
def test_the_reference_finger_arrives_and_goes_straight_down(thing, sensor):
    rises = []

    def note(rehearsal):
        if rehearsal.controller.phase == Phase.APPROACH:
            rises.append(rehearsal.controller.inputs.hand.z)

    run = rehearse(scenario(thing, sensor=sensor), note)
    assert_arrived(run)
    assert run.result.attempts > 1 or np.diff(rises).max() < 1e-4


@pytest.mark.parametrize("finger", ["reference", pytest.param(RUBBER, marks=pytest.mark.slow)])
def test_a_card_whose_tag_the_hand_hides_is_carried_unseen_between_looks(finger):
    hidden = scenario(CARD, finger, (0.03, 0, 0.3), cameras={"tag": [0, 0], "shadow": 0.04})
    hidden, unseen = hidden.with_task(start=(-0.08, 0.0, 0.0)), []

    def note(rehearsal):
        if rehearsal.object_pose is not None:
            unseen.append(rehearsal.rig.object_pose[0])

    assert_arrived(rehearse(hidden, note))
    assert 0.03 < np.diff(unseen).max() < 0.085


def test_a_rubber_finger_on_a_wrench_that_is_said_to_wander_is_refused_before_it_moves():
    twists = []
    cell = Workcell(limits=replace(Limits(), wrench_wander=3.0))
    run = rehearse(scenario(CARD, RUBBER), lambda each: twists.append(each.twist), workcell=cell)
    assert run.result.code == "force_bound" and "measure object.height" in run.result.reason
    assert np.abs(twists).max() < 0.005
