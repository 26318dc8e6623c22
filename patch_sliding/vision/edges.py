"""Fitting a prism's edges to those in a picture.

Short lines cross the outline at even steps, and each finds the changes of colour along it. Every
small move of the pose is then scored by all lines at once, so that no print, shadow or finger can
draw the fit away by being nearest. Least squares refine the winner.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from shapely import geometry

from ..mechanics import transform_points
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import Solid
from .camera import Image, at_height
from .looks import Palette
from .view import DEPTH_DOUBT, TableView

_STATIONS = 96
_ROUND = 0.003  # m. An outline whose radius varies by less shows no angle.
_REACH = 20  # pixels each way along a line
_MOVES = np.arange(-10, 11, 2.0)  # pixels, in each of x, y and the turn
_NEAR = 2.5  # An edge counts for the outline within this many pixels.
_ASIDE = 3  # The colours either side of an edge are taken this many pixels from it.
_FAINT, _CLEAR = 0.03, 0.15  # changes of colour over two pixels, as shares of the brightness


@dataclass(frozen=True, eq=False)
class EdgeFit:
    """A pose, and the evidence for it. The shares are of the whole outline."""

    pose: Array
    support: float  #: The share at which an edge is seen.
    firmness: float  #: The share of the outline's hold on the pose that is left where it is least.
    hidden: float
    #: The share with no edge, where the table shows inside or the object goes on outside.
    contradicted: float
    normals: Array  #: in the object's frame, where an edge is seen
    inside: Image  #: colours, where an edge is seen
    outside: Image


@dataclass(frozen=True, eq=False)
class _Lines:
    """One for each station on the top's edge, and one more where the foot of its wall shows."""

    stations: Image
    pixels: Array
    directions: Array  #: outward, in the picture
    slopes: Array  #: pixels outward for each m, m and rad of the pose
    is_outer: Image  #: The table lies beyond it, and not the object's own wall.
    is_hidden: Image


