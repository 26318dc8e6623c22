"""An RGB-D camera's frames from a bag, one at a time."""

from collections import deque
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...errors import InputError, located
from ...hardware.arm.description import VENDORS_LINKS
from ...hardware.calibration import Calibration, pose_from_rpy
from ...hardware.frame_tree import FrameTree
from ...hardware.parameter_file import read_parameters
from ...hardware.quaternions import matrix_from_quaternion
from ...mechanics.arrays import Array
from ...vision import Camera, CameraFrame
from ...vision.images import ALIGN, camera_of, frame_of
from ...wire import camera_settings
from ...wire.camera_settings import BRIDGE, CAMERA_TRACKER, COLOR_TOPIC, DEPTH_TOPIC, UNPLACED
from ...wire.parameters import TABLE_IN_BASE, Parameter, read_settings
from ...wire.readings import seconds
from ...wire.rig_settings import BASE_FRAME
from ..progress import progress
from .bag import Bag
from .decode import first_messages, valid_messages
from .sources import TF_TYPES, Source

_IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
_WAITING = 15  # A colour image waits for its depth and its TF while this many more arrive.
_SAME_FRAME = 0.035  # s by which the stamps of a colour image and its depth may differ


class BagCamera:
    """The camera that a rig file describes, in an open bag."""

    def __init__(self, bag: Bag, config: Path) -> None:
        self._bag, self._tree, self._settings = bag, FrameTree(), _settings(config)
        with located(bag.path):
            colour = self._topic(COLOR_TOPIC, self._settings.color_topic)
            if colour is None:
                raise InputError(self._lack("colour", COLOR_TOPIC, "record it"))
            self._colour, self._depth = colour, self._topic(DEPTH_TOPIC, self._settings.depth_topic)
            beside = camera_settings.info_topic(colour.name)
            infos = [each for each in bag.topics if each.name == beside and "Info" in each.type]
            self._info = next(first_messages(bag, infos[0], 10), None) if infos else None
            if self._info is None:
                raise InputError(f"no camera_info is on {beside}; record it with the images")

    @property
    def no_depth(self) -> str:
        """Why there is no depth, or nothing."""
        return "" if self._depth else self._lack("aligned depth", DEPTH_TOPIC, ALIGN)

    def frames(self) -> Iterator[tuple[CameraFrame, Camera]]:
        """Those for which the camera's pose is known. Raises `InputError` if that is none."""
        used, unplaced = 0, "no image can be read"
        with located(self._bag.path):
            for colour, depth in self._pairs():
                try:
                    pose = self._pose(colour)
                except InputError as error:
                    unplaced = str(error)
                    continue
                used += 1
                yield frame_of(colour, depth, self._info), camera_of(self._info, pose)
            if not used:
                raise InputError(unplaced)
        if left := (self._colour.count or 0) - used:
            self._bag.warnings.append(f"{left} images were left out.")

    def _pairs(self) -> Iterator[tuple[Any, Any | None]]:
        """Each colour image with the depth of its time, if there is one."""
        colours, depths = deque[Any](), deque[Any](maxlen=4 * _WAITING)

        def oldest() -> tuple[Any, Any | None]:
            colour = colours.popleft()
            gaps = [
                abs(seconds(each.header.stamp) - seconds(colour.header.stamp)) for each in depths
            ]
            is_paired = min(gaps, default=np.inf) < _SAME_FRAME
            return colour, depths[int(np.argmin(gaps))] if is_paired else None

        trees = [each for each in self._bag.topics if each.type in TF_TYPES]
        trees *= self._settings.fixed_pose is None
        static = [each for each in trees if each.name.endswith("_static")]
        for _, message in valid_messages(self._bag, static):
            self._hear(message, is_static=True)
        sources = {self._colour, self._depth or self._colour, *trees} - set(static)
        total = sum(each.count or 0 for each in sources)
        for topic, message in progress(valid_messages(self._bag, sources), "Reading", total, ""):
            if hasattr(message, "transforms"):
                self._hear(message, is_static=False)
            else:
                (colours if topic == self._colour.name else depths).append(message)
            if len(colours) > _WAITING:
                yield oldest()
        while colours:
            yield oldest()

    def _hear(self, message: Any, is_static: bool) -> None:
        for each in message.transforms:
            shift, turn, pose = each.transform.translation, each.transform.rotation, np.eye(4)
            pose[:3, :3] = matrix_from_quaternion((turn.x, turn.y, turn.z, turn.w))
            pose[:3, 3] = shift.x, shift.y, shift.z
            stamp = None if is_static else seconds(each.header.stamp)
            self._tree.hear(each.header.frame_id, each.child_frame_id, pose, stamp)

    def _pose(self, colour: Any) -> Array:
        """That of the optical frame in the table's."""
        settings, optical = self._settings, colour.header.frame_id
        if settings.fixed_pose is not None:
            return settings.fixed_pose
        base, frames = settings.base_frame, {parent for parent, _ in self._tree.parents.values()}
        makes = [each for each in frames if each.endswith(tuple(dict(VENDORS_LINKS)))]
        if base == BASE_FRAME.default and base not in frames and len(makes) == 1:
            (base,) = makes
        in_base = self._tree.pose(optical, base, seconds(colour.header.stamp))
        if in_base is None:
            raise InputError(
                f'cameras_in_base is not set, and TF does not join "{optical}" to "{base}"; '
                "record /tf_static, correct base_frame, or run patch-sliding calibrate rig"
            )
        *origin, yaw = settings.table_in_base
        return np.linalg.solve(pose_from_rpy((*origin, 0, 0, yaw)), in_base)

    def _topic(self, parameter: Parameter, name: str) -> Source | None:
        """The raw or else the compressed topic. By default the camera may have any name."""
        ending = "/".join(name.split("/")[-2:]) if name == parameter.default else name
        found = [each for each in self._bag.topics if each.type in _IMAGES and each.count]
        for wanted in (name, ending):
            for transport in ("", "/compressedDepth", "/compressed"):
                suffix = f"/{wanted.lstrip('/')}{transport}"
                topics = [each for each in found if f"/{each.name}".endswith(suffix)]
                if len(topics) > 1:
                    names = " and ".join(each.name for each in topics)
                    raise InputError(
                        f"it has {names}; choose with {parameter.name} in the rig file"
                    )
                if topics:
                    return topics[0]
        return None

    def _lack(self, what: str, parameter: Parameter, cure: str) -> str:
        names = ", ".join(each.name for each in self._bag.topics if each.type in _IMAGES) or "none"
        return (
            f"no {what} image is on {getattr(self._settings, parameter.name)} "
            f"(images in the bag: {names}); {cure}, or set {parameter.name} in the rig file"
        )


def _settings(config: Path) -> SimpleNamespace:
    """The tracker's parameters, and as `fixed_pose` the camera's in the table's frame, or None.

    A camera that was calibrated for tags has its pose under the bridge's heading.
    """
    table = (TABLE_IN_BASE, BASE_FRAME, *camera_settings.CAMERA)
    settings, up_axis = read_settings(str(config), CAMERA_TRACKER, table), "z"
    if (given := settings.cameras_in_base) is None:
        given = read_settings(str(config), BRIDGE, table).cameras_in_base
        up_axis = read_parameters(config, BRIDGE).get("up_axis", Calibration.up_axis)
    settings.fixed_pose = None
    if given not in (None, UNPLACED):
        with located(config):
            calibration = Calibration(settings.table_in_base, given, up_axis=up_axis)
            settings.fixed_pose = calibration.stream_in_table()
    return settings
