"""What a node that has just started can learn of the others."""

import time
from collections.abc import Callable, Iterable
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter

from ..hardware.findings import Finding
from ..nodes.common.clocks import AwakeClock, rig_clock
from ..nodes.common.controller_watch import ControllerWatch
from ..nodes.common.parameter_query import ParameterQuery
from ..wire.camera_settings import BRIDGE, CAMERA_TRACKER
from .client import spin_once

# DDS never says that discovery is over, and Fast DDS repeats an announcement after 3 s.
_QUIET, _LONGEST_DISCOVERY = 3.0, 15.0  # s


def await_discovery(node: Node) -> None:
    """Spin until nothing new has shown up for a while. A restless graph is given up on."""
    started = changed = time.monotonic()
    known: set[Any] = set()
    while (now := time.monotonic()) < min(changed + _QUIET, started + _LONGEST_DISCOVERY):
        if news := _members(node) - known:
            changed, known = now, known | news
        spin(node, 0.1)


def follow_rig_time(node: Node, use_sim_time: bool) -> AwakeClock:
    """Put a command's own node on the time that the rig's nodes keep."""
    node.set_parameters([Parameter("use_sim_time", value=use_sim_time)])
    return rig_clock(node)


def spin(node: Node, duration: float, until: Callable[[], bool] = lambda: False) -> None:
    """For that long at most."""
    deadline = time.monotonic() + duration
    while time.monotonic() < deadline and not until():
        spin_once(node)


def published(node: Node) -> dict[str, list[str]]:
    """For each topic, the type of each of its publishers."""
    return {
        name: [each.topic_type for each in node.get_publishers_info_by_topic(name)]
        for name, _ in node.get_topic_names_and_types()
    }


def trackers_report(node: Node, diagnostics: Any) -> str:
    """What the tracker of this node's namespace says in a DiagnosticArray, or nothing."""
    for status in diagnostics.status:
        space, _, name = status.name.rpartition("/")
        if space == node.get_namespace().rstrip("/") and name in (BRIDGE, CAMERA_TRACKER):
            return f"{name} says: {status.message}"
    return ""


def ask_parameters(
    node: Node, owner: str, names: Iterable[str], patience: float = 0.0
) -> dict[str, Any]:
    """Those of `names` that the node with the full name `owner` has, and none if it serves none.

    Raises `TimeoutError` if it does not answer.
    """
    query = ParameterQuery(node, owner, names, patience)
    try:
        while (parameters := query.poll()) is None:
            spin_once(node)
    finally:
        node.destroy_client(query.client)
    if query.is_unanswered:
        raise TimeoutError(f"{owner} does not give its parameters")
    return parameters


def activity(node: Node, command_topics: Iterable[str]) -> dict[str, Finding]:
    """For each topic of a ros2_control controller, a problem if that is loaded but not active."""
    watches = {name: ControllerWatch(node, name.rpartition("/")[0]) for name in command_topics}
    while True:
        spin(node, 0.1)
        found = {name: Finding("command", name) for name in watches}
        for watch in watches.values():
            watch.poll()
        if sum(watch.judge(found[name]) for name, watch in watches.items()) == len(watches):
            return found


def _members(node: Node) -> set[Any]:
    return set(node.get_node_names_and_namespaces()) | {
        (name, node.count_publishers(name), node.count_subscribers(name))
        for name, _ in node.get_topic_names_and_types()
    }
