"""Listens to the rig's inputs for ``check``.

It has no publisher on any of the rig's topics, so it moves nothing.
"""

import functools
import os
import time
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from ..control import HandState
from ..hardware import findings, iiwa, lbr_driver
from ..hardware.chain import Chain
from ..hardware.findings import Finding, Heard
from ..nodes.common import rig_settings
from ..nodes.common.arm_link import ArmLink
from ..nodes.common.arm_source import ArmSource
from ..nodes.common.messages import message_class, newest, six
from ..nodes.force_controller import LIMITS
from ..scenario import Scenario
from ..wire import topics
from ..wire.topics import Topic
from .client import client_node
from .config_file import settings_in

_DISCOVERY = 4.0  # s at most, before the listening that counts
_SETTLING = 1.0  # s for the queues to empty, and for the bridge's report to arrive
_ANSWER_TIME = 2.0  # s for the driver to give its parameters
_VALUE_FIELDS = {
    ParameterType.PARAMETER_BOOL: "bool_value",
    ParameterType.PARAMETER_DOUBLE: "double_value",
    ParameterType.PARAMETER_DOUBLE_ARRAY: "double_array_value",
}
_OURS = ("force_controller", "recorder")


def check_rig(config: str | None, namespace: str, duration: float) -> list[Finding]:
    """A finding for the arm, the wrench, the object's pose and the command topic."""
    settings = settings_in(
        config,
        "force_controller",
        (*rig_settings.GEOMETRY, *rig_settings.SENSOR, *rig_settings.DRIVERS, *LIMITS),
    )
    inputs = (
        rig_settings.arm_topic(settings),
        rig_settings.wrench_topic(settings),
        topics.OBJECT_POSE,
    )
    with client_node(f"check_{os.getpid()}", namespace) as node:
        listener, source = _Listener(node, inputs), ArmSource(node, settings)
        listener.listen(duration)
        source.look_for_publishers()
        source.adopt(lambda arm: None)
        joints, wrenches, poses = zip(listener.heard, listener.messages, strict=True)
        return [
            arm_finding(*joints, source.arm, settings, source.trouble()),
            wrench_finding(*wrenches, settings),
            object_finding(*poses, settings, listener.bridge, source.arm.chain),
            _of_command(node, settings),
        ]


def arm_finding(
    heard: Heard, received: list[Any], arm: ArmLink, settings: SimpleNamespace, trouble: str = ""
) -> Finding:
    hand: HandState | str | None = None
    try:
        for message in received:
            hand = arm.read(message)
    except ValueError as error:
        hand = str(error)
    parameter = "flange_pose_topic" if settings.flange_pose_topic else "joint_states_topic"
    finding = findings.of_arm(heard, hand, settings.input_pause, parameter)
    if trouble:
        finding.problems.insert(0, trouble)
    elif arm.is_assumed:
        finding.notes.append(
            "no description was found, so an iiwa7 is assumed; an iiwa14 would be 3 cm off"
        )
    elif arm.flange_frame:
        finding.notes.append(f"{arm.chain.name}, from {arm.base_frame} to {arm.flange_frame}")
    return finding


def wrench_finding(heard: Heard, received: list[Any], settings: SimpleNamespace) -> Finding:
    readings = np.array([six(message.wrench.force, message.wrench.torque) for message in received])
    return findings.of_wrench(
        heard, readings, settings.input_pause, rig_settings.sensor_mounting(settings)
    )


def object_finding(
    heard: Heard,
    received: list[Any],
    settings: SimpleNamespace,
    bridge: str,
    chain: Chain = iiwa.CHAIN,
) -> Finding:
    poses = np.array(
        [
            (*six(each.pose.position, each.pose.orientation), each.pose.orientation.w)
            for each in received
        ]
    )
    on_table = all(message.header.frame_id == topics.TABLE_FRAME for message in received)
    reach = rig_settings.reach(settings, Scenario(), chain)
    return findings.of_object(heard, poses, on_table, settings.pose_pause, reach, bridge)


