"""Finding what lies on the table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import cv2
import numpy as np
from scipy.ndimage import binary_fill_holes
from scipy.spatial import KDTree
from shapely import geometry

from ..errors import InputError
from ..mechanics import Disc, Polygon, Slider
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import Solid
from ..scenario import Obstacle, TableObject
from ..scenario.objects import MAX_OBJECTS
from . import outlines
from .camera import Camera, CameraFrame, Image, at_height
from .edges import EdgeFit, Rim
from .looks import Palette, Print
from .table import Relief, grown, levelled, opened, parts, relief_of, unlike_table
from .view import TableView, view_of

TALLEST = 0.06  #: m. What is taller is an obstacle.
_NARROWEST = 0.025  # m
_THINNEST = 0.0005  # m
_PHONE = 0.008  # m. This is the guess at a height that the depth does not show.
# Walls give the height if this share of the rim is these many noises high.
_LEAST_WALLS, _SURE_WALL = 0.02, 6.0
# Their top is then this quantile of all the rim that is these many noises high.
_WALL_TOP, _LIKELY_WALL = 0.97, 3.0
_DENSITY, _FRICTION = 700.0, 0.3  # These are guesses, the first in kg/m³.
_TOUCHING = 0.002  # m
_LEAST_INK = 0.04  # This is twice what the tracker needs.
_PART = "move them apart and scan again"
_TOUCHES = f"is touching something else, or lies under it; {_PART}"
_WIDEST_TOLERANCE = 0.05  # m. A scenario takes no more.
_CHANGE = np.array([30, 30, 30, 0.015], np.float32)  # of the colours, and of the depth in m
_OVERHANG = 0.12  # m from its foot, within which something tall counts as standing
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
    is_simple: bool
    flaw: str = ""
    note: str = ""

    @property
    def footprint(self) -> geometry.Polygon:
        return self.entry.footprint(self.entry.start)

    def is_under(self, obstacle: Obstacle) -> bool:
        return self.footprint.intersects(geometry.Polygon(obstacle.outline()))


@dataclass(frozen=True, eq=False)
class _Top:
    """One reading of a thing's outline."""

    region: geometry.Polygon
    shape: Solid
    pose: Array
    fit: EdgeFit
    is_simple: bool  #: It is a disc or a box.
    is_whole: bool  #: Enough of it is in view.
    is_crisp: bool  #: It has sharp edges all around.


def scan(frames: Iterable[CameraFrame], camera: Camera, arm: Image | None = None) -> Scan:
    """Find the objects in some frames of a still table. `arm` is true at the pixels to ignore."""
    frame = _mean(frames)
    assert frame.depth is not None
    level = levelled(camera, frame.depth)
    view = view_of(frame, level, arm)
    relief = relief_of(view.camera, np.asarray(view.frame.depth))
    is_free = relief.is_over_table & (True if view.arm is None else view.arm == 0)
    things = _flat_things(view, relief, is_free)
    # A flat part of something taller, such as a bowl's bottom, is no object.
    taller = _standing(view.camera, relief, is_free, things)
    things = [
        replace(each, flaw=each.flaw or _TOUCHES) if is_under else each
        for each in things
        if not (is_under := any(map(each.is_under, taller))) or each.is_simple
    ]
    objects: list[TableObject] = []
    obstacles: list[Obstacle] = []
    warnings = []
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
    tilt = math.degrees(math.acos(min(float(camera.pose[2, :3] @ view.camera.pose[2, :3]), 1)))
    if abs(rise) > 0.015 or tilt > 1.5:
        warnings.append(
            f"The camera sees the table {1000 * abs(rise):.0f} mm and {tilt:.1f} deg from where "
            "the rig has it, so the poses may be as far off; run patch-sliding calibrate rig."
        )
    picture = _numbered(view, objects, obstacles)
    return Scan(tuple(objects), tuple(obstacles), tuple(warnings), level, picture)


