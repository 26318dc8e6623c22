"""Listens to the rig's inputs for ``check``.

It has no publisher on any of the rig's topics, so it moves nothing.
"""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from ..control import HandState
from ..errors import InputError
from ..hardware import findings
from ..hardware.arm import drivers
from ..hardware.findings import Finding, Heard
from ..hardware.workcell import JOINT_COMMANDS
from ..nodes.common.arm_link import ArmLink
from ..nodes.common.arm_source import ArmSource
from ..nodes.common.clocks import is_simulated
from ..nodes.common.command_link import controllers_on, listeners_finding, other_nodes
from ..nodes.common.driver_topics import arm_topic, command_topic, wrench_topic
from ..nodes.common.messages import message_class, newest, six
from ..planning import Reach
from ..reasons import Reason
from ..scenario import load_scenario
from ..scenario.stated import require_stated
from ..wire import rig_settings, topics
from ..wire.parameters import USE_SIM_TIME
from ..wire.topics import Topic
from . import graph
from .client import client_node
from .config_file import settings_in
from .interrupts import interrupts_held

_SLOWEST_PACE = 0.1  # A simulator that is slower than this is heard for less of its own time.


def check_rig(
    config: str | None, namespace: str, duration: float, scenario: str | None = None
) -> list[Finding]:
    """A finding for the arm, the wrench, the object's pose and the command topic.

    There is one for the scenario too, if that is given here or in the rig file.
    """
    settings = settings_in(
        config,
        "force_controller",
        [*rig_settings.CONTROL, USE_SIM_TIME, replace(rig_settings.SCENARIO, required=False)],
    )
    told = [_of_scenario(path) for path in [scenario or settings.scenario] if path]
    inputs = (
        arm_topic(settings),
        wrench_topic(settings),
        topics.OBJECT_POSE,
    )
    with interrupts_held(), client_node(f"check_{os.getpid()}", namespace) as node:
        now = graph.follow_rig_time(node, settings.use_sim_time)
        listener, source = _Listener(node, inputs, now), ArmSource(node, settings)
        listener.listen(duration)
        source.adopt(lambda arm: None)
        joints, wrenches, poses = zip(listener.heard, listener.messages, strict=True)
        return [
            arm_finding(*joints, source.arm, settings, source.trouble()),
            wrench_finding(*wrenches, settings),
            object_finding(
                *poses, settings, listener.bridge, source.arm.reach if source.arm.is_known else None
            ),
            _of_command(node, settings, source.arm),
            *told,
        ]


def arm_finding(
    heard: Heard,
    received: list[Any],
    arm: ArmLink,
    settings: SimpleNamespace,
    trouble: Reason | None = None,
) -> Finding:
    hand: HandState | str | None = None
    for message in received:  # A message with the exact names decides which others are ours.
        arm.is_ours(message)
    arrivals = zip(heard.times[1:-1], received, strict=True)
    ours = [(arrival, message) for arrival, message in arrivals if arm.is_ours(message)]
    if ours and len(ours) < len(received):
        times = [heard.times[0], *(arrival for arrival, _ in ours), heard.times[-1]]
        heard = replace(heard, times=times, is_shared=True)
    try:
        for message in ([message for _, message in ours] or received) if arm.is_known else ():
            hand = arm.read(message)
    except ValueError as error:
        hand = str(error)
    parameter = "flange_pose_topic" if settings.flange_pose_topic else "joint_states_topic"
    finding = findings.of_arm(heard, hand, settings.input_pause, parameter)
    if not finding.problems and (posture := arm.arm.start_trouble()):
        finding.problems.append(posture.explanation)
    if trouble:
        finding.problems.insert(0, str(trouble))
    elif arm.flange_frame:
        finding.notes.append(f"{arm.chain.name}, from {arm.base_frame} to {arm.flange_frame}")
    finding.notes += arm.arm.unchecked_links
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
    reach: Reach | None,
) -> Finding:
    poses = np.array(
        [
            (*six(each.pose.position, each.pose.orientation), each.pose.orientation.w)
            for each in received
        ]
    )
    on_table = all(message.header.frame_id == topics.TABLE_FRAME for message in received)
    return findings.of_object(heard, poses, on_table, settings.pose_pause, reach, bridge)


class _Listener:
    def __init__(self, node: Node, inputs: Sequence[Topic], now: Callable[[], float]) -> None:
        self._node, self._now = node, now
        self.heard = [
            Heard(node.resolve_topic_name(topic.name), topic.type, is_simulated=is_simulated(node))
            for topic in inputs
        ]
        self.bridge = ""  #: what the tracker's node last reported
        self.messages: list[list[Any]] = [[] for _ in inputs]
        for heard, messages in zip(self.heard, self.messages, strict=True):
            node.create_subscription(
                message_class(heard.type),
                heard.topic,
                functools.partial(self._keep, heard, messages),
                newest(50),
            )
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_diagnostics, 50)

    def listen(self, duration: float) -> None:
        graph.await_discovery(self._node)  # The queues empty meanwhile, and the bridge reports.
        started = self._now()
        for heard, messages in zip(self.heard, self.messages, strict=True):
            heard.times = [started]
            messages.clear()
        graph.spin(self._node, duration / _SLOWEST_PACE, lambda: self._now() > started + duration)
        if self._now() == started:
            raise InputError("use_sim_time is set, but /clock stands still; let the simulator run")
        for heard in self.heard:
            heard.times.append(self._now())
            heard.graph = graph.published(self._node)

    def _hear_diagnostics(self, array: Any) -> None:
        self.bridge = graph.trackers_report(self._node, array) or self.bridge

    def _keep(self, heard: Heard, messages: list[Any], message: Any) -> None:
        messages.append(message)
        heard.times.append(self._now())


def _of_scenario(path: str) -> Finding:
    scenario, finding = load_scenario(path).require("object", "finger"), Finding("scenario", path)
    try:
        require_stated(scenario)
    except InputError as error:
        finding.problems.append(str(error))
    return finding


def _of_command(node: Node, settings: SimpleNamespace, arm: ArmLink) -> Finding:
    command, kind = command_topic(settings), settings.command_type
    name = node.resolve_topic_name(command.name)
    finding = listeners_finding(node, name, command.type)
    if kind in JOINT_COMMANDS and not finding.problems:
        finding.problems += graph.activity(node, [name])[name].problems
    names = drivers.parameter_names(kind, arm.command_joints)
    for owner in () if finding.problems else controllers_on(node, name, kind):
        try:
            values = graph.ask_parameters(node, owner, names)
        except TimeoutError as error:
            finding.notes.append(f"{error}; if it is the driver, its settings are unchecked")
        else:
            drivers.judge(values, kind, arm.command_joints, arm.chain, finding)
    if rivals := ", ".join(other_nodes(node.get_publishers_info_by_topic(name))):
        if kind in JOINT_COMMANDS:
            finding.notes.append(f"{rivals} can command the arm too, which would stop a slide")
        else:
            finding.problems.append(f"{rivals} also commands the arm; stop it")
    return finding
