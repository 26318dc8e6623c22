"""The table's plane, and what stands out from it in depth or in colour."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.ndimage import binary_propagation
from scipy.spatial.transform import Rotation

from ..errors import InputError
from ..mechanics.arrays import Array
from .camera import Camera, Image

_STRIDE = 6  # Every so many pixels each way go into a fit.
_TRIALS = 300
_ON_PLANE = 0.006  # m
_LEAST_SHARE = 0.08  # of the picture
# The table is this near to where the camera's pose has it, which tells it from a floor or a wall.
_MOST_OFFSET, _MOST_TILT = 0.15, math.radians(15)
_LEAST_NOISE = 0.0007  # m
_DARKEST_SHADOW = math.log(0.4)
_LEAST_CONTRAST = 0.05  # as a difference of logarithms
_LOGARITHMS = np.log(np.arange(256, dtype=np.float32) + 12)  # The offset calms the dark's noise.


def levelled(camera: Camera, depth: Image, is_placed: bool = True) -> Camera:
    """The camera, tilted and raised the least that puts the table which it sees at z = 0.

    Unless it `is_placed` about rightly, the plane that it is aimed at counts as the table.
    """
    depths = depth[::_STRIDE, ::_STRIDE]
    points = _points(camera, depth)[::_STRIDE, ::_STRIDE][np.isfinite(depths)].astype(float)
    if len(points) < _LEAST_SHARE * depths.size:
        raise InputError(
            f"no table in sight: only {len(points) / depths.size:.0%} of the picture has depth; "
            "point the camera at a matt table, from 0.4 to 1 m"
        )
    a, b, c = points[np.random.default_rng(0).integers(len(points), size=(3, _TRIALS))]
    normals = np.cross(b - a, c - a)
    normals *= np.sign(((camera.position - a) * normals).sum(axis=1, keepdims=True))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12
    is_on = np.abs(normals @ points.T - (normals * a).sum(axis=1, keepdims=True)) < _ON_PLANE
    counts = is_on.sum(axis=1) * normals.any(axis=1)
    if is_placed:
        counts *= (normals[:, 2] > math.cos(_MOST_TILT)) & (np.abs(a[:, 2]) < _MOST_OFFSET)
    # The camera is aimed at the table, though it may see more of the floor around that.
    aside = (camera.project(points) / camera.size - 0.5) / 0.2
    winner = (is_on @ np.exp(-(aside**2).sum(axis=1) / 2) * (counts > 0)).argmax()
    inliers = points[is_on[winner]]
    for _ in range(3):
        centre = inliers.mean(axis=0)
        normal = np.linalg.eigh(np.cov(inliers.T))[1][:, 0]
        inliers = points[np.abs((points - centre) @ normal) < _ON_PLANE]
    normal *= np.sign((camera.position - centre) @ normal)
    is_elsewhere = is_placed and normal[2] < math.cos(_MOST_TILT)
    if counts[winner] < _LEAST_SHARE * depths.size or is_elsewhere:
        raise InputError(
            "no table in sight: the depth shows no level plane near the table's height; point the "
            "camera at the table, and check the camera's pose and table_in_base"
        )
    change = np.eye(4)
    change[:3, :3] = Rotation.align_vectors([[0, 0, 1]], [normal])[0].as_matrix()
    change[:3, 3] = (*centre[:2], 0.0) - change[:3, :3] @ centre
    return replace(camera, pose=change @ camera.pose)


@dataclass(frozen=True, eq=False)
class Relief:
    """A depth image as heights over the table. Each field has an entry for every pixel."""

    points: Image  #: in the table's frame, or NaN
    noise: Image  #: The standard deviation of a height.
    is_level: Image  #: Whether the surface faces up, as walls and the smear at an edge do not.
    is_table: Image  #: Whether it shows the bare table, or something too thin to tell from it.
    is_over_table: Image

    @property
    def heights(self) -> Image:
        """Over the table."""
        return self.points[..., 2]


def relief_of(camera: Camera, depth: Image) -> Relief:
    """The camera must be `levelled`."""
    points = _points(camera, depth)
    is_near = np.abs(points[..., 2]) < _ON_PLANE
    # A stereo camera sees a plane slightly bowed, and its noise grows with the distance squared.
    points[..., 2] -= _smooth_field(points[..., 2:], is_near)[..., 0]
    rays = camera.rays()
    to_table = camera.position[2] / np.maximum(-rays[..., 2], 0.05)
    spread = 1.48 * np.median(np.abs(points[..., 2] / to_table**2)[is_near])
    noise = np.maximum(spread * to_table**2, _LEAST_NOISE)
    is_table = np.abs(points[..., 2]) < 3 * noise
    extent = np.zeros(depth.shape, np.uint8)
    bare = max(parts(opened(is_table, 5), 0), key=np.count_nonzero, default=is_table)
    cv2.fillConvexPoly(extent, cv2.convexHull(cv2.findNonZero(bare.astype(np.uint8))), 1)
    feet = camera.project(np.nan_to_num(points) * (1, 1, 0)).astype(np.float32)
    is_over = cv2.remap(extent, feet, None, cv2.INTER_NEAREST).astype(bool)
    smooth = blurred(points, np.isfinite(depth), 7)
    normals = np.cross(*np.gradient(smooth, axis=(0, 1)))
    is_level = np.abs(normals[..., 2]) > 0.75 * np.linalg.norm(normals, axis=-1)
    is_over = np.where(np.isfinite(depth), is_over & (points[..., 2] > -4 * noise), extent > 0)
    return Relief(points, noise, is_level, is_table & (extent > 0), is_over)


def unlike_table(colour: Image, is_table: Image) -> tuple[Image, Image]:
    """The pixels whose colour is not the table's, and those that may be the table in shadow."""
    logs = logarithms(cv2.blur(colour, (3, 3)))
    excess = logs - _smooth_field(logs, is_table)
    brightness = excess.mean(axis=-1)
    tint = np.linalg.norm(excess - brightness[..., None], axis=-1)
    usual_tint, usual = (np.median(np.abs(each[is_table])) for each in (tint, brightness))
    # A shadow is lit by other lamps, so the deeper it is, the more its tint may differ.
    is_tinted = tint > 3.5 * usual_tint + _LEAST_CONTRAST + 0.15 * np.maximum(-brightness, 0)
    bound = 4 * usual + _LEAST_CONTRAST
    # What is just about as dark as a shadow can be must not fall in two.
    is_black = opened(brightness < _DARKEST_SHADOW, 5)
    is_black = binary_propagation(is_black, mask=brightness < _DARKEST_SHADOW + 0.2)
    is_other = is_tinted | (brightness > bound) | is_black
    return is_other, ~is_other & (brightness < -bound)


