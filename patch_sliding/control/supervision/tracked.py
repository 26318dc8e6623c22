"""Where each of several objects lies, and whether those that should lie still do."""

import math
from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from ...mechanics import wrap_angle
from ...mechanics.arrays import Array
from ...reasons import Reason, ReasonCode
from ...scenario.objects import TableObject
from ...scenario.obstacles import Obstacle
from ...scenario.scenario import Scenario

_WINDOW = 0.4  # s of poses, whose median counts
_LONGEST_ABSENCE = 2.0  # s. No slide begins while an object has been unseen for longer.
_MOVED = 0.003  # m. An object has been moved if any point of it has come this far.


class ObjectTracker:
    """Give it every tracked pose with `hear`. It keeps the last place of a hidden object."""

    def __init__(self) -> None:
        self._poses: dict[str, deque[tuple[float, Sequence[float]]]] = {}

    def hear(self, now: float, name: str, pose: Sequence[float]) -> None:
        """Take in one object's (x, y, theta)."""
        if not math.isfinite(sum(pose)):
            return
        poses = self._poses.setdefault(name, deque())
        poses.append((now, pose))
        while poses[0][0] < now - _WINDOW:
            poses.popleft()

    def pose(self, name: str) -> Array:
        """Where it was last seen, or NaN if it never was."""
        if name not in self._poses:
            return np.full(3, math.nan)
        poses = np.array([pose for _, pose in self._poses[name]])
        poses[:, 2] = np.unwrap(poses[:, 2])
        x, y, angle = np.median(poses, axis=0).tolist()
        return np.array([x, y, math.remainder(angle, math.tau)])

    def absence(self, now: float, objects: Iterable[TableObject]) -> Reason | None:
        """The reason not to begin if any of these is not being seen, or nothing."""
        unseen = [
            each.label
            for each in objects
            if each.name not in self._poses
            or now - self._poses[each.name][-1][0] > _LONGEST_ABSENCE
        ]
        cure = "check that the cameras see it and the bridge's log, or remove it by set_object"
        return (
            Reason(ReasonCode.POSE_LOST, f"{' and '.join(unseen)}: not tracked; {cure}")
            if unseen
            else None
        )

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
                return Reason(ReasonCode.OBJECT_MOVED, f"{each.label} was moved during the slide")
        return None
