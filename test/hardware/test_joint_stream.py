"""What comes out of the controller for our stream, and what a stiff or a soft arm makes of it."""

import math
from dataclasses import replace
from types import SimpleNamespace

import mujoco
import numpy as np
import pytest

from patch_sliding.control.laws.ramp import Ramp
from patch_sliding.hardware.arm import drivers
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.arm.joint_path import HORIZON, LATENCY, RAMP, JointPath
from patch_sliding.hardware.arm.model import Arm
from patch_sliding.hardware.arm.postures import flange_down
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock.dynamics import makes
from patch_sliding.mock.dynamics.rig import MujocoRig
from patch_sliding.mock.joint_arm import JointArm, TrajectoryPoint
from patch_sliding.mock.rig import Rig
from patch_sliding.wire import commands

MOUNTING = Mounting((0.52, 0.0, 0.0, -math.pi / 2))
UR, FR3 = (Description.load(name) for name in ("ur5e", "fr3"))
STILL = (0, 0, 0)
FRICTIONS = pytest.mark.parametrize("friction", [0.0, 1.0])


def send(arm, content, now):
    points = [TrajectoryPoint(**point) for point in content["points"]]
    arm.follow(content["joint_names"], points, now - content["header"]["stamp"])
    assert not arm.refusal


class Bench:
    """A rig and the stream, with a script in place of the controller."""

    def __init__(self, rig, tells_target=True):
        self.rig, self.tells_target, self.feels = rig, tells_target, True
        cell = Workcell(MOUNTING, chain=rig.arm.chain, command_type="joint_trajectory")
        self._arm, self._ramp = Arm(cell, cell.reach(0.02), 0.02), Ramp(3, 1.0, 30.0)
        self._order = cell.chain.joint_order(rig.encoders.names)
        self._aims = [self.tip] * 5  # The fingertip is due at each of these 40 ms later.

    @property
    def tip(self):
        return MOUNTING.hand_in_table(self.rig.arm.flange)[:3, 3]

    @property
    def error(self):
        return math.dist(self.tip, self._aims[-5])

    def drive(self, velocity, seconds, is_driving=True):
        """The fingertip's places, and its greatest distance from the integral of the commands."""
        rig, arm, places, errors = self.rig, self.rig.arm, [], []
        for _ in range(round(100 * seconds)):
            self._arm.read(rig.read_joints()[self._order])
            command = np.array([*self._ramp.follow(velocity, 0.01), 0, 0, 0])
            wrench = rig.world.wrench * self.feels
            controller = SimpleNamespace(is_driving=is_driving, arm_delay=0.04, wrench=wrench)
            driver = drivers.DriverState(
                drivers.gains(arm.parameters, arm.chain.names),
                arm.reference if self.tells_target else None,
                arm.speed_scaling,
            )
            if path := self._arm.joint_path(rig.time, command, controller, driver):
                send(arm, commands.trajectory(arm.chain.names, path), rig.time)
            rig.step(0.01)
            self._aims.append(self._aims[-1] + 0.01 * command[:3])
            places.append(self.tip)
            errors.append(self.error)
        return np.array(places), max(errors)


@pytest.fixture
def franka(book):
    def make(friction=0.0, payload=0.3, **options):
        arm = {"joint_friction": friction, "payload": payload}
        scenario = book(mock={"simulator": "mujoco", "arm": arm})
        return Bench(MujocoRig(scenario, MOUNTING, None, FR3.chain(), takes_joints=True), **options)

    return make


@pytest.mark.parametrize("seed", range(3))
def test_late_steps_and_late_messages_leave_the_controllers_output_smooth(seed):
    random, chain = np.random.default_rng(seed), UR.chain()
    joints = flange_down(chain, (0.5, 0.0, 0.2))
    arm, path, on_the_way, outputs = JointArm(joints, 0.0, chain), JointPath(5.0, joints), [], []
    for time in 5 + np.cumsum(random.choice([0.0002, 0.007, 0.01, 0.014, 0.05], 80)):
        path.advance(time)
        path.extend(np.full(6, 0.15 * (time % 0.5 < 0.3)))
        content = commands.trajectory(chain.names, path)
        arrival = time + random.uniform(0, LATENCY - 0.003)
        on_the_way.append((max([arrival, *(each[0] for each in on_the_way)]), content))
    for now in np.arange(5, time + 0.2, 0.002):
        while on_the_way and on_the_way[0][0] <= now:
            send(arm, on_the_way.pop(0)[1], now)
        outputs.append(arm.setpoint(0.002)[0][0])
    assert np.abs(np.diff(outputs, 2)).max() / 0.002**2 < 0.15 / RAMP + 0.01
    assert np.diff(outputs).min() > -1e-12 and outputs[-1] > outputs[0] + 0.05


