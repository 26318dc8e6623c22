"""The reference finger in a scenario and in the plain mock."""

import math

import numpy as np
import pytest

from patch_sliding.control import HandState
from patch_sliding.errors import ScenarioError
from patch_sliding.mock.world import World
from patch_sliding.scenario.reading import parse_text
from patch_sliding.scenario.writing import dump_scenario

SLAB = "object: {shape: {box: [0.2, 0.2]}, mass: 1, friction: 0.3, height: 0.02}\n"


def scenario(finger="reference", mock="{}"):
    return parse_text(f"{SLAB}finger: {finger}\nmock: {mock}", "test")


def forces(truth, depths, drag=0.0):
    """The wrench at each depth, while the hand goes sideways by `drag` each step."""
    world = World(truth, HandState(0, 0, 0.03, 0))
    wrenches = []
    for step, depth in enumerate(depths):
        world.step(HandState(drag * step, 0, 0.02 - depth, 0))
        wrenches.append(world.wrench)
    return np.array(wrenches)


def test_one_name_gives_the_finger_and_single_keys_override_it():
    setup = scenario("Reference").setup
    assert (setup.stiffness, setup.stiffness_tolerance, setup.is_plunger) == (720, 0.15, True)
    weighed = scenario("{like: reference, stiffness: 0.71 N/mm, stiffness_tolerance: 5%}").setup
    assert (weighed.stiffest, weighed.stroke) == (pytest.approx(745.5), setup.stroke)
    assert not scenario("{patch: {disc: 0.01}, friction: 1}").setup.is_plunger


def test_it_is_read_back_as_it_was_written():
    told = scenario(mock="{rig: ordinary_tags, sensor: {like: ur, cable: 10 N/m}}")
    assert parse_text(dump_scenario(told), "again") == told
    assert parse_text(dump_scenario(told.truth()), "again").truth() == told.truth()


@pytest.mark.parametrize(
    ("finger", "message"),
    [
        ("refrence", 'finger: .* did you mean "reference"'),
        ("{like: mine}", "finger.like: .* not known"),
        ("{like: reference, stiffness_tolerance: 15}", "stiffness_tolerance: must be at most 1"),
        ("{like: reference, stroke: 30}", "stroke: .* add its unit"),
        ("{patch: {disc: 0.01}, friction: 1, preload: 1}", "give its stroke"),
    ],
)
def test_a_slip_is_named(finger, message):
    with pytest.raises(ScenarioError, match=message):
        scenario(finger)


def test_an_ordinary_one_is_linear_and_within_its_tolerance():
    for seed in range(20):
        truth = scenario(mock=f"{{rig: ordinary, seed: {seed}}}").truth()
        flaws = truth.mock.finger_flaws
        assert 720 / 1.15 <= truth.setup.stiffness <= 720 * 1.15
        assert (flaws.exponent, flaws.relaxation) == (1, 0)
        assert flaws.side_stiffness > 5 * truth.setup.stiffness
        assert flaws.guide_friction > 0


def test_it_is_a_spring_between_two_stops():
    truth = scenario().truth()
    stroke = truth.setup.stroke
    free, near, far, stop, past = forces(truth, [-0.001, 0.01, 0.02, stroke, stroke + 0.002])[:, 2]
    assert free == 0
    assert (near, far) == pytest.approx((0.6 + 7.2, 0.6 + 14.4), rel=0.02)
    assert past - stop > 50


@pytest.mark.parametrize("drag", [0.0, 1e-4])
def test_the_guides_friction_opposes_the_motion_and_grows_with_the_side_load(drag):
    truth = scenario(mock="{finger: {guide_friction: 0.05, guide_drag: 0.2}}").truth()
    way = np.linspace(0, 0.02, 201)
    wrenches = forces(truth, [*way, *way[::-1]], drag)
    for wrench, sign in ((wrenches[150], 1), (wrenches[-151], -1)):
        # The lever rule gives the loads on the two ends of a 30 mm bearing, 49 mm from the pad.
        side = math.hypot(*wrench[:2])
        loads = side * 79 / 30 + side * 49 / 30
        expected = 0.6 + 720 * 0.015 + sign * (0.2 + 0.05 * loads)
        assert wrench[2] == pytest.approx(expected, rel=0.02)
        assert (side > 5) == bool(drag)
