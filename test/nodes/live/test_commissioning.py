"""From running drivers to a first slide, with no file edited by hand."""

import math
import signal
import subprocess

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from patch_sliding.bringup.config_file import configured
from patch_sliding.bringup.node_set import hardware_nodes

pytestmark = pytest.mark.slow
RANDOM = np.random.default_rng(28)
MOUNT = [
    *RANDOM.uniform(-1, 1, 3).tolist(),
    *Rotation.random(random_state=28).as_euler("xyz").tolist(),
]
MOCK = {
    "object": {"friction": 0.22},
    "cameras": {"mount": MOUNT},
    "sensor": {"turn": [0, 0, RANDOM.uniform(-math.pi, math.pi)], "inverted": True},
}
ANSWERS = (
    "wrench_from=sensor,finger_length=15 cm,sensor_distance=12 cm,patch_radius=2 cm,"
    "finger_give=12 mm,length=156 mm,width=236 mm,height=2 cm,mass=450 g"
)
BOX = "keep_in: [-0.2, 0.2, -0.2, 0.2, -0.01, 0.3]"
DRIVERS = {
    "mock_arm": "ur5e",
    "command_type": "joint_trajectory",
    "command_topic": "arm/joint_trajectory",
    "joint_states_topic": "joint_states",
    "pose_topic": "mocap/book",
}


@pytest.fixture
def lab(open_lab, tmp_path):
    """Only the drivers run, and init has written the two files."""
    with open_lab(scenario={"mock": dict(MOCK)}, only=["mock_hardware"], **DRIVERS) as made:
        made.config, made.told = tmp_path / "rig.yaml", tmp_path / "object.yaml"
        made.more(made.truths)
        answers = [word for each in ANSWERS.split(",") for word in ("--answer", each)]
        files = "--config", made.config, "--scenario", made.told
        status, found = made.finish(
            made.command("init", *files, *answers, stdin=subprocess.DEVNULL)
        )
        assert (status, found["command_type"]) == (0, "joint_trajectory"), found
        assert (found["base_frame"], found["flange_link"]) == ("base_link", "tool0")
        yield made


def calibrate(lab, *options, **streams):
    return lab.command("calibrate", "rig", lab.told, "--config", lab.config, *options, **streams)


def test_init_calibrate_check_and_slide_bring_the_object_to_its_goal(lab):
    # As in a file that is older than keep_in_frame, the box is in the table's frame.
    text = lab.config.read_text().replace("keep_in_frame: [0.0, 0.0, 0.0, 0.0]", BOX)
    lab.config.write_text(text)
    status, found = lab.finish(calibrate(lab, "--yes"), timeout=400)
    assert (status, found.get("sensor_inverted")) == (0, True), found
    assert found["keep_in_frame"] == pytest.approx([0.58, 0, 0, -math.pi / 2])
    for spec in hardware_nodes(str(lab.told)):
        lab.processes.start(configured(spec, str(lab.config)))
    _, checked = lab.ready().finish(lab.command("check", "--config", lab.config))
    problems = [text for found in checked["inputs"].values() for text in found["problems"]]
    # On a machine that is overloaded, these two are true findings.
    assert all(text.startswith(("it stalled", "it is too slow")) for text in problems), problems
    status, result = lab.finish(lab.command("slide", lab.told), timeout=200)
    assert status == 0, result
    distance, angle = lab.miss({"x": 0.05, "y": 0.0, "theta": math.radians(15)})
    assert distance < 0.002 and angle < math.radians(1)


def test_a_no_moves_nothing_and_ctrl_c_lifts_and_neither_writes(lab):
    before = lab.config.read_text()
    asking = calibrate(lab, stdin=subprocess.PIPE)
    asking.stdin.write(b"no\n")
    asking.stdin.flush()
    assert (lab.finish(asking)[0], len(lab.twists)) == (1, 0)

    process = calibrate(lab, "--yes")
    lab.until(lambda: lab.truths[-1].force > 3 or process.poll() is not None, timeout=200)
    process.send_signal(signal.SIGINT)
    assert lab.finish(process)[0] == 130
    assert (lab.more(lab.truths)[-1].force, lab.config.read_text()) == (0, before)


def test_the_points_of_a_calibration_are_read_from_the_topics_and_kept(lab):
    process = lab.command("calibrate", "cameras", "--config", lab.config, stdin=subprocess.PIPE)
    process.stdin.write(b"\n\n" * 3 + b"done\n")
    process.stdin.flush()
    status, result = lab.finish(process)
    points = np.loadtxt(lab.config.with_name("cameras_points.csv"), delimiter=",", skiprows=1)
    assert points[:, :3] == pytest.approx(np.tile([0.58, 0.0, 0.07], (3, 1)), abs=0.002)
    assert status == 2 and "line" in result["reason"]  # Three points at one place fix no frame.
