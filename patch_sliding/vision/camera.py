"""A pinhole camera over the table, and what it gives at one time."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..mechanics.arrays import Array

Image: TypeAlias = NDArray[Any]


@dataclass(frozen=True, eq=False)
class CameraFrame:
    """A colour image, and perhaps the depth that is aligned to it."""

    time: float  #: The colour image's stamp.
    colour: Image  #: Red, green and blue bytes, of shape (rows, columns, 3).
    depth: Image | None = None  #: m along the optical axis, with NaN where there is none.


@dataclass(frozen=True, eq=False)
class Camera:
    """The colour camera. Its optical frame has z forward and y down."""

    size: tuple[int, int]  #: Width and height in pixels.
    matrix: Array  #: The 3 x 3 intrinsics, which are `k` of a `CameraInfo`.
    pose: Array  #: The 4 x 4 pose of the optical frame in the table's.
    distortion: tuple[float, ...] = ()  #: In OpenCV's order, which is `d` of a `CameraInfo`.

    @property
    def position(self) -> Array:
        """In the table's frame."""
        return self.pose[:3, 3]

    def project(self, points: ArrayLike) -> Array:
        """The pixels (..., 2) of points (..., 3) in the table's frame."""
        seen = (np.asarray(points) - self.position) @ self.pose[:3, :3]
        # A point behind the camera lands far outside the image.
        depth = np.maximum(seen[..., 2], 1e-3)
        x, y = seen[..., 0] / depth, seen[..., 1] / depth
        if any(self.distortion):
            x, y = self._distorted(x, y)
        (f_x, _, c_x), (_, f_y, c_y), _ = self.matrix
        return np.stack([f_x * x + c_x, f_y * y + c_y], axis=-1)

    def _distorted(self, x: Array, y: Array) -> tuple[Array, Array]:
        """`cv2.projectPoints` is many times slower, since it also works out its Jacobian."""
        k1, k2, p1, p2, k3, k4, k5, k6 = (*self.distortion, *[0.0] * 8)[:8]
        # Far outside the image the polynomial would fold back into it.
        r2 = np.minimum(x * x + y * y, (np.hypot(*self.size) / self.matrix[0, 0]) ** 2 / 2)
        radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)))
        return (
            x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
            y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y),
        )

    def rays(self, pixels: ArrayLike | None = None) -> Array:
        """The step (..., 3) in the table's frame for each m of depth, at these or all pixels."""
        lens = tuple(self.matrix.flat), self.distortion
        ideal = _ideal_image(self.size, *lens) if pixels is None else _ideal(pixels, *lens)
        return ideal @ self.pose[:3, :2].T + self.pose[:3, 2]

    def on_plane(self, pixels: ArrayLike, height: float) -> Array:
        """The x and y (..., 2) at which the rays of these pixels are at this height."""
        rays = self.rays(pixels)
        return self.position[:2] + rays[..., :2] * (height - self.position[2]) / rays[..., 2:]

    def pixel_size(self, point: ArrayLike) -> float:
        """How many m a pixel spans, square to its ray, at a point (3,) in the table's frame."""
        return float(np.linalg.norm(np.asarray(point) - self.position) / self.matrix[0, 0])


def at_height(points: Array, height: ArrayLike) -> Array:
    """Points (..., 3) from their x and y (..., 2)."""
    heights = np.broadcast_to(height, points.shape[:-1])
    return np.concatenate([points, heights[..., None]], axis=-1)


def _ideal(pixels: ArrayLike, matrix: tuple[float, ...], distortion: tuple[float, ...]) -> Array:
    given = np.asarray(pixels, dtype=float)
    lens = np.reshape(matrix, (3, 3)), np.array(distortion)
    return cv2.undistortPoints(given.reshape(-1, 1, 2), *lens).reshape(given.shape)


@lru_cache(maxsize=2)
def _ideal_image(size: tuple[int, int], *lens: tuple[float, ...]) -> Array:
    return _ideal(np.stack(np.meshgrid(*map(np.arange, size)), axis=-1), *lens)
