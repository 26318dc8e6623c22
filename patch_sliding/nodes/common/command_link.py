"""The topic on which the arm is commanded: who listens there, and who else commands the arm."""

import functools
import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from types import SimpleNamespace
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.node import Node

from ...hardware.arm import drivers
from ...hardware.arm.chain import Chain
from ...hardware.arm.joint_path import LATENCY
from ...hardware.findings import Finding
from ...hardware.workcell import JOINT_COMMANDS
from ...planning import ReasonCode
from ...reasons import Reason
from ...wire.contents import Content
from ...wire.readings import seconds
from .controller_watch import ControllerWatch
from .driver_topics import command_topic
from .messages import LATCHED, Outlet, message_class, newest, six
from .parameter_query import ParameterQuery

OUR_NODES = ("force_controller", "recorder")
_UNDISCOVERED = "_NODE_NAME_UNKNOWN_"  # The graph's name for a node that is only half discovered.
_REMEMBERED = 500  # This many of our own commands are known again when they come back.
_BUSY = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
_TRANSIT = 0.003  # s that a command may have been on its way when a goal was accepted


class CommandLink:
    """`stop` is called with a reason when the arm is no longer ours to command."""

    def __init__(
        self, node: Node, settings: SimpleNamespace, stop: Callable[[Reason], None]
    ) -> None:
        self.notes: list[str] = []  #: What slows the arm, by its controller's settings.
        self.servo_status = ""  #: Why MoveIt Servo slows or halts the arm.
        self._node, self._stop, self._kind = node, stop, settings.command_type
        topic = command_topic(settings)
        self._outlet, self._type = Outlet(node, topic.type, topic.name, 1), topic.type
        self.topic = self._outlet.publisher.topic_name
        # A controller's topics lie under its node's name.
        self._controller = self.topic.rpartition("/")[0]
        self._queries: dict[tuple[str, tuple[str, ...]], ParameterQuery] = {}
        self._parameters: dict[str, Any] = {}
        takes_joints = self._kind in JOINT_COMMANDS
        self._watch = ControllerWatch(node, self._controller) if takes_joints else None
        self._sent: deque[tuple[float, ...]] = deque(maxlen=_REMEMBERED)
        self._sent_at = -math.inf  # by the controller's clock
        self._problem = "it has not been looked at yet"
        self._has_goal = self._has_given_way = self._hears_servo = False
        node.create_subscription(message_class(topic.type), topic.name, self._hear, newest(10))
        if self._kind == "joint_trajectory":
            action = f"{self._controller}/follow_joint_trajectory/_action"
            node.create_subscription(GoalStatusArray, f"{action}/status", self._hear_goals, LATCHED)
            self._canceller = node.create_client(CancelGoal, f"{action}/cancel_goal")

    def driver_state(self, joints: Sequence[str]) -> drivers.DriverState:
        """Call it once a step, with the driver's names of the chain's joints."""
        if (watch := self._watch) is None:
            return drivers.DriverState()
        watch.poll()
        share = watch.slider
        if watch.state is not None and drivers.SCALING in self._parameters:
            share = min(share, watch.state.speed_scaling_factor)
        share = min(share, 1.0) if share > 0 else 0.0
        return drivers.DriverState(
            drivers.gains(self._parameters, joints), watch.held(joints), share
        )

    def publish(self, content: Content | None) -> None:
        """Nothing goes over another program's command, not even the one that stops our motion."""
        if content is None:
            self._has_given_way = False
        elif rival := self.running_goal():
            self._stop(rival)
        elif not self._has_given_way:
            self._sent.appendleft(self._numbers(self._outlet.publish(content)))
            if self._kind == "joint_trajectory":
                self._sent_at = content["header"]["stamp"] + LATENCY

    def running_goal(self) -> Reason | None:
        """Why the arm is not ours to move at all, or nothing."""
        return self._rival("carries out another program's trajectory") if self._has_goal else None

    def trouble(self) -> Reason | None:
        """Why no slide should start, or nothing."""
        if self._has_goal:
            return self.running_goal()
        if self._problem:
            return Reason(ReasonCode.BAD_COMMAND, f"{self.topic}: {self._problem}")
        return None

    def inspect(self, joints: Sequence[str], chain: Chain) -> None:
        """Look at the arm's controller. Call it a few times a second between slides."""
        finding = listeners_finding(self._node, self.topic, self._type)
        is_known = self._watch is None or self._watch.judge(finding)
        # A controller that has gone is asked anew when it returns, perhaps with other settings.
        owners = [] if finding.problems else controllers_on(self._node, self.topic, self._kind)
        parameters = self._ask(owners, joints)
        if owners and parameters is not None and is_known:
            self._parameters = parameters
            drivers.judge(parameters, self._kind, joints, chain, finding)
        elif owners:
            finding.problems.append(f"waiting for {', '.join(owners)} to answer")
        self._problem, self.notes = next(iter(finding.problems), ""), finding.notes
        if self._kind == "servo" and not self._hears_servo:
            self._listen_to_servo()

    def _ask(self, owners: list[str], joints: Sequence[str]) -> dict[str, Any] | None:
        """The parameters of that one of `owners` which has any, or None while more may come."""
        names = tuple(drivers.parameter_names(self._kind, joints))
        questions = {(owner, names) for owner in owners}
        for question in self._queries.keys() - questions:
            self._node.destroy_client(self._queries.pop(question).client)
        for question in questions - self._queries.keys():
            self._queries[question] = ParameterQuery(self._node, *question)
        answers = [query.poll() for query in self._queries.values()]
        # A silent listener to twists may be a bystander, while a joint controller must answer.
        if self._kind in JOINT_COMMANDS and any(map(self._is_owed, self._queries.values())):
            return None
        return next(filter(None, answers), None if None in answers else {})

    def _is_owed(self, query: ParameterQuery) -> bool:
        """A simulator may serve no parameters. Under ros2_control, the service is yet to come."""
        if query.client.service_is_ready():
            return query.is_unanswered
        manager = "controller_manager", self._controller.rpartition("/")[0] or "/"
        listeners = self._node.get_subscriptions_info_by_topic(self.topic)
        return manager in self._node.get_node_names_and_namespaces() or any(
            each.node_name == _UNDISCOVERED for each in listeners
        )

    def _hear(self, message: Any) -> None:
        numbers = self._numbers(message)
        # An idle joystick's zero twists command nothing, while an empty trajectory stops ours.
        if (self._kind in JOINT_COMMANDS or any(numbers)) and numbers not in self._sent:
            self._has_given_way = self._kind in JOINT_COMMANDS
            self._stop(self._rival("is commanded by another program too"))

    def _hear_goals(self, message: Any) -> None:
        goals = [goal.goal_info for goal in message.status_list if goal.status in _BUSY]
        self._has_goal = bool(goals)
        if rival := self.running_goal():
            self._has_given_way = True
            self._stop(rival)
        for goal in goals:
            # A command that crossed this news has taken the goal's place. Its owner must be told.
            if self._sent_at > seconds(goal.stamp) - _TRANSIT:
                self._canceller.call_async(CancelGoal.Request(goal_info=goal))

    def _rival(self, what: str) -> Reason:
        return Reason(ReasonCode.OTHER_COMMANDER, f"{self._controller} {what}; stop that first")

    def _listen_to_servo(self) -> None:
        """The status has another type in each release, so its publisher is asked which."""
        topic = f"{self._controller}/status"
        for publisher in self._node.get_publishers_info_by_topic(topic):
            if publisher.topic_type in drivers.SERVO_STATUS_TYPES and not self._hears_servo:
                self._hears_servo = True
                hear = functools.partial(self._hear_servo, publisher.topic_type)
                try:
                    kind = message_class(publisher.topic_type)
                except ImportError:
                    self._node.get_logger().warning(f"{topic} is not read; install moveit_msgs")
                else:
                    self._node.create_subscription(kind, topic, hear, newest())

    def _hear_servo(self, message_type: str, message: Any) -> None:
        code = message.code if hasattr(message, "code") else message.data
        self.servo_status, has_halted = drivers.servo_status(message_type, code)
        if has_halted and self._sent and any(self._sent[0]):
            self._stop(Reason(ReasonCode.SERVO_HALTED, f"{self.servo_status}; jog the arm away"))

    def _numbers(self, message: Any) -> tuple[float, ...]:
        """What tells one command from another."""
        if self._kind == "joint_trajectory":
            return tuple(message.points[-1].positions) if message.points else ()
        if self._kind == "joint_positions":
            return tuple(message.data)
        twist = getattr(message, "twist", message)
        return six(twist.linear, twist.angular)


