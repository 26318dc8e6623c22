"""Following the objects from frame to frame, and finding them again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from shapely import geometry

from ..errors import InputError
from ..mechanics import Polygon, compose, transform_points, wrap_angle
from ..mechanics.arrays import Array
from ..mechanics.contacts.shapes import solid_of
from ..scenario import TableObject
from ..scenario.task import Triple
from .camera import Camera, CameraFrame, Image, at_height
from .edges import EdgeFit, Rim
from .looks import Palette, Print
from .search import likely_poses
from .table import levelled
from .view import DEPTH_DOUBT, TableView, view_of

# The least support and firmness of a fit: to go on following, and to find an object anew.
_TO_FOLLOW, _TO_FIND = (0.4, 0.1), (0.6, 0.2)
_MOST_CONTRADICTED = 0.06
_LEAST_INK, _LEAST_LIKENESS = 0.02, 0.5
_SAME_OUTLINE, _ALIKE = 0.002, 0.006  # m
_NEARBY = 0.05  # m. One of two alike is known again within this distance of where it was.
_HIDDEN = "it is hidden"
_BRIEFLY = 0.35  # s without a pose, after which an object must be found anew
_SEARCH_PERIOD, _LEARNING_PERIOD = 0.5, 0.2  # s


@dataclass(frozen=True)
class Tracked:
    """An object's pose in the table's frame, or else why it is lost."""

    pose: Triple | None
    why: str = ""


class Tracker:
    """Give `update` the frames in their order.

    Each object is first looked for at its `start`, and then all over the table. Its looks are
    learnt when it is found. Of the angles at which it looks the same, the nearest is taken.
    """

    def __init__(self, objects: Sequence[TableObject]) -> None:
        self._targets = [_Target(each) for each in objects]
        self.camera: Camera | None = None  #: The newest, moved to put the table at z = 0.
        self._levelled_at, self._levelling = np.zeros((4, 4)), np.eye(4)

    def update(
        self, frame: CameraFrame, camera: Camera, arm: Image | None = None
    ) -> dict[str, Tracked]:
        """Each object by its name. `arm` is true at the pixels that the arm may cover."""
        try:
            self.camera = self._level(frame, camera)
        except InputError as error:
            return {each.name: Tracked(None, str(error)) for each in self._targets}
        view = view_of(frame, self.camera, arm)
        for target in self._targets:
            target.follow(view)
        due = [each for each in self._targets if each.is_due_a_search(frame.time)]
        # A search is slow, so those that have been seen before take turns.
        turn = min(due, key=lambda each: each.searched_at, default=None)
        for target in due:
            if target is turn or target.palette is None:
                target.search(view, [each for each in self._targets if each is not target])
        for one, other in combinations([each for each in self._targets if each.fit], 2):
            if one.fit and other.fit and one.overlaps(one.fit.pose, other):
                one.lose(f"it cannot be told from {other.name}")
                other.lose(f"it cannot be told from {one.name}")
        return {each.name: each.conclude(view) for each in self._targets}

    def _level(self, frame: CameraFrame, camera: Camera) -> Camera:
        """The table is measured once, and again whenever the camera has moved."""
        if frame.depth is not None and np.abs(camera.pose - self._levelled_at).max() > 0.02:
            self._levelling = levelled(camera, frame.depth).pose @ np.linalg.inv(camera.pose)
            self._levelled_at = camera.pose
        return replace(camera, pose=self._levelling @ camera.pose)


class _Target:
    """One object. Its poses here are those of its outline's centroid."""

    def __init__(self, entry: TableObject) -> None:
        shape = solid_of(entry.slider.shape)
        self.name, self._centre = entry.name, np.array([*shape.centroid, 0.0])
        if isinstance(shape, Polygon):
            shape = Polygon(shape.outline() - shape.centroid)
        self.rim = Rim(shape, entry.height, entry.height_tolerance)
        self._has_angle = entry.has_angle
        self._order = max(n for n in range(1, 13) if n == 1 or self._repeats(math.tau / n))
        steps = np.linspace(-1, 1, 24)[:, None] * np.abs(shape.outline()).max(axis=0)
        grid = np.stack(np.meshgrid(*steps.T), axis=-1).reshape(-1, 2)
        depths = shape.clearance(grid)
        self._interior = grid[depths >= min(0.004, depths.max() / 2)]
        self.pose, self._velocity = compose(entry.start, self._centre), np.zeros(3)
        self.fit: EdgeFit | None = None  #: in the present frame
        self.palette: Palette | None = None
        self._print: Print | None = None
        self.searched_at = self._seen_at = self._learnt_at = -math.inf
        self._why = self._ambiguity = ""

    def follow(self, view: TableView) -> None:
        """Look where it should be by now."""
        elapsed = view.frame.time - self._seen_at
        is_fresh = 0 <= elapsed < _BRIEFLY
        guess = self.pose + self._velocity * elapsed if is_fresh else self.pose
        fit, self._why = self._tried(view, guess, is_fresh)
        self.fit = None if self._why else fit

    def is_due_a_search(self, now: float) -> bool:
        has_jumped = self._seen_at >= self.searched_at and self._why != _HIDDEN
        return self.fit is None and (has_jumped or abs(now - self.searched_at) >= _SEARCH_PERIOD)

    def search(self, view: TableView, others: Sequence["_Target"]) -> None:
        """Look all over the table, and take a place only if no other one is as likely."""
        self.searched_at, self._ambiguity = view.frame.time, ""
        period = 0.0 if self.rim.is_round else math.tau / self._order
        poses = likely_poses(view, self.rim, self.palette, period)
        free = [pose for pose in poses if not any(self.overlaps(pose, each) for each in others)]
        fits = [fit for fit, why in (self._tried(view, pose, False) for pose in free) if not why]
        if not fits:
            return
        nearest = min(fits, key=lambda each: self._distance(each.pose))
        there = [each for each in fits if math.dist(each.pose[:2], nearest.pose[:2]) < _NEARBY / 2]
        fit = max(there, key=lambda each: each.support)
        rivals = [each for each in others if each.fit is None and self._is_like(each, view, fit)]
        distance = self._distance(fit.pose)
        is_own = distance < min([_NEARBY, *(each._distance(fit.pose) / 2 for each in rivals)])
        if any(self._differs(each, fit) and each.support > fit.support - 0.05 for each in there):
            self._ambiguity = "its outline fits at more than one angle"
        elif not is_own and (rivals or len(there) < len(fits)):
            twin = rivals[0].name if rivals else "something else"
            self._ambiguity = (
                f"it has moved unseen and looks like {twin}; put it back, or scan again"
            )
        elif is_own or self.palette is None or not self._may_be_covered(view):
            self.fit = fit

    def lose(self, why: str) -> None:
        self.fit, self._why = None, why

    def conclude(self, view: TableView) -> Tracked:
        """Take this frame's fit as the truth, and learn from it."""
        if self.fit is None:
            return Tracked(None, self._ambiguity or self._why)
        now, pose = view.frame.time, self.fit.pose.copy()
        is_fresh = 0 < now - self._seen_at < _BRIEFLY
        if (angle := self._angle(view, pose, is_fresh)) is None:
            return Tracked(None, "its print, which gives its angle, is not recognised")
        pose[2] = angle
        is_steady = is_fresh and self._distance(pose) < _NEARBY
        self._velocity = is_steady * 0.7 * (pose - self.pose) / max(now - self._seen_at, 0.01)
        self.pose, self._seen_at, self._ambiguity = pose, now, ""
        if abs(now - self._learnt_at) > _LEARNING_PERIOD:
            self._learn(view, self.fit)
        x, y, theta = compose(pose, -self._centre).tolist()
        return Tracked((x, y, float(wrap_angle(theta))))

    def overlaps(self, pose: Array, other: "_Target") -> bool:
        """Whether it would, at this pose, lie in the other, which must have been seen."""
        reach = self.rim.radius + other.rim.radius
        if other.fit is None or math.dist(pose[:2], other.fit.pose[:2]) > reach:
            return False
        ours, theirs = self._footprint(pose), other._footprint(other.fit.pose)
        return bool(ours.intersection(theirs).area > 0.25 * min(ours.area, theirs.area))

    def _tried(self, view: TableView, pose: Array, is_fresh: bool) -> tuple[EdgeFit, str]:
        """The fit near a pose, and what speaks against it."""
        fit = self.rim.fit(view, pose, self.palette or Palette())
        if self.palette is None and fit.support > _TO_FOLLOW[0]:
            first = Palette()
            first.learn(self._top(view, fit.pose)[0], fit.outside)
            fit = self.rim.fit(view, fit.pose, first)
        support, firmness = _TO_FOLLOW if is_fresh else _TO_FIND
        if fit.support < support or fit.firmness < firmness:
            is_covered = fit.hidden > (1 - fit.support) / 2
            return fit, _HIDDEN if is_covered else "too little of its outline is seen"
        colours, heights = self._top(view, fit.pose)
        heights = heights[np.isfinite(heights)]
        miss = abs(np.median(heights) - self.rim.height) if len(heights) > len(colours) / 2 else 0
        if miss > self.rim.height_tolerance + DEPTH_DOUBT / 2:
            return fit, "what lies there has another height"
        if fit.contradicted > _MOST_CONTRADICTED:
            return fit, "what lies there has another outline"
        if self.palette and self.palette.has(colours).sum() <= (0.3 if is_fresh else 0.6) * len(
            colours
        ):
            return fit, "what lies there has other colours"
        return fit, ""

    def _top(self, view: TableView, pose: Array) -> tuple[Image, Array]:
        """The colours and the heights at points of its top that are in view."""
        points = at_height(transform_points(pose, self._interior), self.rim.height)
        is_seen = ~view.is_hidden(points, self.rim.height + self.rim.height_tolerance)
        return view.colours(view.camera.project(points))[is_seen], view.heights(points)[is_seen]

    def _angle(self, view: TableView, pose: Array, is_fresh: bool) -> float | None:
        """Of the angles that the outline allows, that of the print, or else the nearest."""
        period = math.tau / self._order
        nearest = self.pose[2] + (not self.rim.is_round) * math.remainder(
            pose[2] - self.pose[2], period
        )
        is_followed = is_fresh and self.searched_at != view.frame.time
        if self._print is None or (is_followed and not self.rim.is_round):
            return nearest
        seen = Print(view, self.rim.shape, np.array([*pose[:2], nearest]), self.rim.height)
        if not self.rim.is_round:
            likeness = self._print.likeness(seen, turns := period * np.arange(self._order))
            return nearest + turns[likeness.argmax()] * (likeness.max() > _LEAST_LIKENESS)
        for reach, step in ((15 if is_followed else 180, 3), (2, 1)):
            turns = np.radians(np.arange(-reach, reach + 1, step)) + nearest - self.pose[2]
            likeness = self._print.likeness(seen, turns)
            nearest = self.pose[2] + turns[likeness.argmax()]
        bend, slope, _ = np.polyfit(turns, likeness, 2)
        is_known = likeness.max() > _LEAST_LIKENESS and bend < 0
        return self.pose[2] + np.clip(-slope / (2 * bend), *turns[[0, -1]]) if is_known else None

    def _learn(self, view: TableView, fit: EdgeFit) -> None:
        self._learnt_at = view.frame.time
        own = np.vstack([self._top(view, fit.pose)[0], fit.inside])
        if self.palette is None:
            self.palette = Palette()
            self.palette.learn(own, fit.outside)
            seen = Print(view, self.rim.shape, self.pose, self.rim.height)
            if self._has_angle and self._order > 1 and seen.shows_angle(_LEAST_INK):
                self._print = seen
        else:  # Whatever covers the object must not pass for one of its colours.
            self.palette.learn(own[: len(own) * (fit.support > 0.9)], fit.outside, 0.1)

    def _is_like(self, other: "_Target", view: TableView, fit: EdgeFit) -> bool:
        """Whether what has been found might as well be the other."""
        colours = self._top(view, fit.pose)[0]
        if other.palette and other.palette.has(colours).sum() < len(colours) / 2:
            return False
        doubt = self.rim.height_tolerance + other.rim.height_tolerance + DEPTH_DOUBT
        ours, theirs = self._footprint(np.zeros(3)), other._footprint(np.zeros(3))
        return (
            abs(self.rim.height - other.rim.height) < doubt
            and abs(self.rim.radius - other.rim.radius) < _ALIKE
            and abs(ours.area - theirs.area) < _ALIKE * ours.length / 2
        )

    def _may_be_covered(self, view: TableView) -> bool:
        """Whether it may still be where it was, so that what looks like it is something else."""
        return len(self._top(view, self.pose)[0]) < len(self._interior) / 2

    def _differs(self, one: EdgeFit, other: EdgeFit) -> bool:
        ours, theirs = (self._footprint(each.pose).exterior for each in (one, other))
        return bool(ours.hausdorff_distance(theirs) > 2 * _SAME_OUTLINE)

    def _repeats(self, turn: float) -> bool:
        turned = transform_points((0, 0, turn), self.rim.shape.outline())
        return bool(np.abs(self.rim.shape.clearance(turned)).max() < _SAME_OUTLINE)

    def _footprint(self, pose: Array) -> geometry.Polygon:
        return geometry.Polygon(transform_points(pose, self.rim.shape.outline()))

    def _distance(self, pose: Array) -> float:
        return math.dist(pose[:2], self.pose[:2])
