"""An arrangement from goals to verdict: plan the order, slide each object, and plan again."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

from ...planning.arrangement.parking import PARKING_TOLERANCE
from ...planning.arrangement.sequence import Arrangement, ObjectStep, plan_arrangement
from ...reasons import PLANNED, Reason, ReasonCode
from ...scenario.scenario import Scenario
from .ledger import ArrangeProgress, ArrangeResult, Ledger
from .slide import CONTROLLER_SILENT, Link, Progress, Report, Slide
from .supervisor import SlideResult
from .tracked import Neighbours, ObjectTracker

_MOST_FAILURES = 4  # The arrangement gives up at this many failed slides.
_MOST_ROUNDS = 10  # It also gives up if it has to plan this often, since things keep being moved.
_PATIENCE = 1.0  # s to wait for the objects to be seen, where the link sets no time-out
# After these, another plan from the measured poses may succeed. Anything else ends the arrangement.
_WORTH_REPLANNING = (
    ReasonCode.OBJECT_MOVED,
    ReasonCode.OBSTACLE,
    ReasonCode.NO_ROUTE,
    ReasonCode.ATTEMPTS,
)

#: It is told of each slide when that begins, with None, and when it ends.
SlideListener = Callable[[Scenario, SlideResult | None], None]


class Arranger:
    """Call `advance` a few times a second until it gives the result, as with `Slide`.

    `scenario` has the objects and their goals. With `preview`, it ends after the first plan.
    """

    def __init__(
        self,
        scenario: Scenario,
        link: Link,
        tracker: ObjectTracker,
        now: float,
        *,
        return_hand: bool = False,
        preview: bool = False,
        on_slide: SlideListener = lambda task, result: None,
    ) -> None:
        self.slide: Slide | None = None  #: The one under way.
        self._scenario, self._link, self._tracker = scenario, link, tracker
        self._return_hand, self._preview, self._on_slide = return_hand, preview, on_slide
        self._began = self._now = now
        self._ledger = Ledger(scenario, tracker)
        self._steps: list[ObjectStep] = []  # The first is that of the slide under way.
        self._task = scenario.first
        self._planning: Future[Arrangement] | None = None
        self._rounds = self._failures = 0
        self._has_ended = False
        self._waiting_for: Reason | None = None

    @property
    def is_under_way(self) -> bool:
        """Whether the controller has had an order of it, or is about to."""
        return self._rounds > 0 and not self._preview

    def advance(
        self, now: float, report: Report | None, cancel: Reason | None = None
    ) -> ArrangeResult | None:
        """Act on the controller's newest report. `cancel` is a reason to lift and give up."""
        self._now = now
        if self.slide is not None:
            result = self.slide.advance(now, report, cancel)
            return None if result is None else self._after_slide(result)
        if cancel:
            return self._end(cancel)
        if self._planning is not None:
            return self._adopt(self._planning.result()) if self._planning.done() else None
        if self._steps and not self._ledger.is_outdated():
            self._begin_slide(self._steps[0])
            return None
        return self._plan(report)

    def abandon(self, report: Report | None, reason: Reason) -> ArrangeResult:
        """End at once. If the controller can still hear, it lifts the finger."""
        if self.slide is not None:
            self._note(self.slide.abandon(report, reason))
        return self._end(reason)

    def progress(self, report: Report | None) -> ArrangeProgress:
        """For whoever watches."""
        done = len(self._ledger.steps)
        if self.slide is not None:
            slide = self.slide.progress(report)
        else:
            slide = Progress("waiting" if self._waiting_for else "planning", self._waiting_for)
        name = self._steps[0].name if self._steps else ""
        return ArrangeProgress(name, done, done + len(self._steps), slide)

    def _plan(self, report: Report | None) -> ArrangeResult | None:
        """Plan from the measured poses. A plan with no steps shows that all is done."""
        if not self._rounds:
            absence = self._tracker.absence(self._now, self._scenario.table_objects)
            self._waiting_for = CONTROLLER_SILENT if report is None else absence
        if report is None or self._waiting_for:
            is_over = self._now - self._began > (self._link.ready_timeout or _PATIENCE)
            return self._end(self._waiting_for) if is_over else None
        if self._rounds == _MOST_ROUNDS:
            return self._end(Reason(ReasonCode.OBJECT_MOVED, "the objects keep being moved"))
        self._rounds += 1
        scenario, poses, arrived = self._ledger.survey()
        self._planning = self._link.submit(
            lambda: plan_arrangement(
                scenario,
                poses,
                reach=report.reach,
                arrived=arrived,
                is_cancelled=lambda: self._has_ended,
            )
        )
        return None

    def _adopt(self, plan: Arrangement) -> ArrangeResult | None:
        self._planning, self._steps = None, list(plan.steps)
        if not plan.feasible:
            return self._end(plan.why)
        if self._preview:
            return replace(self._end(None), why=PLANNED, steps=plan.steps)
        return None if plan.steps else self._end(None)

    def _begin_slide(self, step: ObjectStep) -> None:
        tolerance = PARKING_TOLERANCE if step.is_parking else self._scenario.task.tolerance
        alone = self._scenario.for_object(step.name)
        self._task = alone.with_task(goal=step.goal, tolerance=tolerance)
        self.slide = Slide(
            self._task,
            self._link,
            self._now,
            return_hand=self._return_hand and len(self._steps) == 1,
            neighbours=Neighbours(self._scenario, step.name, self._tracker),
            continues=bool(self._ledger.steps),
        )
        self._on_slide(self._task, None)

    def _after_slide(self, result: SlideResult) -> ArrangeResult | None:
        self._note(result)
        if result.success:
            return None
        self._failures, self._steps = self._failures + 1, []
        if result.code in _WORTH_REPLANNING and self._failures < _MOST_FAILURES:
            return None
        label = self._scenario.find(self._task.name).label
        return self._end(result.why.followed_by(f" (while sliding {label})"))

    def _note(self, result: SlideResult) -> None:
        self.slide = None
        self._ledger.note(self._steps.pop(0), result)
        self._on_slide(self._task, result)

    def _end(self, failure: Reason | None) -> ArrangeResult:
        self._has_ended = True
        return self._ledger.result(failure, self._now - self._began)