def _mean(frames: Iterable[CameraFrame]) -> CameraFrame:
    """The first frame with less noise. Pixels that change, as the arm moves, are left out."""
    layered = ((f.time, np.dstack([f.colour, f.depth])) for f in frames if f.depth is not None)
    time, first = next(layered, (0.0, None))
    if first is None:
        raise InputError("a scan needs a depth image that is aligned to the colour image")
    totals, counts = np.nan_to_num(first), np.isfinite(first).astype(np.float32)
    for _, layers in layered:
        has_changed = (np.abs(layers - first) > _CHANGE).any(axis=-1, keepdims=True)
        is_used = ~has_changed & np.isfinite(layers)
        np.add(totals, layers, out=totals, where=is_used)
        counts += is_used
    mean = totals / np.maximum(counts, 1)
    depth = np.where(counts[..., 3] > counts[..., 0] / 2, mean[..., 3], np.float32(np.nan))
    return CameraFrame(time, mean[..., :3].round().astype(np.uint8), depth)


def _flat_things(view: TableView, relief: Relief, is_free: Image) -> list[_Thing]:
    """They show by their height, by having no depth, or by their colour."""
    heights = relief.heights
    width = _NARROWEST / view.camera.pixel_size(relief.points[relief.is_table].mean(axis=0))
    is_other, is_shade = unlike_table(view.frame.colour, relief.is_table)
    is_low = is_free & ~grown(heights > TALLEST + 3 * relief.noise, 3)
    is_raised = heights > 3 * relief.noise
    for part in parts(opened(is_shade & is_low, width / 2), width**2):
        is_other |= part & ((heights > 1.5 * relief.noise)[part].mean() > 0.6)
    is_level = relief.is_level | ~grown(heights > 6 * relief.noise, 2)
    is_top = np.where(np.isnan(heights), True, (is_raised | is_other) & is_level)
    tops = opened(binary_fill_holes(opened(is_top & is_low, 3)) & is_low, width / 2)
    things = [_examined(view, relief, is_other, p, tops & ~p) for p in parts(tops, width**2 / 2)]
    # A grey sheet looks like a shadow, but nothing is there to cast it.
    taken = np.any(
        [opened(~is_low | is_raised, 9), *(each.mask for each in things if each)], axis=0
    )
    for part in parts(opened((is_shade | is_other) & is_low, width / 2), width**2):
        if not (grown(part, width / 2) & taken).any():
            things.append(_examined(view, relief, part, binary_fill_holes(part), taken))
    found = sorted(filter(None, things), key=lambda each: np.argwhere(each.mask)[:, 1].mean())
    for (i, one), (k, other) in combinations(enumerate(found), 2):
        if one.footprint.distance(other.footprint) < _TOUCHING:
            found[i], found[k] = replace(one, flaw=_TOUCHES), replace(other, flaw=_TOUCHES)
    return found


