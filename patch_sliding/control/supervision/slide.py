"""One slide from its goal to its verdict: the supervisor, on a link that may drop messages or lose
the controller.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...mechanics.arrays import Array
from ...planning import Plan, Reach
from ...planning.friction import FrictionRange
from ...reasons import REPLACED, HasReason, Reason, ReasonCode
from ...scenario import Scenario
from ..state import Order, Phase, Status
from .supervisor import SlideResult, Supervisor
from .tracked import Neighbours, ObjectTracker

_RESEND = 0.25  # s, until the controller shows that it has the order
_FIRST_LOOK = 1.0  # s to wait for the objects to be seen, where the link sets no time-out
_RESET_GRACE = 0.5  # s for the news of a reset to arrive, when a goal follows it at once
CONTROLLER_SILENT = Reason(
    ReasonCode.CONTROLLER_SILENT, "force_controller does not report; check that it runs"
)
_RESTARTED = Reason(ReasonCode.CONTROLLER_RESTARTED, "force_controller was restarted or reset")
_BUSY = Reason(ReasonCode.BUSY, "force_controller is still carrying out an earlier order")


class Report(NamedTuple):
    """The controller's status, and when it arrived on the caller's clock."""

    heard: float
    session: int  #: changes when the controller is restarted or reset
    status: Status
    reach: Reach  #: of its arm


def _decide_at_once(decision: Callable[[], Any]) -> "Future[Any]":
    done: Future[Any] = Future()
    done.set_result(decision())
    return done


@dataclass(frozen=True)
class Link:
    """The way to the controller.

    The defaults are those of one in the same process, which is always there.
    """

    send: Callable[[int, Order], None]  #: to a session of the controller
    show: Callable[[Plan], None] = lambda plan: None
    #: a decision may take a while
    submit: Callable[[Callable[[], Any]], "Future[Any]"] = _decide_at_once
    #: s to wait for a controller that is not ready; None leaves that to its guards
    ready_timeout: float | None = None
    controller_timeout: float = math.inf


@dataclass(frozen=True, eq=False)
class Progress(HasReason):
    """How far a slide has come."""

    phase: str  #: "waiting", "planning", "paused", or a `Phase` in lower case
    why: Reason | None
    attempts: int = 0
    leg: int = 0
    legs: int = 0
    object_pose: Array | None = None
    position_error: float = math.nan
    angle_error: float = math.nan
    force: float = 0.0
    time_left: float = math.nan


def refusal(scenario: Scenario, reason: Reason) -> SlideResult:
    """The result of a slide that never began."""
    unknown = np.full(3, math.nan)
    return SlideResult(
        False,
        reason,
        unknown,
        unknown,
        math.nan,
        math.nan,
        0,
        FrictionRange.of(scenario.first.setup),
        math.nan,
    )


class Slide:
    """Call `advance` a few times a second until it gives the result.

    A cancel does not wait for a decision that is under way. With `neighbours`, it waits until those
    are seen, and gives up if one is moved. `continues` is as in `Order`.
    """

    def __init__(
        self,
        scenario: Scenario,
        link: Link,
        now: float,
        return_hand: bool = False,
        neighbours: Neighbours | None = None,
        continues: bool = False,
    ) -> None:
        self.return_hand = return_hand  #: It may be changed until the verdict.
        self._continues = continues
        self._neighbours = neighbours or Neighbours(scenario, scenario.name, ObjectTracker())
        self.supervisor: Supervisor | None = None  #: once the controller is ready
        self.order = Order(0, new_slide=True)  #: the newest that the controller has been sent
        self._scenario, self._link, self._accepted = scenario, link, now
        self._session, self._sent = 0, -math.inf
        self._deciding: Future[SlideResult | None] | None = None
        self._cancelled = False
        self._waiting_for: Reason | None = None

    @property
    def is_under_way(self) -> bool:
        """Whether the controller may have an order of it."""
        return self.supervisor is not None

    def advance(
        self, now: float, report: Report | None, cancel: Reason | None = None
    ) -> SlideResult | None:
        """Act on the controller's newest report. `cancel` is a reason to lift and give up."""
        result = self._advance(now, report, cancel)
        return result and replace(result, duration=now - self._accepted)

    def can_take_over(self, other: "Slide", now: float) -> bool:
        """Whether this slide may follow on from one that is under way, without a lift between."""
        if self._scenario.name != other._scenario.name or self._neighbours.absence(now):
            return False
        return other.is_under_way and not other._cancelled

    def take_over(self, other: "Slide", report: Report) -> SlideResult:
        """Begin in the midst of `other`, and return the result with which that ends."""
        assert other.supervisor is not None
        other.supervisor.cancel(REPLACED)  # This ends its planning. Its order is never sent.
        self._continues = True
        self._supervise(report, other.order.number + 1)
        self._session = other._session
        result = other.supervisor.result(report.status, REPLACED)
        return replace(result, duration=self._accepted - other._accepted)

    def _advance(
        self, now: float, report: Report | None, cancel: Reason | None
    ) -> SlideResult | None:
        silent = report is None or now - report.heard > self._link.controller_timeout
        if self.supervisor is None:
            return self._begin(now, None if silent else report, cancel)
        assert report is not None
        supervisor, status = self.supervisor, report.status
        if silent:
            return self.abandon(report, CONTROLLER_SILENT)
        if report.session != self._session:
            return supervisor.result(status, _RESTARTED)
        if status.phase == Phase.FAULT:
            return supervisor.result(status, status.why)

        if not self._cancelled and (cancel := cancel or self._neighbours.change()):
            self._cancelled, self._deciding = True, None
            supervisor.cancel(cancel)
        if self._deciding is not None:
            if not self._deciding.done():
                return None
            result, self._deciding = self._deciding.result(), None
            if result is not None:
                return result
        self._pursue_order(now, supervisor, status)
        return None

    def abandon(self, report: Report | None, reason: Reason) -> SlideResult:
        """End at once. If the controller can still hear, it drops its plan and lifts the finger."""
        if self.supervisor is None or report is None:
            return refusal(self._scenario, reason)
        self.supervisor.cancel(reason)  # which ends its planning
        self._link.send(self._session, Order(self.order.number + 1))
        return self.supervisor.result(report.status, reason)

    def progress(self, report: Report | None) -> Progress:
        """For whoever watches."""
        if self.supervisor is None or report is None:
            return Progress("waiting", self._waiting_for)
        status = report.status
        pose = self.supervisor.pose_in(status)
        phase = "paused" if status.paused else status.phase.name.lower()
        if status.phase in (Phase.IDLE, Phase.HOLD):
            phase = "waiting" if self.order.new_slide and not self._deciding else "planning"
        leg = status.leg if status.order == self.order.number else 0
        errors = self.supervisor.errors(pose)
        return Progress(
            phase,
            status.why,
            self.supervisor.attempts,
            leg,
            len(self.order.legs),
            pose,
            *errors,
            status.force,
            status.time_left if status.order == self.order.number else math.nan,
        )

    def _pursue_order(self, now: float, supervisor: Supervisor, status: Status) -> None:
        """Send the supervisor's order until the controller has it, and have the answer
        decided on.
        """
        if supervisor.order is not self.order:
            self.order, self._sent = supervisor.order, -math.inf
            if self.order.legs and supervisor.plan is not None:
                self._link.show(supervisor.plan)
        if status.answers(self.order):
            supervisor.return_hand = self.return_hand
            self._deciding = self._link.submit(lambda: supervisor.decide(status))
        elif status.order != self.order.number and now - self._sent > _RESEND:
            self._sent = now
            self._link.send(self._session, self.order)

    def _begin(
        self, now: float, report: Report | None, cancel: Reason | None
    ) -> SlideResult | None:
        """Waits until the controller is idle and hears all that it needs.

        Giving up here latches nothing.
        """
        if cancel:
            return refusal(self._scenario, cancel)
        patience, unready = self._link.ready_timeout, None
        if patience is not None:
            unready = _unready(report, self._scenario.name)
        self._waiting_for = unready or self._neighbours.absence(now)
        # A report from before the goal may not show the end of the last slide yet.
        is_current = report is not None and (patience is None or report.heard > self._accepted)
        if report is not None and is_current and not self._waiting_for:
            self._supervise(report, report.status.order + 1)
            return None
        if unready and report is not None and report.status.phase == Phase.FAULT:
            patience = _RESET_GRACE
        is_over = now - self._accepted > (patience or _FIRST_LOOK)
        return refusal(self._scenario, self._waiting_for or CONTROLLER_SILENT) if is_over else None

    def _supervise(self, report: Report, first_order: int) -> None:
        self._session = report.session
        self.supervisor = Supervisor(
            self._scenario,
            self._scenario.required_goal(),
            report.reach,
            first_order,
            self._neighbours.fix(),
            continues=self._continues,
        )


def _unready(report: Report | None, name: str) -> Reason | None:
    """Why the controller cannot begin a slide of the object `name`, or nothing."""
    if report is None:
        return CONTROLLER_SILENT
    status = report.status
    reason = status.why
    if reason and status.phase == Phase.FAULT:
        return reason.followed_by(". This is latched: call force_controller/reset")
    if reason and not (reason.code == ReasonCode.POSE_LOST and status.name != name):
        return reason
    return None if status.phase == Phase.IDLE else _BUSY
