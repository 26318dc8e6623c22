"""Which arm it is: the one in a file, or on a latched topic. It is never guessed."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from rclpy.node import Node

from ...hardware.arm.description import Description
from ...reasons import Reason, ReasonCode
from ...scenario.setup import ASSUMED_HEIGHT
from ...wire import rig_settings
from .arm_link import ArmLink
from .driver_topics import description_topic
from .messages import LATCHED, message_class


class ArmSource:
    """Holds a description that has arrived until `adopt` is called, so that none takes effect in
    mid-slide.
    """

    def __init__(
        self, node: Node, settings: SimpleNamespace, height: float = ASSUMED_HEIGHT
    ) -> None:
        self.arm = ArmLink(settings, rig_settings.description_in_file(settings), height)
        self._settings, self._height = settings, height
        self._arrived: str | None = None
        self._flaw = self._topic = ""
        if self.arm.description is None:
            topic = description_topic(settings)
            self._topic = node.create_subscription(
                message_class(topic.type), topic.name, self._hear, LATCHED
            ).topic_name

    def trouble(self) -> Reason | None:
        """Why no slide should start, or nothing."""
        if self._flaw:
            return Reason(ReasonCode.ARM_UNKNOWN, self._flaw)
        is_awaited = self._settings.robot_description_topic and self.arm.description is None
        if self._arrived is not None or is_awaited or not self.arm.is_known:
            return Reason(
                ReasonCode.ARM_UNKNOWN,
                f"waiting for the arm's description on {self._topic}; start its driver, "
                "or set robot_description_topic or robot_description_file",
            )
        return None

    def adopt(self, use: Callable[[ArmLink], None]) -> None:
        """Offer `use` the arm of a description that has arrived.

        It may refuse with `InputError`.
        """
        if self._arrived is None:
            return
        text, self._arrived, self._flaw = self._arrived, None, ""
        try:
            arm = ArmLink(self._settings, Description(text, self._topic), self._height)
            use(arm)
        except ValueError as error:
            self._flaw = str(error)
        else:
            self.arm = arm

    def _hear(self, message: Any) -> None:
        in_use = self.arm.description
        if in_use is None or message.data != in_use.text or self._flaw:
            self._arrived = message.data