def _examined(
    view: TableView, relief: Relief, unlike: Image, patch: Image, others: Image
) -> _Thing | None:
    """What a patch of the picture is, or None for a stain, a glare or a part of an obstacle."""
    camera, inner = view.camera, grown(patch, -4)
    heights, noise = relief.heights[inner], float(np.median(relief.noise[patch]))
    heights = heights[np.isfinite(heights)]
    has_depth = len(heights) > inner.sum() / 2
    height = (
        float(np.median(heights))
        if has_depth
        else _wall_height(relief, grown(patch, 2) & ~inner, noise)
    )
    height = max(height, _THINNEST)
    is_raised = has_depth and height > 3 * noise
    covers = grown(relief.heights > height + 0.015 + 3 * noise, 4) & ~patch
    covers |= False if view.arm is None else view.arm.astype(bool)
    covers[[0, -1]] = covers[:, [0, -1]] = True
    if not inner.any() or covers[grown(patch, 4) & ~patch].mean() > 0.5:
        return None
    if has_depth:  # A hole in the depth beside it is no part of it.
        patch = binary_fill_holes(patch & (unlike | np.isfinite(relief.heights)))
    if is_raised:  # The depth is smeared over the edge.
        patch = patch & ~(relief.heights < min(0.7 * height, height - 2 * noise))
    pixels = outlines.silhouette(view, patch, unlike, height, covers | others)
    # The blotches in the depth do not average out, and its scale may be off by 2%.
    tolerance = 0.001 + 1.5 * noise + 0.02 * height
    if not has_depth:
        height, tolerance = _unseen_height(camera, pixels, max(height, _PHONE))
    top = _top(view, outlines.top_of(camera, pixels, height, height), height, covers)
    if top and is_raised and not top.is_simple:  # Its walls may look like the table.
        lid = outlines.silhouette(view, patch, unlike, 0.0, covers | others)
        other = _top(view, outlines.top_of(camera, lid, height, 0.0), height, covers)
        if other and (other.is_simple or other.fit.support > top.fit.support + 0.1):
            top = other
    mask = cv2.fillPoly(np.zeros(patch.shape, np.uint8), [pixels.round().astype(np.int32)], 1) > 0
    # An object has the table around it. A table's rim, or a flat part of a tool, has not.
    around = relief.heights[grown(mask, 8) & ~grown(mask, 4) & ~covers & ~grown(others, 4)]
    is_off = (around > max(height / 2, 4 * noise)) | (not is_raised) & (around < -4 * noise)
    is_crowded = is_off.sum() > 0.1 * len(around)
    if top is None or not (is_raised or top.is_crisp) or (is_crowded and not top.is_simple):
        return None
    flaw = note = ""
    if not top.is_whole:
        flaw = "is partly hidden or out of the picture; uncover it and scan again"
    elif is_crowded:
        flaw = _TOUCHES
    elif not top.is_simple and outlines.has_seam(view, top.shape, top.pose, height):
        flaw = f"seems to be objects that are touching; {_PART}"
    elif has_depth and np.ptp(np.quantile(heights, (0.05, 0.95))) > 0.002 + 5 * noise:
        flaw = f"is not flat; if it is objects that are touching, {_PART}"
    elif top.region.buffer(-0.4 * height).is_empty:
        flaw = "is too tall for its width to slide"
    elif not has_depth:
        note = (
            "gives no depth, so its height is a guess, and it may end off its goal by as much as "
            "that is wrong; measure it, and lower height_tolerance"
        )
    elif not top.is_crisp:
        note = "hardly differs from the table in colour, so its outline is rough"
    elif top.region.area < 0.93 * top.region.convex_hull.area:
        note = f"is not convex; if it is objects that are touching, {_PART}"
    mass = float(f"{max(_DENSITY * top.region.area * height, 0.005):.2g}")
    is_round = isinstance(top.shape, Disc)
    entry = TableObject(
        "",
        Slider(top.shape, mass, _FRICTION),
        round(height, 4),
        round(tolerance, 4),
        tuple(top.pose.round(4).tolist()),
        has_angle=not is_round or Print(view, top.shape, top.pose, height).shows_angle(_LEAST_INK),
    )
    return _Thing(entry, mask, top.is_simple, flaw, note)


def _top(view: TableView, region: geometry.Polygon, height: float, covers: Image) -> _Top | None:
    """A shape for a region at this height, or None if it is too narrow for the finger."""
    if region.buffer(-_NARROWEST / 2).is_empty:
        return None
    camera, points = view.camera, np.array(region.exterior.coords)
    pixel = camera.pixel_size((*points.mean(axis=0), height))
    pixels = camera.project([at_height(points, z) for z in (0.0, height)]).round().astype(int)
    columns, rows = pixels.clip(0, np.subtract(camera.size, 1)).T
    is_seen = ~grown(covers, 10)[rows, columns].any(axis=1)
    seen = is_seen.mean()
    simple = outlines.simple_shape(points[is_seen], pixel) if seen > 0.4 else None
    region = region if seen > 0.98 else region.convex_hull
    shape, pose = simple[:2] if simple else outlines.polygon_shape(region, pixel)
    fit = Rim(shape, height, 0.0).fit(view, pose, Palette())
    # Where a whole side is hidden, the length is not known.
    angles = np.sort(np.arctan2(*fit.normals.T))
    is_closed = len(angles) > 0 and np.diff(angles, append=angles[0] + math.tau).max() < 2.4
    is_whole = seen > 0.98 or (is_closed and fit.support > (0.7 if simple else 0.85))
    is_crisp = fit.support > 0.8 * (1 - fit.hidden) and region.area > 0.4 * region.convex_hull.area
    return _Top(region, shape, pose, fit, simple is not None, is_whole, is_crisp)


