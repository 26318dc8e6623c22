"""A frame, asked about points of the table's frame."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from ..mechanics.arrays import Array
from .camera import Camera, CameraFrame, Image

DEPTH_DOUBT = 0.007  #: m, by which the depth of one pixel is seldom wrong.
_SMEAR = 9  # The depth of a thing is missing or wrong in a band this many pixels wide at its edge.
_PIXEL = 0.0011  # m on the table
_FAR = 100.0  # m


@dataclass(frozen=True, eq=False)
class TableView:
    """Points have the shape (n, 3) or (rows, columns, 3), and pixels likewise."""

    frame: CameraFrame
    camera: Camera
    arm: Image | None = None

    def colours(self, pixels: Array) -> Image:
        """Interpolated, from 0 to 255."""
        return _sampled(self.frame.colour, pixels, cv2.INTER_LINEAR).astype(np.float32)

    def heights(self, points: Array) -> Array:
        """The height of what is seen in each point's direction, or NaN."""
        if self.frame.depth is None:
            return np.full(points.shape[:-1], np.nan)
        return self._heights(self.frame.depth, points)

    def is_hidden(self, points: Array, top: float) -> Image:
        """Whether each is out of the picture, or behind the arm or something over `top`."""
        pixels = self.camera.project(points)
        is_outside = (pixels < 2) | (pixels > np.subtract(self.camera.size, 3))
        is_hidden = is_outside[..., 0] | is_outside[..., 1]
        if self.arm is not None:
            is_hidden |= _sampled(self.arm.astype(np.uint8), pixels) > 0
        if self.frame.depth is not None:
            is_hidden |= self._heights(self._nearest, points) > top + 2 * DEPTH_DOUBT
        return is_hidden

    @cached_property
    def _nearest(self) -> Image:
        assert self.frame.depth is not None
        return cv2.erode(np.fmin(self.frame.depth, _FAR), np.ones((_SMEAR, _SMEAR), np.uint8))

    def _heights(self, depth: Image, points: Array) -> Array:
        offsets = points - self.camera.position
        share = _sampled(depth, self.camera.project(points)) / (offsets @ self.camera.pose[:3, 2])
        return self.camera.position[2] + offsets[..., 2] * share


def view_of(frame: CameraFrame, camera: Camera, arm: Image | None) -> TableView:
    """A picture that is finer than is of any use is shrunk. Margins in pixels count on that."""
    distance = camera.position[2] / max(-camera.pose[2, 2], 0.1)
    scale = distance / camera.matrix[0, 0] / _PIXEL
    if not 0 < scale < 0.8:
        return TableView(frame, camera, arm)
    size = round(scale * camera.size[0]), round(scale * camera.size[1])
    x, y = np.divide(size, camera.size)
    matrix = np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]]) @ camera.matrix

    def picked(image: Image | None) -> Image | None:
        if image is None:
            return None
        return cv2.resize(image.astype(np.float32), size, interpolation=cv2.INTER_NEAREST_EXACT)

    colour = cv2.resize(frame.colour, size, interpolation=cv2.INTER_AREA)
    shrunk = CameraFrame(frame.time, colour, picked(frame.depth))
    return TableView(shrunk, replace(camera, size=size, matrix=matrix), picked(arm))


def _sampled(image: Image, pixels: Array, method: int = cv2.INTER_NEAREST) -> Image:
    where = pixels.reshape(len(pixels), -1, 2).astype(np.float32)
    values = cv2.remap(image, where, None, method, borderMode=cv2.BORDER_REPLICATE)
    return values.reshape(pixels.shape[:-1] + image.shape[2:])
