"""An arrangement from goals to verdict: plan the order, slide each object, look, and plan again."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

from ...planning.arrangement.parking import PARKING_TOLERANCE
from ...planning.arrangement.sequence import Arrangement, ObjectStep, plan_arrangement
from ...reasons import PLANNED, Reason, ReasonCode
from ...scenario.scenario import Scenario
from ..state import Phase
from .ledger import ArrangeProgress, ArrangeResult, Ledger
from .slide import CONTROLLER_SILENT, Link, Progress, Report, Slide
from .supervisor import SlideResult
from .tracked import LOOK, Neighbours, ObjectTracker

_MOST_FAILURES = 4  # The arrangement gives up at this many failed slides.
_MOST_ROUNDS = 10  # It also gives up if it has to plan this often, since things keep being moved.
_PATIENCE = 3.0  # s to wait for the objects to be seen, where the link sets no time-out.
_HIDDEN = 0.3  # s without a pose, after which the hand may be hiding an object.
_PRESSING = (Phase.PRESS, Phase.DRAG, Phase.HOLD)
# After these, another plan from the measured poses may succeed. Anything else ends the arrangement.
_WORTH_REPLANNING = (
    ReasonCode.OBJECT_MOVED,
    ReasonCode.OBSTACLE,
    ReasonCode.NO_ROUTE,
    ReasonCode.ATTEMPTS,
)

#: It is told of each slide when that begins, with None, and when it ends. A verdict that is not
#: the last slide's is told in the same way, so that the newest result is always the true one.
SlideListener = Callable[[Scenario, SlideResult | None], None]


class Arranger:
    """Call `advance` a few times a second until it gives the result, as with `Slide`.

    `scenario` has the objects and their goals. With `preview`, it ends after the first plan.
    Each plan rests on a new sight of every object, and only a plan with no steps is a success.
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
        self._began = self._now = self._touched = now
        self._look_began = self._seen_since = now  # Poses from before the second do not count.
        self._told: Reason | None = None  # The last slide ended so.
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
        swap = self._ledger.swap()
        if self.slide is not None:
            if report and report.status.phase in _PRESSING:
                self._touched = now
            # On its way back, the hand uncovers an object that it hides.
            hidden = self._tracker.unseen(self._scenario.table_objects, now - _HIDDEN)
            self.slide.return_hand = bool(hidden) or (self._return_hand and len(self._steps) == 1)
            result = self.slide.advance(now, report, cancel or swap)
            return None if result is None else self._after_slide(result, swap)
        if failure := cancel or swap:
            return self._end(failure)
        if self._planning is not None:
            return self._adopt(self._planning.result()) if self._planning.done() else None
        if self._steps and not self._ledger.is_outdated():
            self._begin_slide(self._steps[0])
            return None
        if self._steps:
            self._steps, self._look_began, self._seen_since = [], now, now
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
        """Look at every object, and plan from there."""
        looked = self._now - self._look_began
        if looked < LOOK:
            return None
        unseen = self._tracker.unseen(self._scenario.table_objects, self._seen_since)
        self._waiting_for = CONTROLLER_SILENT if report is None else unseen
        if report is None or self._waiting_for:
            is_over = looked > (self._link.ready_timeout or _PATIENCE)
            return self._end(self._waiting_for) if is_over else None
        if self._rounds == _MOST_ROUNDS:
            words = f"after {_MOST_ROUNDS} plans, the objects are still not seen to stay in place"
            return self._end(Reason(ReasonCode.OBJECT_MOVED, words))
        self._rounds += 1
        scenario, poses, arrived = self._ledger.survey(self._seen_since)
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
            neighbours=Neighbours(self._scenario, step.name, self._tracker),
            continues=bool(self._ledger.steps),
        )
        self._on_slide(self._task, None)

    def _after_slide(self, result: SlideResult, swap: Reason | None) -> ArrangeResult | None:
        self._note(result)
        if swap:  # The slide's own reason may be a fault that the jump has latched.
            is_same = result.success or result.code == swap.code
            return self._end(swap if is_same else swap.followed_by(f" ({result.reason})"))
        if result.success:
            return None
        self._failures, self._steps = self._failures + 1, []
        if result.code in _WORTH_REPLANNING and self._failures < _MOST_FAILURES:
            return None
        label = self._scenario.find(self._task.name).label
        return self._end(result.why.followed_by(f" (while sliding {label})"))

    def _note(self, result: SlideResult) -> None:
        assert self.slide is not None
        # What the hand hides where it ends was seen while it went there.
        self._seen_since = self._touched if self.slide.order.return_hand else self._now
        self.slide, self._look_began, self._told = None, self._now, result.why
        self._ledger.note(self._steps.pop(0), result)
        self._on_slide(self._task, result)

    def _end(self, failure: Reason | None) -> ArrangeResult:
        self._has_ended = True
        # An end that comes before a look is over has only the poses of the moment before.
        has_looked = self._now - self._look_began >= LOOK
        since = self._seen_since - (0.0 if has_looked else LOOK)
        result = self._ledger.result(failure, self._now - self._began, since)
        if not self._preview and not (self._told and self._told.code == result.code):
            task = self._scenario.for_object(result.worst_object.name)
            self._on_slide(task, None)
            self._on_slide(task, result.worst())
        return result
