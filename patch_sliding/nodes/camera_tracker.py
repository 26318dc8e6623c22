"""Publishes the objects' poses in the table's frame, from an RGB-D camera and no markers."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..hardware.calibration import pose_from_rpy
from ..hardware.quaternions import quaternion_from_matrix
from ..mechanics.arrays import Array
from ..scenario.objects import TableObject
from ..scenario.task import Triple
from ..wire import camera_settings, contents, rig_settings, topics
from .common import pose_outlets
from .common.clocks import ros_time
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.messages import Outlet
from .common.objects import follow_objects
from .common.runtime import BaseNode, run

if TYPE_CHECKING:
    from ..vision import Camera, Tracked
    from .common.camera_link import View

_PICTURE_PERIOD = 0.2  # s

PARAMETERS = (
    rig_settings.SCENARIO,
    *camera_settings.LINK,
    camera_settings.CAMERAS_RESIDUAL,
    *pose_outlets.PARAMETERS,
)


class CameraTracker(BaseNode):
    """It imports `vision` late, since every rig file is checked against its parameters."""

    def __init__(self) -> None:
        super().__init__("camera_tracker", PARAMETERS)
        self._objects: tuple[TableObject, ...] = ()
        self._last_poses: dict[str, Triple] = {}
        scenario = rig_settings.told_scenario(self.settings)
        self._follow(scenario.table_objects)
        follow_objects(self, self._follow)
        from .common.camera_link import CameraLink

        self._link = CameraLink(self, self.settings, self._track, scenario.setup.finger_radius)
        self._outlets = pose_outlets.PoseOutlets(self, self.settings)
        self._pictures = Outlet(self, topics.PICTURE.type, topics.PICTURE.name, 1)
        self._trouble, self._age, self._drawn = "", math.nan, -math.inf
        self._frames, self._reported = 0, time.monotonic()

    def status(self) -> Health:
        now = time.monotonic()
        values = {"rate": self._frames / (now - self._reported), "age": self._age}
        self._frames, self._reported = 0, now
        if problem := self._link.problem():
            return Health(ERROR, problem, values)
        return Health(WARN if self._trouble else OK, self._trouble or "tracking", values)

    def _follow(self, objects: Sequence[TableObject]) -> None:
        """Each is looked for where it last lay, so that two alike keep their names."""
        from ..vision import Tracker

        if tuple(objects) != self._objects:
            self._objects, last = tuple(objects), self._last_poses
            self._tracker = Tracker([replace(e, start=last.get(e.name, e.start)) for e in objects])

    def _track(self, view: View) -> None:
        stamp, first = view.frame.time, self._objects[0].name
        tracked = self._tracker.update(view.frame, view.camera, view.arm)
        camera, seen, lost = self._tracker.camera or view.camera, {}, []
        for each in self._objects:
            if (pose := tracked[each.name].pose) is None:
                lost.append(f"{each.label} is lost: {tracked[each.name].why}")
            else:
                x, y, angle = self._last_poses[each.name] = pose
                seen[each.name] = pose_from_rpy((x, y, each.height, 0.0, 0.0, angle))
        if seen and not view.unplaced:
            self._outlets.publish(stamp, {name: _parts(seen[name]) for name in seen}, first)
        if first in seen:
            self._outlets.publish_body(stamp, _parts(np.linalg.solve(camera.pose, seen[first])))
        self._trouble = "; ".join(lost) or view.unplaced
        self._frames, self._age = self._frames + 1, ros_time(self) - stamp
        self._show(view, camera, tracked)

    def _show(self, view: View, camera: Camera, tracked: dict[str, Tracked]) -> None:
        from ..vision.drawing import tracking_jpeg

        now = time.monotonic()
        if (
            now > self._drawn + _PICTURE_PERIOD
            and self._pictures.publisher.get_subscription_count()
        ):
            self._drawn, header = now, contents.header(view.frame.time, "")
            jpeg = tracking_jpeg(view.frame.colour, camera, self._objects, tracked)
            self._pictures.publish({"header": header, "format": "jpeg", "data": jpeg})


def _parts(pose: Array) -> pose_outlets.Pose:
    return pose[:3, 3].tolist(), quaternion_from_matrix(pose[:3, :3])


def main() -> int:
    return run(CameraTracker)


if __name__ == "__main__":
    sys.exit(main())
