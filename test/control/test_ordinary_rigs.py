"""Slides on rigs with an ordinary lab's flaws, from rough scenarios. `make bench` runs hundreds."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import ordinary_scenario

from patch_sliding.control import Limits, Phase
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import plan_slide
from patch_sliding.scenario import Tolerance
from patch_sliding.scenario.truth import Fault

BOUND = 1.25 * 15
#: The ends of the ranges at which a millimetre costs most.
STIFFEST = {
    "rig": "ordinary",
    "finger": {"stiffness": "7.5 N/mm", "exponent": 2, "hysteresis": 0.1, "relaxation": 0.1},
    "object": {"height": "23 mm"},
}
SHEET = {"shape": {"box": [0.42, 0.297]}, "mass": "10 g", "friction": 0.3, "height": "0.1 mm"}


def assert_arrived(run, goal, tolerance=Tolerance()):  # noqa: B008
    assert run.result.success, run.result.reason
    assert math.dist(run.object_pose[:2], goal[:2]) < tolerance.position
    assert abs(math.remainder(run.object_pose[2] - goal[2], math.tau)) < tolerance.angle


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 16, 18, 320])
def test_a_random_object_arrives_with_nothing_measured(seed):
    scenario = ordinary_scenario(seed)
    assert_arrived(rehearse(scenario), scenario.goal)


@pytest.mark.parametrize(("seed", "shape"), [(1, {"box": [0.06, 0.26]}), (2, {"box": [0.09, 0.3]})])
def test_the_hand_does_not_ring_as_it_carries_a_slim_object_broadside(book, seed, shape):
    """Such an object hardly resists a slight turn. A hand that rings turns by 100 deg in all."""
    scenario = book(
        object={"shape": shape},
        finger={"force_range": [13, 15]},
        goal=[0.15, 0, 0],
        mock={"rig": "ordinary", "seed": seed},
    )
    headings = []

    def note(rehearsal):
        if rehearsal.controller.phase == Phase.DRAG:
            headings.append(rehearsal.controller.inputs.hand.heading)

    assert_arrived(rehearse(scenario, note), scenario.goal)
    assert 0 < np.abs(np.diff(headings)).sum() < math.radians(20)


def test_a_camera_and_tags_will_do():
    scenario = ordinary_scenario(13, "ordinary_tags").with_task(
        tolerance=Tolerance(0.002, math.radians(1))
    )
    assert_arrived(rehearse(scenario), scenario.goal, scenario.task.tolerance)


def test_a_slide_learns_the_rig_and_the_next_one_is_quick(book):
    finger = {"stiffness": 3500, "exponent": 1.5, "side_stiffness": 2500, "torsion_stiffness": 0.3}
    mock = {"finger": finger, "object": {"height": 0.0175}, "table": {"slope": ["0.4 deg", 0]}}
    rehearsal = Rehearsal(
        book(
            object={"mass": 1.0},
            finger={"force_range": [14, 15]},
            mock=mock | {"arm": {"dead_time": 0.08}},
        )
    )
    assert math.isnan(rehearsal.controller.status().rig.height)
    first = rehearsal.slide((0.3, 0, 0.3))
    assert_arrived(first, (0.3, 0, 0.3))
    rig = first.result.rig
    assert (rig.stiffness, rig.exponent) == pytest.approx((3500, 1.5), rel=0.08)
    assert (rig.side_stiffness, rig.torsion_stiffness, rig.arm_delay) == pytest.approx(
        (2500, 0.3, 0.11), rel=0.25
    )
    assert rig.slope[0] == pytest.approx(math.radians(0.4), rel=0.3)
    assert rig.height == pytest.approx(0.0175, abs=0.0003)
    second = rehearsal.slide((0.303, 0, 0.3))
    assert_arrived(second, (0.303, 0, 0.3))
    assert second.duration < 7  # It comes down with care, in case a copy has taken its place.


def test_the_finger_is_unwound_before_it_lifts(book):
    loads = []

    def note(run):
        if run.controller.phase in (Phase.DRAG, Phase.LIFT) and run.rig.world.force > 0:
            loads.append(
                (
                    run.controller.phase,
                    math.hypot(*run.rig.world.wrench[:2]),
                    run.rig.world.wrench[5],
                )
            )

    scenario = book(
        goal=[0.05, 0, 0.4], mock={"finger": {"side_stiffness": 2000, "torsion_stiffness": 0.2}}
    )
    assert_arrived(rehearse(scenario, note), scenario.goal)
    dragging, lifting = (
        np.abs([row[1:] for row in loads if row[0] == phase]) for phase in (Phase.DRAG, Phase.LIFT)
    )
    assert (lifting.max(axis=0) < 0.2 * dragging.max(axis=0)).all()


def test_a_leak_into_the_height_that_only_unwinding_meets_is_no_overload(book):
    finger = {"side_stiffness": 1000, "torsion_stiffness": 0.2}
    scenario = book(
        object={"mass": 1.0},
        finger={"force_range": [14, 15], "stiffness": "5 N/mm"},
        goal=[0.03, 0, 0.3],
        mock={"finger": finger},
    )
    rehearsal = Rehearsal(scenario)
    controller, step = rehearsal.controller, rehearsal.controller.step

    def leaky(now):
        command = step(now)
        if controller.phase == Phase.MEASURE:
            command[2] -= np.abs(command[[0, 1, 5]]) @ (0.4, 0.4, 0.02)
        return command

    controller.step = leaky
    assert_arrived(rehearsal.slide(scenario.goal), scenario.goal)


def test_a_sheet_is_pressed_gently(book):
    scenario = book(
        object=SHEET,
        finger={"patch": {"disc": 0.01}},
        goal=[0.1, 0.03, 0],
        mock={"rig": "ordinary"},
    )
    plan, run = plan_slide(scenario), rehearse(scenario)
    assert (plan.legs[0].force[0], plan.margins.friction) == pytest.approx((1.0, 0.24), rel=0.1)
    assert_arrived(run, scenario.goal)
    assert run.peak_force < 4


@pytest.mark.slow
def test_a_stiff_finger_with_little_force_comes_down_slowly_and_arrives(book):
    card = {
        "shape": {"box": [0.0856, 0.054]},
        "mass": "5 g",
        "height": "0.8 mm",
        "height_tolerance": "0.1 mm",
    }
    finger = {"patch": {"disc": 0.01}, "force_range": [0.3, 1], "stiffness": "20 N/mm"}
    scenario = book(object=card, finger=finger, goal=[0.02, 0, 0], mock={})
    # Its whole depth is 27 µm, which the floor would use up in 3 mm of a table that may slope.
    limits = Limits(clearance=0.005, approach_gap=0.001, table_slope=0.0)
    run = Rehearsal(scenario, workcell=Workcell(limits=limits)).slide(scenario.goal)
    assert_arrived(run, scenario.goal)
    assert run.peak_force < 1.25


def test_a_finger_that_slips_presses_harder(book):
    scenario = book(
        friction_uncertainty=0.05, goal=[0.05, 0, 0], mock={"finger": {"friction": 0.42}}
    )
    run = rehearse(scenario)
    assert_arrived(run, scenario.goal)
    assert run.peak_force > 1.25 * plan_slide(scenario).legs[0].force[0]


@pytest.mark.parametrize("slope", ["0.5 deg", "-0.5 deg"])
def test_a_slope_is_followed_where_a_drift_is_stopped(book, slope):
    mock = STIFFEST | {"table": {"slope": [slope, 0]}, "seed": 2}
    scenario = book(
        finger={"stiffness": "3.75 N/mm"}, object={"mass": 1.0}, goal=[0.15, 0, 0], mock=mock
    )
    assert_arrived(rehearse(scenario), scenario.goal)
    run = rehearse(
        replace(scenario, mock=replace(scenario.mock, faults=(Fault("wrench_drift", 5.0),)))
    )
    assert run.result.reason.startswith("wrench_drift: ")
    assert run.peak_force < BOUND


@pytest.mark.parametrize(
    ("since", "at"), [("start", 0), ("touch", 0), ("touch", 1.5), ("touch", 2.5), ("touch", 6)]
)
@pytest.mark.parametrize("kind", ["wrench_stuck", "wrench_delayed", "wrench_drift"])
def test_a_misleading_sensor_does_not_crush_with_the_stiffest_finger_on_a_rising_table(
    book, kind, since, at
):
    faults = [{"kind": kind, "at": at, "since": since}]
    mock = STIFFEST | {"table": {"slope": ["0.5 deg", 0]}, "faults": faults, "seed": round(2 * at)}
    run = rehearse(
        book(finger={"stiffness": "3.75 N/mm"}, object={"mass": 0.8}, goal=[0.2, 0, 0], mock=mock)
    )
    assert run.peak_force < BOUND
    # A doubt at the drag's very end leaves the object at its goal.
    assert (run.result.retries[0] if run.result.success else run.result.reason).startswith(
        "wrench_"
    )


def test_a_measured_height_bounds_the_force_even_on_an_object_that_cannot_move(book):
    faults = [
        {"kind": kind, "at": 0, "since": "start"} for kind in ("wrench_stuck", "object_blocked")
    ]
    told = {
        "object": {"height": "23 mm", "height_tolerance": "0.2 mm"},
        "finger": {"stiffness": "7.5 N/mm"},
    }
    run = rehearse(book(**told, goal=[0.05, 0, 0], mock=STIFFEST | {"faults": faults}))
    assert not run.result.success
    assert 1 < run.peak_force < BOUND
