"""Serves the Slide action and the planning service.

Plans are made on other threads, so the heartbeat goes on.
"""

import math
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future

from ..action import Slide as SlideAction
from ..control import Order, SlideResult
from ..control.supervision.slide import Link, Report, Slide, refusal
from ..errors import InputError
from ..msg import SlideRecord
from ..planning import Plan, Reach
from ..planning.plan import NoPlan
from ..planning.policy import preview
from ..reasons import CANCELLED, Reason, ReasonCode
from ..scenario import Scenario
from ..srv import PlanSlide
from ..wire import contents, rig_settings, topics
from ..wire.parameters import Parameter
from .common import messages
from .common.clocks import ros_time, steady_timer
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.goals import with_goal
from .common.heartbeat import ClientWatch, Heart, RecorderWatch
from .common.messages import LATCHED, Outlet, fill, message_class, newest
from .common.runtime import BaseNode, run

_TICK, _FEEDBACK_PERIOD = 0.05, 0.2  # s
_KEPT_RECORDS = QoSProfile(depth=20, durability=DurabilityPolicy.TRANSIENT_LOCAL)

PARAMETERS = (
    rig_settings.SCENARIO,
    *rig_settings.GEOMETRY,
    rig_settings.FLANGE_LINK,
    Parameter(
        "ready_timeout",
        float,
        10.0,
        "How long a goal waits for the other nodes and the inputs (s).",
        (0.5, 120),
    ),
    Parameter(
        "controller_timeout",
        float,
        2.0,
        "Silence of the controller that ends a slide (s).",
        (0.3, 10),
    ),
    Parameter(
        "client_timeout",
        float,
        1.0,
        "Silence of a goal's SlideClient that cancels the slide (s).",
        (0.3, 60),
    ),
    Parameter(
        "refuse_empty_goal",
        bool,
        False,
        "Refuse a goal with no field set, which otherwise slides to the table's origin.",
    ),
)


