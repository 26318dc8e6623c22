"""From a rough patch of a picture to the outline of a prism's top."""

import math
from collections.abc import Callable
from itertools import combinations

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares
from shapely import affinity, geometry, ops

from ..mechanics import Box, Disc, Polygon, relative_pose, transform_points
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import Solid
from .camera import Camera, Image, at_height
from .table import grown, logarithms
from .view import TableView

_SURE, _MAYBE = 3, 10  # A rough patch is this many pixels too large at most, or too small.
# A side fits within so many pixels: mostly, and nearly all over.
_MISS, _WORST_MISS = 1.2, 2.5
_BLUNT = 4  # A sharp corner seems to have a radius of up to so many pixels.


def silhouette(view: TableView, top: Image, unlike: Image, walls: float, others: Image) -> Array:
    """The pixels (n, 2) around a prism's top and its walls, which are so high.

    `top` is a rough mask of its top, and `unlike` one of the colours that are not the table's.
    """
    camera = view.camera
    middle = np.argwhere(top).mean(axis=0)[::-1]
    drop = camera.project([*camera.on_plane(middle, walls), 0.0]) - middle
    whole = top.copy()
    for shift in np.linspace((0, 0), drop, math.ceil(np.hypot(*drop)) + 1):
        whole |= cv2.warpAffine(top.astype(np.uint8), np.c_[np.eye(2), shift], camera.size) > 0
    labels = np.full(top.shape, cv2.GC_BGD, np.uint8)
    labels[grown(whole, _MAYBE) & ~others] = cv2.GC_PR_BGD
    labels[(grown(whole, -_SURE) | grown(whole, _SURE) & unlike) & ~others] = cv2.GC_PR_FGD
    labels[grown(whole, -_SURE) & unlike & ~others] = cv2.GC_FGD
    labels[grown(top, -_SURE)] = cv2.GC_FGD
    left, upper, width, rows = cv2.boundingRect(grown(whole, _MAYBE + 4).astype(np.uint8))
    box = np.s_[upper : upper + rows, left : left + width]
    cv2.setRNGSeed(0)
    picture = np.ascontiguousarray(view.frame.colour[box])
    cut, models = labels[box].copy(), (np.zeros((1, 65)), np.zeros((1, 65)))
    cv2.grabCut(picture, cut, (0, 0, 0, 0), *models, 2, cv2.GC_INIT_WITH_MASK)
    contours = cv2.findContours(cut & 1, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    rough = max(contours, key=cv2.contourArea)[:, 0] + np.array([left, upper], dtype=float)
    return _snapped(view, gaussian_filter1d(rough, 1, axis=0, mode="wrap"))


def _snapped(view: TableView, pixels: Array) -> Array:
    """A closed contour, moved to where the colour changes fastest within two pixels of it."""
    along = np.roll(pixels, 2, axis=0) - np.roll(pixels, -2, axis=0)
    across = along @ [[0, 1], [-1, 0]] / (np.linalg.norm(along, axis=1, keepdims=True) + 1e-9)
    steps = np.linspace(-2.5, 2.5, 21)
    colours = view.colours(pixels[:, None] + steps[:, None] * across[:, None])
    change = np.linalg.norm(colours[:, 4:] - colours[:, :-4], axis=-1)
    best = steps[2:-2][gaussian_filter1d(change, 2, axis=0, mode="wrap").argmax(axis=1)]
    return pixels + best[:, None] * across


def top_of(camera: Camera, pixels: Array, height: float, walls: float) -> geometry.Polygon:
    """The largest top that a prism of this height can have within a silhouette."""
    levels = (height, height - walls)
    top, foot = (geometry.Polygon(camera.on_plane(pixels, z)).buffer(0) for z in levels)
    # Slivers and cracks under 2 mm wide come from the picture, and not from the object.
    both = top.intersection(foot)
    for margin in (-0.001, 0.002, -0.001):
        both = both.buffer(margin, join_style=2)
    return max(getattr(both, "geoms", [both]), key=lambda each: each.area)


def could_be_as_tall(camera: Camera, pixels: Array, height: float) -> bool:
    """Whether any prism of this height has that silhouette."""
    top = top_of(camera, pixels, height, height)
    if top.area == 0:
        return False
    shares = 1 - np.linspace(0, height, 8) / camera.position[2]
    eye = tuple(camera.position[:2])
    shadow = ops.unary_union([affinity.scale(top, 1 / s, 1 / s, origin=eye) for s in shares])
    slack = _WORST_MISS * camera.pixel_size((*top.centroid.coords[0], 0.0))
    return bool(shadow.buffer(slack).contains(geometry.MultiPoint(camera.on_plane(pixels, 0.0))))


def simple_shape(points: Array, pixel: float) -> tuple[Solid, Array, float] | None:
    """The disc or rounded box that points of an outline lie on, its pose, and their mean miss."""

    def off_disc(values: Array) -> Array:
        return (np.hypot(*(points - values[:2]).T) - values[2]) / pixel

    def off_box(values: Array) -> Array:
        local = transform_points((0, 0, -values[2]), points - values[:2])
        core = np.maximum(values[3:5] - 2 * values[5], 1e-6)
        return (Box(*core).clearance(local) + values[5]) / pixel

    def fitted(misses: Callable[[Array], Array], *guess: float) -> tuple[Array, float] | None:
        found = least_squares(misses, guess, loss="soft_l1", max_nfev=15)
        left = np.abs(found.fun)
        is_close = (np.quantile(left, (0.75, 0.9, 1)) < (_MISS, _WORST_MISS, 2 * _WORST_MISS)).all()
        return (found.x, float(left.mean())) if is_close else None

    (x, y), sides, degrees = cv2.minAreaRect(points.astype(np.float32))
    if disc := fitted(off_disc, x, y, max(sides) / 2):
        return Disc(round(disc[0][2], 4)), np.array([*disc[0][:2], 0.0]), disc[1]
    if not (box := fitted(off_box, x, y, math.radians(degrees), *sides, 0.005)):
        return None
    quarters = round(box[0][2] / (math.pi / 2))
    sizes, radius = np.roll(box[0][3:5], quarters), box[0][5]
    shape: Solid = Box(*sizes.round(4).tolist())
    if radius > _BLUNT * pixel:
        core = geometry.Polygon(Box(*np.maximum(sizes - 2 * radius, 0.001)).outline())
        shape = Polygon(np.round(core.buffer(radius, 4).exterior.coords, 4))
    return shape, box[0][:3] - (0, 0, quarters * math.pi / 2), box[1]


def polygon_shape(top: geometry.Polygon, pixel: float) -> tuple[Solid, Array]:
    """A polygon about its centroid, along the sides of the least box around it, and its pose."""
    points = np.array(top.exterior.coords[:-1])
    angle = math.radians(cv2.minAreaRect(points.astype(np.float32))[2])
    pose = np.array([*top.centroid.coords[0], math.remainder(angle, math.pi / 2)])
    fewer = geometry.Polygon(_corners(points, pixel))
    misses = [fewer.exterior.distance(geometry.Point(each)) for each in points[::3]]
    if not fewer.is_valid or not np.quantile(misses, 0.8) < _MISS * pixel / 2:
        fewer = top.simplify(0.8 * pixel)
    outline = transform_points((0, 0, -pose[2]), np.array(fewer.exterior.coords) - pose[:2])
    rounded = geometry.Polygon(outline.round(4))
    return Polygon((rounded if rounded.is_valid else rounded.convex_hull).exterior.coords), pose


def _corners(points: Array, pixel: float) -> list[Array]:
    """Where the straight sides of a contour meet. The contour itself cuts every corner."""
    rough = cv2.approxPolyDP(points.astype(np.float32), _WORST_MISS * pixel, closed=True)[:, 0]
    starts = sorted(int(np.linalg.norm(points - each, axis=1).argmin()) for each in rough)
    sides = np.split(np.roll(points, -starts[0], axis=0), np.subtract(starts[1:], starts[0]))
    sides = [each for each in sides if len(each) > 2 and math.dist(*each[[0, -1]]) > 8 * pixel]
    lines = [cv2.fitLine(each / pixel, cv2.DIST_L1, 0, 0.01, 0.001).reshape(2, 2) for each in sides]
    corners = []
    for index, (way, point) in enumerate(lines):
        (last_way, last_point), ends = lines[index - 1], [sides[index - 1][-1], sides[index][0]]
        steps = np.linalg.lstsq(np.c_[way, -last_way], last_point - point, rcond=None)[0]
        corner = pixel * (point + steps[0] * way).astype(float)
        corners += [corner] if math.dist(corner, np.mean(ends, axis=0)) < 8 * pixel else ends
    return corners if len(corners) > 2 else list(points)


def has_seam(view: TableView, shape: Solid, pose: Array, height: float) -> bool:
    """Whether it is two things: a waist or an edge of colour runs across from an inner corner."""
    whole = geometry.Polygon(transform_points(pose, shape.outline()))
    inner = whole.buffer(-0.4 * float(shape.clearance(_samples(shape)).max()))
    if sum(each.area > 0.03 * whole.area for each in getattr(inner, "geoms", [])) > 1:
        return True
    ring = np.array(geometry.polygon.orient(whole.simplify(0.005)).exterior.coords[:-1])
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
