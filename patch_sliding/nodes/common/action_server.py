"""An action server for goals that a timer drives.

rclpy wants a callback that lasts as long as the goal. A blocking one needs a threaded executor, and
on one that awaits, the events executor spins a whole core.
"""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.node import Node


class TimerDrivenServer(ActionServer):
    """Accepts every goal and every cancel.

    `begin` gets each goal's handle, and must see that `finish` follows.
    """

    def __init__(
        self, node: Node, action_type: type, name: str, begin: Callable[[Any], None]
    ) -> None:
        super().__init__(
            node, action_type, name, begin, cancel_callback=lambda _: CancelResponse.ACCEPT
        )
        self._begin = begin

    def notify_execute(self, goal_handle: Any, execute_callback: Any) -> None:
        """rclpy calls this once the goal counts as executing."""
        self._begin(goal_handle)

    def finish(self, handle: Any, result: Any, success: bool) -> None:
        (
            handle.succeed
            if success
            else handle.canceled
            if handle.is_cancel_requested
            else handle.abort
        )()
        super().notify_execute(handle, lambda _: result)
