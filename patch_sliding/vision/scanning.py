"""Finding what lies on the table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import cv2
import numpy as np
from scipy.ndimage import binary_fill_holes
from shapely import geometry

from ..errors import InputError
from ..mechanics import Polygon, Slider
from ..mechanics.arrays import Array
from ..scenario import Obstacle, TableObject
from ..scenario.objects import MAX_OBJECTS
from . import outlines
from .camera import Camera, CameraFrame, Image, at_height
from .edges import Rim
from .looks import Palette
from .table import Relief, grown, levelled, opened, parts, relief_of, unlike_table
from .view import TableView

TALLEST = 0.06  #: m. What is taller is an obstacle.
_NARROWEST = 0.025  # m
_THINNEST = 0.0005  # m
_PHONE = 0.008  # m. This is the guess at a height that the depth does not show.
_DENSITY, _FRICTION = 700.0, 0.3  # These are guesses, the first in kg/m³.
_TOUCHING = 0.002  # m
_LEAST_INK = 0.04  # This is twice what the tracker needs.
_CELL = 0.004  # m, of the map in which obstacles are gathered


@dataclass(frozen=True, eq=False)
class Scan:
    """What a look at the table found."""

    objects: tuple[TableObject, ...]  #: Each `start` is its pose. Masses and frictions are guesses.
    obstacles: tuple[Obstacle, ...]
    warnings: tuple[str, ...]
    camera: Camera  #: The given one, moved so that the table which it sees is at z = 0.
    picture: Image  #: The colour image with numbered outlines.


@dataclass(frozen=True, eq=False)
class _Thing:
    """Something flat. With a `flaw` it becomes an obstacle. Both texts follow its name."""

    entry: TableObject
    mask: Image
    flaw: str = ""
    note: str = ""

    @property
    def footprint(self) -> geometry.Polygon:
        return self.entry.footprint(self.entry.start)

    def is_under(self, obstacle: Obstacle) -> bool:
        return self.footprint.intersects(geometry.Polygon(obstacle.outline()))


def scan(frames: Iterable[CameraFrame], camera: Camera, arm: Image | None = None) -> Scan:
    """Find the objects in some frames of a still table. `arm` is true at the pixels to ignore."""
    frame = _mean(frames)
    assert frame.depth is not None
    view = TableView(frame, levelled(camera, frame.depth), arm)
    relief = relief_of(view.camera, frame.depth)
    is_free = relief.is_over_table & (True if arm is None else ~arm.astype(bool))
    things = _flat_things(view, relief, is_free)
    # A flat part of something taller, such as a bowl's bottom, is no object.
    taller = _standing(view.camera, relief, is_free, things)
    things = [thing for thing in things if not any(map(thing.is_under, taller))]
    objects, obstacles, warnings = [], [], []
    for thing in things:
        if thing.flaw or len(objects) == MAX_OBJECTS:
            name = f"obstacle_{len(obstacles) + 1}"
            obstacles.append(replace(thing.entry, name=name).as_obstacle(thing.entry.start))
            flaw = thing.flaw or f"is past the limit of {MAX_OBJECTS} objects"
            warnings.append(f"{name} {flaw}.")
        else:
            objects.append(replace(thing.entry, name=f"object_{len(objects) + 1}"))
            warnings += [f"{objects[-1].name} {thing.note}."] * bool(thing.note)
    for each in _standing(view.camera, relief, is_free, things):
        obstacles.append(replace(each, name=f"obstacle_{len(obstacles) + 1}"))
    rise = camera.position[2] - view.camera.position[2]
    tilt = math.degrees(math.acos(min(camera.pose[2, :3] @ view.camera.pose[2, :3], 1)))
    if abs(rise) > 0.015 or tilt > 1.5:
        warnings.append(
            f"The camera sees the table {1000 * abs(rise):.0f} mm and {tilt:.1f} deg from where "
            "the rig has it, so the poses may be as far off; run patch-sliding calibrate rig."
        )
    picture = _numbered(view, objects, obstacles)
    return Scan(tuple(objects), tuple(obstacles), tuple(warnings), view.camera, picture)


def _mean(frames: Iterable[CameraFrame]) -> CameraFrame:
    """The first frame with less noise. Pixels that change, as the arm moves, are left out."""
    first, count = None, 0
    for frame in (each for each in frames if each.depth is not None):
        layers = np.dstack([frame.colour, frame.depth])
        if first is None:
            first, time, totals, counts = layers, frame.time, 0.0, 0.0
        is_same = (np.abs(layers - first) > (30, 30, 30, 0.015)).sum(axis=-1, keepdims=True) == 0
        is_used = is_same & np.isfinite(layers)
        totals, counts, count = totals + np.where(is_used, layers, 0), counts + is_used, count + 1
    if first is None:
        raise InputError("a scan needs a depth image that is aligned to the colour image")
    mean = np.asarray(totals / np.maximum(counts, 1), dtype=np.float32)
    is_known = np.asarray(counts)[..., 3] > np.asarray(counts)[..., 0] / 2
    depth = np.where(is_known, mean[..., 3], np.float32(np.nan))
    return CameraFrame(time, mean[..., :3].round().astype(np.uint8), depth)


def _flat_things(view: TableView, relief: Relief, is_free: Image) -> list[_Thing]:
    """They show by their height, by having no depth, or by their colour."""
    heights = relief.heights
    width = _NARROWEST * view.camera.matrix[0, 0] / np.median(view.frame.depth[relief.is_table])
    is_other, is_shade = unlike_table(view.frame.colour, relief.is_table)
    is_low = is_free & ~grown(heights > TALLEST + 3 * relief.noise, 3)
    is_raised = heights > 3 * relief.noise
    is_level = relief.is_level | ~grown(heights > 6 * relief.noise, 2)
    is_top = np.where(np.isnan(heights), True, (is_raised | is_other) & is_level)
    tops = opened(binary_fill_holes(opened(is_top & is_low, 3)) & is_low, width / 2)
    # A grey sheet looks like a shadow, but nothing is there to cast it.
    shades = opened(is_shade & is_low, width / 2)
    is_beside = grown(tops | opened(~is_low | is_raised, 5), width / 2)
    patches = parts(tops, width**2 / 2)
    patches += [each for each in parts(shades, width**2) if not (each & is_beside).any()]
    things = [_examined(view, relief, each, tops & ~each) for each in patches]
    found = sorted(filter(None, things), key=lambda each: np.argwhere(each.mask)[:, 1].mean())
    for (i, one), (k, other) in combinations(enumerate(found), 2):
        if one.footprint.distance(other.footprint) < _TOUCHING:
            flaw = "is touching another object; move them apart and scan again"
            found[i], found[k] = replace(one, flaw=flaw), replace(other, flaw=flaw)
    return found


def _examined(view: TableView, relief: Relief, patch: Image, others: Image) -> _Thing | None:
    """What a patch of the picture is, or None for a stain, a glare or a part of an obstacle."""
    camera, inner = view.camera, grown(patch, -4)
    heights, noise = relief.heights[inner], float(np.median(relief.noise[patch]))
    heights = heights[np.isfinite(heights)]
    has_depth = len(heights) > inner.sum() / 2
    height = max(float(np.median(heights)), _THINNEST) if has_depth else _PHONE
    is_raised = has_depth and height > 3 * noise
    covers = grown(relief.heights > height + 0.015 + 3 * noise, 4) & ~patch
    covers |= False if view.arm is None else view.arm.astype(bool)
    covers[[0, -1]] = covers[:, [0, -1]] = True
    if not inner.any() or covers[grown(patch, 4) & ~patch].mean() > 0.5:
        return None
    pixels = outlines.silhouette(view, patch, height, covers | others)
    pixel = camera.pixel_size((*camera.on_plane(pixels.mean(axis=0), height), height))
    # The blotches in the depth do not average out, and its scale may be off by 2%.
    tolerance, note = 0.001 + 1.5 * noise + 0.02 * height, ""
    if not has_depth:
        height, tolerance = _unseen_height(camera, pixels, pixel)
        note = "gives no depth, so its height is a guess; measure it, and lower height_tolerance"
    top = outlines.top_of(camera, pixels, height)
    if top.buffer(-_NARROWEST / 2).is_empty:
        return None
    points = np.array(top.exterior.coords)
    columns, rows = camera.project(at_height(points, height)).round().astype(int).T
    is_seen = ~grown(covers, 4)[rows.clip(0, len(patch) - 1), columns.clip(0, camera.size[0] - 1)]
    simple = outlines.simple_shape(points[is_seen], pixel) if is_seen.mean() > 0.5 else None
    whole = top if is_seen.mean() > 0.98 else top.convex_hull
    shape, pose = simple[:2] if simple else outlines.polygon_shape(whole, pixel)
    fit = Rim(shape, height, tolerance).fit(view, pose, Palette())
    is_crisp = fit.support > 0.8 * is_seen.mean() and top.area > 0.4 * top.convex_hull.area
    if not (is_raised or is_crisp):
        return None
    angles = np.sort(np.arctan2(*fit.normals.T))
    is_closed = len(angles) and np.diff(angles, append=angles[0] + math.tau).max() < 2.4
    flaw = ""
    if is_seen.mean() < 0.98 and not (is_seen.mean() > (0.7 if simple else 0.85) and is_closed):
        flaw = "is partly hidden or out of the picture; uncover it and scan again"
    elif not simple and outlines.has_seam(view, shape, pose, height):
        flaw = "seems to be objects that are touching; move them apart and scan again"
    elif has_depth and np.ptp(np.quantile(heights, (0.05, 0.95))) > 0.002 + 5 * noise:
        flaw = "is not flat, or is objects that are touching; if so, move them apart and scan again"
    elif top.buffer(-0.4 * height).is_empty:
        flaw = "is too tall for its width to slide"
    elif not is_crisp:
        note = "hardly differs from the table in colour, so its outline is rough and it may be lost"
    elif whole.area < 0.93 * whole.convex_hull.area:
        note = note or "is not convex; if it is objects that are touching, part them and scan again"
    mass = float(f"{max(_DENSITY * top.area * height, 0.005):.2g}")
    slider = Slider(shape, mass, _FRICTION)
    start = tuple(pose.round(4).tolist())
    entry = TableObject("", slider, round(height, 4), math.ceil(1e4 * tolerance) / 1e4, start)
    mask = cv2.fillPoly(np.zeros(patch.shape, np.uint8), [pixels.round().astype(np.int32)], 1)
    return _Thing(entry, mask > 0, flaw, note)


def _unseen_height(camera: Camera, pixels: Array, pixel: float) -> tuple[float, float]:
    """A guess from the silhouette, and a tolerance that spans every height which that allows."""
    steps = np.arange(0.002, TALLEST + 0.001, 0.002)
    possible = [each for each in steps if outlines.could_be_as_tall(camera, pixels, each)]

    def misfit(height: float) -> float:
        points = np.array(outlines.top_of(camera, pixels, height).exterior.coords)
        simple = outlines.simple_shape(points, pixel)
        return (simple[2] if simple else 1.0) + 2 * abs(height - _PHONE)

    height = float(min(possible, key=misfit, default=steps[0]))
    return height, max(height, max(possible, default=0.0) + 0.002 - height)


def _standing(
    camera: Camera, relief: Relief, is_free: Image, things: list[_Thing]
) -> list[Obstacle]:
    """A prism around everything else that rises from the table."""
    heights = relief.heights
    # Between an edge and what is behind it, the depth has points where nothing is.
    ranges = np.nan_to_num(np.linalg.norm(relief.points - camera.position, axis=-1))
    is_solid = is_free & (heights > 0.004 + 3 * relief.noise)
    is_solid &= cv2.dilate(ranges, np.ones((3, 3))) - ranges < 0.008
    for thing in things:
        is_solid &= ~grown(thing.mask, 6) | (heights > thing.entry.height + 0.015)
    is_solid = opened(is_solid, 3)
    is_border = ~grown(np.pad(np.ones(np.subtract(heights.shape, 2)), 1), -8)
    for part in parts(grown(heights > 0.025, 3), 100):
        # The arm reaches in from outside, and nothing of it rises from the table.
        if (part & is_border).any() and (is_solid & part & (heights < 0.035)).sum() < 30:
            is_solid &= ~grown(part, 3)
    points = relief.points[is_solid].astype(float)
    if not len(points):
        return []
    cells = ((points[:, :2] - points[:, :2].min(axis=0)) / _CELL).astype(int).T
    plan = np.zeros(cells.max(axis=1) + 1, bool)
    plan[tuple(cells)] = True
    labels = cv2.connectedComponents(grown(plan, 2).astype(np.uint8))[1][tuple(cells)]
    found = []
    for label in np.flatnonzero(np.bincount(labels) > 100):
        own = points[labels == label]
        hull = geometry.MultiPoint(cv2.convexHull(own[:, :2].astype(np.float32))[:, 0]).convex_hull
        hull = hull.buffer(_CELL).simplify(_CELL / 2)
        centre = np.array(hull.centroid.coords[0]).round(4)
        shape = Polygon((np.array(hull.exterior.coords) - centre).round(4))
        found.append(Obstacle(shape, (*centre.tolist(), 0.0), round(own[:, 2].max() + _CELL, 3)))
    return found


def _numbered(view: TableView, objects: list[TableObject], obstacles: list[Obstacle]) -> Image:
    """Objects are green with their numbers, and obstacles red."""
    picture = view.frame.colour.copy()
    drawn = [(each, 0.0, (255, 60, 60)) for each in obstacles]
    drawn += [(each.as_obstacle(each.start), each.height, (0, 255, 0)) for each in objects]
    for thing, height, colour in drawn:
        pixels = view.camera.project(at_height(thing.outline(), height))
        cv2.polylines(picture, [(16 * pixels).astype(np.int32)], True, colour, 1, cv2.LINE_AA, 4)
        place = np.add(pixels.mean(axis=0), (-7, 7)).astype(int).tolist()
        number = thing.name.rpartition("_")[2]
        for ink, thickness in (((0, 0, 0), 5), (colour, 2)):
            cv2.putText(picture, number, place, cv2.FONT_HERSHEY_SIMPLEX, 0.7, ink, thickness)
    return picture
