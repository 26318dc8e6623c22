"""Publishes the object's pose in the table's frame, from Motive or from a lab's own motion capture
driver.
"""

import importlib.util
import ipaddress
import math
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data

from ..hardware.calibration import Calibration
from ..hardware.natnet import client
from ..hardware.natnet.axes import UP_AXES
from ..wire import contents, topics
from .common.clocks import ros_time
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.messages import Outlet, seconds
from .common.parameters import TABLE_IN_BASE, Parameter, ParameterError
from .common.runtime import BaseNode, run
from .common.transforms import StaticTransforms

_PORTS = (1, 65535)
_POSE = "x, y, z (m), roll, pitch, yaw (rad)"
_BELIEVABLE_AGE = 1.0  # s; an older or a future stamp on a lab's topic comes from another clock

PARAMETERS = (
    Parameter(
        "server_address",
        str,
        None,
        "IPv4 address of the computer that runs Motive. Set this or source_topic.",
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
        if bool(settings.server_address) == bool(settings.source_topic):
            cause = "set it to the address of Motive's computer, or set source_topic, but not both"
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
            self._subscribe(settings.source_topic)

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
            problem = f"nothing arrives on {self.settings.source_topic}; is its driver running?"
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
                PoseStamped, topic, self._relay, qos_profile_sensor_data
            )
        except Exception as error:  # rclpy's errors for a bad name share no narrower class
            raise ParameterError("source_topic", str(error).splitlines()[0].rstrip(":")) from None
        if subscription.topic_name in (
            outlet.publisher.topic_name for outlet in (self._object_poses, self._body_poses)
        ):
            raise ParameterError(
                "source_topic", f"the bridge itself publishes {topic}; name the driver's topic"
            )

    def _relay(self, message: PoseStamped) -> None:
        point, turn, stamp = message.pose.position, message.pose.orientation, message.header.stamp
        pose = (point.x, point.y, point.z, turn.x, turn.y, turn.z, turn.w)
        previous, self._previous, self._heard_at = self._previous, pose, time.monotonic()
        frame = message.header.frame_id
        self._source_frame = self._source_frame or frame
        if frame != self._source_frame:
            self._relay_problem = (
                f'{self.settings.source_topic} is in "{frame}", '
                f'and source_frame is "{self._source_frame}"'
            )
        elif not (math.isfinite(sum(pose)) and abs(math.hypot(*pose[3:]) - 1) < 0.01):
            self._relay_problem = (
                f"{self.settings.source_topic} carries no valid pose; is the body tracked?"
            )
        elif self.settings.drop_repeats and previous in (None, pose):
            # Some drivers go on publishing a lost body's last pose, so even the first one may be
            # stale.
            self._relay_problem = (
                f"{self.settings.source_topic} repeats one pose; is the body tracked?"
            )
        else:
            self._relay_problem = None
            age = ros_time(self) - seconds(stamp)
            self._publish(
                pose[:3], pose[3:], age if 0 <= age <= _BELIEVABLE_AGE else self.settings.latency
            )

    def _publish(self, position: Sequence[float], quaternion: Sequence[float], age: float) -> None:
        exposed_at = max(ros_time(self) - age, 0.0)
        shift, turn = self._calibration.object_in_table(position, quaternion)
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
