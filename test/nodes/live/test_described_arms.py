"""The nodes with arms that they know only from a description."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from std_srvs.srv import Trigger

from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.msg import ControllerState
from patch_sliding.nodes.common.messages import fill
from patch_sliding.srv import PlanSlide

GOAL = {"x": 0.02, "y": 0.005, "theta": math.radians(5)}
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
UR = {"flange_link": "tool0", "command_type": "servo"}


def outer_reach(arm, *links):
    return Mounting().reach(0.02, chain=Description.load(arm).chain(*links)).outer


@pytest.mark.parametrize(
    ("arm", "settings"),
    [("iiwa7", {}), ("iiwa14", {}), ("ur5e", UR)],
)
@pytest.mark.slow
def test_the_nodes_arrive_with_the_arm_that_its_driver_describes(open_lab, tmp_path, arm, settings):
    with open_lab(mock={"robot_description_file": arm}, record=tmp_path / "bag", **settings) as lab:
        outer = outer_reach(arm, *(("base_link", "tool0") if settings else ()))
        lab.until(lambda: lab.states and lab.states[-1].reach.outer == pytest.approx(outer))
        result = lab.outcome(lab.ready().send(pose=GOAL))[1]
        distance, angle = lab.miss(GOAL)
        assert result.success, result.reason
        assert (distance < 0.001, angle < math.radians(0.5)) == (True, True)
        assert result.rig.height == pytest.approx(0.02, abs=0.0005)
    links = ["--flange-link", "tool0"] if settings else []
    command = [
        sys.executable,
        "-m",
        "patch_sliding.cli",
        "analyze",
        "bag",
        "--hand",
        "/lbr/joint_states",
        *links,
    ]
    data = json.loads(
        subprocess.run([*command, "--json"], cwd=tmp_path, capture_output=True, check=True).stdout
    )
    assert data["position_rms"] < 0.002
    assert not any("iiwa7" in text for text in data["assumptions"])


@pytest.mark.slow
def test_a_late_description_waits_for_the_slides_end_and_a_bad_one_keeps_the_next_from_starting(
    open_lab,
):
    with open_lab() as lab:
        first = lab.ready().states[-1].reach.outer
        lab.states.clear()
        handle = lab.under_way()
        descriptions = lab.node.create_publisher(String, "lbr/robot_description", LATCHED)
        descriptions.publish(String(data=Description.load("iiwa14").text))
        lab.until(lambda: lab.states[-1].phase == ControllerState.APPROACH)
        assert {state.reach.outer for state in lab.states} == {first}
        handle.cancel_goal_async()
        assert lab.outcome(handle)[1].code == "cancelled"
        lab.until(lambda: lab.states[-1].reach.outer == pytest.approx(outer_reach("iiwa14")))

        descriptions.publish(String(data=Description.load("ur5e").text.replace("tool0", "tip")))
        lab.until(lambda: "flange_link" in lab.states[-1].reason)
        assert lab.states[-1].code == "arm_unknown"


@pytest.mark.slow
def test_check_names_the_arm_and_reads_the_drivers_settings(open_lab):
    with open_lab(programs={"mock_hardware": ["lbr_hardware.py"]}) as lab:
        lab.until(lambda: lab.states and "base_twist" in lab.states[-1].reason)
        inputs = lab.finish(lab.command("check", "--duration", "0.5"))[1]["inputs"]
    assert "iiwa7, from lbr_link_0" in inputs["arm"]["notes"][0]
    assert "1.0 deg/s" in inputs["command"]["notes"][0]
    assert "base_twist" in inputs["command"]["problems"][0]


@pytest.mark.slow
def test_with_no_description_nothing_moves_and_each_way_in_says_why(open_lab):
    with open_lab(mock={"robot_description_topic": "elsewhere"}, ready_timeout=3) as lab:
        lab.until(lambda: lab.states and lab.truths and lab.client.server_is_ready())
        hands = lab.listen("geometry_msgs/PoseStamped", "hand_pose")
        result = lab.outcome(lab.send(pose=GOAL))[1]
        assert result.code == "arm_unknown" and "lbr/robot_description" in result.reason
        plan = lab.call(PlanSlide, "plan_slide", fill(PlanSlide.Request(), {"pose": GOAL})).plan
        lift = lab.call(Trigger, "force_controller/lift")
        assert (plan.feasible, lift.success) == (False, False)
        assert "arm_unknown" in plan.reason and "arm_unknown" in lift.message
        assert lab.more(lab.states, 10) and not lab.twists and not hands
        options = ["--duration", "0.5", "--scenario", "book"]
        inputs = lab.finish(lab.command("check", *options))[1]["inputs"]
    assert "arm_unknown" in inputs["arm"]["problems"][0]
    assert "finger.stiffness must be given" in inputs["scenario"]["problems"][0]


def test_our_frames_hang_from_the_arms_tree(open_lab):
    pytest.importorskip("tf2_msgs", reason="tf2_msgs comes with a ROS installation")
    with open_lab() as lab:
        heard = lab.listen(
            "tf2_msgs/TFMessage", "/tf_static", QoSProfile(depth=9, durability=LATCHED.durability)
        )
        lab.until(lambda: len(heard) >= 2)
    found = {
        (each.header.frame_id, each.child_frame_id): each.transform
        for m in heard
        for each in m.transforms
    }
    assert found.keys() == {("lbr_link_0", "table"), ("lbr_link_ee", "hand"), ("table", "cameras")}
    assert (
        found["lbr_link_0", "table"].translation.x,
        found["lbr_link_ee", "hand"].translation.z,
    ) == (0.58, 0.15)
    assert np.abs(found["table", "cameras"].rotation.x) == pytest.approx(math.sqrt(0.5))