class Planner(BaseNode):
    awaits = True

    def __init__(self) -> None:
        super().__init__("planner", PARAMETERS)
        settings = self.settings
        self._scenario = rig_settings.told_scenario(settings)
        self._assumed_reach = rig_settings.reach(settings, self._scenario)
        # Each has a thread of its own, so that a slide never queues behind the service.
        self._workers = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._link = Link(
            self._send,
            self._show,
            self._workers[0].submit,
            settings.ready_timeout,
            settings.controller_timeout,
        )
        self._state: tuple[float, Any] | None = None  # with its time of arrival
        self._prediction: Any = None
        self._slide: Slide | None = None
        self._phase, self._last_result, self._leaving = "", "none", False
        self._told = -math.inf
        self._sleepers: list[Future] = []

        self._orders = Outlet(self, topics.ORDER.type, topics.ORDER.name, 1)
        self._records = self.create_publisher(SlideRecord, topics.SLIDE_RECORD.name, _KEPT_RECORDS)
        self._plans = Outlet(self, topics.PLAN.type, topics.PLAN.name, LATCHED)
        for topic, callback in (
            (topics.CONTROLLER_STATE, self._hear_state),
            (topics.SLIDING_STATE, self._hear_model),
        ):
            self.create_subscription(message_class(topic.type), topic.name, callback, newest())
        # In the default group, a callback that awaits would hold up the timers.
        waiting = ReentrantCallbackGroup()
        self.create_service(PlanSlide, "plan_slide", self._serve_plan, callback_group=waiting)
        self._server = ActionServer(
            self,
            SlideAction,
            "slide",
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=waiting,
        )
        self._heart, self._recorder = Heart(self, "planner"), RecorderWatch(self)
        self._client = ClientWatch(self, settings.client_timeout)
        steady_timer(self, _TICK, self._tick)

    def status(self) -> Health:
        values = {"sliding": self._slide is not None, "last_result": self._last_result}
        if self._recorder.is_lost:
            return Health(ERROR, RecorderWatch.LOST, values)
        if self._fresh_report() is None:
            return Health(WARN, "force_controller does not report", values)
        return Health(OK, "running", values)

    def wind_down(self) -> bool:
        self._leaving = True
        self._heart.leave()
        return self._slide is None

    def stop(self) -> None:
        self._leaving = True
        self._heart.leave()
        for worker in self._workers:
            worker.shutdown(wait=False, cancel_futures=True)

    async def _execute(self, handle: Any) -> Any:
        """Every goal is accepted, because a rejection could not carry its reason."""
        began, task, refused = ros_time(self), replace(self._scenario, goal=None), ""
        try:
            self._check_not_empty(handle.request)
            task = with_goal(self._scenario, handle.request)
        except ValueError as error:
            refused = Reason(ReasonCode.BAD_GOAL, str(error))
        if self._slide is not None:
            refused = Reason(ReasonCode.BUSY, "another slide is under way; cancel it first")
        self._record(began, task, None)
        result = refusal(self._scenario, refused) if refused else await self._run(handle, task)
        self._record(began, task, result)
        self._last_result = result.reason
        self.get_logger().info(f"slide: {result.reason}")
        message = fill(SlideAction.Result(), contents.slide_result(result))
        if result.success:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return message

    async def _run(self, handle: Any, task: Scenario) -> SlideResult:
        if self._recorder.is_lost:
            self.get_logger().error(RecorderWatch.LOST)
        self._client.expect(handle.request.client, self.settings.ready_timeout)
        slide = self._slide = Slide(task, self._link, time.monotonic(), handle.request.return_hand)
        try:
            while (result := self._advance(handle, slide)) is None:
                self._heart.set_sliding(slide.supervisor is not None)
                await self._next_tick()
        finally:
            self._slide = None
            self._heart.set_sliding(False)
        return result

    def _check_not_empty(self, request: Any) -> None:
        """A mistyped or forgotten field leaves a goal empty."""
        if request != SlideAction.Goal():
            return
        if self.settings.refuse_empty_goal:
            raise InputError("the goal is empty; to slide to the origin, give a tolerance too")
        self.get_logger().warning(
            "the goal is empty, which means the table's origin; refuse_empty_goal would refuse it"
        )

    def _record(self, began: float, task: Scenario, result: SlideResult | None) -> None:
        content = contents.slide_record(ros_time(self), began, task, result)
        self._records.publish(fill(SlideRecord(), content))

    def _advance(self, handle: Any, slide: Slide) -> SlideResult | None:
        now, report = time.monotonic(), self._report()
        if self._leaving:
            return slide.abandon(report, Reason(ReasonCode.SHUTDOWN, "the planner was shut down"))
        cancel = CANCELLED if handle.is_cancel_requested else ""
        if self._client.is_lost:
            cancel = ClientWatch.LOST
        try:
            # Nothing moves until the client can be heard.
            may_go_on = cancel or self._client.is_heard
            result = slide.advance(now, report, cancel) if may_go_on else None
        except Exception as error:  # if the node died of it, the goal would never be answered
            self.get_logger().error(traceback.format_exc())
            return slide.abandon(
                report, Reason(ReasonCode.INTERNAL, f"the planner failed with {error!r}")
            )
        feedback = contents.progress(slide.progress(report))
        if result is None and (
            now - self._told > _FEEDBACK_PERIOD - _TICK / 2 or feedback["phase"] != self._phase
        ):
            self._told, self._phase = now, feedback["phase"]
            mode = self._prediction.mode if self._prediction else contents.NO_CONTACT
            handle.publish_feedback(fill(SlideAction.Feedback(), {**feedback, "mode": mode}))
        return result

    async def _serve_plan(self, request: Any, response: Any) -> Any:
        try:
            scenario, start = with_goal(self._scenario, request), self._start(request)
        except ValueError as error:
            plan = _no_plan(Reason(ReasonCode.BAD_GOAL, str(error)))
        except NoPlan as refused:
            plan = _no_plan(refused.reason)
        else:
            plan = await self._preview(scenario, start)
        if self._slide is None:
            self._show(plan)
        return fill(response, {"plan": contents.plan(ros_time(self), plan)})

    async def _preview(self, scenario: Scenario, start: Any) -> Plan:
        work = self._workers[1].submit(
            preview,
            scenario,
            start=start,
            reach=self._reach(),
            hover=self._hover(),
            is_cancelled=lambda: self._leaving,
        )
        while not work.done():
            await self._next_tick()
        try:
            return work.result()
        except Exception as error:  # if the node died of it, so would a slide under way
            self.get_logger().error(traceback.format_exc())
            return _no_plan(Reason(ReasonCode.INTERNAL, f"the planner failed with {error!r}"))

    def _reach(self) -> Reach:
        """The controller knows which arm it is. Without one, a preview takes it for an iiwa7."""
        report = self._report()
        return report.reach if report else self._assumed_reach

    def _hover(self) -> Any:
        """Where the finger is, unless a slide will have moved it."""
        report = self._fresh_report()
        return report.status.hand_pose if report and self._slide is None else None

    def _start(self, request: Any) -> Any:
        if request.start:
            return messages.planar_pose(request.start[0])
        report = self._fresh_report()
        if (
            report is None
            or report.status.object_pose is None
            or report.status.code == ReasonCode.POSE_LOST
        ):
            raise NoPlan(
                ReasonCode.START,
                "the object's pose is not known; give a start, or check force_controller's inputs",
            )
        return report.status.object_pose

    def _next_tick(self) -> Future:
        self._sleepers.append(Future(executor=self.executor))
        return self._sleepers[-1]

    def _tick(self) -> None:
        sleepers, self._sleepers = self._sleepers, []
        for sleeper in sleepers:
            sleeper.set_result(None)

    def _hear_state(self, message: Any) -> None:
        self._state = time.monotonic(), message

    def _hear_model(self, message: Any) -> None:
        self._prediction = message

    def _report(self) -> Report | None:
        if self._state is None:
            return None
        heard, state = self._state
        return Report(heard, state.session, messages.status(state), messages.reach(state.reach))

    def _fresh_report(self) -> Report | None:
        report = self._report()
        return (
            report
            if report and time.monotonic() - report.heard < self.settings.controller_timeout
            else None
        )

    def _send(self, session: int, order: Order) -> None:
        self._orders.publish(contents.order(session, order))

    def _show(self, plan: Plan) -> None:
        self._plans.publish(contents.plan(ros_time(self), plan))


def _no_plan(reason: Reason) -> Plan:
    return Plan(False, reason, np.full(3, math.nan))


def main() -> int:
    return run(Planner)


if __name__ == "__main__":
    sys.exit(main())
