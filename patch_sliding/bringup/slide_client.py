"""A script's way to the running nodes."""

import contextlib
import math
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from std_srvs.srv import Trigger

from ..action import Arrange, Slide
from ..control import Phase, SlideResult, Status
from ..control.supervision.ledger import ArrangeResult
from ..nodes.common import messages
from ..nodes.common.heartbeat import new_identity
from ..nodes.common.objects import POSES_DEPTH
from ..planning import Plan, ReasonCode
from ..scenario import Obstacle, Scenario, Tolerance
from ..scenario.objects import TableObject
from ..scenario.task import Goal
from ..srv import PlanSlide, SetObject
from ..wire import contents, readings, topics
from ..wire.requests import arrange_request, slide_request
from . import graph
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
                    client_node(f"operator_{threading.get_native_id()}", self._namespace)
                )
                self._actions = {
                    name: ActionClient(self._node, kind, name)
                    for name, kind in (("slide", Slide), ("arrange", Arrange))
                }
                for action in self._actions.values():
                    stack.callback(action.destroy)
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
        spin_once(self._node)  # One that waited in the queue may be old.
        self._state = None
        self._until(lambda: self._state, "force_controller", self._timeout)
        return messages.status(self._state)

    @interrupts_held()
    def object_pose(self, name: str = "") -> tuple[float, float, float]:
        """Where the object is now. `name` is the object's, if there are several."""
        if name:
            return self._pose_of(name)
        deadline = time.monotonic() + self._timeout
        while (status := self.status()).object_pose is None or status.code == ReasonCode.POSE_LOST:
            if time.monotonic() > deadline:
                raise RuntimeError(f"the object's pose is not known ({status.reason})")
        x, y, angle = status.object_pose.tolist()
        return x, y, math.remainder(angle, math.tau)

    @interrupts_held()
    def preview(
        self,
        goal: Goal,
        obstacles: Iterable[Obstacle] = (),
        *,
        scenario: Scenario | None = None,
        name: str = "",
    ) -> Plan:
        """What `slide` would try from where the object is. Nothing moves."""
        content = slide_request(
            goal, obstacles, scenario, scenario.task.tolerance if scenario else None
        )
        request = messages.fill(PlanSlide.Request(), content | {"name": name})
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
        name: str = "",
        replace: bool = False,
    ) -> SlideResult:
        """Slide to `goal`. `obstacles` add to those of the nodes' scenario, for this slide.

        With `scenario`, the slide obeys its force limit and speed where they are stricter than the
        nodes', and is refused if its object is not theirs. With `return_hand`, the hand goes back
        to where it began. `on_plan` is given each plan that the slide follows. `name` is the
        object's, if there are several. With `replace`, it takes the place of a slide under way.

        On Ctrl-C it cancels, waits for the finger to lift, and then passes the interrupt on. If
        this process dies, the planner cancels.
        """
        content = slide_request(goal, obstacles, scenario, tolerance)
        content |= {"return_hand": return_hand, "name": name, "replace": replace}
        self._on_feedback, self._on_plan = on_feedback, on_plan
        return messages.slide_result(self._pursue("slide", messages.fill(Slide.Goal(), content)))

    @interrupts_held()
    def arrange(
        self,
        goals: Mapping[str, Goal] | Scenario,
        tolerance: Tolerance | None = None,
        on_feedback: Callable[[Any], None] | None = None,
        obstacles: Iterable[Obstacle] = (),
        *,
        return_hand: bool = False,
        preview: bool = False,
    ) -> ArrangeResult:
        """Bring several objects to their goals, which are given by name or as a scenario.

        A scenario also gives the tolerance, the obstacles and the limits, and its objects must be
        the nodes'. With `preview`, the steps are only planned. The rest is as for `slide`.
        """
        content = arrange_request(goals, obstacles, tolerance)
        content |= {"return_hand": return_hand, "preview": preview}
        self._on_feedback = on_feedback
        return messages.arrange_result(
            self._pursue("arrange", messages.fill(Arrange.Goal(), content))
        )

    @interrupts_held()
    def set_object(self, entry: TableObject) -> str:
        """Add an object, or change the one of that name."""
        return self._set_object(contents.table_object(entry))

    @interrupts_held()
    def remove_object(self, name: str) -> str:
        """Make the nodes forget an object, once it is off the table."""
        return self._set_object({"name": name})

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

    def _pose_of(self, name: str) -> tuple[float, float, float]:
        heard: dict[str, Any] = {}
        topic = topics.OBJECT_POSES
        subscription = self._node.create_subscription(
            messages.message_class(topic.type),
            topic.name,
            lambda message: heard.update(readings.named_poses(message)),
            messages.newest(POSES_DEPTH),
        )
        graph.spin(self._node, self._timeout, until=lambda: name in heard)
        self._node.destroy_subscription(subscription)
        if name not in heard:
            raise RuntimeError(f'"{name}" is not tracked; the tracked ones are {list(heard)}')
        x, y, _, angle = readings.object_pose(heard[name])
        return x, y, angle

    def _set_object(self, content: contents.Content) -> str:
        request = messages.fill(SetObject.Request(), {"object": content})
        return _message_of(self._call(SetObject, "set_object", request, self._timeout))

    def _pursue(self, action: str, message: Any) -> Any:
        """Send a goal, be its living client, and return its result."""
        client, message.client = self._actions[action], new_identity()
        self._until(client.server_is_ready, "the planner", self._timeout)
        cancel = CancelGoal.Request()
        cancel.goal_info.goal_id.uuid = list(uuid.uuid4().bytes)
        take_interrupts()  # This is better than to start what would be cancelled.
        sent = client.send_goal_async(message, self._hear_feedback, cancel.goal_info.goal_id)
        self._planner.follow()
        try:
            with self._pulse.beating(message.client):
                return self._result_or_cancel(sent)
        finally:
            self._on_plan = None
            if not sent.done():  # DDS may drop its answer to a new client, and the slide then runs.
                with contextlib.suppress(TimeoutError):
                    self._call(CancelGoal, f"{action}/_action/cancel_goal", cancel, self._timeout)

    def _result_or_cancel(self, sent: Any) -> Any:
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

    def _result(self, sent: Any) -> Any:
        self._until(sent.done, "the planner", self._timeout)
        answer = sent.result().get_result_async()
        while not answer.done():
            spin_once(self._node)
            self._planner.check()
        return answer.result().result

    @interrupts_held()
    def _trigger(self, name: str) -> str:
        answer = self._call(Trigger, f"force_controller/{name}", Trigger.Request(), self._timeout)
        return _message_of(answer)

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


def _message_of(answer: Any) -> str:
    if not answer.success:
        raise RuntimeError(answer.message)
    return str(answer.message)
