"""One slide on mock hardware, by the five nodes as separate processes."""

import contextlib
import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from rclpy.action import ActionClient
from rclpy.node import Node

from ..action import Arrange, Slide
from ..control import SlideResult
from ..control.supervision.ledger import ArrangeResult
from ..control.supervision.slide import refusal
from ..errors import InputError
from ..mock.rehearsal import Run
from ..msg import SlideRecord
from ..nodes.common import messages
from ..nodes.common.goal_runner import KEPT_RECORDS
from ..nodes.common.messages import fill, message_class, newest
from ..nodes.common.runtime import BAD_INPUT
from ..reasons import ARRIVED, ReasonCode, ReasonError
from ..scenario import Scenario
from ..wire import contents, readings, topics
from ..wire.requests import arrange_request
from .client import client_node, spin_once
from .config_file import configured
from .interrupts import interrupts_held
from .node_set import mock_nodes, simulating
from .processes import Processes, private_domain
from .witness import true_poses

_START_TIMEOUT, _ARM_TIMEOUT = 120.0, 30.0  # s
_COAST = 0.25  # s after the verdict, so that the truth includes the arm's coming to rest


class _NodeFailure(ReasonError):
    """A node has ended before its time, or never came up."""


@contextlib.contextmanager
def demo_nodes(
    scenario: Scenario, record: str, say: Callable[[str], None], config: str | None = None
) -> Iterator["Demo"]:
    """The nodes run for the length of the block. `say` takes news."""
    # The bridge hears the mock, so a rig file's tracker and calibration are not for it.
    mock, *others = [
        spec if spec.name == "optitrack_bridge" else configured(spec, config)
        for spec in mock_nodes(scenario.source, record=record, config=config)
    ]
    if users := os.environ.get("ROS_DOMAIN_ID"):
        say(f"Your domain, {users}, is not used: a real arm there could hear the demo's commands.")
    # The namespace keeps the run apart even from something that joins the domain later.
    with (
        simulating(mock, scenario) as mock,
        private_domain() as domain,
        Processes(f"/demo_{os.getpid()}") as processes,
        interrupts_held(),
    ):
        nodes = [mock, *others]
        say(
            f"Starting {', '.join(node.name for node in nodes)} (ROS_DOMAIN_ID={domain}, "
            f"in {processes.namespace})"
        )
        for spec in nodes:
            processes.start(spec)
        with client_node("demo", processes.namespace) as node:
            yield Demo(node, processes)


