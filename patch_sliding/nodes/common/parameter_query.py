"""Reading another node's parameters without blocking."""

import math
import time
from collections.abc import Iterable
from typing import Any

from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

_ANSWER_TIME, _ATTEMPTS = 1.0, 4  # s for each attempt, and the least number of them
_VALUE_FIELDS = {
    ParameterType.PARAMETER_BOOL: "bool_value",
    ParameterType.PARAMETER_DOUBLE: "double_value",
    ParameterType.PARAMETER_STRING: "string_value",
    ParameterType.PARAMETER_DOUBLE_ARRAY: "double_array_value",
    ParameterType.PARAMETER_STRING_ARRAY: "string_array_value",
}


class ParameterQuery:
    """Asks the node with the full name `owner` for `names`, for at least `patience` seconds.

    Each is asked for alone, since one unknown name voids a request. It is asked for again if need
    be, since Fast DDS drops the answer to a client that is too new.

    The first is asked for before the rest. An answer that cannot be delivered blocks the owner for
    0.1 s, so a heap of requests to a node that is still starting would stall it.
    """

    def __init__(self, node: Node, owner: str, names: Iterable[str], patience: float = 0.0) -> None:
        self.client = node.create_client(GetParameters, f"{owner}/get_parameters")
        self._names = tuple(names)
        self._most_attempts = max(_ATTEMPTS, round(patience / _ANSWER_TIME))
        self._answers: dict[str, Any] = {}
        self._attempts, self._asked_at = 0, -math.inf

    @property
    def is_unanswered(self) -> bool:
        """Whether it has begun to ask, and still lacks an answer."""
        return bool(self._answers) and not all(map(self._is_answered, self._names))

    def poll(self) -> dict[str, Any] | None:
        """Those of the parameters that the node has given, or None while the patience lasts.

        A caller that polls on after that gets a late answer too.
        """
        if not self._answers or self.is_unanswered:
            is_due = time.monotonic() > self._asked_at + _ANSWER_TIME
            if self.client.service_is_ready():
                self._ask(again=is_due)
            if is_due:
                self._attempts, self._asked_at = self._attempts + 1, time.monotonic()
            if self._attempts <= self._most_attempts:
                return None
        return {
            name: getattr(value, _VALUE_FIELDS[value.type])
            for name, answer in self._answers.items()
            for value in (answer.result().values if answer.done() else ())
            if value.type in _VALUE_FIELDS
        }

    def _ask(self, again: bool) -> None:
        is_heard = any(map(self._is_answered, self._answers))
        for name in self._names if is_heard else self._names[:1]:
            if again and name in self._answers and not self._is_answered(name):
                self.client.remove_pending_request(self._answers.pop(name))
            if name not in self._answers:
                self._answers[name] = self.client.call_async(GetParameters.Request(names=[name]))

    def _is_answered(self, name: str) -> bool:
        return name in self._answers and bool(self._answers[name].done())
