"""The drivers of a simulated rig alone, on the topics of a real one."""

import contextlib
import os
import select
import sys
from collections.abc import Callable, Iterator
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_srvs.srv import Trigger

from ..nodes.common.driver_topics import arm_topic, command_topic, description_topic, wrench_topic
from ..scenario import Scenario
from ..wire import rig_settings, topics
from ..wire.camera_settings import CAMERA
from . import graph
from .client import client_node
from .config_file import configured, settings_in
from .interrupts import interrupts_held
from .node_set import NodeSpec, mock_nodes, simulating
from .processes import Processes, export_line, is_on_loopback, loopback_only, private_domain

_POSE_TOPIC = "/vrpn_mocap/{name}/pose"
_START_TIMEOUT = 120.0  # s
_NOTABLE_LOSS = 2.0  # s


@contextlib.contextmanager
def simulated_drivers(scenario: Scenario, config: str) -> Iterator["SimulatedDrivers"]:
    """They run for the length of the block, as the rig file `config` has them.

    The user's own domain is kept only if that is confined to this machine. Otherwise a command
    that was meant for them could reach a real arm on the network, which they cannot see.
    """
    with contextlib.ExitStack() as stack:
        stack.enter_context(interrupts_held())
        keeps_domain, name = is_on_loopback(), f"sim_{os.getpid()}"
        stack.enter_context(loopback_only())
        with client_node(name, "/") as node:
            _refuse_company(node)
        if not keeps_domain:
            stack.enter_context(private_domain())
        mock = stack.enter_context(simulating(mock_nodes(scenario.source)[0], scenario))
        own = {**mock.parameters, "pose_topic": _POSE_TOPIC}
        if "like" in scenario.mock.sensor:  # An arm's own wrench is about its flange.
            own["sensor_distance"] = configured(mock, config).parameters["finger_length"]
        processes = stack.enter_context(Processes("/"))
        processes.start(configured(NodeSpec(mock.name, own), config))
        node = stack.enter_context(client_node(name, "/"))
        yield SimulatedDrivers(node, processes, scenario, config)


class SimulatedDrivers:
    """Making one waits until they publish. It raises `RuntimeError` if they end by themselves."""

    def __init__(self, node: Node, processes: Processes, scenario: Scenario, config: str) -> None:
        self._node, self._processes = node, processes
        self.settings = settings = settings_in(config, "mock_hardware", rig_settings.CONTROL)
        self._has_camera = bool(scenario.mock.rgbd)
        self._pendant = node.create_client(Trigger, "mock_hardware/jog")
        self.export_line = export_line()
        poses = [_POSE_TOPIC.format(name=each.name or "object") for each in scenario.table_objects]
        self.topics = [
            *(each(settings).name for each in (arm_topic, description_topic, command_topic)),
            wrench_topic(settings).name,
            *([f"/{each.default}" for each in CAMERA[:2]] if scenario.mock.rgbd else poses),
        ]
        graph.spin(node, _START_TIMEOUT, until=self._is_up)
        if not self._is_up():
            raise RuntimeError("the drivers are not heard; check that loopback UDP is allowed")

    def jog(self) -> str:
        """Raise the hand out of the camera's way or put it back, and say where it is."""
        graph.spin(self._node, _START_TIMEOUT, until=self._pendant.service_is_ready)
        answer = self._pendant.call_async(Trigger.Request())
        graph.spin(self._node, _START_TIMEOUT, until=lambda: self._is_up() and answer.done())
        return f"The hand is {answer.result().message}." if answer.done() else "The jog has failed."

    def keep_running(self, say: Callable[[str], None]) -> None:
        """Wait for Ctrl-C. `say` is told when they cannot keep up with the clock.

        With a camera, each line on the standard input is a jog.
        """
        told, keyboard = 0.0, [sys.stdin] * self._has_camera

        def hear(array: Any) -> None:
            nonlocal told
            values = {each.key: each.value for status in array.status for each in status.values}
            if (lost := float(values.get("time_dropped", 0))) > 2 * told + _NOTABLE_LOSS:
                told = lost
                say(f"The simulation has lost {lost:.0f} s for lack of CPU; its inputs are slow.")

        self._node.create_subscription(DiagnosticArray, "/diagnostics", hear, 10)
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                self._check()
                graph.spin(self._node, 0.2)
                if select.select(keyboard, [], [], 0)[0]:
                    if sys.stdin.readline():
                        say(self.jog())
                    else:
                        keyboard = []

    def _is_up(self) -> bool:
        self._check()
        return self._node.count_publishers(self.topics[0]) > 0

    def _check(self) -> None:
        for name in self._processes.exit_codes():
            raise RuntimeError(f"the drivers have ended: {self._processes.last_words(name)}")


def _refuse_company(node: Node) -> None:
    graph.await_discovery(node)
    signs = [
        f"{name} is published"
        for name, types in graph.published(node).items()
        if topics.JOINT_STATES.type in types
    ]
    signs += [
        f"{space.rstrip('/')}/{name} runs"
        for name, space in node.get_node_names_and_namespaces()
        if name == "controller_manager"
    ]
    if signs:
        raise RuntimeError(
            f"{signs[0]} already, perhaps for a real arm, which the practice could then move; "
            "stop that driver first"
        )
