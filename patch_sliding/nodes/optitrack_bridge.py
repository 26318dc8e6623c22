"""Publishes the objects' poses in the table's frame, from Motive, a pose topic or TF."""

import ipaddress
import math
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data

from ..errors import InputError
from ..hardware.calibration import Calibration
from ..hardware.frame_tree import FrameTree
from ..hardware.natnet import client
from ..hardware.natnet.axes import UP_AXES
from ..hardware.quaternions import Quaternion
from ..scenario.objects import TableObject
from ..wire import topics
from ..wire.camera_settings import CAMERAS_RESIDUAL
from ..wire.parameters import TABLE_IN_BASE, Parameter, ParameterError
from ..wire.rig_settings import BASE_FRAME
from .common import pose_outlets
from .common.clocks import is_simulated, ros_time
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.objects import follow_objects
from .common.pose_relay import PoseRelay, RelayedPose, source_of
from .common.runtime import BaseNode, run
from .common.transforms import StaticTransforms, has_tf, listen_to_tf

_PORTS = (1, 65535)
_POSE = "x, y, z (m), roll, pitch, yaw (rad)"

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
        "A PoseStamped topic with the body in the cameras' frame, in place of Motive. "
        "With several objects, {name} stands for each one's name.",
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
        "unless cameras_in_base is set. It may hold {name} too.",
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
    CAMERAS_RESIDUAL,
    Parameter(
        "markers_residual",
        float,
        None,
        "RMS miss of the calibration of markers_in_object (m).",
        (0, math.inf),
    ),
    *pose_outlets.PARAMETERS,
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
        self._calibrations = {"": self._calibration}  # It has each object's, the first one first.
        # A frame has one parent, and the tracker may have given this one its own.
        broadcasts = settings.object_frame != settings.source_tf_frame
        self._outlets = pose_outlets.PoseOutlets(self, settings, broadcasts)
        streamed = (topics.TABLE_FRAME, topics.CAMERAS_FRAME, self._calibration.stream_in_table())
        StaticTransforms(self, settings.publish_tf).publish([streamed])
        self._published = 0
        self._reported = (time.monotonic(), 0)  # This is when, and how many had been published.
        self._stopping, self._thread = threading.Event(), ThreadPoolExecutor(1)
        self._relays: dict[str, PoseRelay] = {}
        self._listening: list[Any] = []
        self._tree, self._flaw = FrameTree(), ""

        self._client = self._make_client() if settings.server_address else None
        if self._client:
            # A thread that sleeps on the sockets publishes sooner, and costs less, than a timer
            # that polls them.
            self._following = self._thread.submit(self._follow, self._client)
        elif "{name}" in (settings.source_topic or settings.source_tf_frame):
            self._flaw = "waiting for the planner to name the objects"
        else:
            self._add_relay("", "")
        if settings.source_tf_frame:
            if not has_tf():
                raise ParameterError(
                    "source_tf_frame", "it needs tf2_msgs, from a ROS installation"
                )
            listen_to_tf(self, self._tree, self._hear_transform)
        follow_objects(self, self._track)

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
        else:
            problems = (relay.problem() for relay in self._relays.values())
            problem = self._flaw or next(filter(None, problems), None)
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

    def _track(self, objects: Sequence[TableObject]) -> None:
        usual = self._calibration
        self._calibrations = {
            each.name: replace(usual, markers_in_object=each.markers or usual.markers_in_object)
            for each in objects
        }
        if self._client:
            self._client.follow({each.name: each.tracked_as or each.name for each in objects})
            return
        if list(self._relays) == [each.name + each.tracked_as for each in objects] == [""]:
            return
        while self._listening:
            self.destroy_subscription(self._listening.pop())
        self._relays, self._flaw = {}, ""
        for each in objects:
            try:
                self._add_relay(each.name, each.tracked_as)
            except InputError as error:
                self._flaw = str(error)

    def _follow(self, motive: client.Client) -> None:
        with motive:
            while not self._stopping.is_set():
                # After a stall only the newest count: subscribers go by arrival, and would take
                # the rest as fresh.
                sightings, now = motive.poll(0.02), time.time()
                self._publish(
                    {
                        each.name: RelayedPose(
                            each.position, each.quaternion, now - each.exposed_at
                        )
                        for each in sightings
                        if each.exposed_at == sightings[-1].exposed_at
                    }
                )

    def _add_relay(self, name: str, tracked_as: str) -> None:
        settings = self.settings
        source = source_of(settings.source_topic or settings.source_tf_frame, name, tracked_as)
        if settings.source_topic:
            self._subscribe(name, source)
        self._relays[name] = PoseRelay(source, settings, self._tree, is_simulated(self))

    def _subscribe(self, name: str, topic: str) -> None:
        def hear(message: PoseStamped) -> None:
            if relay := self._relays.get(name):
                pose = message.pose
                relay.take(ros_time(self), message.header, pose.position, pose.orientation)
                self._pass_on()

        try:
            resolved = self.resolve_topic_name(topic)
        except Exception as error:  # The errors of rclpy for a bad name share no narrower class.
            cause = str(error).splitlines()[0].partition(", at ")[0].rstrip(":")
            raise ParameterError("source_topic", f'"{topic}": {cause}') from None
        if resolved in self._outlets.names:
            raise ParameterError(
                "source_topic", f"the bridge itself publishes {topic}; name the driver's topic"
            )
        subscription = self.create_subscription(PoseStamped, topic, hear, qos_profile_sensor_data)
        self._listening.append(subscription)

    def _hear_transform(self, stamped: Any) -> None:
        for relay in self._relays.values():
            if stamped.child_frame_id.lstrip("/") == relay.tag.frame:
                pose = stamped.transform
                relay.take(ros_time(self), stamped.header, pose.translation, pose.rotation)
        self._pass_on()

    def _pass_on(self) -> None:
        for name, relay in self._relays.items():
            while body := relay.release(ros_time(self)):
                self._publish({name: body})

    def _publish(self, bodies: Mapping[str, RelayedPose]) -> None:
        """Publish the objects of these bodies, which were all seen at one moment."""
        calibrations = self._calibrations
        placed = {
            name: _place(body, calibrations[name])
            for name, body in bodies.items()
            if name in calibrations
        }
        if not placed:
            return
        stamp = max(ros_time(self) - next(iter(bodies.values())).age, 0.0)
        self._published += 1
        self._outlets.publish(stamp, placed, first := next(iter(calibrations)))
        if first in placed:
            self._outlets.publish_body(stamp, bodies[first][:2])


def _place(body: RelayedPose, calibration: Calibration) -> tuple[list[float], Quaternion]:
    if body.in_base is None:
        return calibration.object_in_table(body.position, body.quaternion)
    return calibration.object_from_base(body.in_base)


def main() -> int:
    return run(OptitrackBridge)


if __name__ == "__main__":
    sys.exit(main())
