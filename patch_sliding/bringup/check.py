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
from . import graph
from .client import client_node
from .config_file import settings_in
from .interrupts import interrupts_held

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
    with interrupts_held(), client_node(f"check_{os.getpid()}", namespace) as node:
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
        graph.await_discovery(self._node)  # the queues empty meanwhile, and the bridge reports
        started = time.monotonic()
        for heard, messages in zip(self.heard, self.messages, strict=True):
            heard.times = [started]
            messages.clear()
        graph.spin(self._node, duration)
        for heard in self.heard:
            heard.times.append(time.monotonic())
            heard.graph = graph.published(self._node)

    def _hear_diagnostics(self, array: Any) -> None:
        for status in array.status:
            if status.name == f"{self._node.get_namespace().rstrip('/')}/optitrack_bridge":
                self.bridge = status.message


def _keep(heard: Heard, messages: list[Any], message: Any) -> None:
    messages.append(message)
    heard.times.append(time.monotonic())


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
            owner = f"{taker.node_namespace.rstrip('/')}/{taker.node_name}"
            try:
                values = graph.ask_parameters(node, owner, lbr_driver.PARAMETERS)
            except TimeoutError as error:
                finding.notes.append(f"{error}; if it is the driver, its settings are unchecked")
            else:
                lbr_driver.judge(values, settings.command_type, finding)
    if rivals:
        finding.problems.append(f"{', '.join(rivals)} also commands the arm; stop it")
    return finding
