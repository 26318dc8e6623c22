"""Carrying out the planner's action goals, one at a time, for as long as their clients live."""

import math
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future

from ...control.supervision.arranger import Arranger
from ...control.supervision.slide import Report, Slide
from ...reasons import CANCELLED, REPLACED, Reason, ReasonCode
from .clocks import steady_timer
from .heartbeat import ClientWatch, Heart, Lease
from .runtime import BaseNode

#: For slide_record. A goal's two records may come at once, and a late subscriber gets the last few.
KEPT_RECORDS = QoSProfile(depth=20, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_TICK, _FEEDBACK_PERIOD = 0.05, 0.2  # s
_BUSY = Reason(ReasonCode.BUSY, "another slide is under way; cancel it first")
_SHUTDOWN = Reason(ReasonCode.SHUTDOWN, "the planner was shut down")


@dataclass(eq=False)
class ActiveGoal:
    """An action's goal. `feedback` makes the message of the job's progress."""

    handle: Any
    job: Slide | Arranger
    client: Lease
    feedback: Callable[[Report | None], Any]
    may_replace: bool = False
    #: A reason to lift and give up, besides those that its client gives.
    cancel: Reason | None = None
    result: Any = None  #: Set once another goal has taken over in mid-slide.
    phase: str = ""
    told: float = -math.inf

    def cancellation(self) -> Reason | None:
        """Why it should lift and give up, or nothing."""
        if self.client.is_lost:
            return ClientWatch.LOST
        return CANCELLED if self.handle.is_cancel_requested else self.cancel


class GoalRunner:
    """`report` gives the controller's newest."""

    def __init__(self, node: BaseNode, heart: Heart, report: Callable[[], Report | None]) -> None:
        self.is_leaving = False  #: Set it to end every goal at once.
        self._node, self._heart, self._report = node, heart, report
        self._running: ActiveGoal | None = None
        self._next: ActiveGoal | None = None  # It waits to replace the running one.
        self._sleepers: list[Future] = []
        steady_timer(node, _TICK, self._tick)

    @property
    def is_busy(self) -> bool:
        return self._running is not None or self._next is not None

    async def run(self, goal: ActiveGoal) -> Any:
        """The job's result."""
        running = self._running
        is_replaceable = goal.may_replace and running and isinstance(running.job, Slide)
        if self._next or (running and not is_replaceable):
            return goal.job.abandon(None, _BUSY)
        if refused := await self._wait_for_turn(goal):
            return goal.job.abandon(None, refused)
        self._running = goal
        try:
            while (result := goal.result or self._advance(goal)) is None:
                self._heart.set_sliding(goal.job.is_under_way)
                await self.next_tick()
        finally:
            if self._running is goal:
                self._running = None
                self._heart.set_sliding(False)
        return result

    def next_tick(self) -> Future:
        """Await this to let the other callbacks run."""
        self._sleepers.append(Future(executor=self._node.executor))
        return self._sleepers[-1]

    async def _wait_for_turn(self, goal: ActiveGoal) -> Reason | None:
        """The reason to give up, or nothing. Nothing changes until the goal's client is heard."""
        self._next = goal
        try:
            while not (refused := goal.cancellation() or (_SHUTDOWN if self.is_leaving else None)):
                if goal.client.is_heard and self._make_way(goal):
                    break
                self._tell(goal, None)
                await self.next_tick()
        finally:
            self._next = None
        return refused

    def _make_way(self, goal: ActiveGoal) -> bool:
        """Whether the goal may begin. The running one lifts first, unless this can take over."""
        running, report = self._running, self._report()
        if running is None:
            return True
        assert isinstance(goal.job, Slide) and isinstance(running.job, Slide)
        if (
            report
            and not running.cancellation()
            and goal.job.can_take_over(running.job, self._node.rig_time())
        ):
            running.result = goal.job.take_over(running.job, report)
            return True
        running.cancel = REPLACED
        return False

    def _advance(self, goal: ActiveGoal) -> Any:
        report = self._report()
        if self.is_leaving:
            return goal.job.abandon(report, _SHUTDOWN)
        try:
            result = goal.job.advance(self._node.rig_time(), report, goal.cancellation())
        except Exception as error:  # If the node died of it, the goal would never be answered.
            return goal.job.abandon(report, self.internal(error))
        if result is None:
            self._tell(goal, report)
        return result

    def internal(self, error: Exception) -> Reason:
        """Log the exception that is being handled, and return it as a reason."""
        self._node.get_logger().error(traceback.format_exc())
        return Reason(ReasonCode.INTERNAL, f"the planner failed with {error!r}")

    def _tell(self, goal: ActiveGoal, report: Report | None) -> None:
        now, feedback = time.monotonic(), goal.feedback(report)
        if now - goal.told > _FEEDBACK_PERIOD - _TICK / 2 or feedback.phase != goal.phase:
            goal.told, goal.phase = now, feedback.phase
            goal.handle.publish_feedback(feedback)

    def _tick(self) -> None:
        sleepers, self._sleepers = self._sleepers, []
        for sleeper in sleepers:
            sleeper.set_result(None)
