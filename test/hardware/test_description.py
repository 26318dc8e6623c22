"""Arms from their URDF, against Pinocchio and against known dimensions."""

import math

import numpy as np
import pytest

from patch_sliding.hardware.arm import iiwa, postures
from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.mounting import Mounting

SHIPPED = {"iiwa7": (), "iiwa14": (), "ur5e": ("base_link", "tool0")}


def odd_arm(seed):
    """Skew axes and origins, every kind of joint, fixed joints in between, and a side branch."""
    random = np.random.default_rng(seed)
    kinds = ["fixed", "prismatic", "revolute", "fixed", "continuous", *["revolute"] * 4, "fixed"]
    text = '<robot name="odd"><link name="l0"/><link name="side"/><gazebo/>'
    for index, kind in enumerate([*kinds, "fixed"]):
        parent, child = ("l1", "side") if index == len(kinds) else (f"l{index}", f"l{index + 1}")
        xyz, rpy, axis = (" ".join(map(str, random.uniform(-1, 1, 3))) for _ in range(3))
        text += f'<link name="{child}"/>' if child != "side" else ""
        text += (
            f'<joint name="j{index}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
            f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'
            '<limit lower="-1" upper="2" velocity="1" effort="1"/></joint>'
        )
    return Description(text + "</robot>"), ("side", "l10")


@pytest.mark.parametrize("arm", [*SHIPPED, 0, 1])
def test_poses_and_jacobians_are_pinocchios(arm):
    pinocchio = pytest.importorskip("pinocchio", reason="pip install pin")
    description, links = (Description.load(arm), SHIPPED[arm]) if arm in SHIPPED else odd_arm(arm)
    chain, model = description.chain(*links), pinocchio.buildModelFromXML(description.text)
    data = model.createData()
    (base, flange) = map(model.getFrameId, (chain.base_link, chain.flange_link))
    assert chain.names == tuple(model.names)[1:]
    for joints in np.random.default_rng(0).uniform(-2, 2, (20, len(chain.names))):
        q = pinocchio.integrate(model, pinocchio.neutral(model), joints)
        jacobian = pinocchio.computeFrameJacobian(
            model, data, q, flange, pinocchio.LOCAL_WORLD_ALIGNED
        )
        pinocchio.framesForwardKinematics(model, data, q)
        ours = chain.flange_pose_and_jacobian(joints)
        assert ours[0] == pytest.approx(
            data.oMf[base].actInv(data.oMf[flange]).homogeneous, abs=1e-9
        )
        assert ours[1] == pytest.approx(
            np.kron(np.eye(2), data.oMf[base].rotation.T) @ jacobian, abs=1e-9
        )


def test_the_iiwa7s_description_gives_the_assumed_arm_and_its_reach():
    chain = Description.load("iiwa7").chain()
    joints = np.random.default_rng(0).uniform(-2, 2, (10, 7))
    assert chain.flange_pose(joints) == pytest.approx(iiwa.CHAIN.flange_pose(joints))
    described, assumed = Mounting().reach(0.02, chain=chain), Mounting().reach(0.02)
    assert (described.inner, described.outer) == pytest.approx(
        (assumed.inner, assumed.outer), abs=0.005
    )
    assert (described.wrist, described.wrist_zero) == pytest.approx(
        (math.radians(160), 0), abs=1e-3
    )


def test_an_iiwa14_is_not_an_iiwa7():
    joints = np.radians([0, 30, 0, -90, 0, 60, 0])
    position = Description.load("iiwa14").chain().flange_pose(joints)[:3, 3]
    expected = (0.21 + 0.4 * math.sqrt(0.75), 0, 0.36 + 0.42 * math.sqrt(0.75) - 0.2 - 0.126)
    assert position == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("arm", SHIPPED)
def test_the_flange_faces_down_all_over_the_ring_with_its_last_joint_where_the_reach_says(arm):
    chain, mounting = Description.load(arm).chain(*SHIPPED[arm]), Mounting()
    reach = mounting.reach(0.02, chain=chain)
    for radius in (reach.inner + 0.01, 0.58, reach.outer - 0.01):
        joints = postures.flange_down(chain, (radius, 0, 0.17))
        hand = mounting.hand_state(chain.flange_pose(joints))
        assert (hand.x, hand.y, hand.z, *hand.tilt) == pytest.approx(
            (0, radius - 0.58, 0.02, 0, 0), abs=1e-5
        )
        assert chain.joint_margin(joints) > 0
        assert radius < 0.5 or abs(reach.wrist_angle(hand.x, hand.y, hand.heading)) < math.radians(
            10
        )


