"""Publishes the object's pose in the table's frame, from Motive, a pose topic or TF."""

import contextlib
import importlib.util
import ipaddress
import math
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data

from ..errors import InputError
from ..hardware.calibration import Calibration
from ..hardware.natnet import client
from ..hardware.natnet.axes import UP_AXES
from ..hardware.tag_frame import TagFrame
from ..mechanics.arrays import Array
from ..wire import contents, topics
from ..wire.parameters import TABLE_IN_BASE, Parameter, ParameterError
from ..wire.rig_settings import BASE_FRAME
from .common.clocks import ros_time
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.messages import Outlet, message_class, newest, pose_matrix, seconds
from .common.runtime import BaseNode, run
from .common.transforms import StaticTransforms

_PORTS = (1, 65535)
_STATIC_TF = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_POSE = "x, y, z (m), roll, pitch, yaw (rad)"
_BELIEVABLE_AGE = 1.0  # s; an older or a future stamp on a lab's topic comes from another clock

PARAMETERS = (
    Parameter(
        "server_address",
        str,
        None,
        "IPv4 address of the computer that runs Motive. Set this, source_topic or source_tf_frame.",
    ),
    Parameter("command_port", int, client.COMMAND_PORT, "Motive's command port.", _PORTS),
    Parameter(
        "body_name", str, None, "The rigid body's name in Motive. Not needed if it is the only one."
    ),
    Parameter(
        "body_id", int, None, "The rigid body's streaming id, in place of body_name.", (0, math.inf)
    ),
    Parameter(
        "up_axis", str, "y", "The axis that points up in the poses as they arrive.", choices=UP_AXES
    ),
    Parameter(
        "timeout", float, 1.0, "Silence after which the bridge connects again (s).", (0.05, 60)
    ),
    Parameter(
        "multicast_group",
        str,
        client.MULTICAST_GROUP,
        "Only for NatNet 2.x; later servers announce it.",
    ),
    Parameter(
        "data_port",
        int,
        client.DATA_PORT,
        "Only for NatNet 2.x; later servers announce it.",
        _PORTS,
    ),
    Parameter(
        "latency",
        float,
        0.0,
        "Time from exposure to arrival, where the source does not say (s).",
        (0, 1),
    ),
    Parameter(
        "source_topic",
        str,
        None,
        "A PoseStamped topic with the body in the cameras' frame, in place of Motive.",
    ),
    Parameter(
        "source_frame",
        str,
        None,
        "The frame of source_topic; any other is refused. If unset, the first one.",
    ),
    Parameter(
        "source_tf_frame",
        str,
        None,
        "The tag's frame on /tf, in place of Motive. The camera's pose is taken from the tree, "
        "unless cameras_in_base is set.",
    ),
    BASE_FRAME,
    Parameter(
        "drop_repeats", bool, True, "Take an exactly repeated pose on source_topic for a lost body."
    ),
    TABLE_IN_BASE,
    Parameter(
        "cameras_in_base",
        float,
        None,
        f"The cameras' frame, turned z up, in the arm's base frame: {_POSE}. If unset, "
        "it is the table's frame.",
        (-100, 100),
        length=6,
    ),
    Parameter(
        "markers_in_object",
        float,
        (0.0,) * 6,
        f"The body in the object's frame: {_POSE}.",
        (-10, 10),
        length=6,
    ),
    Parameter(
        "cameras_residual",
        float,
        None,
        "RMS miss of the calibration of cameras_in_base (m).",
        (0, math.inf),
    ),
    Parameter(
        "markers_residual",
        float,
        None,
        "RMS miss of the calibration of markers_in_object (m).",
        (0, math.inf),
    ),
    Parameter(
        "publish_tf",
        bool,
        True,
        "Broadcast the frames of the object and the cameras, where tf2_msgs is installed.",
    ),
    Parameter("object_frame", str, "object", "The object's frame on /tf."),
)


