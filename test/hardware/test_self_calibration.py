"""The blind motions on the mock, and the fit, with the cameras and the sensor mounted at random."""

import copy
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patch_sliding.control import Controller, Phase
from patch_sliding.errors import InputError
from patch_sliding.hardware.arm.model import Arm
from patch_sliding.hardware.calibration import Calibration
from patch_sliding.hardware.self_calibration.contact import spring
from patch_sliding.hardware.self_calibration.rig import blind_mounting, blind_task, fit_rig
from patch_sliding.hardware.self_calibration.trace import Trace
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock.rig import Rig
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.truth import Fault

pytestmark = pytest.mark.xdist_group("self_calibration")
MOUNT, ORIGIN, SENSOR_TURN = Rotation.random(random_state=5), np.array([0.7, -0.4, 1.1]), 2.2
MOCK = {
    "rig": "ordinary",
    "seed": 2,
    "cameras": {"offset": [0, 0, 0], "markers": [0, 0, 0]},
    "arm": {"driver": "servo"},
    "table": {"slope": [0, 0]},
    "sensor": {"turn": [0, 0, SENSOR_TURN], "inverted": True},
}


def streamed(x, y, angle):
    turn = MOUNT * Rotation.from_rotvec([0, 0, angle])
    return *(MOUNT.apply([x, y, 0.02]) + ORIGIN), *turn.as_quat()


def blind_motions(scenario):
    """Returns the rig, the trace, the frame that it is in, and the reason for an early end."""
    cell, trace = Workcell(), Trace()
    rig, (task, order) = Rig(scenario), blind_task(scenario)
    joint_order = cell.chain.joint_order(rig.encoders.names)
    hand = Arm(cell, cell.reach(task.height), task.height).read(rig.read_joints()[joint_order])
    cell = replace(cell, mounting=blind_mounting(cell.mounting, hand, task.setup))
    arm = Arm(cell, reach := cell.reach(task.height), task.height)
    controller = Controller(task, reach)
    controller.execute(order)
    reason, step = None, 0
    while controller.phase not in (Phase.IDLE, Phase.FAULT) and not reason:
        now, hand = rig.time, arm.read(rig.read_joints()[joint_order])
        wrench = cell.sensor.to_hand(rig.read_wrench()).tolist()
        controller.inputs.hear_hand(now, hand)
        controller.inputs.hear_wrench(now, wrench)
        trace.hands.append((now, hand.x, hand.y, hand.z, hand.heading))
        trace.wrenches.append((now, *wrench))
        if (seen := rig.read_objects()[""]).is_new:
            trace.bodies.append((now, *streamed(*seen.pose)))
        rig.arm.command(cell.mounting.flange_twist(arm.flange, controller.step(now)))
        rig.step(0.01)
        if (step := step + 1) % 5 == 0:
            trace.states.append((now, controller.status()))
            reason = trace.trouble(now)
    return rig, trace, cell.mounting, reason or controller.status().why


@pytest.fixture(scope="module")
def calibrated(book):
    scenario = book(mock=MOCK)
    rig, trace, blind, _ = blind_motions(scenario)
    told = Calibration()

    def fit(keeps_table=True, change=lambda trace: None):
        changed = copy.copy(trace)
        changed.wrenches, changed.bodies = np.array(trace.wrenches), np.array(trace.bodies)
        change(changed)
        task = blind_task(scenario)[0]
        return fit_rig(changed, task, blind, told, Workcell().sensor, keeps_table)

    return scenario.truth(), rig, fit


def test_the_cameras_are_found_over_the_working_area(calibrated):
    *_, fit = calibrated
    found = fit(keeps_table=True)
    for corner in [(x, y) for x in (-0.2, 0.2) for y in (-0.1, 0.1)]:
        body = streamed(*corner, 0.0)
        position, turn = found.calibration.object_in_table(body[:3], body[3:])
        assert math.dist(position[:2], corner) < 0.0015
        assert math.degrees(Rotation.from_quat(turn).magnitude()) < 0.3
    assert found.cameras.held_out < 0.001 and 0 < found.cameras.shift_doubt < 0.0015


def test_the_delay_the_table_the_sensor_and_the_finger_are_found(calibrated):
    truth, rig, fit = calibrated
    found = fit(keeps_table=True)
    assert found.cameras.delay.value == pytest.approx(truth.mock.pose_delay, abs=0.015)
    assert found.table_height.value == pytest.approx(truth.height - 0.02, abs=0.001)
    assert [each.value for each in found.slope] == pytest.approx([0, 0], abs=0.002)
    assert (found.sensor.sign, found.sensor.rpy[2]) == (-1, pytest.approx(SENSOR_TURN, abs=0.1))
    assert found.stiffness.value == pytest.approx(truth.setup.stiffness, rel=0.15)
    assert rig.peak_force < 1.25 * 15


