"""Stands in for realsense-ros, on its stock topics."""

import array
from concurrent.futures import ThreadPoolExecutor

from rclpy.node import Node
from sensor_msgs.msg import CameraInfo, Image

from ...hardware.mounting import Mounting
from ...mock.camera import RgbdCamera, Shot
from ...mock.rig import Rig
from ...wire import contents
from ...wire.camera_settings import COLOR_TOPIC, DEPTH_TOPIC, info_topic
from .messages import fill

_FRAME = "camera_color_optical_frame"


class MockCamera:
    """It renders in a thread, so that the arm goes on, and only while someone listens."""

    def __init__(self, node: Node, rig: Rig, mounting: Mounting) -> None:
        self._mounting, self.thread = mounting, ThreadPoolExecutor(1)
        self.look_at(rig)
        names = COLOR_TOPIC.default, DEPTH_TOPIC.default
        self._images = [node.create_publisher(Image, name, 1) for name in names]
        self._infos = [node.create_publisher(CameraInfo, info_topic(name), 1) for name in names]
        self._sending = self.thread.submit(lambda: None)

    def look_at(self, rig: Rig) -> None:
        assert rig.mock.rgbd is not None
        self._lens = RgbdCamera(rig, rig.mock.rgbd, self._mounting)

    def step(self, start: float) -> None:
        """Call it after each step of the rig, whose time 0 has the stamp `start`."""
        shot = self._lens.watch()
        is_heard = any(each.get_subscription_count() for each in (*self._images, *self._infos))
        if shot and is_heard and self._sending.done():
            self._sending.result()  # This raises what went wrong with the last frame.
            self._sending = self.thread.submit(self._send, shot, start + shot.time)

    def _send(self, shot: Shot, stamp: float) -> None:
        camera = self._lens.told
        width, height = camera.size
        common = {"header": contents.header(stamp, _FRAME), "width": width, "height": height}
        optics = {"k": camera.matrix.ravel(), "d": [0.0] * 5, "distortion_model": "plumb_bob"}
        for publisher in self._infos:
            publisher.publish(fill(CameraInfo(), common | optics))
        pictures = zip(self._images, self._lens.develop(shot), ("rgb8", "16UC1"), strict=True)
        for publisher, pixels, encoding in pictures:
            message = fill(Image(), common | {"encoding": encoding, "step": pixels[0].nbytes})
            message.data = array.array("B", pixels.tobytes())
            publisher.publish(message)