def test_the_path_is_the_integral_and_rests_soon_after_the_last_command():
    path = JointPath(0.0, np.zeros(1))
    for time, velocity in [(0.0, 1.0), (0.012, 2.0), (0.5, 3.0)]:
        path.advance(time)
        path.extend(np.array([velocity]))
    positions, velocities = path.sample(0.5 + LATENCY + HORIZON + RAMP)
    assert positions == pytest.approx(0.012 + 5 * HORIZON) and velocities == pytest.approx(0)
    assert LATENCY + HORIZON + RAMP < 0.1


def test_a_trajectory_never_ends_in_time_to_pass_for_another_programs_goal():
    path = JointPath(0.0, np.zeros(1))
    path.extend(np.ones(1))
    *_, resting, last = commands.trajectory(["a"], path)["points"]
    assert resting["time_from_start"] < 0.1 and last["time_from_start"] > 3600
    assert last["positions"] == pytest.approx(resting["positions"]) and last["velocities"] == [0]


@pytest.mark.parametrize("share", [0.1, 0.3, 1.0])
def test_the_speed_slider_slows_the_arm(book, share):
    scenario = book(mock={"arm": {"speed_slider": share}})
    bench = Bench(Rig(scenario, MOUNTING, None, UR.chain(), takes_joints=True))
    places = bench.drive((0.05, 0, 0), 1.0)[0]
    assert math.dist(places[-1], places[-51]) / 0.5 == pytest.approx(0.05 * share, rel=0.02)


@pytest.mark.parametrize("tells_target", [True, False])
@pytest.mark.parametrize("turns", [-1, 1])
def test_a_joint_without_stops_passes_half_a_turn_like_any_other_angle(book, turns, tells_target):
    chain = Description(UR.text.replace('"revolute"', '"continuous"')).chain()
    rig = Rig(book(), MOUNTING, None, chain, takes_joints=True)
    first = np.array([*rig.arm.joints[:-1], turns * (math.pi - 0.02)])
    rig.arm = JointArm(first, 0.0, chain)
    bench = Bench(rig, tells_target)
    for way in (0.05, -0.05, -0.05, 0.05):
        assert bench.drive((way, 0, 0), 0.5)[1] < 0.002
        assert 0 < np.abs(rig.arm.joints - first).max() < 0.06
        bench.drive(STILL, 0.2)
        bench.drive(STILL, 0.2, is_driving=False)


def test_the_mass_matrix_is_mujocos(franka):
    rig, chain = franka(payload=0.0).rig, FR3.chain()
    for joints in np.random.default_rng(0).uniform(chain.lower, chain.upper, (5, 7)):
        rig.model.body("tip").mass, rig.model.body("tip").inertia = 1e-9, 1e-12
        rig.model.dof_armature[:7], rig.data.qpos[:7] = 0.0, joints
        mujoco.mj_kinematics(rig.model, rig.data)
        mujoco.mj_comPos(rig.model, rig.data)
        mujoco.mj_makeM(rig.model, rig.data)
        columns = np.zeros((7, rig.model.nv))
        for column, unit in zip(columns, np.eye(7, rig.model.nv), strict=True):
            mujoco.mj_mulM(rig.model, rig.data, column, unit)
        ours = chain.inertia(np.array(chain.joint_frames(joints)))
        assert ours == pytest.approx(columns[:, :7], abs=1e-3)


def test_a_wrench_on_the_hand_does_the_same_work_at_the_flange():
    random = np.random.default_rng(0)
    flange = FR3.chain().flange_pose(random.uniform(-1, 1, 7))
    wrench, velocity = random.normal(size=(2, 6))
    in_table = wrench.reshape(2, 3) @ MOUNTING.hand_in_table(flange)[:3, :3].T
    twist = MOUNTING.flange_twist(flange, velocity, in_flange=False)
    power = MOUNTING.flange_wrench(flange, wrench) @ twist
    assert power == pytest.approx(in_table.ravel() @ velocity)