class Rim:
    """The edges of an upright prism, whose shape is about its centroid."""

    def __init__(self, shape: Solid, height: float, height_tolerance: float) -> None:
        self.shape, self.height, self.height_tolerance = shape, height, height_tolerance
        self.radius = float(np.hypot(*shape.outline().T).max())
        ring = geometry.LinearRing(shape.outline())
        places = (np.arange(3 * _STATIONS) + 0.5) / (3 * _STATIONS)
        points = np.array([ring.interpolate(each, normalized=True).coords[0] for each in places])
        along = points[2::3] - points[::3]
        self._points = points[1::3]
        self._normals = along @ [[0, -1], [1, 0]] / np.linalg.norm(along, axis=1, keepdims=True)
        self._is_convex = ring.convex_hull.area < 1.02 * geometry.Polygon(ring).area
        self.is_round = bool(np.ptp(np.hypot(*points.T)) < _ROUND)
        self._freedoms = 2 if self.is_round else 3

    def fit(self, view: TableView, pose: Array, palette: Palette) -> EdgeFit:
        """The best pose within about ten pixels of this one. A disc keeps its angle."""
        lines = self._lines(view, pose)
        edges = self._edges(view, lines, palette)
        fit = self._refined(view, pose, palette, lines, edges)
        if fit.support > 0.9 and fit.firmness > 0.7:  # No other pose can have much more.
            return fit
        pose = pose + self._best_move(view, pose, lines, edges[1])
        lines = self._lines(view, pose)
        return self._refined(view, pose, palette, lines, self._edges(view, lines, palette))

    def _refined(
        self,
        view: TableView,
        pose: Array,
        palette: Palette,
        lines: _Lines,
        edges: tuple[Image, ...],
    ) -> EdgeFit:
        colours, scores, places = edges
        slopes, rows = lines.slopes[:, : self._freedoms], np.arange(len(scores))
        move = np.zeros(self._freedoms)
        for width in (2 * _NEAR, 1.5 * _NEAR, _NEAR, _NEAR):
            misses = places - (slopes @ move)[:, None]
            weights = scores * np.maximum(1 - (misses / width) ** 2, 0) ** 2
            best = weights.argmax(axis=1)
            weight, miss = weights[rows, best], misses[rows, best]
            weighted = slopes.T * weight
            move += np.linalg.solve(weighted @ slopes + np.eye(len(move)), weighted @ miss)
        is_seen = (scores[rows, best] > 0.3) & (np.abs(miss) < 0.8 * _NEAR)
        pose = pose + np.append(move, [0.0] * (3 - len(move)))
        return self._judged(view, pose, palette, lines, colours, is_seen)

    def _best_move(self, view: TableView, pose: Array, lines: _Lines, scores: Image) -> Array:
        spread = np.maximum(0.6 * cv2.dilate(scores, np.ones((1, 5))), scores)
        spread = np.maximum(0.9 * cv2.dilate(scores, np.ones((1, 3))), spread)
        pixel = view.camera.pixel_size((*pose[:2], self.height))
        turns = _MOVES if self._freedoms == 3 else [0.0]
        steps = np.stack(np.meshgrid(_MOVES, _MOVES, turns), axis=-1).reshape(-1, 3)
        moves = steps * (pixel, pixel, pixel / self.radius)
        shifts = moves.astype(np.float32) @ lines.slopes.T.astype(np.float32)
        columns = np.clip(shifts + (_REACH + 0.5), 0, 2 * _REACH).astype(np.int32)
        totals = spread.take(columns + np.arange(len(spread)) * spread.shape[1]).mean(axis=1)
        return moves[(totals - 0.002 * np.linalg.norm(steps, axis=1)).argmax()]

    def _lines(self, view: TableView, pose: Array) -> _Lines:
        camera = view.camera
        eye = transform_points((0, 0, -pose[2]), camera.position[:2] - pose[:2])
        is_facing = ((eye - self._points) * self._normals).sum(axis=1) > 0
        # The top's edge hides the table as far as this.
        parallax = (self._points - eye) * self.height / max(camera.position[2] - self.height, 0.01)
        pixel = camera.pixel_size((*pose[:2], 0.0))
        has_wall = is_facing & (-(parallax * self._normals).sum(axis=1) > _NEAR * pixel)
        is_clear = np.ones(_STATIONS, bool)
        if not self._is_convex:  # Another part of the object may lie before or behind an edge.
            sweep = np.where(is_facing[:, None], -parallax, parallax)
            beside = self._points + 2 * pixel * self._normals
            is_clear = self.shape.clearance([beside + sweep / 2, beside + sweep]).max(axis=0) < 0
        tops, feet = np.flatnonzero(is_clear | has_wall), np.flatnonzero(is_clear & has_wall)
        stations = np.concatenate([tops, feet])
        heights = np.concatenate([np.where(is_facing & ~has_wall, 0.5, 1)[tops], 0 * feet])
        flat = transform_points(pose, self._points[stations])
        points = at_height(flat, heights * self.height)
        pixels = camera.project(points)
        by_x, by_y = (
            (camera.project(points + step) - pixels) / 1e-4 for step in 1e-4 * np.eye(2, 3)
        )
        normals = transform_points((0, 0, pose[2]), self._normals[stations])
        along = by_y * normals[:, :1] - by_x * normals[:, 1:]
        directions = along @ [[0, 1], [-1, 0]] / np.linalg.norm(along, axis=1, keepdims=True)
        x, y = (by_x * directions).sum(axis=1), (by_y * directions).sum(axis=1)
        turn = y * (flat[:, 0] - pose[0]) - x * (flat[:, 1] - pose[1])
        is_outer = np.concatenate([~has_wall[tops], np.ones(len(feet), bool)])
        is_hidden = view.is_hidden(points, self.height + self.height_tolerance)
        slopes = np.column_stack([x, y, turn])
        return _Lines(stations, pixels, directions, slopes, is_outer, is_hidden)

    def _edges(self, view: TableView, lines: _Lines, palette: Palette) -> tuple[Image, ...]:
        """At each pixel of each line: the colour, an edge's score, and that edge's exact place."""
        steps = np.arange(-_REACH, _REACH + 1)
        pixels = lines.pixels[:, None] + steps[:, None] * lines.directions[:, None]
        aside = 1.5 * lines.directions[:, None] @ [[0, 1], [-1, 0]]
        colours = np.mean([view.colours(pixels + side * aside) for side in (-1, 0, 1)], axis=0)
        change = np.zeros(colours.shape[:2], np.float32)
        change[:, 1:-1] = np.linalg.norm(colours[:, 2:] - colours[:, :-2], axis=-1)
        before, after = np.roll(change, 1, axis=1), np.roll(change, -1, axis=1)
        places = steps + 0.5 * (after - before) / np.maximum(2 * change - before - after, 1e-3)
        contrast = change / (cv2.blur(np.linalg.norm(colours, axis=-1), (5, 1)) + 20)
        scores = np.clip((contrast - _FAINT) / (_CLEAR - _FAINT), 0, 1)
        scores *= (change >= before) & (change > after)
        owned = palette.ownership(colours)
        inside, outside = np.roll(owned, _ASIDE - 1, axis=1), np.roll(owned, 1 - _ASIDE, axis=1)
        is_free = np.where(lines.is_outer[:, None], np.minimum(2 * (1 - outside), 1), 0.8)
        scores *= (np.minimum(2 * inside, 1) * is_free) ** 2
        scores[lines.is_hidden] = 0
        return colours, scores, places

    def _judged(
        self,
        view: TableView,
        pose: Array,
        palette: Palette,
        lines: _Lines,
        colours: Image,
        is_seen: Image,
    ) -> EdgeFit:
        has_edge = np.isin(lines.stations, lines.stations[is_seen])
        inside, outside = colours[:, _REACH - _ASIDE], colours[:, _REACH + _ASIDE]
        # Depth is smeared at an edge, so it is asked farther in.
        within = self._points - DEPTH_DOUBT * self._normals
        heights = view.heights(at_height(transform_points(pose, within), self.height))
        lowest = self.height - self.height_tolerance - DEPTH_DOUBT
        is_bare = (palette.ownership(inside) < 0.15) & ~(heights[lines.stations] > DEPTH_DOUBT)
        is_wrong = is_bare | (heights[lines.stations] < lowest)
        is_wrong |= palette.ownership(outside) > 0.85
        outer = lines.is_outer
        slopes = lines.slopes[outer, : self._freedoms]
        held = slopes[has_edge[outer]]
        shares = np.linalg.eigvals(np.linalg.lstsq(slopes.T @ slopes, held.T @ held, rcond=None)[0])
        return EdgeFit(
            pose,
            float(has_edge[outer].mean()),
            float(shares.real.min()),
            float(lines.is_hidden[outer].mean()),
            float((is_wrong & ~has_edge & ~lines.is_hidden)[outer].mean()),
            self._normals[lines.stations[is_seen]],
            inside[is_seen & outer],
            colours[is_seen & outer, _REACH + _ASIDE :: 2].reshape(-1, 3),
        )
