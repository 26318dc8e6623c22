"""The mock's RGB-D camera, which sees the rig's truth."""

import math
from collections import deque
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..hardware.calibration import pose_from_rpy
from ..hardware.mounting import Mounting
from ..mechanics.arrays import Array
from ..scenario.rgbd import Rgbd
from ..scenario.truth import CameraFlaws, TableFlaws
from .rendering import Image, Prism, Renderer
from .rig import Rig

_TALL = 0.15  # m, for an obstacle that has no height
_LINK_RADIUS, _SENSOR_RADIUS, _SENSOR_LENGTH = 0.055, 0.04, 0.03  # m


class Shot(NamedTuple):
    """What was before the lens at one moment."""

    time: float
    prisms: list[Prism]
    joints: Array


class RgbdCamera:
    """Call `watch` after each step of the rig, and `develop` those shots that you need."""

    def __init__(self, rig: Rig, keys: Rgbd, mounting: Mounting | None = None) -> None:
        self._rig, self._keys, self._mounting = rig, keys, mounting or Mounting()
        mount, setup = pose_from_rpy(keys.mount), rig.objects.active.truth.setup
        x, y, yaw = CameraFlaws(**rig.mock.cameras).offset
        #: The optical frame in the table's, as a calibration with the rig's error has it.
        self.calibrated_pose = pose_from_rpy((x, y, 0, 0, 0, yaw)) @ mount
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
        return self._renderer.render(shot.prisms, self._arm_balls(shot.joints))

    def _arm_balls(self, joints: Array) -> Array:
        """Balls that fill the links, the sensor and the finger."""
        chain, mounting = self._rig.arm.chain, self._mounting
        frames = self._to_surface @ np.linalg.solve(mounting.table_pose, chain.joint_frames(joints))
        flange = frames[-1] @ chain.flange
        wrist, sensor, tip = (
            flange[:3, 3] + along * flange[:3, 2]
            for along in (
                -_LINK_RADIUS,
                _SENSOR_LENGTH,
                mounting.finger_length - self._finger_radius,
            )
        )
        links = pairwise([*frames[:-1, :3, 3], wrist])
        rods = [(start, end, _LINK_RADIUS) for start, end in links]
        rods += [(wrist, sensor, _SENSOR_RADIUS), (sensor, tip, self._finger_radius)]
        return np.vstack(
            [
                np.linspace([*start, r], [*end, r], 2 + int(2 * math.dist(start, end) / r))
                for start, end, r in rods
            ]
        )
