"""A script's way to the running nodes."""

import contextlib
import math
import os
import time
import uuid
from collections.abc import Callable, Iterable
from typing import Any

from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from std_srvs.srv import Trigger

from ..action import Slide
from ..control import Phase, SlideResult, Status
from ..nodes.common import messages
from ..nodes.common.heartbeat import new_identity
from ..planning import Plan, ReasonCode
from ..scenario import Control, Goal, Obstacle, Scenario, Tolerance, dump_scenario
from ..srv import PlanSlide
from ..wire import contents, topics
from ..wire.obstacles import obstacle_contents
from .client import client_node, spin_once
from .interrupts import interrupts_held, take_interrupts
from .liveness import PlannerWatch, Pulse

_PLANNING_TIME = 120.0  # s
_LIFTING_TIME = 60.0  # s


class SlideClient:
    """A context manager with a ROS context of its own. Each call blocks until it is done.

    It raises `TimeoutError` where the nodes do not answer within `timeout` seconds, and
    `RuntimeError` where they refuse.
    """

    def __init__(self, namespace: str = "", timeout: float = 10.0) -> None:
        self._namespace, self._timeout = "/" + namespace.strip("/"), timeout
        self._open = contextlib.ExitStack()
        self._state: Any = None
        self._on_feedback: Callable[[Any], None] | None = None
        self._on_plan: Callable[[Plan], None] | None = None

    def __enter__(self) -> "SlideClient":
        with contextlib.ExitStack() as stack:
            with interrupts_held():
                self._node = stack.enter_context(
                    client_node(f"operator_{os.getpid()}", self._namespace)
                )
                self._action = ActionClient(self._node, Slide, "slide")
                stack.callback(self._action.destroy)
                self._pulse = Pulse(self._node)
                self._planner = PlannerWatch(self._node, self._timeout)
                state = topics.CONTROLLER_STATE
                self._node.create_subscription(
                    messages.message_class(state.type), state.name, self._hear, messages.newest()
                )
                self._node.create_subscription(
                    messages.message_class(topics.PLAN.type), topics.PLAN.name, self._hear_plan, 1
                )
            self._open = stack.pop_all()
        return self

    @interrupts_held()
    def __exit__(self, *_: object) -> None:
        self._open.close()

    @interrupts_held()
    def status(self) -> Status:
        """The controller's next report."""
        spin_once(self._node)  # one that waited in the queue may be old
        self._state = None
        self._until(lambda: self._state, "force_controller", self._timeout)
        return messages.status(self._state)

    @interrupts_held()
    def object_pose(self) -> tuple[float, float, float]:
        """Where the object is now."""
        deadline = time.monotonic() + self._timeout
        while (status := self.status()).object_pose is None or status.code == ReasonCode.POSE_LOST:
            if time.monotonic() > deadline:
                raise RuntimeError(f"the object's pose is not known ({status.reason})")
        x, y, angle = status.object_pose.tolist()
        return x, y, math.remainder(angle, math.tau)

    @interrupts_held()
    def preview(
        self, goal: Goal, obstacles: Iterable[Obstacle] = (), *, scenario: Scenario | None = None
    ) -> Plan:
        """What `slide` would try from where the object is. Nothing moves."""
        content = _request(goal, obstacles, scenario, scenario.tolerance if scenario else None)
        request = messages.fill(PlanSlide.Request(), content)
        return messages.plan(self._call(PlanSlide, "plan_slide", request, _PLANNING_TIME).plan)

    @interrupts_held()
    def slide(
        self,
        goal: Goal,
        tolerance: Tolerance | None = None,
        on_feedback: Callable[[Any], None] | None = None,
        obstacles: Iterable[Obstacle] = (),
        *,
        scenario: Scenario | None = None,
        return_hand: bool = False,
        on_plan: Callable[[Plan], None] | None = None,
    ) -> SlideResult:
        """Slide to `goal`. `obstacles` add to those of the nodes' scenario, for this slide.

        With `scenario`, the slide obeys its force limit and speed where they are stricter than the
        nodes', and is refused if its object is not theirs. With `return_hand`, the hand goes back
        to where it began. `on_plan` is given each plan that the slide follows.

        On Ctrl-C it cancels, waits for the finger to lift, and then passes the interrupt on. If
        this process dies, the planner cancels.
        """
        content = _request(goal, obstacles, scenario, tolerance)
        content |= {"client": new_identity(), "return_hand": return_hand}
        self._until(self._action.server_is_ready, "the planner", self._timeout)
        self._on_feedback, self._on_plan = on_feedback, on_plan
        cancel, message = CancelGoal.Request(), messages.fill(Slide.Goal(), content)
        cancel.goal_info.goal_id.uuid = list(uuid.uuid4().bytes)
        take_interrupts()  # rather than start what would be cancelled
        sent = self._action.send_goal_async(message, self._hear_feedback, cancel.goal_info.goal_id)
        self._planner.follow()
        try:
            with self._pulse.beating(content["client"]):
                return self._result_or_cancel(sent)
        finally:
            self._on_plan = None
            if not sent.done():  # DDS may drop its answer to a new client, and the slide then runs
                with contextlib.suppress(TimeoutError):
                    self._call(CancelGoal, "slide/_action/cancel_goal", cancel, self._timeout)

    def stop(self) -> str:
        """Stop the arm where it is, until `reset`."""
        return self._trigger("stop")

    def reset(self) -> str:
        """Clear a fault."""
        return self._trigger("reset")

    @interrupts_held()
    def lift(self) -> str:
        """Take the finger straight up, also from a fault, and wait until it is."""
        before = self.status()
        self._trigger("lift")
        deadline = time.monotonic() + _LIFTING_TIME
        while (status := self.status()).phase == Phase.LIFT:
            if time.monotonic() > deadline:
                raise TimeoutError("the finger is still lifting; check the arm")
        expected = (before.code, ReasonCode.STOP_REQUESTED)
        if status.phase == Phase.FAULT and status.code not in expected:
            raise RuntimeError(f"the lift was stopped ({status.reason})")
        return "the finger is up" + (
            "; reset clears the fault" if status.phase == Phase.FAULT else ""
        )

    def _result_or_cancel(self, sent: Any) -> SlideResult:
        try:
            return self._result(sent)
        except TimeoutError:
            raise
        except BaseException:  # Ctrl-C, or an error in the caller's `on_feedback`
            self._until(sent.done, "the planner", self._timeout)
            self._on_feedback = None
            sent.result().cancel_goal_async()
            self._result(sent)
            raise

    def _result(self, sent: Any) -> SlideResult:
        self._until(sent.done, "the planner", self._timeout)
        answer = sent.result().get_result_async()
        while not answer.done():
            spin_once(self._node)
            self._planner.check()
        return messages.slide_result(answer.result().result)

    @interrupts_held()
    def _trigger(self, name: str) -> str:
        answer = self._call(Trigger, f"force_controller/{name}", Trigger.Request(), self._timeout)
        if not answer.success:
            raise RuntimeError(answer.message)
        return str(answer.message)

    def _call(self, kind: Any, name: str, request: Any, timeout: float) -> Any:
        client = self._node.create_client(kind, name)
        try:
            self._until(client.service_is_ready, name, self._timeout)
            answer = client.call_async(request)
            self._until(answer.done, name, timeout)
            return answer.result()
        finally:
            self._node.destroy_client(client)

    def _hear(self, message: Any) -> None:
        self._state = message

    def _hear_plan(self, message: Any) -> None:
        if self._on_plan is not None:
            self._on_plan(messages.plan(message))

    def _hear_feedback(self, message: Any) -> None:
        self._planner.note_feedback()
        if self._on_feedback is not None:
            self._on_feedback(message.feedback)

    def _until(self, condition: Callable[[], Any], who: str, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(
                    f"{who} does not answer in the namespace {self._namespace}; "
                    "check that the nodes run, and ROS_DOMAIN_ID"
                )
            spin_once(self._node)


def _request(
    goal: Goal,
    obstacles: Iterable[Obstacle],
    scenario: Scenario | None,
    tolerance: Tolerance | None,
) -> contents.Content:
    """A scenario limits only what it speaks of: one with just a goal has no force range."""
    content = contents.goal(goal) | {"obstacles": obstacle_contents(obstacles)}
    if tolerance is not None:
        content |= {"position_tolerance": tolerance.position, "angle_tolerance": tolerance.angle}
    if scenario is None:
        return content
    if scenario.finger_section:
        content["max_force"] = scenario.force_range[1]
    if scenario.finger_section or scenario.control != Control():
        content["max_speed"] = scenario.control.speed
    if scenario.object_section:
        content["object"] = dump_scenario(
            Scenario(
                object_section=scenario.slider,
                height=scenario.height,
                height_tolerance=scenario.height_tolerance,
            )
        )
    return content
