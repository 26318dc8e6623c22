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
from ...reasons import ARRIVED, PLANNED, HasReason, Reason
from ...scenario.scenario import Scenario
from ...scenario.truth import keys_of
from ..state import RigEstimate
from .slide import Progress, refusal
from .supervisor import SlideResult
from .tracked import ObjectTracker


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
    """The verdict on all the objects. The last five fields are as in `SlideResult`."""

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

    @property
    def worst_object(self) -> ObjectResult:
        """The one that is furthest from its goal."""
        return max(self.objects, key=lambda each: (not each.success, each.position_error))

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
    """A slide's own measurement of its object counts until the tracker shows that moved."""

    def __init__(self, scenario: Scenario, tracker: ObjectTracker) -> None:
        self.steps: list[ObjectStep] = []
        self._scenario, self._tracker = scenario, tracker
        self._objects = {each.name: each for each in scenario.table_objects}
        self._results: list[SlideResult] = []
        self._poses: dict[str, Array] = {}
        self._goals = {name: each.goal for name, each in self._objects.items()}
        self._arrived: set[str] = set()

    def note(self, step: ObjectStep, result: SlideResult) -> None:
        """Take in a slide that has ended."""
        self.steps.append(step)
        self._results.append(result)
        if self._goals[step.name] is None:  # It has made way, and must go back.
            x, y, angle = self._poses[step.name].tolist()
            self._goals[step.name] = x, y, angle
        self._poses[step.name] = result.object_pose
        self._arrived.discard(step.name)
        if result.success and not step.is_parking:
            self._goals[step.name] = step.goal
            self._arrived.add(step.name)

    def is_outdated(self) -> bool:
        """Whether any object has been moved since it was last surveyed or slid."""
        return any(map(self._is_unknown, self._objects))

    def survey(self) -> tuple[Scenario, dict[str, Array], set[str]]:
        """The objects with the goals that remain, their poses, and which have arrived."""
        for name in filter(self._is_unknown, self._objects):
            self._poses[name] = self._tracker.pose(name)
            self._arrived.discard(name)
        objects = (replace(each, goal=self._goals[name]) for name, each in self._objects.items())
        return self._scenario.with_objects(objects), dict(self._poses), set(self._arrived)

    def result(self, failure: Reason | None, duration: float) -> ArrangeResult:
        """The verdict as things stand: a success if there is no `failure`."""
        self.survey()
        slides = self._results or [refusal(self._scenario, failure or ARRIVED)]
        peaks = [(each.peak_force, each.peak_side_force, each.peak_torque) for each in slides]
        return ArrangeResult(
            not failure,
            failure or ARRIVED,
            tuple(self._result_of(name, failure) for name in self._objects),
            tuple(self.steps),
            sum(each.attempts for each in slides),
            duration,
            slides[-1].friction,
            slides[-1].rig,
            *np.fmax.reduce(peaks).tolist(),
        )

    def _is_unknown(self, name: str) -> bool:
        pose = self._poses.get(name)
        if pose is None or np.isnan(pose).any():
            return True
        return self._tracker.has_moved(self._objects[name], pose)

    def _result_of(self, name: str, failure: Reason | None) -> ObjectResult:
        pose, goal, tolerance = self._poses[name], self._goals[name], self._scenario.task.tolerance
        try:
            setup = self._scenario.for_object(name).setup
            target = pose if goal is None else goal_pose(setup, goal, pose)
        except NoPlan:
            target = np.full(3, math.nan)
        distance, angle = math.dist(pose[:2], target[:2]), abs(wrap_angle(pose[2] - target[2]))
        is_there = bool(distance <= tolerance.position and angle <= tolerance.angle)
        reason = ARRIVED if is_there else failure or PLANNED
        moves = sum(step.name == name for step in self.steps)
        return ObjectResult(name, is_there, reason, pose, target, distance, float(angle), moves)
