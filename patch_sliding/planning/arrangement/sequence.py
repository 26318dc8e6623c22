"""Choosing the order of the slides. Each step is proven by a plan among the other objects.

An object goes to its goal as soon as it can. Only when none can is one parked: either one that lies
on another's goal, as in a swap or a cycle, or those that bar another's way.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

from numpy.typing import ArrayLike

from ...mechanics import wrap_angle
from ...mechanics.arrays import Array
from ...reasons import CANCELLED, PLANNED, HasReason, Reason, ReasonCode
from ...scenario.scenario import Scenario
from ...scenario.setup import Setup
from ...scenario.task import EdgeGoal, Goal, Tolerance
from ..attempt import PlanRequest
from ..goals import settled
from ..plan import NoPlan, Plan
from ..planner import MOCK_REACH, first_plan, things_to_try
from ..search.effort import Cancelled
from ..workspace import Reach
from .layout import Area, TableLayout
from .parking import parking_places

_PLACES_TRIED = 4  # This many parking places are tried for one object, in each of two passes.
_THERE = 0.5  # An object counts as at its goal within this share of the tolerance.
_MOST_MOVES = 4  # The search gives up after this many moves for each object.


@dataclass(frozen=True, eq=False)
class ObjectStep:
    """One slide of an arrangement."""

    name: str
    goal: Goal
    pose: Array  #: The pose that `goal` stands for.
    is_parking: bool = False
    plan: Plan | None = None  #: The plan that proved it. The slide plans anew from measured poses.


@dataclass(frozen=True, eq=False)
class Arrangement(HasReason):
    """The slides that bring every object to its goal or, if there are none, the reason."""

    feasible: bool
    why: Reason
    steps: tuple[ObjectStep, ...] = ()


def plan_arrangement(
    scenario: Scenario,
    poses: Mapping[str, ArrayLike] | None = None,
    *,
    reach: Reach | None = None,
    arrived: Collection[str] = (),
    is_cancelled: Callable[[], bool] = lambda: False,
) -> Arrangement:
    """The steps from `poses`, which default to the objects' starts.

    The objects in `arrived` are known to be at their goals. `reach` and `is_cancelled` are as for
    `plan_slide`.
    """
    poses = poses or {each.name: each.start for each in scenario.table_objects}
    try:
        layout = TableLayout(scenario, poses)
        search = _OrderSearch(layout, scenario.task.tolerance, reach or MOCK_REACH, is_cancelled)
        return Arrangement(True, PLANNED, search.run(arrived))
    except NoPlan as refusal:
        return Arrangement(False, refusal.reason)
    except Cancelled:
        return Arrangement(False, CANCELLED)


class _OrderSearch:
    def __init__(
        self,
        layout: TableLayout,
        tolerance: Tolerance,
        reach: Reach,
        is_cancelled: Callable[[], bool],
    ) -> None:
        self._layout, self._tolerance, self._reach = layout, tolerance, reach
        self._is_cancelled = is_cancelled
        self._steps: list[ObjectStep] = []
        self._pending: list[str] = []
        self._waits_for: dict[str, str] = {}  # A parked object comes back once that one has passed.

    def run(self, arrived: Collection[str]) -> tuple[ObjectStep, ...]:
        layout = self._layout
        self._pending = [n for n in layout.objects if n not in arrived and not self._is_there(n)]
        while self._pending:
            has_tried_enough = len(self._steps) > _MOST_MOVES * len(layout.objects)
            if has_tried_enough or not self._make_a_move():
                raise self._refusal()
        return tuple(self._steps)

    def _make_a_move(self) -> bool:
        """The cheaper remedies come first."""
        ready = self._ready()
        return (
            any(self._finish(name, brief=True) for name in ready)
            or any(self._finish(name, brief=False) for name in ready)
            or any(self._park(name) for name in self._on_goals())
            or any(self._clear_way(name) for name in ready)
        )

    def _ready(self) -> list[str]:
        """The objects whose goals are free. Those whose goals would bar another's way come last."""
        layout, pending = self._layout, self._pending
        corridors = {name: layout.corridor(name) for name in pending}

        def hindrance(name: str) -> tuple[int, int]:
            ways = (corridors[other] for other in pending if other != name)
            barred = sum(layout.at_goal[name].intersects(way) for way in ways)
            return len(layout.within(corridors[name], but=name)), barred

        is_due = (name for name in pending if self._waits_for.get(name) not in pending)
        return sorted((name for name in is_due if not layout.on_goal_of(name)), key=hindrance)

    def _on_goals(self) -> list[str]:
        """The objects on another's goal. The first is the one whose leaving frees the most."""
        needs = {name: set(self._layout.on_goal_of(name)) for name in self._pending}

        def still_stuck(gone: str) -> int:
            stuck = {name: others - {gone} for name, others in needs.items()}
            while free := [name for name, others in stuck.items() if not others & stuck.keys()]:
                stuck = {name: others for name, others in stuck.items() if name not in free}
            return len(stuck)

        occupants = [n for n in self._layout.objects if any(n in each for each in needs.values())]
        return sorted(occupants, key=lambda n: (still_stuck(n), self._layout.objects[n].radius))

    def _finish(self, name: str, brief: bool) -> bool:
        goal = self._goal(name)
        plan = self._plan(self._layout.setup_among_others(name), name, goal, brief=brief)
        if plan.feasible:
            self._take(ObjectStep(name, goal, self._layout.targets[name], plan=plan))
        return plan.feasible

    def _clear_way(self, name: str) -> bool:
        """Park those that lie on the way which the object would take if it were alone."""
        layout = self._layout
        alone = self._plan(layout.setups[name], name, self._goal(name), brief=False)
        if not alone.legs:
            return False
        way = layout.swept(name, alone).buffer(layout.table.clearance)
        parked = [other for other in layout.within(way, but=name) if self._park(other, [way])]
        self._waits_for |= dict.fromkeys(parked, name)
        self._waits_for.pop(name, None)
        return bool(parked)

    def _park(self, name: str, keep_out: Iterable[Area] = ()) -> bool:
        """Find a place off the other objects' straight ways or, failing that, any free one."""
        layout, setup = self._layout, self._layout.setup_among_others(name)
        ways = [layout.corridor(other) for other in self._pending if other != name]
        for areas in ([*keep_out, *ways], [*keep_out]):
            for pose in islice(parking_places(layout, name, self._reach, areas), _PLACES_TRIED):
                x, y, angle = pose.tolist()
                if (plan := self._plan(setup, name, (x, y, angle), brief=True)).feasible:
                    self._take(ObjectStep(name, (x, y, angle), pose, is_parking=True, plan=plan))
                    return True
        return False

    def _take(self, step: ObjectStep) -> None:
        self._steps.append(step)
        self._layout.poses[step.name] = step.pose
        self._pending = [name for name in self._pending if name != step.name]
        if step.is_parking:
            self._pending.append(step.name)

    def _plan(self, setup: Setup, name: str, goal: Goal, brief: bool) -> Plan:
        start = self._layout.poses[name]
        request = PlanRequest(
            start, goal, self._tolerance, self._reach, None, None, self._is_cancelled
        )
        plan = first_plan(request, things_to_try(setup, brief=brief, advise=False))
        if plan.code == ReasonCode.CANCELLED:
            raise Cancelled
        return plan

    def _goal(self, name: str) -> Goal:
        """An edge goal keeps its pose, wherever the object is parked meanwhile."""
        goal, (x, y, angle) = self._layout.objects[name].goal, self._layout.targets[name].tolist()
        if isinstance(goal, EdgeGoal):
            return settled(goal, self._layout.targets[name])
        return x, y, angle

    def _is_there(self, name: str) -> bool:
        dx, dy, turn = self._layout.poses[name] - self._layout.targets[name]
        is_near = math.hypot(dx, dy) <= _THERE * self._tolerance.position
        return is_near and abs(wrap_angle(turn)) <= _THERE * self._tolerance.angle

    def _refusal(self) -> NoPlan:
        """An object that could not reach its goal even alone is the cause, if there is one."""
        layout, causes = self._layout, []
        for name in self._pending:
            label = layout.objects[name].label
            alone = self._plan(layout.setups[name], name, self._goal(name), brief=False)
            if not alone.feasible:
                return NoPlan(alone.code, f"{label}: {alone.why.explanation}")
            blockers = layout.on_goal_of(name) or layout.within(layout.swept(name, alone), name)
            names = " and ".join(layout.objects[other].label for other in blockers)
            causes.append(f"{label} is blocked by {names or 'its neighbours'}")
        return NoPlan(
            ReasonCode.NO_ROUTE,
            f"{', '.join(causes)}, and no free place to park one was found; make room on the table",
        )