def test_the_wrists_range_follows_the_description():
    text = Description.load("iiwa14").text.replace(
        'lower="-3.0543262" upper="3.0543262"', 'lower="0" upper="2"'
    )
    reach = Mounting().reach(0.02, chain=Description(text).chain())
    assert (reach.wrist, reach.wrist_zero) == pytest.approx((1 - math.radians(15), -1), abs=1e-3)


def test_frames_are_related_only_through_fixed_joints():
    description = Description.load("ur5e")
    assert description.fixed_pose("base", "base_link") == pytest.approx(np.diag([-1, -1, 1, 1]))
    assert (
        description.fixed_pose("tool0", "base_link")
        is description.fixed_pose("world", "base_link")
        is None
    )


@pytest.mark.parametrize(
    ("change", "links", "words"),
    [
        (("<robot", "<sdf"), (), "not a URDF"),
        (("</robot>", ""), (), "not a valid URDF"),
        (("0.1625", "${height}"), (), "xacro"),
        (("tool0", "tip"), (), "name its base link and its flange link"),
        (("", ""), ("base_link", "tool"), 'did you mean "tool0"'),
        (("", ""), ("tool0", "base_link"), "swapped"),
        (("", ""), ("base_link", "wrist_1"), "4 joints"),
        (("revolute", "planar"), SHIPPED["ur5e"], "only revolute"),
        (('lower="-3.1415927"', 'lower="4"'), SHIPPED["ur5e"], "elbow_joint: it needs a <limit>"),
        (("0.1625", "nan"), SHIPPED["ur5e"], "not finite"),
        (('<parent link="shoulder"', '<parent link="forearm"'), SHIPPED["ur5e"], "loop"),
    ],
)
def test_a_description_that_cannot_be_used_says_why(change, links, words):
    with pytest.raises(ValueError, match=words):
        Description(Description.load("ur5e").text.replace(*change)).chain(*links)


def with_part(part):
    namespace = '<robot xmlns:xacro="http://www.ros.org/wiki/xacro"'
    text = Description.load("ur5e").text.replace("<robot", namespace)
    return Description(text.replace("</robot>", f"{part}</robot>"))


@pytest.mark.parametrize(
    "part",
    [
        "<!-- ${prefix}base <xacro:include filename='a'/> -->",
        '<ros2_control><joint name="b"><param name="max">${2*pi}</param></joint></ros2_control>',
        '<gazebo reference="${prefix}"><xacro:if value="1"/></gazebo>',
        "<transmission><mechanicalReduction>${n}</mechanicalReduction></transmission>",
        '<material name="a"><color rgba="${255/255} 0 0 1"/></material>',
        '<link name="a"><inertial><mass value="${m}"/></inertial></link>',
        '<link name="a"><visual><geometry><mesh scale="${s}"/></geometry></visual></link>',
        '<link name="a"><collision><geometry><sphere radius="${r}"/></geometry></collision></link>',
        '<joint name="a" type="revolute"><parent link="base"/><child link="b"/>'
        '<dynamics damping="${d}"/><limit effort="${e}" velocity="1"/></joint>',
    ],
)
def test_xacros_syntax_outside_the_kinematics_changes_nothing(part):
    joints = np.arange(6.0)
    plain = Description.load("ur5e").chain().flange_pose(joints)
    assert with_part(part).chain().flange_pose(joints) == pytest.approx(plain)


@pytest.mark.parametrize(
    "part",
    [
        "<xacro:include filename='a'/>",
        '<link name="${prefix}a"/>',
        '<link name="$(arg name)"/>',
        '<joint name="a" type="fixed"><xacro:insert_block name="origin"/></joint>',
        '<joint name="a" type="revolute"><limit upper="${pi}"/></joint>',
    ],
)
def test_xacro_in_the_kinematics_is_refused(part):
    with pytest.raises(ValueError, match="this is xacro"):
        with_part(part)


def test_xacro_whose_namespace_is_not_declared_is_named_too():
    with pytest.raises(ValueError, match="this is xacro"):
        Description("<robot><xacro:arm/></robot>")


def test_a_flange_whose_z_is_not_the_last_axis_is_named():
    text = Description.load("ur5e").text.replace('xyz="0 0 0" rpy="0 0 0"', 'rpy="0 1.57 0"')
    with pytest.raises(ValueError, match="z axis points along the finger"):
        Mounting().reach(0.02, chain=Description(text).chain())
