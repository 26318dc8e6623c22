"""The page for running nodes.

It has a process apart from the controller's, and takes the fast topics at best effort with short
queues. So neither it nor a slow browser can hold a publisher up.
"""

import contextlib
import itertools
import os
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from ..errors import InputError
from ..nodes.common.goal_runner import KEPT_RECORDS
from ..nodes.common.messages import LATCHED, message_class, newest
from ..nodes.common.objects import POSES_DEPTH
from ..scenario import Scenario, load_scenario
from ..view.board import ARM_PARAMETERS, Board
from ..view.controls import Operators
from ..view.page import FRAME_PERIOD, Page
from ..wire import rig_settings, topics
from ..wire.parameters import settings_from
from . import graph
from .client import client_node
from .interrupts import interrupts_held, take_interrupts
from .page_commands import PageCommands

_PATIENCE = 30.0  # s for the nodes to come up.
_SILENCE = 2.0  # s without a report, after which the page says so.
_PICTURES_A_FIGURE = 5
_DEPTHS = {
    topics.OBJECT_POSES.type: POSES_DEPTH,
    topics.JOINT_STATES.type: 5,
    topics.SLIDING_STATE.type: 10,
}


def serve_live(
    namespace: str,
    port: int,
    *,
    control: bool,
    announce: Callable[[str], None],
    scenario: Scenario | None = None,
    until: Callable[[], bool] = lambda: False,
) -> None:
    """Serve until Ctrl-C, or until `until` is true. `announce` is given the page's address.

    Raises `TimeoutError` if the nodes do not answer.
    """
    with interrupts_held(), contextlib.ExitStack() as stack:
        node = stack.enter_context(client_node(f"view_{os.getpid()}", namespace))
        board = _ask_for_board(node, scenario)
        sampler = _Sampler(node, board)
        page = stack.enter_context(Page(board, port))
        commands = None
        if control:
            commands = PageCommands(namespace, lambda: (page.board, page.board.object_lists))
            stack.callback(commands.close)
        operators = Operators(page, commands)
        announce(page.server.address(with_token=control))
        for picture in itertools.takewhile(lambda _: not until(), itertools.count()):
            if sampler.has_new_controller():
                sampler = _start_over(node, page, sampler, scenario)
            sampler.catch_up()
            page.draw(with_figures=picture % _PICTURES_A_FIGURE == 0)
            operators.update()
            time.sleep(FRAME_PERIOD)
            take_interrupts()


def _start_over(node: Node, page: Page, old: "_Sampler", scenario: Scenario | None) -> "_Sampler":
    """Nodes that have been restarted may have another scenario, or another arm."""
    page.note = "The nodes were restarted. The table is still drawn from --scenario." * bool(
        scenario
    )
    old.close()  # Its fast topics would keep the node from hearing the answers.
    try:
        board = _ask_for_board(node, scenario)
    except TimeoutError:  # They are still starting, and the next picture asks again.
        return old
    except InputError as error:
        board = Board(page.board.scenario, page.board.settings)
        page.note = f"The nodes were restarted, and this may not be their table: {error}"
    page.replace_board(board)
    return _Sampler(node, board)


def _ask_for_board(node: Node, scenario: Scenario | None) -> Board:
    """The controller's parameters name the scenario, and say where the arm stands."""
    space = node.get_namespace()
    controller = ("force_controller", space)
    graph.spin(node, _PATIENCE, until=lambda: controller in node.get_node_names_and_namespaces())
    names = [each.name for each in (rig_settings.SCENARIO, *ARM_PARAMETERS)]
    # A controller that has just started is deaf while it takes in the arm.
    patience = _PATIENCE if controller in node.get_node_names_and_namespaces() else 0.0
    given = graph.ask_parameters(node, f"{space.rstrip('/')}/force_controller", names, patience)
    if "scenario" not in given:
        raise TimeoutError(
            f"force_controller does not answer in the namespace {space}; "
            "check that the nodes run, and ROS_DOMAIN_ID"
        )
    file = given.pop("scenario")
    try:
        scenario = scenario or load_scenario(file)
    except (InputError, OSError) as error:
        raise InputError(f"{error}; give a copy of the nodes' scenario with --scenario") from None
    return Board(scenario.require("object", "finger"), settings_from(given, ARM_PARAMETERS))


def _qos(topic: topics.Topic) -> Any:
    if topic == topics.SLIDE_RECORD:
        return KEPT_RECORDS
    return LATCHED if topic in topics.LATCHED else newest(_DEPTHS.get(topic.type, 1))


class _Sampler:
    """It takes what waits in the queues once for each picture, and lets the rest go by."""

    def __init__(self, node: Node, board: Board) -> None:
        self._node, self._board = node, board
        self._count, self._reported = 0, time.monotonic()
        self._subscriptions = [
            node.create_subscription(
                message_class(topic.type), topic.name, self._reader(topic), _qos(topic)
            )
            for topic in board.readers
        ]
        self._controllers = self._find_controllers()

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())

    def has_new_controller(self) -> bool:
        """A reset also begins a new session, so only the graph shows a restart."""
        found = self._find_controllers()
        self._controllers = self._controllers or found  # The first may be discovered late.
        return bool(found - self._controllers)

    def _find_controllers(self) -> set[bytes]:
        publishers = self._node.get_publishers_info_by_topic(topics.CONTROLLER_STATE.name)
        return {bytes(each.endpoint_gid) for each in publishers}

    def catch_up(self) -> None:
        deadline, before = time.monotonic() + FRAME_PERIOD / 5, -1
        while self._count != before and time.monotonic() < deadline:
            before = self._count
            self._node.executor.spin_once(timeout_sec=0)
        if time.monotonic() - self._reported > _SILENCE:
            self._board.phase = None

    def _reader(self, topic: topics.Topic) -> Callable[[Any], None]:
        def hear(message: Any) -> None:
            self._count += 1
            if topic == topics.CONTROLLER_STATE:
                self._reported = time.monotonic()
            self._board.readers[topic](message)

        return hear
