"""What is made of a camera's topics, sound or not, as a driver publishes them."""

import array
import itertools
import os
import time

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, JointState

from patch_sliding.hardware.arm.description import Description
from patch_sliding.hardware.arm.postures import flange_down
from patch_sliding.nodes.common.camera_link import CameraLink
from patch_sliding.nodes.common.messages import LATCHED, Outlet, fill
from patch_sliding.wire import contents
from patch_sliding.wire.camera_settings import LINK, tracker_in
from patch_sliding.wire.parameters import settings_from

NAMESPACES = (f"/camera_{os.getpid()}_{index}" for index in itertools.count())
WIDTH, HEIGHT = 64, 48
#: It looks down from 0.7 m, half a metre beyond the table's origin as seen from the arm.
POSE = ["1.08", "0", "0.7", "-2.5", "0", "1.5708"]


class Driver:
    """It publishes small pictures of a wall, to a link in the same process."""

    def __init__(self, context, quality=1, **settings):
        self.node = rclpy.create_node("driver", namespace=next(NAMESPACES), context=context)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        given = {"color_topic": "rgb/image", "depth_topic": "depth/image"} | settings
        self.views, self.stamp = [], 100
        self.link = CameraLink(self.node, settings_from(given, LINK), self.views.append)
        self.publishers = {
            "colour": self.node.create_publisher(Image, "rgb/image", quality),
            "depth": self.node.create_publisher(Image, "depth/image", quality),
            "info": self.node.create_publisher(CameraInfo, "rgb/camera_info", quality),
        }

    def send(self, without="", **changes):
        self.stamp += 1
        common = {"header": contents.header(self.stamp, "lens"), "width": WIDTH, "height": HEIGHT}
        messages = {"info": fill(CameraInfo(), common | {"k": [60, 0, 32, 0, 60, 24, 0, 0, 1]})}
        for name, encoding, pixels in (
            ("colour", "rgb8", np.zeros((HEIGHT, WIDTH, 3), np.uint8)),
            ("depth", "16UC1", np.full((HEIGHT, WIDTH), 700, np.uint16)),
        ):
            content = common | {"encoding": encoding, "step": pixels[0].nbytes}
            messages[name] = fill(Image(), content | changes.get(name, {}))
            messages[name].data = array.array("B", pixels.tobytes())
        for name in messages.keys() - {without}:
            self.publishers[name].publish(messages[name])

    def until(self, condition, **flaws):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, self.link.problem()
            self.send(**flaws)
            self.drain()

    def drain(self):
        for _ in range(8):
            self.executor.spin_once(timeout_sec=0.005)


@pytest.fixture
def driver(ros_context):
    made = []
    yield lambda **options: made.append(Driver(ros_context, **options)) or made[-1]
    for each in made:
        each.executor.shutdown()
        each.node.destroy_node()


@pytest.mark.parametrize(
    ("flaws", "words"),
    [
        ({"without": "colour"}, "no colour image arrives on /camera_"),
        ({"without": "depth"}, "align_depth.enable"),
        ({"without": "info"}, "no camera_info arrives"),
        ({"colour": {"encoding": "bayer_rggb8"}}, 'unknown encoding "bayer_rggb8"'),
        ({"depth": {"width": 32}}, "not aligned"),
        ({"depth": {"header": {"stamp": 5.0, "frame_id": "lens"}}}, "different stamps"),
    ],
)
def test_a_flawed_camera_gives_no_frame_and_is_told_why(driver, flaws, words):
    camera = driver(cameras_in_base=POSE)
    camera.until(lambda: words in camera.link.problem() and camera.stamp > 120, **flaws)
    assert not camera.views


def test_a_frame_that_is_sent_again_and_again_is_used_once(driver):
    camera, frozen = driver(cameras_in_base=POSE), {"header": contents.header(5.0, "lens")}
    camera.until(lambda: "repeats one stamp" in camera.link.problem(), colour=frozen, depth=frozen)
    assert len(camera.views) == 1


@pytest.mark.parametrize("quality", [1, 10, qos_profile_sensor_data])
def test_only_the_newest_frame_is_used_and_it_keeps_its_stamp(driver, quality):
    camera = driver(quality=quality, cameras_in_base=POSE)
    camera.until(lambda: camera.views)
    camera.drain()
    camera.views.clear()
    for _ in range(20):
        camera.send()
    camera.until(lambda: camera.views)
    assert len(camera.views) <= 3 and camera.views[-1].frame.time >= camera.stamp - 2
    assert camera.views[-1].camera.position == pytest.approx([0, 0.5, 0.7])
    assert not camera.link.problem() and not camera.views[-1].unplaced


def test_a_camera_with_no_pose_is_levelled_by_its_depth_and_says_so(driver):
    camera = driver()
    camera.until(lambda: camera.views)
    assert "calibrate rig" in camera.views[0].unplaced
    assert camera.views[0].camera.pose[2] == pytest.approx([0, 0, -1, 0.7], abs=1e-4)


def test_the_pose_comes_from_tf(driver):
    pytest.importorskip("tf2_msgs", reason="tf2_msgs comes with a ROS installation")
    camera = driver(base_frame="base")
    link = contents.transform(0.0, "base", "lens", (0.58, 0.1, 0.6), (1, 0, 0, 0))
    Outlet(camera.node, "tf2_msgs/TFMessage", "/tf_static", LATCHED).publish({"transforms": [link]})
    camera.until(lambda: camera.views and not camera.views[-1].unplaced)
    assert camera.views[-1].camera.position == pytest.approx([-0.1, 0, 0.6])


def test_the_arm_is_masked_once_its_joints_come(driver):
    camera = driver(cameras_in_base=POSE, robot_description_file="iiwa7")
    camera.until(lambda: camera.views)
    assert camera.views[-1].arm is None
    chain = Description.load("iiwa7").chain()
    state = {"name": chain.names, "position": flange_down(chain, [0.58, 0.0, 0.17])}
    joints = camera.node.create_publisher(JointState, "lbr/joint_states", 1)
    camera.until(
        lambda: joints.publish(fill(JointState(), state)) or camera.views[-1].arm is not None
    )
    view = camera.views[-1]
    finger, beside = view.camera.project([(0, 0, 0.05), (0.2, 0, 0)]).round().astype(int)
    assert view.arm[finger[1], finger[0]] and not view.arm[beside[1], beside[0]]


@pytest.mark.parametrize(
    ("bridge", "camera", "node"),
    [
        ('server_address: ""', "color_topic: /rgb", "camera_tracker"),
        ('server_address: ""', "cameras_in_base: [0, 0, 1, 3, 0, 0]", "camera_tracker"),
        ("source_topic: /book", "color_topic: /rgb", "optitrack_bridge"),
        ("cameras_in_base: [0, 0, 1, 3, 0, 0]", "publish_tf: false", "optitrack_bridge"),
    ],
)
def test_the_rig_file_chooses_the_tracker(tmp_path, bridge, camera, node):
    (file := tmp_path / "rig.yaml").write_text(
        f"/**/optitrack_bridge: {{ros__parameters: {{{bridge}}}}}\n"
        f"/**/camera_tracker: {{ros__parameters: {{{camera}}}}}\n"
    )
    assert tracker_in(file) == node
