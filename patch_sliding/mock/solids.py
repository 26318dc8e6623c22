"""The obstacles as they really are. Nothing passes through one, and every touch is noted."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from shapely import geometry
from shapely.ops import nearest_points

from ..control import HandState
from ..mechanics import transform_points
from ..mechanics.arrays import Array, Number
from ..mechanics.contacts.shapes import Area, solid_of
from ..scenario import Obstacle, Scenario
from ..scenario.truth import FenceFlaws
from .fence_contact import ContactPoints

_BODY_STIFFNESS = 5000.0  # N/m, of the finger's body against an obstacle
_GAP_RESOLUTION = 0.0002  # m, of `least_gap`
_RIGID = 1e5  # N/m, of an obstacle that does not give way
_NEAR, _NUDGE = 0.0005, 1e-6  # m from which a corner may touch, and over which a normal is taken


class Solids:
    """To lie on the fences of `against`, or on those where it began, is no touch of the object."""

    def __init__(self, truth: Scenario) -> None:
        self._truth, self._finger_radius = truth, truth.setup.finger_radius
        self._outline = truth.slider.shape.outline()
        self._radius = float(np.hypot(*self._outline.T).max())
        self._neighbours: tuple[Obstacle, ...] = ()
        self._flaws = {each.name: each for each in truth.mock.fences}
        self.springy = any(math.isfinite(each.stiffness) for each in truth.mock.fences)
        self.against: tuple[str, ...] = getattr(truth.goal, "against", ())
        self.place(())

    def place(self, more: tuple[Obstacle, ...]) -> None:
        """Have these on the table, besides those of the scenario and of its mock.

        The account of touches starts afresh.
        """
        self.touched: list[str] = []  #: the names, in order
        self.least_gap = math.inf  #: from the object or the finger
        table, untold = self._truth.with_obstacles(more).setup.table, self._truth.mock.obstacles
        untold_names = [each.name or f"mock.obstacles[{i}]" for i, each in enumerate(untold)]
        named = zip(table.obstacle_names + untold_names, table.obstacles + untold, strict=True)
        #: all but the other objects
        self.fixed = tuple(
            replace(each, name=name, pose=tuple(np.add(each.pose, self.flaws_of(name).offset)))
            for name, each in named
            if not self.flaws_of(name).missing
        )
        self._began_on: list[str] | None = None
        self.surround(self._neighbours)

    def flaws_of(self, name: str) -> FenceFlaws:
        return self._flaws.get(name, FenceFlaws())

    def surround(self, neighbours: tuple[Obstacle, ...]) -> None:
        """Have the other objects lie here. One that is met does not give way."""
        self._neighbours, self._obstacles = neighbours, self.fixed + neighbours
        self._names = [each.name for each in self._obstacles]
        self._polygons = [geometry.Polygon(each.outline()) for each in self._obstacles]
        # Where each was last measured, and its gap there. Most steps need no new measurement.
        self._object_seen, self._finger_seen = (
            (np.zeros(3), -math.inf),
            ((0.0, 0.0, 0.0), -math.inf),
        )

    @property
    def exist(self) -> bool:
        """Whether there are any."""
        return bool(self._obstacles)

    def block(self, pose: Array) -> bool:
        """Whether the object cannot be at `pose`."""
        before, gap = self._object_seen
        step = pose - before
        if self._is_far(gap, math.hypot(*step[:2]) + self._radius * abs(step[2])):
            return False
        body = geometry.Polygon(transform_points(pose, self._outline))
        gaps = [body.distance(polygon) for polygon in self._polygons]
        if self._began_on is None:
            fixed = zip(self.fixed, gaps, strict=False)
            self._began_on = [each.name for each, gap in fixed if gap < _NEAR]
        allowed = (*self.against, *self._began_on)
        self._note(
            [math.inf if n in allowed else g for n, g in zip(self._names, gaps, strict=True)]
        )
        self._object_seen = pose, min(gaps)
        return min(gaps) <= 0

    def contacts(self, pose: Array) -> ContactPoints:
        """Those of the object at `pose`. A loose obstacle that it presses too hard is moved."""
        body = Area(solid_of(self._truth.slider.shape), tuple(pose))
        corners, parts = transform_points(pose, self._outline), []
        for index, each in enumerate(self._obstacles):
            flaws = self.flaws_of(each.name)
            ours = _corners_in(each.clearance, corners, -1)
            theirs = _corners_in(body.clearance, each.outline(), 1)
            points, normals, gaps = map(np.concatenate, zip(ours, theirs, strict=True))
            stiffness, sharing = min(flaws.stiffness, _RIGID), max(int(np.sum(gaps < 0)), 1)
            if (pushed := -gaps.min(initial=0.0) - flaws.holds / stiffness) > 0:
                shift = np.append(-pushed * normals[gaps.argmin()], 0.0)
                moved = replace(each, pose=tuple(each.pose + shift))
                self.fixed = (*self.fixed[:index], moved, *self.fixed[index + 1 :])
                self.surround(self._neighbours)
            laws = flaws.friction, stiffness / sharing, flaws.holds / sharing
            parts.append((points, normals, gaps, *np.outer(laws, np.ones_like(gaps))))
        return ContactPoints(*map(np.concatenate, zip(*parts, strict=True)))

    def force_on(self, hand: HandState) -> tuple[float, float, float]:
        """On the finger, a cylinder that stands on its tip, along the table's axes."""
        tip, (before, gap) = (hand.x, hand.y, hand.z), self._finger_seen
        if not self._obstacles or self._is_far(gap, math.dist(tip, before)):
            return 0.0, 0.0, 0.0
        axis = geometry.Point(hand.x, hand.y)
        beside = np.array([axis.distance(each) for each in self._polygons]) - self._finger_radius
        above = hand.z - np.array([each.height for each in self._obstacles])
        gaps = np.hypot(np.maximum(beside, 0), np.maximum(above, 0))
        self._finger_seen = tip, self._note(gaps.tolist())
        if gaps[index := int(gaps.argmin())] > 0:
            return 0.0, 0.0, 0.0
        if above[index] > beside[index]:  # The shorter way out is up.
            return 0.0, 0.0, -_BODY_STIFFNESS * above[index]
        edge = nearest_points(self._polygons[index].exterior, axis)[0]
        away = math.atan2(hand.y - edge.y, hand.x - edge.x)
        force = -_BODY_STIFFNESS * beside[index]
        return force * math.cos(away), force * math.sin(away), 0.0

    def _is_far(self, gap: float, moved: float) -> bool:
        return gap - moved > max(self.least_gap - _GAP_RESOLUTION, 0.0)

    def _note(self, gaps: list[float]) -> float:
        named = zip(self._names, gaps, strict=True)
        self.touched += [name for name, gap in named if gap <= 0 and name not in self.touched]
        self.least_gap = min(self.least_gap, *gaps)
        return min(gaps)


def _corners_in(
    depth: Callable[[Array], Number], corners: Array, sign: int
) -> tuple[Array, Array, Array]:
    """The corners that are nearly inside a shape, `sign` times the way into it, and their gaps."""
    depths = np.asarray(depth(corners))
    near, depths = corners[depths > -_NEAR], depths[depths > -_NEAR]
    slopes = (np.asarray(depth(near[:, None] + _NUDGE * np.eye(2))) - depths[:, None]) / _NUDGE
    return near, sign * slopes, -depths
