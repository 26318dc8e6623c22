"""The MuJoCo rig, against statics, Coulomb's law and the makers' gains."""

import math
import sys

import numpy as np
import pytest

from patch_sliding.errors import InputError
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.arm.differential_ik import joints_for
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.workcell import Workcell
from patch_sliding.mock import Rehearsal
from patch_sliding.mock.dynamics.rig import MujocoRig
from patch_sliding.mock.joint_arm import TrajectoryPoint
from patch_sliding.scenario.share import share_path

MOUNTING = Mounting((0.52, 0.0, 0.0, -math.pi / 2))
CHAINS = {name: Description.load(name).chain() for name in ("fr3", "ur5e", "iiwa7", "iiwa14")}
FRANKA_P = np.array([600, 600, 600, 600, 250, 150, 50])
TOP, DEPTH = 0.02, 0.004  # The finger has 2 N/mm; a UR5e and the contacts give by under a tenth.


@pytest.fixture
def rig_of(book):
    def make(arm, mock=None, **sections):
        scenario = book(mock={"simulator": "mujoco", **(mock or {})}, **sections)
        return MujocoRig(scenario, MOUNTING, None, CHAINS[arm], takes_joints=True)

    return make


def wait(rig, seconds):
    for _ in range(round(100 * seconds)):
        rig.step(0.01)


def send(rig, joints, seconds):
    point = TrajectoryPoint(seconds, joints.tolist())
    rig.arm.follow(rig.arm.chain.names, [point])


def hand(rig):
    state = MOUNTING.hand_state(rig.arm.flange)
    return np.array([state.x, state.y, state.z, state.heading])


def go(rig, x, y, z, seconds=1.0, rest=0.3):
    """In short legs, so that the way is straight."""
    start, joints = hand(rig), rig.arm.joints
    for pose in np.linspace(start, (x, y, z, start[3]), 1 + (legs := math.ceil(seconds)))[1:]:
        joints = joints_for(rig.arm.chain, MOUNTING.flange_pose(*pose), joints, joints)
        send(rig, joints, seconds / legs)
        wait(rig, seconds / legs)
    wait(rig, rest)
    return joints


@pytest.mark.parametrize("arm", CHAINS)
def test_the_fingertip_is_where_the_description_puts_it(rig_of, arm):
    rig = rig_of(arm)
    send(rig, rig.arm.joints + np.linspace(-0.3, -0.1, len(rig.arm.joints)), 0.5)
    wait(rig, 1.5)
    assert rig.data.body("tip").xpos == pytest.approx(hand(rig)[:3], abs=2e-5)


def test_a_franka_gives_way_as_its_gains_say_and_a_ur_hardly_at_all(rig_of):
    forces = {}
    for arm in ("ur5e", "fr3"):
        rig = rig_of(arm)
        wanted = go(rig, 0, 0, TOP - 2 * DEPTH, rest=1.0)
        forces[arm] = rig.world.force
    flange, jacobian = CHAINS["fr3"].flange_pose_and_jacobian(rig.arm.joints)
    force = (flange @ MOUNTING.hand_in_flange)[:3, :3] @ rig.world.wrench[:3]
    load = np.r_[force, np.cross(MOUNTING.finger_length * flange[:3, 2], force)] @ jacobian
    # The least dry friction, 0.2 N m, is all that is left over.
    assert np.abs(FRANKA_P * (wanted - rig.arm.joints) + load).max() < 0.25
    assert np.abs(load).max() > 2
    assert forces["ur5e"] == pytest.approx(16, rel=0.1)
    assert forces["fr3"] < 0.6 * forces["ur5e"]


def plunger_rig(rig_of, **flaws):
    finger = {"like": "reference", "stiffness": 750, "patch": {"disc": 0.012}}
    return rig_of("ur5e", {"finger": flaws, "object": {"friction": 5}}, finger=finger)


def test_a_plunger_is_a_spring_between_two_stops(rig_of):
    rig = plunger_rig(rig_of)
    assert rig.data.body("tip").xpos == pytest.approx(hand(rig)[:3], abs=2e-5)
    for depth in (0.005, 0.025):
        go(rig, 0, 0, TOP - depth)
        assert rig.world.force == pytest.approx(0.6 + 750 * (TOP - hand(rig)[2]), rel=0.03)
    go(rig, 0, 0, TOP - 0.037)
    assert rig.world.force > 60
    assert 0.032 < rig.data.body("tip").xpos[2] - hand(rig)[2] < 0.034


