"""Time for the nodes.

Ages come from a steady clock; ROS's time is only ever written into headers.
"""

import time
from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node


def ros_time(node: Node) -> float:
    """A stamp, in seconds."""
    return 1e-9 * node.get_clock().now().nanoseconds


def steady_timer(node: Node, period: float, callback: Callable[[], None]) -> None:
    """A timer that neither simulated time nor a step of the system's clock can hold up."""
    node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


class AwakeClock:
    """Steady seconds, in which no gap between two readings counts for more than `longest_gap`.

    A process that got no CPU could not listen either, and must not blame its inputs for all of that
    silence.
    """

    def __init__(self, longest_gap: float) -> None:
        self._longest_gap = longest_gap
        self._read = self._now = time.monotonic()

    def __call__(self) -> float:
        before, self._read = self._read, time.monotonic()
        self._now += min(self._read - before, self._longest_gap)
        return self._now
