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

from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.mounting import Mounting
from patch_sliding.msg import ControllerState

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
        assumed = lab.ready().states[-1].reach.outer
        handle = lab.under_way()
        descriptions = lab.node.create_publisher(String, "lbr/robot_description", LATCHED)
        descriptions.publish(String(data=Description.load("iiwa14").text))
        lab.until(lambda: lab.states[-1].phase == ControllerState.APPROACH)
        assert {state.reach.outer for state in lab.states} == {assumed}
        handle.cancel_goal_async()
        assert lab.outcome(handle)[1].code == "cancelled"
        lab.until(lambda: lab.states[-1].reach.outer == pytest.approx(outer_reach("iiwa14")))

        descriptions.publish(String(data=Description.load("ur5e").text.replace("tool0", "tip")))
        lab.until(lambda: "flange_link" in lab.states[-1].reason)
        assert lab.states[-1].code == "arm_unknown"


@pytest.mark.slow
def test_check_says_what_it_assumes_and_reads_the_drivers_settings(open_lab):
    with open_lab(programs={"mock_hardware": ["lbr_hardware.py"]}) as lab:
        inputs = lab.ready().finish(lab.command("check", "--duration", "0.5"))[1]["inputs"]
    assert "an iiwa7 is assumed" in inputs["arm"]["notes"][0]
    assert "1.0 deg/s" in inputs["command"]["notes"][0]
    assert "base_twist" in inputs["command"]["problems"][0]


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
