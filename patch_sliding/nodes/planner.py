"""Serves the Slide and Arrange actions, and previews their plans.

Plans are made on other threads, so the heartbeat goes on.
"""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup

from ..action import Arrange
from ..action import Slide as SlideAction
from ..control import Order, SlideResult
from ..control.supervision.arranger import Arranger
from ..control.supervision.slide import Link, Report, Slide, refusal
from ..control.supervision.tracked import Neighbours
from ..errors import InputError
from ..msg import SlideRecord
from ..planning import Plan
from ..planning.plan import NoPlan
from ..planning.planner import plan_slide
from ..reasons import Reason, ReasonCode
from ..scenario import Scenario
from ..srv import PlanSlide
from ..wire import contents, readings, rig_settings, topics
from ..wire.parameters import Parameter
from .common import messages
from .common.clocks import ros_time
from .common.diagnostics import ERROR, OK, WARN, Health
from .common.goal_runner import KEPT_RECORDS, ActiveGoal, GoalRunner
from .common.goals import with_goal, with_goals
from .common.heartbeat import ClientWatch, Heart, RecorderWatch
from .common.messages import LATCHED, Outlet, fill, message_class, newest
from .common.objects import ObjectList
from .common.runtime import BaseNode, run
from .common.target_frames import TargetFrames

PARAMETERS = (
    rig_settings.SCENARIO,
    *rig_settings.GEOMETRY,
    rig_settings.BASE_FRAME,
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
        "start_on_goal_pose",
        bool,
        False,
        "A pose on goal_pose starts a slide, and is not only previewed.",
    ),
    Parameter(
        "goal_pose_object", str, None, "The object that goal_pose is for. If unset, the first one."
    ),
)


