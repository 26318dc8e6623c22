"""How the controller knows that the planner and the model are still the ones that a slide began
with, and how the planner knows that a recorder and a goal's client still run.
"""

import math
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from rclpy.node import Node

from ...reasons import Reason, ReasonCode
from .clocks import AwakeClock, steady_timer
from .messages import Outlet, message_class, newest

TOPIC, TYPE = "heartbeat", "patch_sliding/msg/Heartbeat"
CLIENT_TOPIC = "client_heartbeat"
PEERS = ("planner", "model")
PERIOD = 0.1  # s
_RECORDER_TIMEOUT, _WATCH_PERIOD, _LONGEST_STALL = 3.0, 0.25, 0.5  # s; a slow disk may hold it up


def new_identity() -> int:
    """A number that no earlier process has used."""
    return secrets.randbits(63)


class Heart:
    """Beats from the node's executor, so a node that hangs falls silent."""

    def __init__(self, node: Node, role: str) -> None:
        self._content = {
            "node": role,
            "instance": new_identity(),
            "leaving": False,
            "sliding": False,
        }
        self._outlet = Outlet(node, TYPE, TOPIC)
        steady_timer(node, PERIOD, self._beat)

    def set_sliding(self, sliding: bool) -> None:
        """Says at once that a slide has begun or ended."""
        if sliding != self._content["sliding"]:
            self._content["sliding"] = sliding
            self._beat()

    def leave(self) -> None:
        """Stops a slide now, without the wait for a time-out."""
        if not self._content["leaving"]:
            self._content["leaving"] = True
            self._beat()

    def _beat(self) -> None:
        self._outlet.publish(self._content)


class Peers:
    """Calls `on_restart` with a reason when a peer comes back as another process, however soon."""

    def __init__(
        self,
        node: Node,
        clock: Callable[[], float],
        timeout: float,
        on_restart: Callable[[Reason], None],
    ) -> None:
        self._clock, self._timeout, self._on_restart = clock, timeout, on_restart
        self._heard = dict.fromkeys(PEERS, -math.inf)
        self.sliding = False  #: by the planner's last heartbeat
        self._instances: dict[str, int] = {}
        node.create_subscription(message_class(TYPE), TOPIC, self._hear, 10)

    def trouble(self) -> Reason | None:
        """Which peer is missing, or nothing."""
        for name, heard in self._heard.items():
            if self._clock() - heard > self._timeout:
                return Reason(
                    ReasonCode(f"{name}_silent"),
                    f"the {name} node sends no heartbeat; check that it runs",
                )
        return None

    def _hear(self, message: Any) -> None:
        name = message.node
        if name not in PEERS:
            return
        if name == "planner":
            self.sliding = message.sliding
        self._heard[name] = -math.inf if message.leaving else self._clock()
        if self._instances.setdefault(name, message.instance) != message.instance:
            self._instances[name] = message.instance
            explanation = f"the {name} node was restarted, or two of them run; see its log"
            self._on_restart(Reason(ReasonCode(f"{name}_restarted"), explanation))


class RecorderWatch:
    """Tells the operator when a recorder that was running is gone. That stops no slide."""

    LOST = "the recorder has gone silent, so this run may no longer be recorded; see its log"

    def __init__(self, node: Node) -> None:
        self._node, self._clock = node, AwakeClock(_LONGEST_STALL)
        self._heard, self.is_lost = math.inf, False
        node.create_subscription(message_class(TYPE), TOPIC, self._hear, 10)
        steady_timer(node, _WATCH_PERIOD, self._check)

    def _hear(self, message: Any) -> None:
        if message.node == "recorder":
            self._heard = self._clock()

    def _check(self) -> None:
        was_lost, self.is_lost = self.is_lost, self._clock() - self._heard > _RECORDER_TIMEOUT
        if self.is_lost and not was_lost:
            self._node.get_logger().error(self.LOST)


@dataclass(eq=False)
class Lease:
    """One goal's client. A goal that names none has none to lose."""

    clock: Callable[[], float]
    deadline: float
    is_heard: bool  #: It has shown that it can be heard.

    @property
    def is_lost(self) -> bool:
        return self.clock() > self.deadline


class ClientWatch:
    """Listens for the clients of the goals under way."""

    LOST = Reason(ReasonCode.CLIENT_SILENT, "the program that sent the goal has gone silent")

    def __init__(self, node: Node, timeout: float) -> None:
        self._timeout, self._clock = timeout, AwakeClock(_LONGEST_STALL)
        self._leases: WeakKeyDictionary[Lease, int] = WeakKeyDictionary()
        node.create_subscription(message_class(TYPE), CLIENT_TOPIC, self._hear, newest(10))

    def expect(self, client: int, patience: float) -> Lease:
        """Watch this client. Discovery may delay its first beat by `patience` s."""
        lease = Lease(self._clock, self._clock() + patience if client else math.inf, not client)
        if client:
            self._leases[lease] = client
        return lease

    def _hear(self, message: Any) -> None:
        for lease, client in self._leases.items():
            if client == message.instance:
                lease.is_heard, lease.deadline = True, self._clock() + self._timeout
