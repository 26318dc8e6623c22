"""An RGB-D camera as ROS shows it: its newest frame, its pose, and the arm in its picture."""

import contextlib
import functools
import math
import time
from collections import deque
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from rclpy.node import Node
from rclpy.qos import QoSProfile

from ...errors import InputError
from ...hardware.arm.description import Description
from ...hardware.arm.joint_states import JointPicker
from ...hardware.arm.silhouette import arm_balls, arm_mask
from ...hardware.calibration import pose_from_rpy
from ...hardware.frame_tree import FrameTree
from ...mechanics.arrays import Array
from ...vision import Camera, CameraFrame
from ...vision.camera import Image
from ...vision.images import camera_of, frame_of
from ...vision.table import levelled
from ...wire import rig_settings, topics
from ...wire.camera_settings import UNPLACED, info_topic
from ...wire.readings import seconds
from .clocks import steady_timer
from .driver_topics import checked_topic, description_topic
from .messages import LATCHED, message_class, newest
from .middleware import RECEIVE_BUFFER, widen_receive_buffers
from .transforms import has_tf, listen_to_tf

_SAME_FRAME = 0.02  # s by which the stamps of a colour image and its depth may differ
_SILENCE = 1.0  # s
_JOINT_STATES = 300  # That many are kept, which outlasts the camera's delay even at 1 kHz.
_IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
_GUESS = pose_from_rpy((0.0, 0.0, 0.6, -2.5, 0.0, 0.0))  # It looks down at the table.


class View(NamedTuple):
    """One frame, and what is known of how it was taken."""

    frame: CameraFrame
    camera: Camera
    arm: Image | None  #: True at the pixels that the arm may cover.
    unplaced: str  #: Why only the camera's tilt and height are known, or nothing.


