"""What ROS users expect of goals, an experiment on the nodes, and the shipped example."""

import math
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from geometry_msgs.msg import PoseStamped
from std_srvs.srv import Trigger

from patch_sliding.analysis.trial_table import read_trials
from patch_sliding.nodes.common.messages import LATCHED, fill
from patch_sliding.srv import PlanSlide

pytestmark = pytest.mark.slow
EXAMPLE = Path(__file__).parents[3] / "examples" / "edge_handover.py"


def stamped(frame, x, y, z=0.0, turn=(0.0, 0.0, 0.0, 1.0)):
    pose = {
        "position": {"x": x, "y": y, "z": z},
        "orientation": dict(zip("xyzw", turn, strict=True)),
    }
    return {"header": {"frame_id": frame}, "pose": pose}


def click_in_rviz(lab, content):
    publisher = lab.node.create_publisher(PoseStamped, "goal_pose", 1)
    lab.until(publisher.get_subscription_count)
    plans = lab.listen("patch_sliding/Plan", "plan")
    lab.more(lab.states, 10)
    publisher.publish(fill(PoseStamped(), content))
    return lab.until(lambda: plans)[-1]


@pytest.fixture(scope="module")
def lab(open_lab):
    with open_lab() as made:
        yield made.ready()


def preview(lab, target):
    return lab.call(PlanSlide, "plan_slide", fill(PlanSlide.Request(), {"target": target})).plan


def test_a_target_in_the_arms_base_is_put_on_the_table(lab):
    """The table's origin is 0.58 m in front of the base, and its x axis is the base's -y."""
    along_the_table = (0.0, 0.0, -math.sqrt(0.5), math.sqrt(0.5))
    end = preview(lab, stamped("lbr_link_0", 0.6, -0.05, turn=along_the_table)).object_pose
    assert (end.x, end.y, end.theta) == pytest.approx((0.05, 0.02, 0.0), abs=0.002)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        (stamped("map", 0.1, 0.0), '"map"'),
        (stamped("", 0.1, 0.0), "names no frame"),
        (stamped("table", math.nan, 0.0), "not finite"),
        (stamped("table", 0.1, 0.0, turn=(1.0, 0.0, 0.0, 0.0)), "tilted"),
        (stamped("table", 0.1, 0.0, turn=(0.0,) * 4), "quaternion"),
    ],
)
def test_a_bad_target_is_refused_with_its_reason(lab, target, words):
    _, result = lab.outcome(lab.send(target=target))
    assert result.code == "bad_goal" and words in result.reason


def test_a_goal_pose_is_only_previewed(lab):
    plan = click_in_rviz(lab, stamped("table", 0.04, 0.0))
    assert plan.feasible and plan.object_pose.x == pytest.approx(0.04, abs=0.001)
    assert lab.stays_still()


def test_a_goal_pose_starts_a_slide_where_that_is_allowed(open_lab):
    with open_lab(start_on_goal_pose=True) as own:
        records = own.ready().listen("patch_sliding/SlideRecord", "slide_record", 10)
        click_in_rviz(own, stamped("table", 0.02, 0.0))
        own.until(lambda: records and records[-1].finished)
        assert own.miss({"x": 0.02, "y": 0.0, "theta": 0.0})[0] < 0.001


def test_a_goal_replaces_the_running_one_without_a_lift(lab):
    first = lab.ready().under_way("drag")
    assert 0 < first.feedback[-1].time_left < 60
    goal = {"x": -0.03, "y": 0.0, "theta": 0.2}
    assert lab.outcome(lab.send(pose=goal))[1].code == "busy"
    second = lab.send(pose=goal, replace=True)
    assert (lab.outcome(first)[1].code, lab.outcome(second)[1].code) == ("replaced", "arrived")
    phases = [each.phase for each in second.feedback]
    assert "lift" not in phases[: phases.index("drag")] and lab.miss(goal)[0] < 0.001


def test_trials_stop_at_a_latched_fault_and_go_on_after_a_reset(lab, tmp_path):
    (tmp_path / "goals.csv").write_text("x,y,theta\n0.15,0,0.1\n0.06,0,0.1\n")
    words = "trials", lab.scenario, "--goals", tmp_path / "goals.csv", "--out", tmp_path / "out.csv"
    process = lab.ready().command(*words)
    lab.until(lambda: lab.states[-1].phase == lab.states[-1].DRAG)
    lab.call(Trigger, "force_controller/stop")
    status, stopped = lab.finish(process)
    assert (status, stopped["failures"]) == (1, {"stop_requested": 1})
    lab.finish(lab.command("reset"))
    assert lab.finish(lab.command(*words))[0] == 0
    first, second = read_trials(tmp_path / "out.csv")
    assert not first["success"] and second["true_x"] == pytest.approx(0.06, abs=0.001)
    header, row, _ = (tmp_path / "out.csv").read_text().splitlines()
    (tmp_path / "out.csv").write_text(f"{header}\n{row.replace(',mock,', ',robot,')}")
    assert "ran on the robot" in lab.finish(lab.command(*words))[1]["reason"]


def test_the_example_leaves_the_pose_at_which_to_grasp(open_lab):
    edge = {
        "table": {"x": [-0.4, 0.09]},
        "goal": {"edge": {"side": "+x", "overhang": 0.03, "angle": 0}},
    }
    with open_lab(scenario=edge) as own:
        grasps = own.ready().listen("geometry_msgs/PoseStamped", "grasp_pose", LATCHED)
        words = [sys.executable, EXAMPLE, own.scenario, "--namespace", own.processes.namespace]
        with subprocess.Popen(words, cwd="/") as example:
            try:
                own.until(lambda: grasps or example.poll() is not None)
                example.terminate()
                own.until(lambda: example.poll() is not None)
            finally:
                example.kill()
    assert example.returncode == 0
    point = grasps[-1].pose.position
    assert (point.x, point.y, point.z) == pytest.approx((0.105, 0.0, 0.01), abs=0.002)


def test_of_a_stored_memory_only_what_no_bound_rests_on_is_used(open_lab, tmp_path):
    (memory := tmp_path / "memory.yaml").write_text(
        "{version: 1, stiffness: 1200, torsion_stiffness: 0.4}"
    )
    with open_lab(rig_memory=str(memory)) as lab:
        rig = lab.ready().states[-1].rig
    assert rig.torsion_stiffness == pytest.approx(0.4) and math.isnan(rig.stiffness)
