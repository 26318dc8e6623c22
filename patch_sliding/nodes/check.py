"""Listens to the rig's inputs for ``check``. It has no publisher on any of the rig's topics, so it moves nothing."""

import functools
import os
import time
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from ..analysis.recording import topics
from ..analysis.recording.topics import Topic
from . import findings, rig
from .arm import Arm
from .client import client_node
from .config_file import settings_in
from .findings import Finding, Heard
from .force_controller import LIMITS
from .messages import message_class, newest

_DISCOVERY = 4.0  # s at most, before the listening that counts
_SETTLING = 1.0  # s for the queues to empty, and for the bridge's report to arrive
_OURS = ("force_controller", "recorder")


def check_rig(config: str | None, namespace: str, duration: float) -> list[Finding]:
    """A finding for the arm, the wrench, the object's pose and the command topic."""
    settings = settings_in(config, "force_controller", (*rig.GEOMETRY, *rig.SENSOR, *rig.DRIVERS, *LIMITS))
    arm, inputs = Arm(settings), (rig.arm_topic(settings), rig.wrench_topic(settings), topics.OBJECT_POSE)
    with client_node(f"check_{os.getpid()}", namespace) as node:
        listener = _Listener(node, inputs)
        listener.listen(duration)
        joints, wrenches, poses = listener.heard
        return [
            findings.of_arm(joints, arm, settings),
            findings.of_wrench(wrenches, settings),
            findings.of_object(poses, settings, listener.bridge),
            _of_command(node, settings),
        ]


class _Listener:
    def __init__(self, node: Node, inputs: Sequence[Topic]) -> None:
        self._node = node
        self.heard = [Heard(node.resolve_topic_name(topic.name), topic.type) for topic in inputs]
        self.bridge = ""  #: what optitrack_bridge last reported
        for heard in self.heard:
            node.create_subscription(
                message_class(heard.type), heard.topic, functools.partial(_keep, heard), newest(50)
            )
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_diagnostics, 50)

    def listen(self, duration: float) -> None:
        deadline = time.monotonic() + _DISCOVERY
        while time.monotonic() < deadline and not all(heard.messages for heard in self.heard):
            self._node.executor.spin_once(timeout_sec=0.05)
        self._spin(_SETTLING)
        started = time.monotonic()
        for heard in self.heard:
            heard.messages, heard.times = [], [started]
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


def _keep(heard: Heard, message: Any) -> None:
    heard.messages.append(message)
    heard.times.append(time.monotonic())


def _published(node: Node) -> dict[str, list[str]]:
    """For each topic, the type of each of its publishers."""
    names = [name for name, _ in node.get_topic_names_and_types()]
    return {name: [each.topic_type for each in node.get_publishers_info_by_topic(name)] for name in names}


def _of_command(node: Node, settings: SimpleNamespace) -> Finding:
    command = rig.command_topic(settings)
    name = node.resolve_topic_name(command.name)
    takers = [each for each in node.get_subscriptions_info_by_topic(name) if each.node_name not in _OURS]
    rivals = [each.node_name for each in node.get_publishers_info_by_topic(name) if each.node_name not in _OURS]
    finding = Finding("command", name)
    if not takers:
        finding.problems.append("no arm listens; activate its twist controller, or correct command_topic")
    elif all(each.topic_type != command.type for each in takers):
        finding.problems.append(f"the arm takes {takers[0].topic_type}, not {command.type}; correct command_type")
    else:
        finding.summary = f"{', '.join(each.node_name for each in takers)} listens"
    if rivals:
        finding.problems.append(f"{', '.join(rivals)} also commands the arm; stop it")
    return finding
