"""From a rough patch of a picture to the outline of a prism's top."""

import math
from itertools import combinations

import cv2
import numpy as np
from scipy.optimize import least_squares
from shapely import affinity, geometry, ops

from ..mechanics import Box, Disc, Polygon, relative_pose, transform_points
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import Solid
from .camera import Camera, Image, at_height
from .table import grown, logarithms
from .view import TableView

_SURE, _MAYBE = 3, 10  # A rough patch is this many pixels too large at most, or too small.
_MISS, _WORST_MISS = 1.2, 2.5  # A box or a disc fits within so many pixels: mostly, and all over.


def silhouette(view: TableView, top: Image, height: float, others: Image) -> Array:
    """The pixels (n, 2) around a prism and its walls, from a rough mask of its top."""
    camera = view.camera
    middle = np.argwhere(top).mean(axis=0)[::-1]
    drop = camera.project([*camera.on_plane(middle, height), 0.0]) - middle
    whole = top.copy()
    for shift in np.linspace((0, 0), drop, math.ceil(np.hypot(*drop)) + 1):
        whole |= cv2.warpAffine(top.astype(np.uint8), np.c_[np.eye(2), shift], camera.size) > 0
    labels = np.full(top.shape, cv2.GC_BGD, np.uint8)
    labels[grown(whole, _MAYBE) & ~others] = cv2.GC_PR_BGD
    labels[whole & ~others] = cv2.GC_PR_FGD
    labels[grown(whole, -_SURE) & ~others | grown(top, -_SURE)] = cv2.GC_FGD
    left, upper, width, rows = cv2.boundingRect(grown(whole, 2 * _MAYBE).astype(np.uint8))
    box = np.s_[upper : upper + rows, left : left + width]
    cv2.setRNGSeed(0)
    picture = np.ascontiguousarray(view.frame.colour[box])
    cut = cv2.grabCut(picture, labels[box].copy(), None, None, None, 2, cv2.GC_INIT_WITH_MASK)[0]
    # A contour runs through the middles of the outermost pixels, so it is drawn on finer ones.
    fine = cv2.resize(cv2.blur((cut & 1).astype(np.float32), (3, 3)), None, fx=3, fy=3) > 0.45
    contours = cv2.findContours(fine.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    return (max(contours, key=cv2.contourArea)[::3, 0] - 1) / 3 + (left, upper)


def top_of(camera: Camera, pixels: Array, height: float) -> geometry.Polygon:
    """The largest top that a prism of this height can have within a silhouette."""
    top, foot = (geometry.Polygon(camera.on_plane(pixels, z)).buffer(0) for z in (height, 0.0))
    both = top.intersection(foot)
    return max(getattr(both, "geoms", [both]), key=lambda each: each.area)


def could_be_as_tall(camera: Camera, pixels: Array, height: float) -> bool:
    """Whether any prism of this height has that silhouette."""
    top = top_of(camera, pixels, height)
    if top.area == 0:
        return False
    shares = 1 - np.linspace(0, height, 8) / camera.position[2]
    eye = tuple(camera.position[:2])
    shadow = ops.unary_union([affinity.scale(top, 1 / s, 1 / s, origin=eye) for s in shares])
    slack = _WORST_MISS * camera.pixel_size((*top.centroid.coords[0], 0.0))
    return bool(shadow.buffer(slack).contains(geometry.MultiPoint(camera.on_plane(pixels, 0.0))))


def simple_shape(points: Array, pixel: float) -> tuple[Solid, Array, float] | None:
    """The disc or the box that points of an outline lie on, its pose, and their mean miss."""
    (x, y), sides, degrees = cv2.minAreaRect(points.astype(np.float32))
    for kind, guess in ((Disc, [max(sides) / 2]), (Box, sides)):

        def misses(values: Array, kind: type = kind) -> Array:
            local = relative_pose(values[:3], at_height(points, 0.0))[:, :2]
            return kind(*np.abs(values[3:]) + 1e-6).clearance(local) / pixel

        found = least_squares(misses, [x, y, math.radians(degrees), *guess], loss="soft_l1")
        left = np.abs(found.fun)
        if np.quantile(left, 0.9) < _MISS and left.max() < _WORST_MISS:
            quarters = round(found.x[2] / (math.pi / 2))
            angle = found.x[2] - quarters * math.pi / 2 if kind is Box else 0.0
            sizes = np.roll(np.abs(found.x[3:]), quarters).round(4).tolist()
            return kind(*sizes), np.array([*found.x[:2], angle]), float(left.mean())
    return None


def polygon_shape(top: geometry.Polygon, pixel: float) -> tuple[Solid, Array]:
    """A polygon about its centroid, along the sides of the least box around it, and its pose."""
    corners = np.array(top.exterior.coords, dtype=np.float32)
    angle = math.remainder(math.radians(cv2.minAreaRect(corners)[2]), math.pi / 2)
    pose = np.array([*top.centroid.coords[0], angle])
    fewer = cv2.approxPolyDP(corners, 0.8 * pixel, closed=True)[:, 0].astype(float)
    if len(fewer) < 3 or not geometry.Polygon(fewer).is_valid:
        fewer = np.array(top.simplify(0.8 * pixel).exterior.coords)
    return Polygon(relative_pose(pose, at_height(fewer, 0.0))[:, :2].round(4)), pose


def has_seam(view: TableView, shape: Solid, pose: Array, height: float) -> bool:
    """Whether it is two things: a waist or an edge of colour runs across from an inner corner."""
    whole = geometry.Polygon(transform_points(pose, shape.outline()))
    inner = whole.buffer(-0.4 * float(shape.clearance(_samples(shape)).max()))
    if sum(each.area > 0.03 * whole.area for each in getattr(inner, "geoms", [])) > 1:
        return True
    ring = np.array(geometry.polygon.orient(whole.simplify(0.003)).exterior.coords[:-1])
    before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
    is_inner = before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0]
    cuts = list(combinations(ring[is_inner], 2))
    for corner, way in zip(
        [*ring[is_inner]] * 2, [*before[is_inner], *-after[is_inner]], strict=True
    ):
        ahead = corner + np.outer(np.arange(0.005, 0.5, 0.002), way / np.hypot(*way))
        is_within = shape.clearance(relative_pose(pose, at_height(ahead, 0.0))[:, :2]) > 0
        cuts.append((corner, ahead[is_within.argmin()]))
    for start, end in (cut for cut in cuts if math.dist(*cut) > 0.015):
        along = np.linspace(start, end, 24)[2:-2]
        across = np.outer(np.linspace(-0.004, 0.004, 9), (end - start) @ [[0, 1], [-1, 0]])
        points = at_height(along[:, None] + across / math.dist(start, end), height)
        logs = logarithms(view.colours(view.camera.project(points)))
        is_edge = np.ptp(logs, axis=1).max(axis=-1) > 0.15
        if is_edge.mean() > 0.9 and whole.buffer(-0.002).contains(geometry.LineString(along[3:-3])):
            return True
    return False


def _samples(shape: Solid) -> Array:
    outline = shape.outline()
    return np.stack(np.meshgrid(*np.linspace(outline.min(axis=0), outline.max(axis=0), 40).T), -1)