def logarithms(colour: Image) -> Image:
    """Of colours from 0 to 255. A shadow shifts all three alike."""
    return _LOGARITHMS[colour.astype(np.uint8)]


def blurred(image: Image, is_known: Image, size: int) -> Image:
    """The mean of the known pixels around each pixel of an image with channels."""
    total = cv2.blur(np.where(is_known[..., None], image, 0).astype(np.float32), (size, size))
    weight = cv2.blur(is_known.astype(np.float32), (size, size))
    return total / np.maximum(weight, 1e-3)[..., None]


def grown(mask: Image, pixels: float) -> Image:
    """The mask with a margin, which may be negative."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(abs(pixels)) + 1,) * 2)
    return (cv2.dilate if pixels > 0 else cv2.erode)(mask.astype(np.uint8), disc) > 0


def opened(mask: Image, width: float) -> Image:
    """The mask without what is narrower than so many pixels."""
    return grown(grown(mask, -width / 2), width / 2)


def parts(mask: Image, least: float) -> list[Image]:
    """The connected parts of a mask that have over so many pixels."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8))
    return [labels == index for index in range(1, count) if stats[index, cv2.CC_STAT_AREA] > least]


def _points(camera: Camera, depth: Image) -> Image:
    return (camera.position + camera.rays() * depth[..., None]).astype(np.float32)


def _smooth_field(image: Image, is_used: Image) -> Image:
    """The quadratic that fits most of the used pixels, of an image with channels."""
    y, x = np.meshgrid(*(np.linspace(-1, 1, size) for size in is_used.shape), indexing="ij")
    terms = np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1, dtype=np.float32)
    few = np.s_[::_STRIDE, ::_STRIDE]
    given, values = terms[few][is_used[few]], image[few][is_used[few]]
    misses: Array = np.linalg.norm(values - np.median(values, axis=0), axis=1)
    for _ in range(5):
        is_kept = misses <= 2.5 * np.median(misses)
        weights = np.linalg.lstsq(given[is_kept], values[is_kept], rcond=None)[0]
        misses = np.linalg.norm(given @ weights - values, axis=1)
    return terms @ weights
