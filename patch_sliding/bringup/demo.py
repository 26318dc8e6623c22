"""One slide on mock hardware, by the five nodes as separate processes."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.action import ActionClient
from rclpy.node import Node

from ..action import Slide
from ..control.supervision.slide import refusal
from ..errors import InputError
from ..mock import Run
from ..nodes.common import messages
from ..nodes.common.messages import fill, message_class, newest
from ..nodes.common.runtime import BAD_INPUT
from ..reasons import ReasonCode, ReasonError
from ..scenario import Scenario
from ..wire import contents, topics
from ..wire.parameters import read_settings
from .client import client_node, spin_once
from .config_file import parameters_of
from .interrupts import interrupts_held
from .node_set import NodeSpec, mock_nodes
from .processes import Processes, private_domain

_START_TIMEOUT = 120.0  # s
_COAST = 0.25  # s after the verdict, so that the truth includes the arm's coming to rest


class _NodeFailure(ReasonError):
    """A node has ended before its time, or never came up."""


def run_demo(
    scenario: Scenario,
    record: str,
    say: Callable[[str], None],
    show: Callable[[Any], None],
    config: str | None = None,
) -> Run:
    """Slides to the scenario's goal. `say` takes news, and `show` the action's feedback."""
    nodes = [_configured(spec, config) for spec in mock_nodes(scenario.source, record=record)]
    # The namespace keeps the run apart even from something that joins the domain later.
    with (
        private_domain() as domain,
        Processes(f"/demo_{os.getpid()}") as processes,
        interrupts_held(),
    ):
        say(
            f"Starting {', '.join(node.name for node in nodes)} (ROS_DOMAIN_ID={domain}, "
            f"in {processes.namespace})"
        )
        for spec in nodes:
            processes.start(spec)
        with client_node("demo", processes.namespace) as node:
            return _Demo(node, processes).run(scenario, show)


def _configured(spec: NodeSpec, config: str | None) -> NodeSpec:
    """The node with a rig file's parameters. The bridge hears the mock, and gets none."""
    if config is None or spec.name == "optitrack_bridge":
        return spec
    table = [each for each in parameters_of(spec.name) if each.name not in spec.parameters]
    given = vars(read_settings(config, spec.name, table))
    values: dict[str, Any] = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in given.items()
        if value not in (None, ())
    }
    for name in ("robot_description_file", "mock_arm"):  # The nodes run in another folder.
        if values.get(name) and os.path.exists(values[name]):
            values[name] = os.path.abspath(values[name])
    return replace(spec, parameters={**values, **spec.parameters})


class _Demo:
    def __init__(self, node: Node, processes: Processes) -> None:
        self._node, self._processes = node, processes
        self._client = ActionClient(node, Slide, "slide")
        self._truth: Any = None
        node.create_subscription(
            message_class(topics.TRUTH.type), topics.TRUTH.name, self._hear_truth, newest()
        )

    def run(self, scenario: Scenario, show: Callable[[Any], None]) -> Run:
        assert scenario.goal is not None
        started = math.inf
        try:
            self._until(self._is_up, _START_TIMEOUT)
            started = time.monotonic()
            goal = fill(Slide.Goal(), contents.goal(scenario.goal))
            sent = self._client.send_goal_async(goal, lambda message: show(message.feedback))
            self._until(sent.done, _START_TIMEOUT)
            answer = sent.result().get_result_async()
            self._until(answer.done)
            result = messages.slide_result(answer.result().result)
            duration = time.monotonic() - started
            rested = time.time() + _COAST
            self._until(lambda: messages.seconds(self._truth.header.stamp) > rested, _START_TIMEOUT)
        except _NodeFailure as failure:
            result = refusal(scenario, failure.reason)
            duration = max(time.monotonic() - started, 0.0)
        finally:
            self._client.destroy()
        if (truth := self._truth) is None:
            return Run(result, np.array(scenario.start), 0.0, duration, False)
        return Run(
            result,
            np.array(messages.planar_pose(truth.object_pose)),
            truth.peak_force,
            duration,
            truth.toppled,
            tuple(truth.touched),
            truth.least_gap,
            truth.peak_side_force,
            truth.peak_torque,
        )

    def _is_up(self) -> bool:
        """Every node reports, so none is still loading; and the recorder, if there is one, misses
        nothing.
        """
        names = {
            name
            for name, space in self._node.get_node_names_and_namespaces()
            if space == self._processes.namespace
        }
        if not (
            names >= self._processes.children.keys()
            and self._truth
            and self._client.server_is_ready()
        ):
            return False
        return "recorder" not in names or self._node.count_subscribers(topics.TRUTH.name) > 1

    def _hear_truth(self, message: Any) -> None:
        self._truth = message

    def _until(self, condition: Callable[[], bool], timeout: float = math.inf) -> None:
        deadline = time.monotonic() + timeout
        while not condition():
            for name, code in self._processes.exit_codes().items():
                last_words = self._processes.output(name).strip().rpartition("\n")[2]
                if code == BAD_INPUT:
                    raise InputError(last_words)
                how = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
                said = f": {last_words}" if code > 0 else ""
                raise _NodeFailure(ReasonCode.NODE_DIED, f"{name} {how}{said}")
            if time.monotonic() > deadline:
                raise _NodeFailure(
                    ReasonCode.NO_ANSWER,
                    "the nodes do not find each other; check that loopback UDP is allowed",
                )
            spin_once(self._node)