class CameraLink:
    """It calls `use` with the newest frame. Those that come meanwhile are dropped.

    `use` may raise `InputError`, which `problem` then gives.
    """

    def __init__(
        self,
        node: Node,
        settings: SimpleNamespace,
        use: Callable[[View], None],
        finger_radius: float = 0.02,
    ) -> None:
        self._node, self._settings, self._use = node, settings, use
        self._mounting, self._tree = rig_settings.mounting(settings), FrameTree()
        colour, depth = (
            node.resolve_topic_name(checked_topic(settings, name, "").name)
            for name in ("color_topic", "depth_topic")
        )
        self._colour, self._depth, self._info = colour, depth, info_topic(colour)
        self._messages = {name: deque[Any](maxlen=3) for name in (colour, depth, self._info)}
        self._heard_at: dict[str, float] = {}  # It has the topics that are subscribed to.
        self._used_at, self._flaw, self._stamp = time.monotonic(), "", math.nan
        self._finger_radius = finger_radius
        self._joint_states = deque[Any](maxlen=_JOINT_STATES)
        self._guess: Camera | None = None
        self._picker: JointPicker | None = None
        self._base_frame: str = settings.base_frame
        if description := rig_settings.description_in_file(settings):
            self._describe(description)
        else:
            topic = description_topic(settings)
            node.create_subscription(
                message_class(topic.type), topic.name, self._hear_urdf, LATCHED
            )
        joints = checked_topic(settings, "joint_states_topic", topics.JOINT_STATES.type)
        node.create_subscription(
            message_class(joints.type), joints.name, self._hear_joints, newest()
        )
        if has_tf() and not settings.cameras_in_base:
            listen_to_tf(node, self._tree)
        if not widen_receive_buffers():
            node.get_logger().warning(
                "a socket may hold too few images, so a busy computer will lose frames; run "
                f"sudo sysctl net.core.rmem_max={RECEIVE_BUFFER}"
            )
        steady_timer(node, _SILENCE / 2, self._subscribe)

    def problem(self) -> str:
        """Why no frame is being used, or nothing."""
        now = time.monotonic()
        for topic, what, cure in (
            (self._colour, "colour image", "start the camera's driver, or correct color_topic"),
            (self._depth, "depth image", "set align_depth.enable, or correct depth_topic"),
        ):
            if now - self._heard_at.get(topic, -math.inf) > _SILENCE:
                return f"no {what} arrives on {topic}; {cure}"
        if not self._messages[self._info]:
            return f"no camera_info arrives on {self._info}; the driver must publish it there"
        if now - self._used_at > _SILENCE:
            return (
                "the colour and the depth images that arrive have different stamps; set "
                "enable_sync or, if some are lost, lighten the load and raise net.core.rmem_max"
            )
        return self._flaw

    def _subscribe(self) -> None:
        """As the driver publishes. An image is many datagrams, of which best effort loses some."""
        for topic in self._messages.keys() - self._heard_at.keys():
            kinds = ("sensor_msgs/msg/CameraInfo",) if topic == self._info else _IMAGES
            for driver in self._node.get_publishers_info_by_topic(topic):
                if driver.topic_type in kinds and topic not in self._heard_at:
                    self._heard_at[topic] = -math.inf
                    self._node.create_subscription(
                        message_class(driver.topic_type),
                        topic,
                        functools.partial(self._hear, topic),
                        QoSProfile(depth=1, reliability=driver.qos_profile.reliability),
                    )

    def _hear(self, topic: str, message: Any) -> None:
        self._heard_at[topic] = time.monotonic()
        self._messages[topic].append(message)
        colours, depths, infos = self._messages.values()
        pairs = [
            (colour, depth)
            for colour in colours
            for depth in depths
            if abs(_stamp(colour) - _stamp(depth)) < _SAME_FRAME
        ]
        if not (pairs and infos):
            return
        colour, depth = pairs[-1]
        for waiting, used in ((colours, colour), (depths, depth)):
            while waiting.popleft() is not used:
                pass
        self._used_at, self._flaw = time.monotonic(), ""
        try:
            self._use(self._view(colour, depth, infos[-1]))
        except InputError as error:
            self._flaw = str(error)

    def _view(self, colour: Any, depth: Any, info: Any) -> View:
        frame, optical = frame_of(colour, depth, info), colour.header.frame_id
        previous, self._stamp = self._stamp, frame.time
        if frame.time == previous:
            raise InputError(f"{self._colour} repeats one stamp; restart the camera's driver")
        if (in_base := self._in_base(optical, frame.time)) is None:
            why = (
                f'cameras_in_base is not set, and TF does not join "{optical}" to '
                f'"{self._base_frame}"; run patch-sliding calibrate rig'
            )
            assert frame.depth is not None
            self._guess = self._guess or levelled(camera_of(info, _GUESS), frame.depth, False)
            return View(frame, self._guess, None, why)
        camera = camera_of(info, np.linalg.solve(self._mounting.table_pose, in_base))
        return View(frame, camera, self._arm(camera, frame.time), "")

    def _in_base(self, optical_frame: str, stamp: float) -> Array | None:
        if given := self._settings.cameras_in_base:
            return None if given == UNPLACED else pose_from_rpy(given)
        return self._tree.pose(optical_frame, self._base_frame, stamp)

    def _arm(self, camera: Camera, stamp: float) -> Image | None:
        if not (self._picker and self._joint_states):
            return None
        state = min(reversed(self._joint_states), key=lambda each: abs(each[0] - stamp))[1]
        with contextlib.suppress(InputError):  # The controller reports a bad message.
            joints = self._picker.positions(state.name, state.position)
            return arm_mask(
                camera, arm_balls(self._chain, self._mounting, joints, self._finger_radius)
            )
        return None

    def _hear_joints(self, message: Any) -> None:
        if self._picker and self._picker.is_ours(message.name):
            self._joint_states.append((_stamp(message), message))

    def _hear_urdf(self, message: Any) -> None:
        with contextlib.suppress(InputError):  # The controller reports a bad description.
            self._describe(Description(message.data))

    def _describe(self, description: Description) -> None:
        self._chain = rig_settings.chain(self._settings, description)
        self._picker, self._base_frame = JointPicker(self._chain), self._chain.base_link
        self._joint_states.clear()


def _stamp(message: Any) -> float:
    return seconds(message.header.stamp)