class Demo:
    """The demo's nodes, which are starting or running."""

    def __init__(self, node: Node, processes: Processes) -> None:
        self.namespace = processes.namespace
        self._node, self._processes = node, processes
        self._truth: Any = None
        self._records: deque[Any] = deque()
        self._ended = math.inf  # When its own slide did.
        node.create_subscription(
            SlideRecord,
            topics.SLIDE_RECORD.name,
            lambda each: self._records.append(each),
            KEPT_RECORDS,
        )
        node.create_subscription(
            message_class(topics.TRUTH.type), topics.TRUTH.name, self._hear_truth, newest()
        )
        self._knows_arm, state = False, topics.CONTROLLER_STATE
        node.create_subscription(message_class(state.type), state.name, self._hear_state, newest())

    def run(self, scenario: Scenario, show: Callable[[Any], None]) -> Run:
        """Slide to the scenario's goal or goals. `show` takes the action's feedback."""
        arrangement, name = None, scenario.first.name
        try:
            if scenario.objects:
                goal = fill(Arrange.Goal(), arrange_request(scenario))
                arrangement = messages.arrange_result(self._pursue(Arrange, "arrange", goal, show))
                result, name = arrangement.worst(), arrangement.worst_object.name
            else:
                goal = fill(Slide.Goal(), contents.goal(scenario.required_goal()))
                result = messages.slide_result(self._pursue(Slide, "slide", goal, show))
            self._ended = time.time()
            rested = self._ended + _COAST
            self._until(lambda: readings.seconds(self._truth.header.stamp) > rested, _START_TIMEOUT)
        except _NodeFailure as failure:
            result = replace(refusal(scenario, failure.reason), duration=0.0)
        return self._with_truth(scenario, name, result, arrangement)

    def _with_truth(
        self, scenario: Scenario, name: str, result: SlideResult, arrangement: ArrangeResult | None
    ) -> Run:
        if (truth := self._truth) is None:
            return Run(result, np.array(scenario.first.task.start), 0.0, result.duration, False)
        poses = true_poses(truth)
        return Run(
            result,
            poses.get(name, result.object_pose),
            truth.peak_force,
            result.duration,
            truth.toppled,
            tuple(truth.touched),
            truth.least_gap,
            truth.peak_side_force,
            truth.peak_torque,
            poses if scenario.objects else {},
            arrangement,
        )

    @contextlib.contextmanager
    def page(self, port: int, control: bool, announce: Callable[[str], None]) -> Iterator[None]:
        """Serve the live page for the length of the block."""
        from .live_view import serve_live  # It needs Viser, which is optional.

        serving, ended = threading.Event(), threading.Event()

        def begin(address: str) -> None:
            announce(address)
            serving.set()

        with ThreadPoolExecutor(1) as thread, contextlib.ExitStack() as stack:
            stack.callback(ended.set)
            with contextlib.suppress(_NodeFailure):  # `run` reports it.
                self._until(self._is_up, _START_TIMEOUT)
                server = thread.submit(
                    serve_live,
                    self.namespace,
                    port,
                    control=control,
                    announce=begin,
                    until=ended.is_set,
                )
                self._until(lambda: serving.is_set() or server.done())
                if server.done():
                    server.result()
            yield

    def keep_running(self, scenario: Scenario, tell: Callable[[Run], None]) -> str:
        """Wait for Ctrl-C, and `tell` of others' slides. If a node ends first, return why."""
        try:
            with contextlib.suppress(KeyboardInterrupt):
                while True:
                    self._until(lambda: bool(self._records))
                    record = self._records.popleft()
                    if record.finished and record.began > self._ended:
                        tell(
                            self._with_truth(
                                scenario, record.name, _result_in(record, scenario), None
                            )
                        )
        except _NodeFailure as failure:
            return str(failure.reason)
        return ""

    def _pursue(self, kind: Any, name: str, goal: Any, show: Callable[[Any], None]) -> Any:
        client = ActionClient(self._node, kind, name)
        try:
            self._until(lambda: self._is_up() and client.server_is_ready(), _START_TIMEOUT)
            # Taking in the arm may outlast a goal's patience. If it fails, the goal will say why.
            with contextlib.suppress(_NodeFailure):
                self._until(lambda: self._knows_arm, _ARM_TIMEOUT)
            sent = client.send_goal_async(goal, lambda message: show(message.feedback))
            self._until(sent.done, _START_TIMEOUT)
            answer = sent.result().get_result_async()
            self._until(answer.done)
            return answer.result().result
        finally:
            client.destroy()

    def _is_up(self) -> bool:
        """Every node reports, so none is still loading; and the recorder, if there is one, misses
        nothing.
        """
        names = {
            name
            for name, space in self._node.get_node_names_and_namespaces()
            if space == self._processes.namespace
        }
        if not (names >= self._processes.children.keys() and self._truth):
            return False
        return "recorder" not in names or self._node.count_subscribers(topics.TRUTH.name) > 1

    def _hear_truth(self, message: Any) -> None:
        self._truth = message

    def _hear_state(self, message: Any) -> None:
        self._knows_arm = messages.status(message).code != ReasonCode.ARM_UNKNOWN

    def _until(self, condition: Callable[[], bool], timeout: float = math.inf) -> None:
        deadline = time.monotonic() + timeout
        while not condition():
            for name, code in self._processes.exit_codes().items():
                last_words = self._processes.last_words(name)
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


def _result_in(record: Any, scenario: Scenario) -> SlideResult:
    """A record has no friction and no rig, so they are given as before any slide."""
    blank = fill(Slide.Result(), contents.slide_result(refusal(scenario, ARRIVED)))
    for name in blank.get_fields_and_field_types().keys() & record.get_fields_and_field_types():
        setattr(blank, name, getattr(record, name))
    return messages.slide_result(blank)