@FRICTIONS
def test_a_soft_arm_follows_through_the_air_and_settles(franka, friction):
    bench = franka(friction)
    for velocity in [(0.06, 0, 0), (0, 0.04, 0.04), (-0.003, 0, -0.003)]:
        # Dry friction holds each joint until the lead has turned round.
        assert bench.drive(velocity, 0.6)[1] < 0.0007 + 0.0015 * friction
        assert bench.drive(STILL, 0.8)[1] < 0.0007 + 0.0015 * friction
        assert bench.error < 0.0003 + 0.0007 * friction


@FRICTIONS
def test_a_soft_arm_presses_as_deep_as_it_is_told_and_no_deeper(franka, friction):
    bench = franka(friction)
    bench.drive((0, 0, -(bench.tip[2] - 0.022)), 1.0)
    bench.drive(STILL, 0.6)
    bench.drive((0, 0, -0.004), 2.0)
    places = bench.drive(STILL, 1.5)[0]
    assert bench.error < 0.0003 and places[:, 2].min() > 0.014 - 0.0003
    assert bench.rig.world.force == pytest.approx(12, rel=0.1)


@pytest.mark.parametrize("payload", [0.3, 2.0])
def test_an_arm_that_sags_stays_where_it_is_as_the_stream_starts_and_stops(franka, payload):
    bench = franka(payload=payload)
    bench.drive(STILL, 1.0, is_driving=False)
    first = bench.tip
    for is_driving in (True, False, True):
        assert np.abs(bench.drive(STILL, 0.4, is_driving)[0] - first).max() < 0.0002


def test_a_finger_goes_on_pressing_through_a_stop_also_if_the_controller_tells_no_target(franka):
    bench = franka(tells_target=False)
    bench.drive((0, 0, -(bench.tip[2] - 0.015) / 2), 2.0)
    bench.drive(STILL, 1.5)
    first = bench.tip
    assert bench.rig.world.force > 8
    for is_driving in (False, True):
        assert np.abs(bench.drive(STILL, 0.4, is_driving)[0] - first).max() < 0.0002


def test_an_arm_that_drops_at_the_start_is_not_followed_down(franka):
    bench = franka(payload=2.0, tells_target=False)
    places = bench.drive(STILL, 2.0)[0]
    assert abs(places[-1, 2] - places[-50, 2]) < 0.0003


@FRICTIONS
def test_a_soft_arm_cannot_press_hard_on_what_the_sensor_does_not_feel(franka, friction):
    bench = franka(friction, payload=0.0)
    bench.feels = False
    bench.drive((0, 0, -(bench.tip[2] - 0.022)), 1.0)
    bench.drive((0, 0, -0.01), 3.0)
    assert 3 < bench.rig.peak_force < 12


@pytest.mark.parametrize("velocity", [(0.03, 0, 0), (0, 0.03, 0), (0, 0, -0.03)])
def test_a_soft_arm_that_was_held_does_not_leap(franka, velocity):
    bench = franka()
    bench.drive(velocity, 0.3)
    brakes = bench.rig.model.dof_frictionloss[:7]
    friction, brakes[:] = brakes.copy(), 1000.0
    bench.drive(velocity, 2.0)
    held, brakes[:] = bench.tip, friction
    places = bench.drive(STILL, 1.0)[0]
    assert np.linalg.norm(places - held, axis=1).max() < 0.008
    assert np.linalg.norm(np.diff(places, axis=0), axis=1).max() / 0.01 < 0.1


@pytest.mark.parametrize(("p", "d"), [(0.5, 0.7), (4.0, 2.0), (1.0, 0.5)])
def test_other_gains_do_as_well(franka, monkeypatch, p, d):
    drives = tuple(each._replace(p=p * each.p, d=d * each.d) for each in makes.FR3.drives)
    monkeypatch.setitem(makes.MAKES, "fr3", replace(makes.FR3, drives=drives))
    bench = franka()
    assert bench.drive((0.03, 0.03, 0), 0.6)[1] < 0.002
    bench.drive(STILL, 1.2)
    assert bench.drive(STILL, 0.3)[1] < 0.0003
