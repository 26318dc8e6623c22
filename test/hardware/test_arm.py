import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from patch_sliding.hardware.arm import iiwa
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.hardware.wrench import SensorMounting

REFERENCE = np.radians([0, 30, 0, -90, 0, 60, 0])


def velocity_between(before, after, step):
    turn = Rotation.from_matrix(after[:3, :3] @ before[:3, :3].T).as_rotvec()
    return np.concatenate([after[:3, 3] - before[:3, 3], turn]) / step


def test_the_flange_is_where_the_robot_description_puts_it():
    flange = iiwa.CHAIN.flange_pose(REFERENCE)
    assert flange[:3, 3] == pytest.approx([0.54641, 0, 0.36041], abs=1e-5)
    assert flange[:3, :3] == pytest.approx(np.diag([-1, 1, -1]))


@pytest.mark.parametrize("seed", range(3))
def test_the_jacobian_matches_finite_differences(seed):
    joints = np.random.default_rng(seed).uniform(-2, 2, 7)
    flange, jacobian = iiwa.CHAIN.flange_pose_and_jacobian(joints)
    columns = [
        velocity_between(flange, moved, 1e-7)
        for moved in iiwa.CHAIN.flange_pose(joints + 1e-7 * np.eye(7))
    ]
    assert jacobian == pytest.approx(np.transpose(columns), abs=1e-6)


@pytest.mark.parametrize(
    "names",
    [[f"lbr_A{n}" for n in (3, 1, 2, 7, 6, 5, 4)], ["gripper", *(f"A{n}" for n in range(1, 8))]],
)
def test_joints_are_found_by_name(names):
    assert [names[index][-2:] for index in iiwa.CHAIN.joint_order(names)] == [
        f"A{n}" for n in range(1, 8)
    ]


def test_a_missing_joint_is_refused():
    with pytest.raises(ValueError, match="lbr_A7"):
        iiwa.CHAIN.joint_order(iiwa.JOINT_NAMES[:6])


@pytest.mark.parametrize("height", [0.015, 0.045, 0.07])
def test_the_whole_ring_is_clear_of_joint_limits_while_pressing_and_travelling(height):
    mounting = Mounting()
    reach = mounting.reach(0.02)
    for radius in (reach.inner, reach.outer):
        point = [0.6 * radius, 0.8 * radius - 0.58, height]
        joints = iiwa.flange_down(mounting.flange_position(point), wrist=0.7)
        hand = mounting.hand_state(iiwa.CHAIN.flange_pose(joints))
        assert [hand.x, hand.y, hand.z, *hand.tilt] == pytest.approx([*point, 0, 0], abs=1e-9)
        assert iiwa.CHAIN.joint_margin(joints) > np.radians(1.9)
        assert reach.wrist_angle(hand.x, hand.y, hand.heading) == pytest.approx(-0.7)


def test_the_flange_twist_gives_the_fingertip_its_velocity():
    mounting, random = Mounting((0.4, 0.3, 0.1, 0.5), 0.2), np.random.default_rng(0)
    joints, wanted = REFERENCE + random.uniform(-0.2, 0.2, 7), random.normal(size=6)
    flange, jacobian = iiwa.CHAIN.flange_pose_and_jacobian(joints)
    in_base = mounting.flange_twist(flange, wanted, in_flange=False)
    moved = iiwa.CHAIN.flange_pose(joints + 1e-7 * np.linalg.pinv(jacobian) @ in_base)
    assert velocity_between(*mounting.hand_in_table([flange, moved]), 1e-7) == pytest.approx(
        wanted, abs=1e-5
    )
    assert np.kron(np.eye(2), flange[:3, :3]) @ mounting.flange_twist(
        flange, wanted
    ) == pytest.approx(in_base)


def test_with_the_flange_down_its_z_goes_into_the_table():
    twist = Mounting().flange_twist(
        iiwa.CHAIN.flange_pose(REFERENCE), np.array([0, 0, -1.0, 0, 0, 0])
    )
    assert twist == pytest.approx([0, 0, 1, 0, 0, 0])


def test_a_force_at_the_fingertip_has_no_torque_there():
    force = np.array([1.0, 2.0, -5.0])  # in the sensor's frame, whose z points at the table
    reading = [*force, *np.cross([0, 0, 0.12], force)]
    assert SensorMounting(distance=0.12).to_hand(reading) == pytest.approx([-2, -1, 5, 0, 0, 0])
    turned = SensorMounting(rpy=(0, 0, np.pi / 2), distance=0.12, sign=-1)
    assert turned.to_hand(reading) == pytest.approx([1, -2, -5, 0, 0, 0])
