"""Other arms, other drivers, and faults of the mock, each through all five nodes."""

import math
import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from sensor_msgs.msg import JointState

from patch_sliding.bringup.node_set import mock_nodes
from patch_sliding.msg import ControllerState
from patch_sliding.nodes.common.messages import newest
from patch_sliding.wire.readings import seconds

GOAL = {"x": 0.02, "y": 0.005, "theta": math.radians(5)}
ODD = {"mock_hardware": ["odd_hardware.py"]}


def arrives(lab):
    result = lab.outcome(lab.ready().send(pose=GOAL))[1]
    distance, angle = lab.miss(GOAL)
    assert result.success, result.reason
    return distance < 0.001 and angle < math.radians(0.5)


def has_useless_stamps(lab, type_name, topic):
    heard = lab.more(lab.listen(type_name, topic, newest()), 5)
    return all(abs(seconds(message.header.stamp) - time.time()) > 1000 for message in heard)


@pytest.mark.slow
def test_a_servo_arm_and_a_labs_own_poses_arrive_on_best_effort_topics_with_useless_stamps(
    open_lab,
):
    arm = {
        "command_type": "servo",
        "flange_pose_topic": "flange_pose",
        "reach": [0.42, 0.75],
        "base_frame": "root",
    }
    cameras = {"server_address": "", "source_topic": "mocap", "up_axis": "z"}
    with open_lab(programs=ODD, **arm, **cameras) as lab:
        assert arrives(lab)
        assert lab.twists[-1].header.frame_id == "root"
        assert has_useless_stamps(lab, "geometry_msgs/PoseStamped", "flange_pose")
        assert has_useless_stamps(
            lab, "geometry_msgs/WrenchStamped", "force_torque_sensor_broadcaster/wrench"
        )


@pytest.mark.slow
def test_a_base_frame_arm_on_another_mounting_arrives_after_a_brief_loss_of_tracking(open_lab):
    mounting = {
        "table_in_base": [0.1, 0.55, 0.05, 0],
        "sensor_rpy": [0, 0, 1],
        "sensor_inverted": True,
    }
    with open_lab(
        faults=[{"kind": "pose_lost", "at": 1, "for": 0.8}], command_type="base_twist", **mounting
    ) as lab:
        assert arrives(lab)
        assert any(
            each.phase == "paused" and each.reason.startswith("pose_lost") for each in lab.feedback
        )


@pytest.mark.parametrize("kind", ["wrench_silent", "wrench_nan", "joints_frozen"])
@pytest.mark.slow
def test_a_fault_stops_the_slide_by_name_whatever_the_stamps_say(open_lab, kind):
    with open_lab(faults=[{"kind": kind, "at": 0.3}], programs=ODD, input_timeout=1) as lab:
        result = lab.outcome(lab.ready().send(pose=GOAL))[1]
        assert not result.success and result.reason.startswith(kind)
        assert lab.stays_still() and lab.states[-1].phase == ControllerState.FAULT
        assert 0 < lab.truths[-1].peak_force < 1.25 * 15
        assert has_useless_stamps(lab, "sensor_msgs/JointState", "lbr/joint_states")


def test_the_mock_does_not_run_beside_another_arm(probe):
    probe.node.create_publisher(JointState, "lbr/joint_states", 1)
    process = probe.start("mock_hardware", **mock_nodes("book")[0].parameters)
    assert probe.exit_status(process) == 1 and "perhaps a real arm" in probe.output(process)
