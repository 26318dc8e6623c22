"""A pose in another frame is transformed or refused, and never used as it is."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from geometry_msgs.msg import PoseStamped

from patch_sliding.bringup.config_file import settings_in
from patch_sliding.hardware.arm.description import Description
from patch_sliding.nodes.common import messages
from patch_sliding.nodes.common.arm_link import ArmLink
from patch_sliding.scenario.share import share_path
from patch_sliding.wire import contents, readings, rig_settings


def pose(frame, x, quaternion=(0, 1, 0, 0)):
    return messages.fill(PoseStamped(), contents.pose_stamped(0, (x, 0, 0.2), quaternion, frame))


def ur(description, **changes):
    table = rig_settings.CONTROL
    settings = settings_in(str(share_path("config", "rig_ur.yaml")), "force_controller", table)
    vars(settings).update(flange_pose_topic="tcp", command_type="servo", **changes)
    return ArmLink(settings, description)


@pytest.mark.parametrize("changes", [{}, {"flange_link": None, "reach": (0.3, 0.8)}])
def test_a_urs_pose_in_base_is_turned_into_base_link(changes):
    arm = ur(Description.load("ur5e"), **changes)
    turned, plain = arm.read(pose("base", -0.6, (1, 0, 0, 0))), arm.read(pose("base_link", 0.6))
    assert (turned.x, turned.y, turned.heading) == pytest.approx((plain.x, plain.y, plain.heading))
    assert plain.y == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("description", "frame"), [(None, "base"), ("ur5e", "world"), ("ur5e", "forearm")]
)
def test_a_flange_pose_that_cannot_be_transformed_is_refused(description, frame):
    with pytest.raises(ValueError, match=f'in "{frame}" and base_frame is "base_link"'):
        ur(description and Description.load(description)).read(pose(frame, 0.6))


def test_an_objects_pose_counts_only_in_the_tables_frame():
    assert readings.object_pose(pose("table", 0.1))[0] == 0.1
    assert all(map(math.isnan, readings.object_pose(pose("world", 0.1))))