class Planner(BaseNode):
    awaits = True

    def __init__(self) -> None:
        super().__init__("planner", PARAMETERS)
        settings, scenario = self.settings, rig_settings.told_scenario(self.settings)
        # Each has a thread of its own, so that a slide never queues behind a preview.
        self._workers = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._link = Link(
            self._send,
            self._show,
            self._workers[0].submit,
            settings.ready_timeout,
            settings.controller_timeout,
        )
        self._state: tuple[float, Any] | None = (
            None  # This is its time of arrival, and the message.
        )
        self._mode, self._last_result = contents.NO_CONTACT, "none"
        self._heart, self._recorder = Heart(self, "planner"), RecorderWatch(self)
        self._client_watch = ClientWatch(self, settings.client_timeout)
        self._goals = GoalRunner(self, self._heart, self._report)
        self._objects = ObjectList(self, scenario, lambda: self._goals.is_busy)
        self._frames = TargetFrames(self, settings)

        self._orders = Outlet(self, topics.ORDER.type, topics.ORDER.name, 1)
        self._records = self.create_publisher(SlideRecord, topics.SLIDE_RECORD.name, KEPT_RECORDS)
        self._plans = Outlet(self, topics.PLAN.type, topics.PLAN.name, LATCHED)
        for topic, callback in (
            (topics.CONTROLLER_STATE, self._hear_state),
            (topics.SLIDING_STATE, self._hear_model),
        ):
            self.create_subscription(message_class(topic.type), topic.name, callback, newest())
        # In the default group, a callback that awaits would hold up the timers.
        waiting = {"callback_group": ReentrantCallbackGroup()}
        self.create_service(PlanSlide, "plan_slide", self._serve_plan, **waiting)
        self.create_subscription(PoseStamped, "goal_pose", self._hear_goal_pose, 1, **waiting)
        self._servers = [
            ActionServer(
                self,
                kind,
                name,
                execute,
                cancel_callback=lambda _: CancelResponse.ACCEPT,
                **waiting,
            )
            for kind, name, execute in (
                (SlideAction, "slide", self._slide),
                (Arrange, "arrange", self._arrange),
            )
        ]
        self._own_client = (
            ActionClient(self, SlideAction, "slide", **waiting)
            if settings.start_on_goal_pose
            else None
        )

    def status(self) -> Health:
        values = {"sliding": self._goals.is_busy, "last_result": self._last_result}
        if self._recorder.is_lost:
            return Health(ERROR, RecorderWatch.LOST, values)
        if self._fresh_report() is None:
            return Health(WARN, "force_controller does not report", values)
        return Health(OK, "running", values)

    def wind_down(self) -> bool:
        self._goals.is_leaving = True
        self._heart.leave()
        return not self._goals.is_busy

    def stop(self) -> None:
        self.wind_down()
        for worker in self._workers:
            worker.shutdown(wait=False, cancel_futures=True)

    async def _slide(self, handle: Any) -> Any:
        """Every goal is accepted, because a rejection could not carry its reason."""
        request, began = handle.request, ros_time(self)
        try:
            task = self._task(request)
        except InputError as error:
            task = self._objects.scenario.first.with_task(goal=None)
            self._record(began, task, None)
            result = refusal(task, Reason(ReasonCode.BAD_GOAL, str(error)))
        else:
            self._record(began, task, None)
            slide = Slide(
                task, self._link, self.rig_time(), request.return_hand, self._neighbours(task)
            )
            result = await self._run(
                handle,
                slide,
                lambda report: fill(
                    SlideAction.Feedback(mode=self._mode), contents.progress(slide.progress(report))
                ),
                request.replace,
            )
        self._record(began, task, result)
        return self._conclude(handle, fill(SlideAction.Result(), contents.slide_result(result)))

    async def _arrange(self, handle: Any) -> Any:
        request, tracker, began = handle.request, self._objects.tracker, 0.0

        def record(task: Scenario, result: SlideResult | None) -> None:
            nonlocal began
            began = ros_time(self) if result is None else began
            self._record(began, task, result)

        def arranger_of(task: Scenario) -> Arranger:
            return Arranger(
                task,
                self._link,
                tracker,
                self.rig_time(),
                return_hand=request.return_hand,
                preview=request.preview,
                on_slide=record,
            )

        try:
            arranger = arranger_of(with_goals(self._objects.scenario, request))
        except InputError as error:
            refused = arranger_of(self._objects.scenario.with_goals({}))
            result = refused.abandon(None, Reason(ReasonCode.BAD_GOAL, str(error)))
        else:
            result = await self._run(
                handle,
                arranger,
                lambda report: fill(
                    Arrange.Feedback(mode=self._mode),
                    contents.arrange_progress(arranger.progress(report)),
                ),
            )
        return self._conclude(handle, fill(Arrange.Result(), contents.arrange_result(result)))

    async def _run(
        self,
        handle: Any,
        job: Slide | Arranger,
        feedback: Callable[[Any], Any],
        may_replace: bool = False,
    ) -> Any:
        if self._recorder.is_lost:
            self.get_logger().error(RecorderWatch.LOST)
        client = self._client_watch.expect(handle.request.client, self.settings.ready_timeout)
        return await self._goals.run(ActiveGoal(handle, job, client, feedback, may_replace))

    def _conclude(self, handle: Any, result: Any) -> Any:
        self._last_result = result.reason
        self.get_logger().info(f"slide: {result.reason}")
        if result.success:
            handle.succeed()
        elif handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return result

    def _task(self, request: Any) -> Scenario:
        """The scenario that a Slide goal or a PlanSlide request asks for. Raises `InputError`."""
        target = request.target
        if not target.header.frame_id and target.pose != PoseStamped().pose:
            raise InputError("target: it names no frame")
        pose = self._frames.on_table(target) if target.header.frame_id else None
        return with_goal(self._objects.scenario, request, pose)

    def _neighbours(self, task: Scenario) -> Neighbours:
        return Neighbours(self._objects.scenario, task.name, self._objects.tracker)

    def _record(self, began: float, task: Scenario, result: SlideResult | None) -> None:
        content = contents.slide_record(ros_time(self), began, task, result)
        self._records.publish(fill(SlideRecord(), content))

    async def _serve_plan(self, request: Any, response: Any) -> Any:
        return fill(response, {"plan": contents.plan(ros_time(self), await self._preview(request))})

    async def _hear_goal_pose(self, message: PoseStamped) -> None:
        """RViz's "2D Goal Pose" comes on this topic."""
        name = self.settings.goal_pose_object or self._objects.scenario.first.name
        message.header.frame_id = message.header.frame_id or "(none)"
        plan = await self._preview(PlanSlide.Request(name=name, target=message))
        if not plan.feasible:
            self.get_logger().warning(f"goal_pose: {plan.reason}")
        elif self._own_client:
            self._own_client.send_goal_async(SlideAction.Goal(name=name, target=message))
        else:
            self.get_logger().info("goal_pose: planned; start_on_goal_pose would carry it out")

    async def _preview(self, request: Any) -> Plan:
        try:
            plan = await self._plan(self._task(request), request)
        except InputError as error:
            plan = _no_plan(Reason(ReasonCode.BAD_GOAL, str(error)))
        except NoPlan as refused:
            plan = _no_plan(refused.reason)
        except Exception as error:  # If the node died of it, so would a slide under way.
            plan = _no_plan(self._goals.internal(error))
        if not self._goals.is_busy:
            self._show(plan)
        return plan

    async def _plan(self, task: Scenario, request: Any) -> Plan:
        """Only the controller knows which arm it is."""
        neighbours, report, fresh = self._neighbours(task), self._report(), self._fresh_report()
        if report is None or report.status.code == ReasonCode.ARM_UNKNOWN:
            raise NoPlan(ReasonCode.ARM_UNKNOWN, "force_controller has not said which arm it is")
        if absence := neighbours.absence(self.rig_time()):
            raise NoPlan(absence.code, absence.explanation)
        work = self._workers[1].submit(
            plan_slide,
            task.with_obstacles(neighbours.fix()),
            start=readings.planar_pose(request.start[0]) if request.start else self._where(task),
            reach=report.reach,
            hover=fresh.status.hand_pose if fresh and not self._goals.is_busy else None,
            is_cancelled=lambda: self._goals.is_leaving,
        )
        while not work.done():
            await self._goals.next_tick()
        return replace(work.result(), name=task.name)

    def _where(self, task: Scenario) -> Any:
        if self._objects.scenario.objects:
            return self._objects.tracker.pose(task.name)
        status = report.status if (report := self._fresh_report()) else None
        if (
            status is None
            or status.object_pose is None
            or status.code == ReasonCode.POSE_LOST
            or status.name
        ):
            raise NoPlan(
                ReasonCode.START,
                "the object's pose is not known; give a start, or check force_controller's inputs",
            )
        return status.object_pose

    def _hear_state(self, message: Any) -> None:
        self._state = self.rig_time(), message

    def _hear_model(self, message: Any) -> None:
        self._mode = message.mode

    def _report(self) -> Report | None:
        if self._state is None:
            return None
        heard, state = self._state
        return Report(heard, state.session, messages.status(state), messages.reach(state.reach))

    def _fresh_report(self) -> Report | None:
        report = self._report()
        return (
            report
            if report and self.rig_time() - report.heard < self.settings.controller_timeout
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
