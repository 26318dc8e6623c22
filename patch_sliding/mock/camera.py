"""The mock's RGB-D camera, which sees the rig's truth."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..hardware.arm.silhouette import arm_balls, arm_mask
from ..hardware.calibration import pose_from_rpy
from ..hardware.mounting import Mounting
from ..mechanics.arrays import Array
from ..scenario.objects import TableObject
from ..scenario.rgbd import Rgbd
from ..scenario.truth import CameraFlaws, TableFlaws
from ..vision import Camera, CameraFrame, Scan, Tracker, scan
from ..vision.camera import Image
from .rendering import HEIGHT, INTRINSICS, WIDTH, Prism, Renderer
from .rig import MockSighting, Rig

_SCAN_FRAMES = 8
_TALL = 0.15  # m, for an obstacle that has no height


class Shot(NamedTuple):
    """What was before the lens at one moment."""

    time: float
    prisms: list[Prism]
    joints: Array


class RgbdCamera:
    """Call `watch` after each step of the rig, and `develop` those shots that you need."""

    def __init__(self, rig: Rig, keys: Rgbd, mounting: Mounting | None = None) -> None:
        self._rig, self._keys, self._mounting = rig, keys, mounting or Mounting()
        setup = rig.objects.active.truth.setup
        x, y, yaw = CameraFlaws(**rig.mock.cameras).offset
        self.calibrated_pose = pose_from_rpy(keys.mount)  #: It is off by `cameras.offset`.
        mount = np.linalg.solve(pose_from_rpy((x, y, 0, 0, 0, yaw)), self.calibrated_pose)
        self.told = Camera((WIDTH, HEIGHT), INTRINSICS, self.calibrated_pose)
        rise_x, rise_y = TableFlaws(**rig.mock.table).slope
        self._to_surface = np.linalg.inv(pose_from_rpy((0, 0, 0, rise_y, -rise_x, 0)))
        self._renderer = Renderer(
            self._to_surface @ mount, setup.table, keys.depth_noise, rig.mock.seed
        )
        self._finger_radius = setup.finger_radius
        self._due, self._on_the_way = 0.0, deque[Shot]()

    def watch(self) -> Shot | None:
        """The shot that arrives now, if one does."""
        now, arrived = self._rig.time + 1e-9, None
        if now >= self._due:
            self._due = max(self._due + 1 / self._keys.rate, now)
            self._on_the_way.append(self.shoot())
        while self._on_the_way and self._on_the_way[0].time + self._keys.delay <= now:
            arrived = self._on_the_way.popleft()
        return None if "pose_lost" in self._rig.faults else arrived

    def shoot(self) -> Shot:
        """The rig as it is now. An object that has toppled is gone."""
        rig, looks = self._rig, self._keys.looks
        prisms = [
            Prism(
                each.truth.slider.shape.outline(),
                each.world.object_pose.copy(),
                each.truth.height + each.world.added_height,
                looks[index % len(looks)],
                round(1e6 * each.told.radius),  # So objects of one shape and look are alike.
            )
            for index, each in enumerate(rig.objects.by_name.values())
            if not each.world.toppled
        ]
        for index, each in enumerate(rig.world.solids.fixed):
            height = each.height if math.isfinite(each.height) else _TALL
            prisms.append(Prism(each.shape.outline(), np.array(each.pose), height, "plain", index))
        return Shot(rig.time, prisms, rig.arm.joints.copy())

    def develop(self, shot: Shot) -> tuple[Image, Image]:
        """The RGB picture, and the depth in mm or 0."""
        balls = self.balls(shot)
        balls[:, :3] = balls[:, :3] @ self._to_surface[:3, :3].T
        return self._renderer.render(shot.prisms, balls)

    def frame(self, shot: Shot) -> CameraFrame:
        """The same as the tracker takes it."""
        colour, depth = self.develop(shot)
        return CameraFrame(shot.time, colour, np.where(depth, depth * np.float32(0.001), np.nan))

    def balls(self, shot: Shot) -> Array:
        """The arm in that shot."""
        return arm_balls(self._rig.arm.chain, self._mounting, shot.joints, self._finger_radius)


class CameraSightings:
    """The real tracker on the rendered camera, for a rehearsal."""

    def __init__(self, lens: RgbdCamera, objects: Sequence[TableObject]) -> None:
        self._lens, self._tracker = lens, Tracker(objects)

    def follow(self, objects: Sequence[TableObject]) -> None:
        self._tracker = Tracker(objects)

    def scan(self) -> Scan:
        """Of the table as it is now."""
        lens, shot = self._lens, self._lens.shoot()
        frames = (lens.frame(shot) for _ in range(_SCAN_FRAMES))
        return scan(frames, lens.told, arm_mask(lens.told, lens.balls(shot)))

    def read(self) -> dict[str, MockSighting]:
        """The objects that are tracked in the frame which arrives now, if one does."""
        lens = self._lens
        if (shot := lens.watch()) is None:
            return {}
        arm = arm_mask(lens.told, lens.balls(shot))
        tracked = self._tracker.update(lens.frame(shot), lens.told, arm)
        return {
            name: MockSighting(np.array(each.pose), True, 0.0)
            for name, each in tracked.items()
            if each.pose is not None
        }