@pytest.mark.parametrize("way", [0.0, 0.02])
def test_a_plungers_friction_opposes_its_motion_and_grows_with_the_side_load(rig_of, way):
    rig = plunger_rig(rig_of, guide_friction=0.05, guide_drag=0.3)
    go(rig, 0, 0, TOP - 0.01)
    for sign, x, depth in ((1, way, 0.016), (-1, 2 * way, 0.01)):
        joints, heading = rig.arm.joints, hand(rig)[3]
        flange = MOUNTING.flange_pose(x, 0, TOP - depth, heading)
        send(rig, joints_for(rig.arm.chain, flange, joints, joints), 1.0)
        samples = []
        for _ in range(100):
            rig.step(0.01)
            travel = rig.data.body("tip").xpos[2] - hand(rig)[2]
            samples.append((math.hypot(*rig.world.wrench[:2]), rig.world.force - 750 * travel))
        side, beyond_spring = np.median(samples[40:], axis=0)
        # The lever rule gives the loads on the two ends of a 30 mm bearing, 49 mm from the pad.
        friction = 0.3 + 0.05 * side * (79 / 30 + 49 / 30)
        assert beyond_spring - 0.6 == pytest.approx(sign * friction, rel=0.15)
        assert (side > 4) == bool(way)


def test_a_payload_makes_a_franka_sag_and_friction_holds_part_of_it(rig_of):
    def height(**arm):
        return hand(rig_of("fr3", {"arm": arm}))[2]

    sag = height() - height(payload=0.3)
    assert 0.0015 < sag < 0.001 * 0.3 * 9.81  # It gives by 0.7 to 1 mm for each newton.
    assert 0 < height() - height(payload=0.3, joint_friction=1) < sag / 2


@pytest.mark.parametrize(("torque", "moves"), [(1.0, False), (1.3, True)])
def test_a_frankas_joint_sticks_without_creeping_until_its_friction_is_overcome(
    rig_of, torque, moves
):
    rig = rig_of("fr3", {"arm": {"joint_friction": 1}})
    before, rig.torques = rig.arm.joints[0], torque * np.eye(7)[0]
    wait(rig, 1)
    turn = rig.arm.joints[0] - before
    assert turn > 0.01 if moves else abs(turn) < 1e-6


def test_the_speed_slider_slows_a_ur(rig_of):
    rig = rig_of("ur5e", {"arm": {"speed_slider": 0.3}})
    before = rig.arm.joints
    send(rig, before + 0.1, 1.0)
    wait(rig, 1)
    assert rig.arm.joints - before == pytest.approx(np.full(6, 0.03), abs=0.002)


def test_a_ur_has_noisy_encoders_and_an_iiwa_reports_its_commands(rig_of):
    def noise(arm):
        rig = rig_of(arm)
        return np.std([rig.read_joints() for _ in range(200)], axis=0).mean()

    assert 13e-6 < noise("ur5e") < 21e-6
    assert noise("iiwa7") < 1e-12


def test_the_sensor_feels_the_tools_inertia(rig_of):
    rig, heights, forces = rig_of("ur5e", {"sensor": {"tool_mass": 2, "noise": 0.001}}), [], []
    send(rig, rig.arm.joints - 0.02 * np.eye(6)[1], 0.2)
    for _ in range(60):
        rig.step(0.01)
        heights.append(hand(rig)[2])
        forces.append(rig.read_wrench()[2])
    expected = 2 * np.diff(heights, 2) / 0.01**2
    assert np.abs(expected).max() > 0.5 and not rig.world.wrench.any()
    assert np.subtract(forces[2:], forces[-1]) == pytest.approx(expected, abs=0.05)


def test_uneven_steps_as_under_a_timer_put_no_false_load_on_the_sensor(rig_of):
    rig, wrenches = rig_of("ur5e", {"sensor": {"noise": 0.001}}), []
    send(rig, rig.arm.joints + 0.2 * np.eye(6)[0], 4)
    wait(rig, 1.5)
    for dt in [0.0186, 0.0002, 0.0014, 0.0097] * 10:
        rig.step(dt)
        wrenches.append(rig.read_wrench())
    assert np.ptp(wrenches, axis=0).max() < 0.05


@pytest.mark.parametrize("mass", [0.45, 0.005])
def test_a_drag_takes_coulombs_force(rig_of, mass):
    rig = rig_of("ur5e", object={"mass": mass})
    go(rig, 0, 0, TOP - DEPTH)
    go(rig, 0.02, 0, TOP - DEPTH, rest=0)
    fx, fy, fz, *_ = rig.world.wrench
    assert math.hypot(fx, fy) == pytest.approx(0.2 * (mass * 9.81 + fz), rel=0.02)
    assert fz == pytest.approx(8, rel=0.1) and rig.object_pose[0] > 0.018


NOTCHED = [[-80, -60], [80, -60], [80, -20], [30, -20], [30, 20], [80, 20], [80, 60], [-80, 60]]


def test_an_obstacle_enters_a_notch_and_stops_the_object_at_its_end(rig_of):
    post = {"shape": {"disc": 0.01}, "pose": [0.1, 0, 0], "name": "post"}
    shape = {"polygon": (np.array(NOTCHED) / 1000).tolist()}
    rig = rig_of("ur5e", {"obstacles": [post]}, object={"shape": shape})
    go(rig, -0.01, 0, TOP - DEPTH)
    go(rig, 0.04, 0, TOP - DEPTH, 2)
    assert rig.objects.touched == []
    go(rig, 0.07, 0, TOP - DEPTH)
    assert (rig.object_pose[0], rig.objects.touched) == (pytest.approx(0.06, abs=0.001), ["post"])