def other_nodes(endpoints: Iterable[Any]) -> list[str]:
    """The full names of the endpoints' nodes, but for our own."""
    return [
        f"{each.node_namespace.rstrip('/')}/{each.node_name}"
        for each in endpoints
        if each.node_name not in OUR_NODES
    ]


def controllers_on(node: Node, topic: str, command_type: str) -> list[str]:
    """The nodes that may have the parameters of the controller on the command's topic."""
    if command_type in ("flange_twist", "base_twist"):  # The iiwa's is not under its node's name.
        return other_nodes(node.get_subscriptions_info_by_topic(topic))
    return [topic.rpartition("/")[0]]


def listeners_finding(node: Node, topic: str, message_type: str) -> Finding:
    """Whether an arm listens on the command's topic, and for the right type."""
    finding = Finding("command", topic)
    takers = [
        each
        for each in node.get_subscriptions_info_by_topic(topic)
        if each.node_name not in OUR_NODES
    ]
    if not takers:
        others = [
            name
            for name, types in node.get_topic_names_and_types()
            if message_type in types and name != topic
        ]
        hint = f" (this type is on {', '.join(others)})" if others else ""
        finding.problems.append(
            f"no arm listens{hint}; activate its controller, or correct command_topic"
        )
    elif all(each.topic_type != message_type for each in takers):
        finding.problems.append(
            f"the arm takes {takers[0].topic_type}, not {message_type}; correct command_type"
        )
    else:
        finding.summary = f"{', '.join(each.node_name for each in takers)} listens"
    return finding
