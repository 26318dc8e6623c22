"""How a client and the planner each know that the other is still there, during a slide."""

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node

from ..nodes.common import heartbeat
from ..nodes.common.clocks import AwakeClock
from ..nodes.common.messages import Outlet, message_class, newest

_LONGEST_STALL = 0.25  # s of this process's own stall that count against the planner
_RESTART_SILENCE = 1.5  # s without feedback, once another planner has been heard


class Pulse:
    """The client's heartbeat. It has a thread, so that a slow feedback callback cancels nothing."""

    def __init__(self, node: Node) -> None:
        self._outlet = Outlet(node, heartbeat.TYPE, heartbeat.CLIENT_TOPIC, newest())

    @contextlib.contextmanager
    def beating(self, client: int) -> Iterator[None]:
        """Beat for the length of the block, for the goal that names this client."""
        ended = threading.Event()

        def beat() -> None:
            while not ended.is_set():
                self._outlet.publish({"node": "client", "instance": client})
                ended.wait(heartbeat.PERIOD)

        thread = threading.Thread(target=beat, daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()


class PlannerWatch:
    """A planner that has the goal sends feedback several times a second.

    ROS's graph cannot tell, since a restarted planner offers the same action.
    """

    def __init__(self, node: Node, timeout: float) -> None:
        self._timeout, self._clock = timeout, AwakeClock(_LONGEST_STALL)
        self.follow()
        kind = message_class(heartbeat.TYPE)
        node.create_subscription(kind, heartbeat.TOPIC, self._hear, newest(10))

    def follow(self) -> None:
        """Begin with a new goal."""
        self._instances: set[int] = set()
        self.note_feedback()

    def note_feedback(self) -> None:
        self._heard = self._clock()

    def check(self) -> None:
        """Raise `TimeoutError` if the goal's planner is gone."""
        silence = self._clock() - self._heard
        if len(self._instances) > 1 and silence > _RESTART_SILENCE:
            raise TimeoutError("the planner was restarted during the slide; see its log")
        if silence > self._timeout:
            raise TimeoutError("the planner has gone away during the slide; see its log")

    def _hear(self, message: Any) -> None:
        if message.node == "planner":
            self._instances.add(message.instance)
