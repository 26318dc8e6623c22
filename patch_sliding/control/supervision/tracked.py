"""Where each of several objects lies, and whether those that should lie still do."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations

import numpy as np

from ...mechanics import wrap_angle
from ...mechanics.arrays import Array
from ...reasons import Reason, ReasonCode
from ...scenario.objects import TableObject
from ...scenario.obstacles import Obstacle
from ...scenario.scenario import Scenario
from ...scenario.task import Triple

LOOK = 1.0  #: s of poses that make a sight good enough for a verdict.
_GLANCE = 0.4  # s of poses that show where an object is now.
_LEAST_POSES = 7  # A glance takes this many, so that one noisy pose is never taken for a move.
_LONGEST_ABSENCE = 2.0  # s. No slide begins while an object has been unseen for longer.
_MOVED = 0.003  # m. An object has been moved if any point of it has come this far.
_SAME_PLACE = 0.02  # m. Two objects' markers may sit this differently on them.


class ObjectTracker:
    """Give it every tracked pose with `hear`. It keeps the last place of a hidden object."""

    def __init__(self) -> None:
        #: For each object that was moved aside: where it belongs, and where it was left.
        self.parked: dict[str, tuple[Triple, Array]] = {}
        self._poses: dict[str, deque[tuple[float, Sequence[float]]]] = {}

    def hear(self, now: float, name: str, pose: Sequence[float]) -> None:
        """Take in one object's (x, y, theta)."""
        if not math.isfinite(sum(pose)):
            return
        poses = self._poses.setdefault(name, deque())
        poses.append((now, pose))
        while poses[0][0] < now - LOOK and len(poses) > _LEAST_POSES:
            poses.popleft()

    def pose(self, name: str) -> Array:
        """Where it was last seen, or NaN if it never was."""
        if not (heard := self._poses.get(name)):
            return np.full(3, math.nan)
        enough = heard[max(len(heard) - _LEAST_POSES, 0)][0]
        return self.sight(name, since=min(heard[-1][0] - _GLANCE, enough))

    def sight(self, name: str, since: float) -> Array:
        """The median of its newest poses from the time `since` on, or NaN if there are none."""
        poses = np.array([pose for time, pose in self._poses.get(name, ()) if time >= since])
        if not len(poses):
            return np.full(3, math.nan)
        poses[:, 2] = np.unwrap(poses[:, 2])
        x, y, angle = np.median(poses, axis=0).tolist()
        return np.array([x, y, math.remainder(angle, math.tau)])

    def unseen(self, objects: Iterable[TableObject], since: float) -> Reason | None:
        """The reason that names those of these which have not been seen from `since` on."""
        labels = [
            each.label
            for each in objects
            if each.name not in self._poses or self._poses[each.name][-1][0] < since
        ]
        cure = "check that the cameras see it and the tracker's log, or remove it by set_object"
        words = f"{' and '.join(labels)}: not tracked; {cure}"
        return Reason(ReasonCode.POSE_LOST, words) if labels else None

    def absence(self, now: float, objects: Iterable[TableObject]) -> Reason | None:
        """The reason not to begin if any of these is not being seen, or nothing."""
        return self.unseen(objects, now - _LONGEST_ABSENCE)

    def swap(self, objects: Sequence[TableObject], known: Mapping[str, Array]) -> Reason | None:
        """The reason to stop if one of these has left its `known` pose, and another is there."""
        left = {e.name for e in objects if e.name in known and self.has_moved(e, known[e.name])}
        for one, other in permutations(objects, 2):
            if other.name in left and self.is_near(one, known[other.name]):
                return Reason(
                    ReasonCode.NAMES_SWAPPED,
                    f"{one.label} is reported where {other.label} lay, and was not slid there; "
                    "unless someone has moved them, the tracker has swapped their names",
                )
        return None

    def is_near(self, entry: TableObject, pose: Array) -> bool:
        """Whether it lies roughly at that place, however it is turned."""
        return math.dist(self.pose(entry.name)[:2], pose[:2]) < _SAME_PLACE

    def has_moved(self, entry: TableObject, since: Array) -> bool:
        """Whether it no longer lies at the pose `since`."""
        dx, dy, turn = self.pose(entry.name) - since
        return math.hypot(dx, dy) + entry.radius * abs(wrap_angle(turn)) > _MOVED


class Neighbours:
    """The objects of `scenario` that a slide of the object `name` must keep clear of."""

    def __init__(self, scenario: Scenario, name: str, tracker: ObjectTracker) -> None:
        self._all, self._tracker = scenario.objects, tracker
        self._others = [each for each in scenario.objects if each.name != name]
        self._poses: dict[str, Array] = {}

    def absence(self, now: float) -> Reason | None:
        """Why the slide cannot begin, or nothing."""
        return self._tracker.absence(now, self._all)

    def fix(self) -> list[Obstacle]:
        """Take them to lie where they are now, and return them as obstacles."""
        self._poses = {each.name: self._tracker.pose(each.name) for each in self._others}
        return [each.as_obstacle(self._poses[each.name]) for each in self._others]

    def change(self) -> Reason | None:
        """The reason to give up if one of them has been moved since `fix`, or nothing."""
        for each in self._others:
            if self._tracker.has_moved(each, self._poses[each.name]):
                words = f"{each.label} was seen to leave its place during the slide"
                return Reason(ReasonCode.OBJECT_MOVED, words)
        return None
