"""One goal of the Slide action: the supervisor, on a link that may drop messages or lose the controller."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.recording import contents
from ..control import Order, Phase, SlideResult, Status, Supervisor
from ..planning import FrictionRange, Plan, Reach
from ..scenario import Scenario

_RESEND = 0.25  # s, until the controller shows that it has the order
_RESET_GRACE = 0.5  # s for the news of a reset to arrive, when a goal follows it at once
_SILENT = "controller_silent: force_controller does not report; check that it runs"


class Report(NamedTuple):
    """A controller_state, and when it arrived on the steady clock."""

    heard: float
    session: int
    status: Status


@dataclass(frozen=True)
class Link:
    """What a slide needs of its node."""

    send: Callable[[int, Order], None]  #: to a session of the controller
    show: Callable[[Plan], None]
    worker: Executor
    ready_timeout: float
    controller_timeout: float


def refusal(scenario: Scenario, reason: str) -> SlideResult:
    """The result of a slide that never began."""
    unknown = np.full(3, math.nan)
    return SlideResult(False, reason, unknown, unknown, math.nan, math.nan, 0, FrictionRange.of(scenario), math.nan)


class Slide:
    """Call `advance` a few times a second until it gives the result. While the worker plans, it owns the supervisor."""

    def __init__(self, scenario: Scenario, reach: Reach, link: Link, now: float) -> None:
        self._scenario, self._reach, self._link, self._accepted = scenario, reach, link, now
        self._supervisor: Supervisor | None = None
        self._session, self._order, self._sent = 0, Order(0, new_slide=True), -math.inf
        self._deciding: Future[SlideResult | None] | None = None
        self._cancelled = False

    def advance(self, now: float, report: Report | None, cancel: bool) -> SlideResult | None:
        silent = report is None or now - report.heard > self._link.controller_timeout
        if self._supervisor is None:
            return self._begin(now, None if silent else report, cancel)
        assert report is not None
        supervisor, status = self._supervisor, report.status
        if silent:
            return self.abandon(report, _SILENT)
        if report.session != self._session:
            return supervisor.result(status, "controller_restarted: force_controller was restarted or reset")
        if status.phase == Phase.FAULT:
            return supervisor.result(status, status.reason)

        if self._deciding is not None:
            if not self._deciding.done():
                return None
            result, self._deciding = self._deciding.result(), None
            if result is not None:
                return result
        if cancel and not self._cancelled:
            self._cancelled = True
            supervisor.cancel()
        if supervisor.order is not self._order:
            self._order, self._sent = supervisor.order, -math.inf
            if self._order.legs and supervisor.plan is not None:
                self._link.show(supervisor.plan)
        if status.answers(self._order):
            self._deciding = self._link.worker.submit(supervisor.decide, status)
        elif status.order != self._order.number and now - self._sent > _RESEND:
            self._sent = now
            self._link.send(self._session, self._order)
        return None

    def abandon(self, report: Report | None, reason: str) -> SlideResult:
        """End at once. If the controller can still hear, it drops its plan and lifts the finger."""
        if self._supervisor is None or report is None:
            return refusal(self._scenario, reason)
        self._link.send(self._session, Order(self._order.number + 1))
        return self._supervisor.result(report.status, reason)

    def feedback(self, report: Report | None) -> contents.Content:
        if self._supervisor is None or report is None:
            unknown = {"object_pose": contents.planar_pose(None), "position_error": math.nan, "angle_error": math.nan}
            return {"phase": "waiting", "reason": report.status.reason if report else _SILENT, **unknown}
        status = report.status
        pose = np.full(3, math.nan) if status.object_pose is None else status.object_pose
        position_error, angle_error = self._supervisor.errors(pose)
        phase = "paused" if status.paused else status.phase.name.lower()
        if status.phase in (Phase.IDLE, Phase.HOLD):
            phase = "waiting" if self._order.new_slide and not self._deciding else "planning"
        return {
            "phase": phase,
            "reason": status.reason,
            "attempts": self._supervisor.attempts,
            "leg": status.leg if status.order == self._order.number else 0,
            "legs": len(self._order.legs),
            "object_pose": contents.planar_pose(pose),
            "position_error": position_error,
            "angle_error": angle_error,
            "force": status.force,
        }

    def _begin(self, now: float, report: Report | None, cancel: bool) -> SlideResult | None:
        """Waits until the controller is idle and hears all that it needs. Giving up here latches nothing."""
        if cancel:
            return refusal(self._scenario, "cancelled")
        reason, patience = _SILENT, self._link.ready_timeout
        if report is not None:
            status = report.status
            if status.phase == Phase.IDLE and not status.reason and report.heard > self._accepted:
                assert self._scenario.goal is not None
                self._supervisor = Supervisor(self._scenario, self._scenario.goal, self._reach, status.order + 1)
                self._session = report.session
                return None
            reason = status.reason or "busy: force_controller is still carrying out an earlier order"
            if status.phase == Phase.FAULT:
                reason, patience = f"{reason}. This is latched: call force_controller/reset", _RESET_GRACE
        return refusal(self._scenario, reason) if now - self._accepted > patience else None
