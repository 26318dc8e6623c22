"""A rig whose only tracker is an RGB-D camera, with the rendered one in its place."""

import math
import re
import signal
import subprocess
from urllib.request import urlopen

import numpy as np
import pytest
from PIL import Image
from scipy.spatial import KDTree

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from std_srvs.srv import Trigger

from patch_sliding.bringup.node_set import hardware_nodes
from patch_sliding.hardware.parameter_file import write_parameters
from patch_sliding.scenario import load_scenario
from patch_sliding.wire.readings import seconds

pytestmark = pytest.mark.slow
MOCK = {"seed": 1, "rgbd": {"rate": 10}}
CAMERA_IN_BASE = [1.03, -0.05, 0.6, -2.5, 0.02, 3.04 - math.pi / 2]
PATIENT = {"pose_pause": 0.4, "pose_timeout": 20.0}
ANSWERS = (
    "wrench_from=sensor,finger_length=15 cm,sensor_distance=12 cm,patch_radius=2 cm,"
    "finger_give=12 mm"
)
DRIVERS = {"command_type": "joint_trajectory", "command_topic": "arm/joint_trajectory"}


def test_a_slide_is_made_on_poses_that_carry_their_frames_time(open_lab):
    with open_lab(scenario={"mock": dict(MOCK)}, **PATIENT) as lab:
        assert "optitrack_bridge" not in lab.specs
        infos = lab.listen("sensor_msgs/CameraInfo", "camera/camera/color/camera_info", 100)
        poses = lab.ready().listen("geometry_msgs/PoseStamped", "object_pose")
        goal = {"x": 0.03, "y": 0.01, "theta": math.radians(8)}
        result = lab.outcome(lab.send(pose=goal))[1]
        assert result.success, result.reason
        distance, angle = lab.miss(goal)
        frames = {seconds(each.header.stamp) for each in infos}
        assert all(
            min(abs(seconds(p.header.stamp) - t) for t in frames) < 1e-5 for p in list(poses)[:-5]
        )
    assert distance < 0.003 and angle < math.radians(1)


def test_init_and_scan_need_no_ruler_and_calibrate_no_pose(open_lab, tmp_path):
    config, first, table = (tmp_path / f"{name}.yaml" for name in ("rig", "object", "table"))
    with open_lab(
        scenario={"mock": {"rgbd": {"rate": 5}}}, only=["mock_hardware"], **DRIVERS
    ) as lab:
        assert lab.call(Trigger, "mock_hardware/jog").message == "raised"
        answers = [word for each in ANSWERS.split(",") for word in ("--answer", each)]
        init = ("init", "--config", config, "--scenario", first, *answers)
        status, found = lab.finish(lab.command(*init, stdin=subprocess.DEVNULL))
        assert status == 0 and "aligned_depth_to_color" in found["depth_topic"], found

        status, refused = lab.finish(lab.command("scan", "--config", config, "--out", table))
        assert status == 2 and "calibrate rig" in refused["reason"]

        # It asks only once its own tracker has found the object, with no pose for the camera.
        lab.call(Trigger, "mock_hardware/jog")
        asking = lab.command("calibrate", "rig", first, "--config", config, stdin=subprocess.PIPE)
        asking.stdin.write(b"no\n")
        asking.stdin.flush()
        assert "not confirmed" in lab.finish(asking)[1]["reason"]

        lab.call(Trigger, "mock_hardware/jog")
        write_parameters(config, "camera_tracker", {"cameras_in_base": CAMERA_IN_BASE})
        status, scanned = lab.finish(lab.command("scan", "--config", config, "--out", table))
    assert status == 0, scanned
    (book,) = scanned["objects"]
    assert np.ptp(book["outline"], axis=0) == pytest.approx([0.156, 0.236], abs=0.003)
    assert book["pose"][:2] == pytest.approx([0, 0], abs=0.002)
    assert load_scenario(first).height == pytest.approx(0.02, abs=0.003)
    assert load_scenario(table).setup.stiffness == load_scenario(first).setup.stiffness == 1250
    assert hardware_nodes(str(table), config=str(config))[0].name == "camera_tracker"


def test_the_page_shows_the_picture_with_the_outline_until_the_tracker_ends(open_lab, visit):
    pytest.importorskip("viser", reason="the page needs the view extra")
    nodes = ["mock_hardware", "camera_tracker", "force_controller"]
    with open_lab(scenario={"mock": {"rgbd": {"rate": 5}}}, only=nodes) as lab:
        process = lab.command("view", stderr=subprocess.PIPE)
        try:
            lines = (re.search(r"http\S+", line.decode()) for line in process.stderr)
            page = visit(next(filter(None, lines))[0])
            picture = page.get_by_alt_text("The camera's view")

            def outline():
                shown = np.array(Image.open(urlopen(picture.get_attribute("src"))), dtype=int)
                return np.argwhere(shown[..., 1] - shown[..., [0, 2]].max(axis=-1) > 60)

            lab.until(lambda: picture.evaluate("image => image.naturalWidth") == 480)
            page.get_by_text("Object: x").wait_for()
            # These are the book's corners, as a pinhole at the mock's mount has them.
            corners = [(119, 199), (111, 289), (237, 207), (226, 315)]
            lab.until(lambda: KDTree(outline()).query(corners)[0].max() < 4)
            lab.processes.children["camera_tracker"].terminate()
            picture.wait_for(state="detached")
        finally:
            process.send_signal(signal.SIGINT)
            assert lab.finish(process)[0] == 0
