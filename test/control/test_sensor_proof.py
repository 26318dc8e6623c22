"""The first way down, on which the sensor has to prove that it is alive."""

import numpy as np
import pytest

from patch_sliding.control import Controller
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal, rehearse
from patch_sliding.planning import ReasonCode


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("height", ["17 mm", "23 mm"])
def test_a_stuck_sensor_over_a_fixed_object_stays_within_the_bound(book, height, seed):
    faults = [
        {"kind": kind, "at": 0, "since": "start"} for kind in ("wrench_stuck", "object_blocked")
    ]
    truth = {"object": {"height": height}, "finger": {"stiffness": 7500, "exponent": 2}}
    run = rehearse(
        book(
            object={"height": "20 mm"},
            finger={"stiffness": 3750},
            mock={"rig": "ordinary", "seed": seed, "faults": faults, **truth},
        )
    )
    assert run.result.code == ReasonCode.WRENCH_STUCK and run.peak_force < 1.25 * 15


@pytest.mark.parametrize("turn", [["90 deg", 0, 0], [0, "90 deg", 0]], ids=str)
def test_a_sensor_that_lies_on_its_side_stays_within_the_bound_and_its_mounting_is_named(
    book, turn
):
    run = rehearse(book(mock={"rig": "ordinary", "seed": 1, "sensor": {"turn": turn}}))
    assert "sensor_rpy" in run.result.reason and run.peak_force < 1.25 * 15


def test_white_noise_is_not_drift(book):
    mock = {"rig": "ordinary", "seed": 2, "sensor": {"noise": 0.3}}
    assert rehearse(book(mock=mock)).result.success


def test_a_sensor_that_is_stuck_along_the_finger_alone_stays_within_the_bound(book):
    blocked = [{"kind": "object_blocked", "at": 0, "since": "start"}]
    rehearsal = Rehearsal(book(mock={"rig": "ordinary", "seed": 4, "faults": blocked}))
    read, noise = rehearsal.rig.read_wrench, np.random.default_rng(0)
    rehearsal.rig.read_wrench = lambda: np.where(np.arange(6) == 2, noise.normal(3, 0.05), read())
    run = rehearsal.slide((0.05, 0, 0))
    assert run.result.code == ReasonCode.WRENCH_STUCK and run.peak_force < 1.25 * 15


def test_a_bare_controller_keeps_the_bound_with_a_stuck_sensor(book):
    faults = [{"kind": "wrench_stuck", "at": 0, "since": "start"}]
    truth = {"object": {"height": "23 mm"}, "finger": {"stiffness": 4000}}
    rehearsal = Rehearsal(book(mock={"faults": faults, **truth}))
    rehearsal.controller = Controller(rehearsal.scenario, rehearsal.reach)
    run = rehearsal.slide((0.05, 0, 0))
    assert run.result.code == ReasonCode.WRENCH_STUCK and run.peak_force < 1.25 * 15


@pytest.mark.parametrize(("tolerance", "code"), [("3 mm", "force_bound"), ("0.5 mm", "arrived")])
def test_without_the_proof_a_slide_needs_a_floor_that_reaches_the_object(book, tolerance, code):
    scenario = book(object={"height_tolerance": tolerance})
    rehearsal = Rehearsal(scenario, workcell=Workcell(prove_sensor=False))
    first = rehearsal.rig.arm.flange
    assert rehearsal.slide((0.03, 0, 0)).result.code == code
    assert (rehearsal.rig.arm.flange == pytest.approx(first, abs=1e-4)) == (code == "force_bound")


@pytest.mark.parametrize("stiffness", ["20 N/mm", "100 N/mm"])
@pytest.mark.parametrize("seed", range(3))
def test_a_rigid_finger_is_named_and_taken_off_at_once(book, seed, stiffness):
    finger = {"stiffness": stiffness, "exponent": 1}
    rehearsal = Rehearsal(book(mock={"rig": "ordinary", "seed": seed, "finger": finger}))
    run = rehearsal.slide((0.05, 0, 0))
    assert run.result.code == ReasonCode.FINGER_STIFF and "finger.stiffness" in run.result.reason
    assert run.peak_force < (15 if stiffness == "20 N/mm" else 35)
    assert rehearsal.rig.world.force == 0


@pytest.mark.parametrize("tool_mass", [0.0, 0.15])
def test_a_simulator_without_noise_is_not_taken_for_a_frozen_rig(book, tool_mass):
    rehearsal = Rehearsal(book(mock={"sensor": {"noise": 0, "tool_mass": tool_mass}}))
    rig = rehearsal.rig

    def exact_wrench():
        return rehearsal.sensor.to_sensor(rig.world.wrench)

    def exact_poses(read=rig.read_objects):
        return {name: seen._replace(pose=rig.object_pose) for name, seen in read().items()}

    rig.read_objects = exact_poses
    if not tool_mass:
        rig.read_wrench = exact_wrench
    assert rehearsal.slide((0.05, 0, 0.2)).result.success
