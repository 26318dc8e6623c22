"""What a node that has just started can learn of the others."""

import time
from collections.abc import Callable, Iterable
from typing import Any

from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from .client import spin_once

# DDS never says that discovery is over, and Fast DDS repeats an announcement after 3 s.
_QUIET, _LONGEST_DISCOVERY = 3.0, 15.0  # s
_ANSWER_TIME, _ATTEMPTS = 1.0, 4  # s for each attempt
_VALUE_FIELDS = {
    ParameterType.PARAMETER_BOOL: "bool_value",
    ParameterType.PARAMETER_DOUBLE: "double_value",
    ParameterType.PARAMETER_DOUBLE_ARRAY: "double_array_value",
}


def await_discovery(node: Node) -> None:
    """Spin until nothing new has shown up for a while. A restless graph is given up on."""
    started = changed = time.monotonic()
    known: set[Any] = set()
    while (now := time.monotonic()) < min(changed + _QUIET, started + _LONGEST_DISCOVERY):
        if news := _members(node) - known:
            changed, known = now, known | news
        spin(node, 0.1)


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


def ask_parameters(node: Node, owner: str, names: Iterable[str]) -> dict[str, Any]:
    """Those of `names` that the node with the full name `owner` has, and none if it serves none.

    Each is asked for alone, since one unknown name voids a request, and again if need be, since
    Fast DDS drops the answer to a client that is too new. Raises `TimeoutError` if none comes.
    """
    client = node.create_client(GetParameters, f"{owner}/get_parameters")
    answers: dict[str, Any] = dict.fromkeys(names)
    asked: dict[str, Any] = {}
    try:
        spin(node, _ANSWER_TIME * _ATTEMPTS, client.service_is_ready)
        if not client.service_is_ready():
            return {}
        for _ in range(_ATTEMPTS):
            for name, answer in answers.items():
                if answer is None:
                    asked[name] = client.call_async(GetParameters.Request(names=[name]))
            spin(node, _ANSWER_TIME, lambda: all(each.done() for each in asked.values()))
            answers |= {name: each.result() for name, each in asked.items() if each.done()}
    finally:
        node.destroy_client(client)
    if None in answers.values():
        raise TimeoutError(f"{owner} does not give its parameters")
    return {
        name: getattr(value, _VALUE_FIELDS[value.type])
        for name, answer in answers.items()
        for value in answer.values
        if value.type in _VALUE_FIELDS
    }


def _members(node: Node) -> set[Any]:
    return set(node.get_node_names_and_namespaces()) | {
        (name, node.count_publishers(name), node.count_subscribers(name))
        for name, _ in node.get_topic_names_and_types()
    }
