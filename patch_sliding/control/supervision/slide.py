"""One slide from its goal to its verdict: the supervisor, on a link that may drop messages or lose
the controller.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...mechanics.arrays import Array
from ...planning import FrictionRange, Plan, Reach
from ...reasons import Reason, ReasonCode
from ...scenario import Scenario
from ..state import Order, Phase, Status
from .supervisor import SlideResult, Supervisor

_RESEND = 0.25  # s, until the controller shows that it has the order
_RESET_GRACE = 0.5  # s for the news of a reset to arrive, when a goal follows it at once
_SILENT = Reason(
    ReasonCode.CONTROLLER_SILENT, "force_controller does not report; check that it runs"
)
_RESTARTED = Reason(ReasonCode.CONTROLLER_RESTARTED, "force_controller was restarted or reset")
_BUSY = Reason(ReasonCode.BUSY, "force_controller is still carrying out an earlier order")

Decision = Callable[[], SlideResult | None]


class Report(NamedTuple):
    """The controller's status, and when it arrived on the caller's clock."""

    heard: float
    session: int  #: changes when the controller is restarted or reset
    status: Status
    reach: Reach  #: of its arm


def _decide_at_once(decision: Decision) -> "Future[SlideResult | None]":
    done: Future[SlideResult | None] = Future()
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
    submit: Callable[[Decision], "Future[SlideResult | None]"] = _decide_at_once
    #: s to wait for a controller that is not ready; None leaves that to its guards
    ready_timeout: float | None = None
    controller_timeout: float = math.inf


@dataclass(frozen=True, eq=False)
class Progress:
    """How far a slide has come."""

    phase: str  #: "waiting", "planning", "paused", or a `Phase` in lower case
    reason: str
    attempts: int = 0
    leg: int = 0
    legs: int = 0
    object_pose: Array | None = None
    position_error: float = math.nan
    angle_error: float = math.nan
    force: float = 0.0


def refusal(scenario: Scenario, reason: str) -> SlideResult:
    """The result of a slide that never began."""
    unknown = np.full(3, math.nan)
    return SlideResult(
        False, reason, unknown, unknown, math.nan, math.nan, 0, FrictionRange.of(scenario), math.nan
    )


class Slide:
    """Call `advance` a few times a second until it gives the result.

    A cancel does not wait for a decision that is under way.
    """

    def __init__(
        self, scenario: Scenario, link: Link, now: float, return_hand: bool = False
    ) -> None:
        self._return_hand = return_hand
        self.supervisor: Supervisor | None = None  #: once the controller is ready
        self.order = Order(0, new_slide=True)  #: the newest that the controller has been sent
        self._scenario, self._link, self._accepted = scenario, link, now
        self._session, self._sent = 0, -math.inf
        self._deciding: Future[SlideResult | None] | None = None
        self._cancelled = False

    def advance(self, now: float, report: Report | None, cancel: str = "") -> SlideResult | None:
        """Act on the controller's newest report. `cancel` is a reason to lift and give up."""
        silent = report is None or now - report.heard > self._link.controller_timeout
        if self.supervisor is None:
            return self._begin(now, None if silent else report, cancel)
        assert report is not None
        supervisor, status = self.supervisor, report.status
        if silent:
            return self.abandon(report, _SILENT)
        if report.session != self._session:
            return supervisor.result(status, _RESTARTED)
        if status.phase == Phase.FAULT:
            return supervisor.result(status, status.reason)

        if cancel and not self._cancelled:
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

    def abandon(self, report: Report | None, reason: str) -> SlideResult:
        """End at once. If the controller can still hear, it drops its plan and lifts the finger."""
        if self.supervisor is None or report is None:
            return refusal(self._scenario, reason)
        self.supervisor.cancel(reason)  # which ends its planning
        self._link.send(self._session, Order(self.order.number + 1))
        return self.supervisor.result(report.status, reason)

    def progress(self, report: Report | None) -> Progress:
        """For whoever watches."""
        if self.supervisor is None or report is None:
            return Progress("waiting", report.status.reason if report else _SILENT)
        status = report.status
        pose = np.full(3, math.nan) if status.object_pose is None else status.object_pose
        phase = "paused" if status.paused else status.phase.name.lower()
        if status.phase in (Phase.IDLE, Phase.HOLD):
            phase = "waiting" if self.order.new_slide and not self._deciding else "planning"
        leg = status.leg if status.order == self.order.number else 0
        errors = self.supervisor.errors(pose)
        return Progress(
            phase,
            status.reason,
            self.supervisor.attempts,
            leg,
            len(self.order.legs),
            pose,
            *errors,
            status.force,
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
            self._deciding = self._link.submit(lambda: supervisor.decide(status))
        elif status.order != self.order.number and now - self._sent > _RESEND:
            self._sent = now
            self._link.send(self._session, self.order)

    def _begin(self, now: float, report: Report | None, cancel: str) -> SlideResult | None:
        """Waits until the controller is idle and hears all that it needs.

        Giving up here latches nothing.
        """
        if cancel:
            return refusal(self._scenario, cancel)
        reason, patience = _SILENT, self._link.ready_timeout
        if report is not None:
            status = report.status
            is_ready = (
                status.phase == Phase.IDLE and not status.reason and report.heard > self._accepted
            )
            if is_ready or patience is None:
                assert self._scenario.goal is not None
                self.supervisor = Supervisor(
                    self._scenario,
                    self._scenario.goal,
                    report.reach,
                    status.order + 1,
                    return_hand=self._return_hand,
                )
                self._session = report.session
                return None
            reason = Reason.of(status.reason) if status.reason else _BUSY
            if status.phase == Phase.FAULT:
                reason = reason.followed_by(". This is latched: call force_controller/reset")
                patience = _RESET_GRACE
        return refusal(self._scenario, reason) if now - self._accepted > (patience or 0.0) else None