@pytest.mark.parametrize("exponent", [1.0, 1.5, 2.0])
def test_a_light_press_gives_the_stiffness_as_a_scenario_states_it(exponent):
    forces = np.linspace(0.0, 5.0, 100)
    top, stiffness = spring(0.02 - 0.005 * (forces / 15) ** (1 / exponent), forces, 15.0)
    assert (top.value, stiffness.value) == pytest.approx((0.02, 3000), rel=0.01)


def test_a_table_that_the_user_has_set_keeps_its_x_y_and_yaw(calibrated):
    *_, fit = calibrated
    x, y, _, yaw = Calibration().table_in_base
    kept, placed = (np.delete(fit(each).calibration.table_in_base, 2) for each in (True, False))
    assert kept.tolist() == [x, y, yaw] and placed == pytest.approx(kept, abs=0.01)


@pytest.mark.parametrize("scale", [0.94, 0.99, 1.01, 1.06])
def test_a_tracker_of_the_wrong_scale_is_refused_and_the_tag_named(calibrated, scale):
    *_, fit = calibrated
    assert fit().cameras.scale.value == pytest.approx(1, abs=0.002)

    def misprint(trace):
        trace.bodies[:, 1:4] *= scale

    words = "longer" if scale > 1 else "shorter"
    with pytest.raises(InputError, match=f"{words} than the arm's.*tag's size"):
        fit(change=misprint)


def tilt(trace):
    trace.wrenches[:, 1:4] = Rotation.from_rotvec([0.3, 0, 0]).apply(trace.wrenches[:, 1:4])


def wander(trace):
    trace.wrenches[:, 1] += np.sin(math.tau / 0.4 * np.array(trace.hands)[:, 2])


@pytest.mark.parametrize("flaw", [tilt, wander])
def test_a_sensor_that_no_turn_explains_is_not_given_one(calibrated, flaw):
    *_, fit = calibrated
    assert fit(change=flaw).sensor is None


@pytest.mark.parametrize(
    ("kind", "codes"),
    [
        ("object_blocked", ("object_blocked", "collision")),
        ("pose_lost", ("pose_lost",)),
        ("wrench_stuck", ("wrench_stuck",)),
    ],
)
def test_the_motions_end_early_within_the_force_bound(book, kind, codes):
    scenario = book(mock=MOCK)
    faulty = replace(scenario, mock=replace(scenario.mock, faults=(Fault(kind, 0, since="start"),)))
    rig, _, _, reason = blind_motions(faulty)
    assert reason.code in codes and rig.peak_force < 1.25 * 15 and rig.peak_side_force < 50


def jogged(faults=(), hover=0.004, **sensor):
    """The printed finger, just over the book, with tags."""
    scenario = load_scenario("own_wrench")
    exact = {"offset": (0, 0, 0), "markers": (0, 0, 0)}
    mock = replace(scenario.mock, sensor=sensor, cameras=exact, hover=hover, faults=faults)
    return replace(scenario, mock=replace(mock, table={"slope": (0.004, 0.0)}))


def fitted(scenario):
    rig, trace, blind, reason = blind_motions(scenario)
    assert reason is None and rig.peak_force < 1.25 * 15
    found = fit_rig(trace, blind_task(scenario)[0], blind, Calibration(), Workcell().sensor, True)
    truth = scenario.truth()
    assert found.table_height.value == pytest.approx(truth.height - 0.02, abs=0.001)
    assert found.stiffness.value == pytest.approx(truth.setup.stiffness, rel=0.1)
    for corner in [(x, y) for x in (-0.2, 0.2) for y in (-0.1, 0.1)]:
        body = streamed(*corner, 0.0)
        position, _ = found.calibration.object_in_table(body[:3], body[3:])
        assert math.dist(position[:2], corner) < 0.0015
    return found


@pytest.mark.slow
@pytest.mark.parametrize(
    "sensor",
    [
        {"like": "franka", "inverted": True, "cable": 10.0},
        {"like": "ur", "wrist_offset": 8.0},
    ],
)
def test_an_arms_own_wrench_gives_its_sign_and_no_turn_or_slope(sensor):
    found = fitted(jogged(**sensor))
    assert (found.sensor, found.slope) == (None, None)
    assert found.sign_alone == (-1 if sensor.get("inverted") else 1)


@pytest.mark.slow
def test_a_plunger_on_a_sensor_gives_both():
    found = fitted(jogged(turn=(0, 0, SENSOR_TURN)))
    assert found.sensor.rpy[2] == pytest.approx(SENSOR_TURN, abs=0.1)
    assert [each.value for each in found.slope] == pytest.approx([0.004, 0], abs=0.002)


@pytest.mark.parametrize(
    ("kind", "hover"), [("wrench_stuck", 0.001), ("object_blocked", 0.001), ("", 0.03)]
)
def test_a_plunger_ends_early_within_the_bound_whatever_its_wrench_reads(kind, hover):
    faults = (Fault(kind, 0, since="start"),) if kind else ()
    rig, _, _, reason = blind_motions(jogged(faults, hover, like="ur"))
    assert reason is not None and rig.peak_force < 1.25 * 15 and rig.peak_side_force < 50