def test_the_finger_goes_down_beside_the_outline_and_pushes_the_object(rig_of):
    rig = rig_of("ur5e", start=[0.11, 0, 0])
    go(rig, 0, 0, TOP / 2)
    assert rig.peak_force == 0
    go(rig, 0.04, 0, TOP / 2, 2)
    radius = rig.objects.active.truth.setup.finger_radius
    assert rig.object_pose[0] == pytest.approx(0.04 + radius + 0.078, abs=0.002)


def test_the_finger_goes_down_through_a_hole(rig_of):
    rig = rig_of("ur5e", object={"holes": [{"shape": {"disc": 0.035}}]})
    go(rig, 0, 0, TOP / 2)
    assert rig.peak_force == 0
    go(rig, 0.02, 0, TOP / 2)
    assert rig.object_pose[0] == pytest.approx(0.008, abs=0.002)  # Its body's radius is 23 mm.


@pytest.mark.parametrize(("edge", "falls"), [(0.01, False), (-0.01, True)])
def test_an_object_falls_once_its_centre_is_beyond_the_edge(rig_of, edge, falls):
    rig = rig_of("ur5e", table={"x": [-0.4, 0.1 + edge]})
    rig.objects.move("", (0.1, 0, 0))
    wait(rig, 1)
    assert rig.objects.toppled == falls


@pytest.mark.parametrize(
    ("kind", "force", "moved"),
    [
        ("object_missing", 0, 0),
        ("object_blocked", 8, 0),
        ("object_swapped", 12, 0.01),
        ("object_nudged", 8, 0.012),
        ("arm_ignores", 0, 0),
    ],
)
def test_the_mocks_faults_befall_it_too(rig_of, kind, force, moved):
    rig = rig_of("ur5e", {"faults": [{"kind": kind, "at": 0.1, "since": "start", "by": 0.002}]})
    go(rig, 0, 0, TOP - DEPTH)
    assert rig.world.force == pytest.approx(force, rel=0.1)
    go(rig, 0.011, 0, TOP - DEPTH)
    assert rig.object_pose[0] == pytest.approx(moved, abs=0.001)


def test_a_snag_holds_the_fingertip_far_beyond_its_friction(rig_of):
    rig = rig_of("ur5e", {"faults": [{"kind": "finger_snagged", "at": 0.2}]})
    go(rig, 0, 0, TOP - DEPTH)
    go(rig, 0.01, 0, TOP - DEPTH)
    assert math.hypot(*rig.world.wrench[:2]) == pytest.approx(20, rel=0.1)


def test_a_changed_table_leaves_the_arm_and_the_objects_where_they_are(rig_of, book):
    rig = rig_of("fr3", {"arm": {"payload": 0.3}})
    go(rig, 0.02, 0, 0.05, rest=1)
    rig.objects.move("", (0.03, 0.01, 0.2))
    before = hand(rig)
    rig.objects.set(book(object={"height": 0.03}).table_objects)
    wait(rig, 0.2)
    assert hand(rig) == pytest.approx(before, abs=1e-4)
    assert rig.object_pose == pytest.approx((0.03, 0.01, 0.2), abs=1e-4)
    assert rig.model.geom("lid0").pos[2] + rig.model.geom("lid0").size[2] == pytest.approx(0.03)


@pytest.mark.parametrize(
    "cell",
    [Workcell(), Workcell(chain=CHAINS["ur5e"], command_type="joint_trajectory")],
    ids=["an iiwa by twists", "a ur5e by joints"],
)
def test_a_slide_arrives(book, cell):
    mock = {"rig": "ordinary", "seed": 3, "simulator": "mujoco", "arm": {"driver": "lbr"}}
    run = Rehearsal(book(mock=mock), workcell=cell).slide((0.03, 0.0, 0.2))
    assert run.result.success, run.result.reason
    assert math.dist(run.object_pose[:2], (0.03, 0)) < 0.001
    assert run.object_pose[2] == pytest.approx(0.2, abs=math.radians(0.5))


def test_an_arm_of_unknown_dynamics_is_refused(book):
    text = share_path("config", "arms", "ur5e.urdf").read_text()
    chain = Description(text.replace('name="ur5e"', 'name="ur10"')).chain()
    with pytest.raises(InputError, match='not of this "ur10"'):
        Rehearsal(book(mock={"simulator": "mujoco"}), workcell=Workcell(chain=chain))


@pytest.mark.parametrize(
    "words",
    [
        "rehearse book --mujoco",
        "demo --mujoco",
        "trials book --random 1 --mujoco --out t.csv",
        "sim fr3",
    ],
)
def test_without_mujoco_each_command_says_how_to_install_it(words, command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "mujoco", None)
    status, said = command(*words.split())
    assert status == 2 and "pip install mujoco" in said["reason"]
    assert not list(tmp_path.iterdir())
