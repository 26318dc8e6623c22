"""A tag that a camera on the wrist sees, while the arm moves."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from geometry_msgs.msg import PoseStamped

from patch_sliding.hardware.arm import iiwa
from patch_sliding.hardware.frame_tree import FrameTree
from patch_sliding.hardware.quaternions import quaternion_from_matrix
from patch_sliding.nodes.common.messages import fill
from patch_sliding.nodes.common.pose_relay import PoseRelay
from patch_sliding.nodes.optitrack_bridge import PARAMETERS
from patch_sliding.wire import contents
from patch_sliding.wire.parameters import settings_from

TAG, MOUNT = np.eye(4), np.eye(4)
TAG[:3, 3], MOUNT[:3, 3] = (0.6, 0.05, 0.02), (0.06, 0, 0.03)
LINKS = ["base_link", *(f"link_{number}" for number in range(1, 8))]


def link_poses(time):
    """The hand sways at up to 6 cm/s, and turns at up to 0.6 rad/s."""
    sway = np.sin(2 * time)
    joints = iiwa.flange_down((0.58 + 0.02 * sway, 0.02 * sway, 0.3), wrist=0.3 * sway)
    return [np.eye(4), *iiwa.CHAIN.joint_frames(joints)]


def watch(camera_delay, arm_delay, arm_period=50, arm_ends=2000, skew=0.0, **given):
    """The poses that are passed on in 2 s, and the relay. The delays are in ms."""
    settings = settings_from({"source_tf_frame": "tag", **given}, PARAMETERS)
    tree, released = FrameTree(), []
    relay = PoseRelay("tag", settings, tree)
    tree.hear(LINKS[-1], "camera", MOUNT)
    for tick in range(2000):
        now = 10 + tick / 1000
        if tick % arm_period == 0 and tick < arm_ends:
            poses = link_poses(stamp := now - arm_delay / 1000)
            for index in range(1, 8):
                step = np.linalg.solve(poses[index - 1], poses[index])
                tree.hear(LINKS[index - 1], LINKS[index], step, stamp)
        if tick % 33 == 0 and tick > 200:
            stamp = now - camera_delay / 1000
            seen = np.linalg.solve(link_poses(stamp)[-1] @ MOUNT, TAG)
            turn = quaternion_from_matrix(seen[:3, :3])
            content = contents.pose_stamped(stamp + skew, seen[:3, 3], turn, "camera")
            message = fill(PoseStamped(), content)
            relay.take(now, message.header, message.pose.position, message.pose.orientation)
        while tick % 5 == 0 and (body := relay.release(now)):
            released.append(body)
    return released, relay


@pytest.mark.parametrize(
    ("camera_delay", "arm_delay", "arm_period"), [(80, 0, 50), (130, 2, 10), (10, 40, 50)]
)
def test_each_pose_is_placed_by_the_arms_state_at_its_stamp(camera_delay, arm_delay, arm_period):
    released, relay = watch(camera_delay, arm_delay, arm_period)
    assert len(released) > 48 and not relay.problem()
    assert max(np.abs(each.in_base - TAG)[:3, 3].max() for each in released) < 0.0001
    assert max(np.abs(each.in_base - TAG).max() for each in released) < 0.001


@pytest.mark.parametrize("flaw", [{"arm_ends": 200}, {"skew": 100.0}, {"skew": -5.0}])
def test_no_pose_is_passed_on_without_the_arms_state_at_its_stamp(flaw):
    released, relay = watch(10, 0, **flaw)
    assert not released and "TF does not have it at the stamp" in relay.problem()


def test_a_calibration_is_not_used_for_a_camera_that_the_arm_carries():
    released, relay = watch(80, 0, cameras_in_base=[0.0] * 6)
    assert not released and "moves with the arm" in relay.problem()
