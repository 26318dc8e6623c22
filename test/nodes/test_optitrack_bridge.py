import itertools
import math
import random
import signal
import struct
import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS: run make setup")

from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data

from patch_sliding.hardware.quaternions import quaternion_from_yaw, twist_about_z
from patch_sliding.mock.natnet_server import LOOPBACK, NatNetServer
from patch_sliding.nodes.common.diagnostics import ERROR, OK
from patch_sliding.nodes.optitrack_bridge import OptitrackBridge


@pytest.fixture
def motive():
    with NatNetServer(body_name="book") as server:
        yield server


def streaming(server, x=0.1, **frame):
    def stream():
        server.poll()
        server.send((x, 0.2, 0.03), quaternion_from_yaw(0.5), **frame)
        time.sleep(0.004)

    return stream


def start(probe, motive, *arguments, **parameters):
    poses = probe.listen(PoseStamped, "object_pose")
    parameters.update(server_address=LOOPBACK, command_port=motive.port)
    process = probe.start("optitrack_bridge", *arguments, **parameters)
    return process, poses


def flat(message):
    point, turn = message.pose.position, message.pose.orientation
    return point.x, point.y, point.z, twist_about_z((turn.x, turn.y, turn.z, turn.w))


def seconds(message):
    return message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec


def test_the_pose_is_calibrated_into_the_tables_frame_and_stamped_at_the_exposure(probe, motive):
    # The cameras' origin is 1 m along the table's x axis, and they are turned a quarter turn from
    # it.
    calibration = {
        "cameras_in_base": [0.58, -1, 0, 0, 0, 0],
        "markers_in_object": [0, 0, 0.01, 0, 0, 0.25],
    }
    bodies = probe.listen(PoseStamped, "body_pose")
    process, poses = start(probe, motive, body_name="book", **calibration)
    probe.until(lambda: poses and bodies, streaming(motive))
    assert poses[-1].header.frame_id == "table"
    assert flat(poses[-1]) == pytest.approx((0.8, 0.1, 0.02, math.pi / 2 + 0.25), abs=1e-6)
    assert flat(bodies[-1])[:3] == pytest.approx((0.1, 0.03, -0.2))

    before = time.time()
    probe.until(lambda: flat(poses[-1])[1] > 0.3, streaming(motive, x=0.4, age=0.9))
    assert before - 0.01 < seconds(poses[-1]) + 0.9 < time.time() + 0.01
    process.send_signal(signal.SIGINT)
    assert probe.exit_status(process) == 0


def test_a_lost_body_and_damaged_packets_are_reported_and_never_published(probe, motive):
    statuses = probe.statuses("optitrack_bridge")
    _, poses = start(probe, motive, "-p", "up_axis:=y")
    probe.until(lambda: poses, streaming(motive))
    rng = random.Random(0)

    def lose():
        motive.send_packet(struct.pack("<HH", 7, 90) + rng.randbytes(90))
        streaming(motive, x=0.7, tracked=False)()

    probe.until(
        lambda: statuses and statuses[-1].level == ERROR and "not tracked" in statuses[-1].message,
        lose,
    )
    probe.until(
        lambda: statuses[-1].level == OK and flat(poses[-1])[0] > 0.15, streaming(motive, x=0.2)
    )
    assert {round(flat(pose)[0], 3) for pose in poses} == {0.1, 0.2}
    assert int({entry.key: entry.value for entry in statuses[-1].values}["malformed"]) > 0


def test_the_object_is_broadcast_on_tf(probe, motive):
    messages = pytest.importorskip("tf2_msgs.msg", reason="tf2_msgs comes with a ROS installation")
    transforms = probe.listen(messages.TFMessage, "/tf")
    start(probe, motive, object_frame="book")
    probe.until(lambda: transforms, streaming(motive))
    (stamped,) = transforms[-1].transforms
    assert (stamped.header.frame_id, stamped.child_frame_id) == ("table", "book")
    assert (stamped.transform.translation.y, stamped.transform.rotation.z) == pytest.approx(
        (0.2, math.sin(0.25))
    )


@pytest.mark.parametrize("qos", [10, qos_profile_sensor_data], ids=["reliable", "best effort"])
def test_a_labs_topic_is_relayed_without_its_repeats_its_nans_or_its_clock(probe, qos):
    poses = probe.listen(PoseStamped, "object_pose")
    driver = probe.node.create_publisher(PoseStamped, "mocap", qos)
    started = time.time()
    probe.start("optitrack_bridge", source_topic="mocap", up_axis="z")
    steps = itertools.count()

    def drive():
        step = next(steps)
        message = PoseStamped()
        message.header.stamp.sec = (0, 2**31 - 1)[step % 2]
        message.pose.position.x = 1e-3 * step if step % 3 else math.nan
        message.pose.position.z = 0.03
        driver.publish(message)
        driver.publish(message)
        time.sleep(0.004)

    probe.until(lambda: len(poses) > 20, drive)
    positions = [flat(pose)[0] for pose in poses]
    assert all(earlier < later for earlier, later in itertools.pairwise(positions))
    assert all(started < seconds(pose) < time.time() and flat(pose)[2] == 0.03 for pose in poses)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ([], "parameter server_address: set it"),
        ([f"server_address:={LOOPBACK}", "source_topic:=mocap"], "but only one of the three"),
        (["server_address:=127.0.0"], "parameter server_address: must be an IPv4 address"),
        (
            [f"server_address:={LOOPBACK}", f"multicast_group:={LOOPBACK}"],
            "parameter multicast_group: ",
        ),
        (
            [f"server_address:={LOOPBACK}", "body_name:=book", "body_id:=1"],
            "body_name and body_id are both set",
        ),
        (["source_topic:=object_pose"], "parameter source_topic: the bridge itself publishes"),
        (
            ["source_topic:=two words"],
            'parameter source_topic: "two words": failed to resolve name',
        ),
    ],
)
def test_a_source_that_cannot_work_is_refused_by_name(refusal, rules, words):
    assert words in refusal(OptitrackBridge, *(word for rule in rules for word in ("-p", rule)))