class OptitrackBridge(BaseNode):
    def __init__(self) -> None:
        super().__init__("optitrack_bridge", PARAMETERS)
        settings = self.settings
        sources = (settings.server_address, settings.source_topic, settings.source_tf_frame)
        if sum(map(bool, sources)) != 1:
            cause = (
                "set it to the address of Motive's computer, or set source_topic or "
                "source_tf_frame, but only one of the three"
            )
            raise ParameterError("server_address", cause)
        self._calibration = Calibration(
            settings.table_in_base,
            settings.cameras_in_base,
            settings.markers_in_object,
            settings.up_axis,
        )
        self._object_poses = Outlet(self, topics.OBJECT_POSE.type, topics.OBJECT_POSE.name)
        self._body_poses = Outlet(self, "geometry_msgs/PoseStamped", "body_pose")
        broadcasts = settings.publish_tf and importlib.util.find_spec("tf2_msgs")
        # A frame has one parent, and the tracker has given this one its own.
        broadcasts = broadcasts and settings.object_frame != settings.source_tf_frame
        self._transforms = Outlet(self, "tf2_msgs/TFMessage", "/tf", 100) if broadcasts else None
        streamed = (topics.TABLE_FRAME, topics.CAMERAS_FRAME, self._calibration.stream_in_table())
        StaticTransforms(self, settings.publish_tf).publish([streamed])
        self._published = 0
        self._reported = (time.monotonic(), 0)  # when, and how many had been published
        self._stopping = threading.Event()
        self._thread = ThreadPoolExecutor(1)

        self._client = self._make_client() if settings.server_address else None
        if self._client:
            # A thread that sleeps on the sockets publishes sooner, and costs less, than a timer
            # that polls them.
            self._following = self._thread.submit(self._follow, self._client)
        else:
            self._previous: tuple[float, ...] | None = None
            self._heard_at, self._source_frame = -math.inf, settings.source_frame
            self._relay_problem: str | None = None
            self._source = settings.source_topic or settings.source_tf_frame
            self._tag = TagFrame(self._source, settings.base_frame)
            if settings.source_topic:
                self._subscribe(settings.source_topic)
            else:
                self._subscribe_to_tf()

    def status(self) -> Health:
        now, published = time.monotonic(), self._published
        (then, before), self._reported = self._reported, (now, published)
        values: dict[str, object] = {
            "rate": (published - before) / (now - then),
            "published": published,
        }
        for name in ("cameras_residual", "markers_residual"):
            values[name] = (
                "not calibrated" if (residual := getattr(self.settings, name)) is None else residual
            )
        if self._client:
            if self._following.done():
                self._following.result()  # raises what ended the thread
            server, problem = self._client.server, self._client.problem
            values["server"] = (
                "{}, NatNet {}.{}".format(server.application, *server.version) if server else "none"
            )
            values.update(frames=self._client.frames, malformed=self._client.malformed)
        elif now - self._heard_at > self.settings.timeout:
            problem = f"nothing arrives on {self._source}; is its driver running?"
            if self.settings.source_tf_frame:
                problem = self._tag.absence()
        else:
            problem = self._relay_problem
        if problem:
            return Health(WARN if published > before else ERROR, problem, values)
        return Health(OK, "tracking", values)

    def stop(self) -> None:
        self._stopping.set()
        self._thread.shutdown()

    def _make_client(self) -> client.Client:
        settings = self.settings
        for name, multicast, kind in (
            ("server_address", False, "computer"),
            ("multicast_group", True, "group"),
        ):
            try:
                address = ipaddress.IPv4Address(getattr(settings, name))
            except ValueError as error:
                raise ParameterError(name, f"must be an IPv4 address: {error}") from None
            if address.is_multicast != multicast or address.is_unspecified:
                raise ParameterError(name, f"{address} is not the address of a {kind}")
        return client.Client(
            settings.server_address,
            settings.command_port,
            body_name=settings.body_name or None,
            body_id=settings.body_id,
            multicast_group=settings.multicast_group,
            data_port=settings.data_port,
            latency=settings.latency,
            timeout=settings.timeout,
        )

    def _follow(self, motive: client.Client) -> None:
        with motive:
            while not self._stopping.is_set():
                # After a stall only the newest counts: subscribers go by arrival, and would take
                # the rest as fresh.
                for sighting in motive.poll(0.02)[-1:]:
                    self._publish(
                        sighting.position, sighting.quaternion, time.time() - sighting.exposed_at
                    )

    def _subscribe(self, topic: str) -> None:
        try:
            subscription = self.create_subscription(
                PoseStamped, topic, self._hear_pose, qos_profile_sensor_data
            )
        except Exception as error:  # rclpy's errors for a bad name share no narrower class
            raise ParameterError("source_topic", str(error).splitlines()[0].rstrip(":")) from None
        if subscription.topic_name in (
            outlet.publisher.topic_name for outlet in (self._object_poses, self._body_poses)
        ):
            raise ParameterError(
                "source_topic", f"the bridge itself publishes {topic}; name the driver's topic"
            )

    def _subscribe_to_tf(self) -> None:
        if not importlib.util.find_spec("tf2_msgs"):
            raise ParameterError("source_tf_frame", "it needs tf2_msgs, from a ROS installation")
        kind = message_class("tf2_msgs/TFMessage")
        self.create_subscription(kind, "/tf", self._hear_transforms, newest(100))
        self.create_subscription(kind, "/tf_static", self._hear_transforms, _STATIC_TF)

    def _hear_transforms(self, message: Any) -> None:
        for stamped in message.transforms:
            point, turn = stamped.transform.translation, stamped.transform.rotation
            with contextlib.suppress(ValueError):  # TF itself ignores a transform that is none.
                pose = pose_matrix(point, turn)
                self._tag.hear(stamped.header.frame_id, stamped.child_frame_id, pose)
            if stamped.child_frame_id.lstrip("/") == self._tag.frame:
                self._relay(stamped.header, point, turn)

    def _hear_pose(self, message: PoseStamped) -> None:
        self._relay(message.header, message.pose.position, message.pose.orientation)

    def _relay(self, header: Any, point: Any, turn: Any) -> None:
        pose = (point.x, point.y, point.z, turn.x, turn.y, turn.z, turn.w)
        self._heard_at, age = time.monotonic(), ros_time(self) - seconds(header.stamp)
        try:
            self._check(header.frame_id, pose)
            by_tree = self.settings.source_tf_frame and not self.settings.cameras_in_base
            in_base = self._tag.in_base() if by_tree else None
        except ValueError as error:
            self._relay_problem = str(error)
            return
        self._relay_problem = None
        age = age if 0 <= age <= _BELIEVABLE_AGE else self.settings.latency
        self._publish(pose[:3], pose[3:], age, in_base)

    def _check(self, frame: str, pose: tuple[float, ...]) -> None:
        """Raise `InputError` for a pose that is not to be passed on."""
        previous, self._previous = self._previous, pose
        self._source_frame = self._source_frame or frame
        if frame != self._source_frame:
            raise InputError(
                f'{self._source} is in "{frame}", and source_frame is "{self._source_frame}"'
            )
        if not (math.isfinite(sum(pose)) and abs(math.hypot(*pose[3:]) - 1) < 0.01):
            raise InputError(f"{self._source} carries no valid pose; is the body tracked?")
        # Some drivers go on publishing a lost body's last pose, so even the first one may be stale.
        if self.settings.drop_repeats and previous in (None, pose):
            raise InputError(f"{self._source} repeats one pose; is the body tracked?")

    def _publish(
        self,
        position: Sequence[float],
        quaternion: Sequence[float],
        age: float,
        in_base: Array | None = None,
    ) -> None:
        """Publish the body as it was streamed, and the object. `in_base` is the body's by TF."""
        exposed_at = max(ros_time(self) - age, 0.0)
        if in_base is None:
            shift, turn = self._calibration.object_in_table(position, quaternion)
        else:
            shift, turn = self._calibration.object_from_base(in_base)
        self._object_poses.publish(
            contents.pose_stamped(exposed_at, shift, turn, topics.TABLE_FRAME)
        )
        self._published += 1
        if self._body_poses.publisher.get_subscription_count():
            self._body_poses.publish(
                contents.pose_stamped(exposed_at, position, quaternion, topics.CAMERAS_FRAME)
            )
        if self._transforms:
            stamped = contents.transform(
                exposed_at, topics.TABLE_FRAME, self.settings.object_frame, shift, turn
            )
            self._transforms.publish({"transforms": [stamped]})


def main() -> int:
    return run(OptitrackBridge)


if __name__ == "__main__":
    sys.exit(main())
