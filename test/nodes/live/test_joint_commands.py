"""The nodes in front of ros2_control's joint controllers."""

import importlib.util
import json
import math
import subprocess
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import Int8
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory

from patch_sliding.hardware.arm.description import Description
from patch_sliding.nodes.common.messages import LATCHED
from patch_sliding.scenario.share import share_path

GOAL = {"x": 0.02, "y": 0.005, "theta": math.radians(5)}
JTC = {"command_type": "joint_trajectory", "command_topic": "arm/joint_trajectory"}
UR_JOINTS = list(Description.load("ur5e").chain().names)


@pytest.fixture(scope="module")
def lab(open_lab):
    """A UR5e that is known only by its description, with a gripper, and a tag if TF is there."""
    tag = {"server_address": "", "source_tf_frame": "tag", "base_frame": "root"}
    settings = JTC | (tag if importlib.util.find_spec("tf2_msgs") else {})
    with open_lab(
        programs={"mock_hardware": ["shared_hardware.py"]}, mock_arm="ur5e", **settings
    ) as made:
        yield made


def is_silent(lab):
    lab.more(lab.states, 3)
    lab.twists.clear()
    lab.more(lab.states, 6)
    return not lab.twists


def start_moving(lab):
    handle = lab.ready().send(pose={"x": 0.1, "theta": 0.8})
    lab.until(lambda: handle.feedback and handle.feedback[-1].phase in ("move", "descend"))
    return handle


def test_a_slide_arrives_takes_the_hand_back_and_leaves_the_controller_to_others(lab):
    first = lab.ready().states[-1].hand_pose
    assert is_silent(lab)
    result = lab.outcome(lab.send(pose=GOAL, return_hand=True))[1]
    assert result.success, result.reason
    assert lab.miss(GOAL)[0] < 0.001 and is_silent(lab)
    last = lab.states[-1].hand_pose
    assert math.hypot(last.x - first.x, last.y - first.y) < 0.001


def test_another_programs_trajectory_stops_the_slide(lab):
    rival = lab.node.create_publisher(JointTrajectory, JTC["command_topic"], 1)
    handle = start_moving(lab)
    lab.until(lambda: rival.publish(JointTrajectory()) or handle.answer.done())
    assert lab.outcome(handle)[1].code == "other_commander" and is_silent(lab)
    lab.call(Trigger, "force_controller/reset")


def test_a_goal_of_the_controllers_action_stops_a_slide_and_keeps_the_next_from_starting(lab):
    topic = "arm/follow_joint_trajectory/_action/status"
    statuses, handle = lab.node.create_publisher(GoalStatusArray, topic, LATCHED), start_moving(lab)
    cancels = []
    service = lab.node.create_service(
        CancelGoal,
        "arm/follow_joint_trajectory/_action/cancel_goal",
        lambda request, response: cancels.append(request.goal_info) or response,
    )
    lab.until(lambda: lab.node.count_clients(service.service_name))
    # The first was accepted before our last command, and the second is accepted after it.
    crossed, later = (GoalStatus(status=GoalStatus.STATUS_EXECUTING) for _ in range(2))
    later.goal_info.stamp.sec = 2**31 - 1
    statuses.publish(GoalStatusArray(status_list=[crossed, later]))
    assert lab.outcome(handle)[1].code == "other_commander" and is_silent(lab)
    assert lab.until(lambda: cancels) == [crossed.goal_info]
    assert "another program" in lab.call(Trigger, "force_controller/lift").message
    assert lab.call(Trigger, "force_controller/stop").success and not lab.twists
    lab.call(Trigger, "force_controller/reset")
    lab.until(lambda: lab.states[-1].phase == 0 and lab.states[-1].code == "other_commander")
    statuses.publish(GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_SUCCEEDED)]))
    assert lab.ready().states[-1].code == ""


def test_a_controller_that_is_not_active_keeps_a_slide_from_starting(lab):
    reports = lab.node.create_publisher(DiagnosticArray, "/diagnostics", 1)

    def says(state):
        values = [KeyValue(key="arm.state", value=state)]
        status = DiagnosticStatus(name="controller_manager: Controllers Activity", values=values)
        reports.publish(DiagnosticArray(status=[status]))
        return lab.more(lab.states)[-1].reason

    lab.ready().until(lambda: "loaded, but inactive" in says("inactive"))
    lab.until(lambda: not says("active"))


def test_the_arm_stops_by_itself_when_the_controller_is_killed(lab):
    joints = lab.listen("sensor_msgs/JointState", "lbr/joint_states")
    handle = start_moving(lab)
    lab.processes.children["force_controller"].kill()
    assert lab.outcome(handle)[1].code == "controller_silent"
    positions = [each.position for each in lab.more(joints, 60) if len(each.name) > 1]
    assert positions[0] == pytest.approx(positions[-1], abs=1e-5)


@pytest.mark.parametrize(
    ("mock", "words"),
    [
        ({"command_joints": UR_JOINTS[::-1]}, "set command_joints to [wrist_3_joint, wrist_2"),
        pytest.param({"command_topic": "other/commands"}, "other/commands", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_a_wrong_order_or_topic_is_named_before_anything_moves(open_lab, mock, words):
    ours = {"command_type": "joint_positions", "command_topic": "arm/commands"}
    with open_lab(
        mock=mock, mock_arm="ur5e", command_joints=UR_JOINTS, ready_timeout=1, **ours
    ) as lab:
        lab.node.destroy_subscription(list(lab.node.subscriptions)[-1])
        lab.until(lambda: lab.states and words in lab.states[-1].reason)
        lab.until(lab.client.server_is_ready)
        assert lab.outcome(lab.send(pose=GOAL))[1].code == "bad_command"
        assert {state.phase for state in lab.states} == {0}


@pytest.mark.slow
def test_a_forward_controller_gets_its_joints_in_its_own_order(open_lab):
    ours = {"command_type": "joint_positions", "command_topic": "arm/commands"}
    with open_lab(mock_arm="ur5e", command_joints=UR_JOINTS[2:] + UR_JOINTS[:2], **ours) as lab:
        assert lab.outcome(lab.ready().send(pose=GOAL))[1].success


@pytest.mark.slow
def test_a_halt_of_servo_ends_the_slide_by_name(open_lab):
    with open_lab(command_type="servo") as lab:
        statuses = lab.node.create_publisher(Int8, "lbr/command/status", 1)
        lab.ready().until(statuses.get_subscription_count)
        handle = lab.under_way()
        lab.until(lambda: statuses.publish(Int8(data=2)) or handle.answer.done())
        assert "singularity" in lab.outcome(handle)[1].reason


@pytest.mark.slow
@pytest.mark.parametrize("rig", ["ur", "franka", "iiwa"])
def test_the_demo_arrives_on_each_shipped_rig(short_slide, rig):
    config = share_path("config", f"rig_{rig}.yaml")
    words = ["demo", short_slide, "--config", config, "--json"]
    run = subprocess.run(
        [sys.executable, "-m", "patch_sliding.cli", *words], cwd="/", capture_output=True
    )
    assert json.loads(run.stdout)["reason"] == "arrived", run.stderr