def _wall_height(relief: Relief, rim: Image, noise: float) -> float:
    """Where the top gives no depth, its walls still may. It is 0 if they do not."""
    heights = np.nan_to_num(relief.heights[rim])
    if not (heights > _SURE_WALL * noise).mean() > _LEAST_WALLS:
        return 0.0
    return float(np.quantile(heights[heights > _LIKELY_WALL * noise], _WALL_TOP))


def _unseen_height(camera: Camera, pixels: Array, guess: float) -> tuple[float, float]:
    """A guess from the silhouette, and a tolerance that spans every height which that allows."""
    pixel = camera.pixel_size((*camera.on_plane(pixels.mean(axis=0), 0.0), 0.0))
    steps = np.arange(0.004, TALLEST + 0.001, 0.004)
    possible = [each for each in (*steps, guess) if outlines.could_be_as_tall(camera, pixels, each)]

    def misfit(height: float) -> float:
        points = np.array(outlines.top_of(camera, pixels, height, height).exterior.coords)
        simple = outlines.simple_shape(points, pixel)
        return (simple[2] if simple else 1.0) + 5 * abs(height - guess)

    height = float(min(possible, key=misfit, default=steps[0]))
    tallest = max(*possible, guess, 0.0) + steps[0]
    return height, min(max(height, tallest - height), _WIDEST_TOLERANCE)


def _standing(
    camera: Camera, relief: Relief, is_free: Image, things: list[_Thing]
) -> list[Obstacle]:
    """A prism around everything else that rises from the table."""
    heights = relief.heights
    # Between an edge and what is behind it, the depth has points where nothing is.
    ranges = np.nan_to_num(np.linalg.norm(relief.points - camera.position, axis=-1))
    is_solid = is_free & (heights > 0.004 + 3 * relief.noise)
    is_solid &= cv2.dilate(ranges, np.ones((3, 3))) - ranges < 0.008
    is_foot = heights < 0.02
    for thing in things:
        is_foot &= (is_clear := ~grown(thing.mask, 6))
        is_solid &= is_clear | (heights > thing.entry.height + 0.015)
    is_solid = opened(is_solid, 3)
    is_border = ~grown(np.pad(np.ones(np.subtract(heights.shape, 2)), 1), -8)
    for part in parts(grown(heights > 0.025, 3), 100):
        if (part & is_border).any():  # It may be the arm, so what hangs in the air is left out.
            feet = relief.points[is_solid & is_foot & grown(part, 8), :2]
            own = is_solid & grown(part, 3)
            reach = KDTree(feet).query(relief.points[own, :2])[0] if len(feet) > 30 else math.inf
            is_solid[own] = reach < _OVERHANG
    points = relief.points[is_solid].astype(float)
    if not len(points):
        return []
    cells = ((points[:, :2] - points[:, :2].min(axis=0)) / _CELL).astype(int).T
    plan = np.zeros(cells.max(axis=1) + 1, bool)
    plan[tuple(cells)] = True
    labels = cv2.connectedComponents(grown(plan, 2).astype(np.uint8))[1][tuple(cells)]
    found = []
    for label in np.flatnonzero(np.bincount(labels) > 50):
        own = points[labels == label]
        hull = geometry.MultiPoint(cv2.convexHull(own[:, :2].astype(np.float32))[:, 0]).convex_hull
        hull = hull.buffer(2 * _CELL).simplify(_CELL / 2)
        centre = np.array(hull.centroid.coords[0]).round(4)
        shape = Polygon((np.array(hull.exterior.coords) - centre).round(4))
        found.append(
            Obstacle(shape, (centre[0], centre[1], 0.0), round(float(own[:, 2].max()) + _CELL, 3))
        )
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
