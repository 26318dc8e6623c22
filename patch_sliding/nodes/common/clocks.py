"""Time for the nodes.

Whatever concerns the arm and the object goes by the rig's time. That is a steady clock's, or
/clock's under ``use_sim_time``. Whether a process is alive always goes by a steady clock.
"""

import math
import time
from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node


def ros_time(node: Node) -> float:
    """A stamp, in seconds."""
    return 1e-9 * node.get_clock().now().nanoseconds


def is_simulated(node: Node) -> bool:
    return bool(node.get_parameter("use_sim_time").value)


def steady_timer(node: Node, period: float, callback: Callable[[], None]) -> None:
    """A timer that neither simulated time nor a step of the system's clock can hold up."""
    node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def rig_timer(node: Node, period: float, callback: Callable[[], None]) -> None:
    """A timer on the rig's time."""
    if is_simulated(node):
        node.create_timer(period, callback)
    else:
        steady_timer(node, period, callback)


class AwakeClock:
    """Seconds that never go back, and in which no gap counts for more than `longest_gap`.

    A process that got no CPU could not listen either, and must not blame its inputs for all of that
    silence.
    """

    def __init__(self, longest_gap: float, source: Callable[[], float] = time.monotonic) -> None:
        self._longest_gap, self._source = longest_gap, source
        self._read = self._now = source()

    def __call__(self) -> float:
        before, self._read = self._read, self._source()
        self._now += min(max(self._read - before, 0.0), self._longest_gap)
        return self._now


def rig_clock(node: Node, longest_gap: float = math.inf) -> AwakeClock:
    """The rig's time. It is steady until /clock has begun, so that a wait for that can time out."""
    if is_simulated(node):
        return AwakeClock(longest_gap, lambda: ros_time(node) or time.monotonic())
    return AwakeClock(longest_gap)