class _Listener:
    def __init__(self, node: Node, inputs: Sequence[Topic]) -> None:
        self._node = node
        self.heard = [Heard(node.resolve_topic_name(topic.name), topic.type) for topic in inputs]
        self.bridge = ""  #: what optitrack_bridge last reported
        self.messages: list[list[Any]] = [[] for _ in inputs]
        for heard, messages in zip(self.heard, self.messages, strict=True):
            node.create_subscription(
                message_class(heard.type),
                heard.topic,
                functools.partial(_keep, heard, messages),
                newest(50),
            )
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_diagnostics, 50)

    def listen(self, duration: float) -> None:
        deadline = time.monotonic() + _DISCOVERY
        while time.monotonic() < deadline and not all(self.messages):
            self._node.executor.spin_once(timeout_sec=0.05)
        self._spin(_SETTLING)
        started = time.monotonic()
        for heard, messages in zip(self.heard, self.messages, strict=True):
            heard.times = [started]
            messages.clear()
        self._spin(duration)
        for heard in self.heard:
            heard.times.append(time.monotonic())
            heard.graph = _published(self._node)

    def _spin(self, duration: float) -> None:
        deadline = time.monotonic() + duration
        while time.monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=0.02)

    def _hear_diagnostics(self, array: Any) -> None:
        for status in array.status:
            if status.name == f"{self._node.get_namespace().rstrip('/')}/optitrack_bridge":
                self.bridge = status.message


def _keep(heard: Heard, messages: list[Any], message: Any) -> None:
    messages.append(message)
    heard.times.append(time.monotonic())


def _published(node: Node) -> dict[str, list[str]]:
    """For each topic, the type of each of its publishers."""
    names = [name for name, _ in node.get_topic_names_and_types()]
    return {
        name: [each.topic_type for each in node.get_publishers_info_by_topic(name)]
        for name in names
    }


def _of_command(node: Node, settings: SimpleNamespace) -> Finding:
    command = rig_settings.command_topic(settings)
    name = node.resolve_topic_name(command.name)
    takers = [
        each for each in node.get_subscriptions_info_by_topic(name) if each.node_name not in _OURS
    ]
    rivals = [
        each.node_name
        for each in node.get_publishers_info_by_topic(name)
        if each.node_name not in _OURS
    ]
    finding = Finding("command", name)
    if not takers:
        finding.problems.append(
            "no arm listens; activate its twist controller, or correct command_topic"
        )
    elif all(each.topic_type != command.type for each in takers):
        finding.problems.append(
            f"the arm takes {takers[0].topic_type}, not {command.type}; correct command_type"
        )
    else:
        finding.summary = f"{', '.join(each.node_name for each in takers)} listens"
        for taker in takers:
            lbr_driver.judge(_parameters_of(node, taker), settings.command_type, finding)
    if rivals:
        finding.problems.append(f"{', '.join(rivals)} also commands the arm; stop it")
    return finding


def _parameters_of(node: Node, taker: Any) -> dict[str, Any]:
    """Those of the lbr driver's that this subscriber has.

    Each is asked for alone: one unknown name voids a request.
    """
    client = node.create_client(
        GetParameters, f"{taker.node_namespace.rstrip('/')}/{taker.node_name}/get_parameters"
    )
    if not client.wait_for_service(_ANSWER_TIME):
        return {}
    answers = {
        name: client.call_async(GetParameters.Request(names=[name]))
        for name in lbr_driver.PARAMETERS
    }
    deadline = time.monotonic() + _ANSWER_TIME
    while time.monotonic() < deadline and not all(answer.done() for answer in answers.values()):
        node.executor.spin_once(timeout_sec=0.02)
    return {
        name: getattr(value, _VALUE_FIELDS[value.type])
        for name, answer in answers.items()
        if answer.done()
        for value in answer.result().values
        if value.type in _VALUE_FIELDS
    }
