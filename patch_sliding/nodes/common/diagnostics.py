"""A node's health, on /diagnostics and in its log."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from .clocks import steady_timer

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
PERIOD = 1.0  # s


@dataclass(frozen=True)
class Health:
    """Figures that change go in `values`, since each new `message` is logged."""

    level: bytes  # OK, WARN or ERROR
    message: str
    values: Mapping[str, object] = field(default_factory=dict)


class Diagnostics:
    """Publishes `status()` once a second, under the node's full name."""

    def __init__(self, node: Node, status: Callable[[], Health]) -> None:
        self._node, self._status = node, status
        self._logged: tuple[bytes, str] | None = None
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        # Without the lambda, rclpy would fill the optional argument with a TimerInfo.
        steady_timer(node, PERIOD, lambda: self.report())

    def report(self, status: Health | None = None) -> None:
        """Publishes now, for a change that should not wait."""
        status = status or self._status()
        entry = DiagnosticStatus(
            level=status.level,
            name=self._node.get_fully_qualified_name(),
            message=status.message,
            hardware_id="patch_sliding",
            values=[KeyValue(key=key, value=_text(value)) for key, value in status.values.items()],
        )
        array = DiagnosticArray(status=[entry])
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)
        self._log(status)

    def _log(self, status: Health) -> None:
        previous, self._logged = self._logged, (status.level, status.message)
        if previous == self._logged:
            return
        logger = self._node.get_logger()  # rclpy allows each line of code only one severity
        if status.level == ERROR:
            logger.error(status.message)
        elif status.level == WARN:
            logger.warning(status.message)
        elif previous and previous[0] != OK:
            logger.info(status.message)


def _text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
