"""The arm as a row of balls, and the pixels that it covers. This needs OpenCV."""

import math
from itertools import pairwise

import cv2
import numpy as np

from ...mechanics.arrays import Array
from ...vision.camera import Camera, Image
from ..mounting import Mounting
from .chain import Chain

_LINK_RADIUS, _SENSOR_RADIUS, _SENSOR_LENGTH = 0.055, 0.04, 0.03  # m
_MARGIN = 0.25  # A mask is wider by this share, for what is not known of the arm and the camera.


def arm_balls(chain: Chain, mounting: Mounting, joints: Array, finger_radius: float) -> Array:
    """They fill the arm and the finger. A row is a centre in the table's frame, and a radius."""
    frames = np.linalg.solve(mounting.table_pose, chain.joint_frames(joints))
    flange = frames[-1] @ chain.flange
    wrist, sensor, tip = (
        flange[:3, 3] + along * flange[:3, 2]
        for along in (-_LINK_RADIUS, _SENSOR_LENGTH, mounting.finger_length - finger_radius)
    )
    rods = [(*ends, _LINK_RADIUS) for ends in pairwise([*frames[:-1, :3, 3], wrist])]
    rods += [(wrist, sensor, _SENSOR_RADIUS), (sensor, tip, finger_radius)]
    return np.vstack(
        [
            np.linspace(
                [*start, radius], [*end, radius], 2 + int(2 * math.dist(start, end) / radius)
            )
            for start, end, radius in rods
        ]
    )


def discs(camera: Camera, balls: Array) -> list[tuple[list[int], int, float]]:
    """The pixel, the radius in pixels and the depth of each ball ahead, the farthest first."""
    depths = (balls[:, :3] - camera.position) @ camera.pose[:3, 2]
    rows = np.column_stack([camera.project(balls[:, :3]), depths, balls[:, 3]])
    focal = float(camera.matrix[0, 0])
    return [
        ([round(u), round(v)], round(focal * radius / depth), depth - 0.8 * radius)
        for u, v, depth, radius in rows[np.argsort(-depths)].tolist()
        if depth > 2 * radius
    ]


def arm_mask(camera: Camera, balls: Array) -> Image:
    """True at the pixels that the arm may cover."""
    mask = np.zeros(camera.size[::-1], dtype=np.uint8)
    for centre, radius, _ in discs(camera, balls * (1, 1, 1, 1 + _MARGIN)):
        cv2.circle(mask, centre, radius, 1, cv2.FILLED)
    return mask.view(bool)
