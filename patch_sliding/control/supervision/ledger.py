"""What has become of each object during an arrangement."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...mechanics import wrap_angle
from ...mechanics.arrays import Array
from ...planning.arrangement.sequence import ObjectStep
from ...planning.friction import FrictionRange
from ...planning.goals import goal_pose
from ...planning.plan import NoPlan
from ...reasons import ARRIVED, PLANNED, HasReason, Reason, arrival
from ...scenario.objects import TableObject
from ...scenario.scenario import Scenario
from ...scenario.task import Triple
from ...scenario.truth import keys_of
from ..state import RigEstimate
from .slide import Progress, refusal
from .supervisor import SlideResult
from .tracked import ObjectTracker

_UNKNOWN = np.full(3, math.nan)


@dataclass(frozen=True, eq=False)
class ObjectResult(HasReason):
    """One object's verdict. Without a goal, it is judged by the pose at which it should stay."""

    name: str
    success: bool
    why: Reason
    object_pose: Array
    goal_pose: Array
    position_error: float
    angle_error: float
    moves: int  #: The number of its slides.


@dataclass(frozen=True, eq=False)
class ArrangeResult(HasReason):
    """The verdict on all the objects. The last six fields are as in `SlideResult`."""

    success: bool
    why: Reason
    objects: tuple[ObjectResult, ...]
    steps: tuple[ObjectStep, ...]  #: The slides that were made or, after a preview, would be.
    attempts: int  #: The plans that were tried, in all slides together.
    duration: float
    friction: FrictionRange
    rig: RigEstimate = RigEstimate()
    peak_force: float = math.nan
    peak_side_force: float = math.nan
    peak_torque: float = math.nan
    retries: tuple[str, ...] = ()

    @property
    def worst_object(self) -> ObjectResult:
        """The one that is furthest from its goal."""
        return max(
            self.objects,
            key=lambda each: (not each.success, np.nan_to_num(each.position_error, nan=math.inf)),
        )

    def worst(self) -> SlideResult:
        """The same as one slide's result, with the poses of `worst_object`."""
        shared = keys_of(SlideResult, vars(self.worst_object) | vars(self))
        return SlideResult(**shared, tracking_rms=math.nan)


@dataclass(frozen=True)
class ArrangeProgress:
    """How far an arrangement has come."""

    name: str  #: That of the object which is being slid.
    step: int
    steps: int
    slide: Progress


class Ledger:
    """Where each object should end, and where it was when it was last surveyed or slid."""

    def __init__(self, scenario: Scenario, tracker: ObjectTracker) -> None:
        self.steps: list[ObjectStep] = []
        self._scenario, self._tracker = scenario, tracker
        self._objects = {each.name: each for each in scenario.table_objects}
        self._results: list[SlideResult] = []
        self._poses: dict[str, Array] = {}
        self._goals = {name: each.goal for name, each in self._objects.items()}
        self._homes: dict[str, Triple] = {}  # Those without a goal of their own belong here.
        self._arrived: set[str] = set()

    def note(self, step: ObjectStep, result: SlideResult) -> None:
        """Take in a slide that has ended."""
        name, pose = step.name, result.object_pose
        self.steps.append(step)
        self._results.append(result)
        self._poses[name] = self._tracker.pose(name) if np.isnan(pose).any() else pose
        self._arrived.discard(name)
        self._tracker.parked.pop(name, None)
        if result.success and not step.is_parking:
            self._goals[name] = step.goal
            self._arrived.add(name)
        elif name in self._homes:  # It must go back, if need be in a later arrangement.
            self._goals[name] = self._homes[name]
            self._tracker.parked[name] = self._homes[name], self._poses[name]

    def is_outdated(self) -> bool:
        """Whether any object has been moved since it was last surveyed or slid."""
        moved = (self._tracker.has_moved(self._objects[n], at) for n, at in self._poses.items())
        return any(moved)

    def swap(self) -> Reason | None:
        """The reason to stop if two objects seem to have changed names since then."""
        return self._tracker.swap(self._scenario.table_objects, self._poses)

    def survey(self, since: float) -> tuple[Scenario, dict[str, Array], set[str]]:
        """The objects with the goals that remain, their poses, and which have arrived.

        Each must have been seen from the time `since` on, and only that sight counts.
        """
        for name, entry in self._objects.items():
            self._poses[name] = self._tracker.sight(name, since)
            if entry.goal is None and name not in self._homes:
                self._homes[name] = self._home_of(entry)
            if not self._result_of(name, self._poses[name], None).success:
                self._arrived.discard(name)
                self._goals[name] = self._goals[name] or self._homes[name]
        objects = (replace(each, goal=self._goals[name]) for name, each in self._objects.items())
        return self._scenario.with_objects(objects), dict(self._poses), set(self._arrived)

    def result(self, failure: Reason | None, duration: float, since: float) -> ArrangeResult:
        """A success by the last survey or, with a `failure`, the verdict as things stand.

        An object that has not been seen from the time `since` on is said to be unseen.
        """
        objects = []
        for name, entry in self._objects.items():
            pose = self._tracker.pose(name) if failure else self._poses[name]
            unseen = self._tracker.unseen([entry], since)
            objects.append(self._result_of(name, _UNKNOWN if unseen else pose, unseen or failure))
        slides = self._results or [refusal(self._scenario, failure or ARRIVED)]
        peaks = [(each.peak_force, each.peak_side_force, each.peak_torque) for each in slides]
        normal, sideways, torque = np.fmax.reduce(peaks).tolist()
        return ArrangeResult(
            not failure,
            failure or ARRIVED,
            tuple(objects),
            tuple(self.steps),
            sum(each.attempts for each in slides),
            duration,
            slides[-1].friction,
            slides[-1].rig,
            normal,
            sideways,
            torque,
            retries=tuple(retry for each in slides for retry in each.retries),
        )

    def _home_of(self, entry: TableObject) -> Triple:
        """Where it lies, unless an earlier arrangement has left it parked there."""
        home, left_at = self._tracker.parked.get(entry.name, (None, _UNKNOWN))
        x, y, angle = self._poses[entry.name].tolist()
        return home if home and self._tracker.is_near(entry, left_at) else (x, y, angle)

    def _result_of(self, name: str, pose: Array, failure: Reason | None) -> ObjectResult:
        goal, tolerance = self._goals[name] or self._homes.get(name), self._scenario.task.tolerance
        try:
            setup = self._scenario.for_object(name).setup
            target = pose if goal is None else goal_pose(setup, goal, pose)
        except NoPlan:
            target = _UNKNOWN
        distance, angle = math.dist(pose[:2], target[:2]), abs(wrap_angle(pose[2] - target[2]))
        is_there = bool(distance <= tolerance.position and angle <= tolerance.angle)
        reason = arrival(self._scenario.find(name).has_angle) if is_there else failure or PLANNED
        moves = sum(step.name == name for step in self.steps)
        return ObjectResult(name, is_there, reason, pose, target, distance, float(angle), moves)
