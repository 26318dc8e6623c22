"""Which arm it is: the one in a file, on a latched topic, or else an iiwa7."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from rclpy.node import Node

from ...hardware.arm.description import Description
from ...hardware.workcell import JOINT_COMMANDS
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
        self._node, self._settings, self._height = node, settings, height
        self._arrived: str | None = None
        self._flaw, self._topic, self._is_offered = "", "", False
        if self.arm.description is None:
            topic = description_topic(settings)
            self._topic = node.create_subscription(
                message_class(topic.type), topic.name, self._hear, LATCHED
            ).topic_name

    def look_for_publishers(self) -> None:
        """Call now and then.

        A description that is on offer is waited for, since the iiwa7 may be the wrong guess.
        """
        self._is_offered = bool(self._topic) and self._node.count_publishers(self._topic) > 0

    def trouble(self) -> Reason | None:
        """Why no slide should start, or nothing."""
        if self._flaw:
            return Reason(ReasonCode.ARM_UNKNOWN, self._flaw)
        settings = self._settings
        is_named = settings.flange_link or settings.robot_description_topic
        expected = self._is_offered or is_named or settings.command_type in JOINT_COMMANDS
        if self._arrived is not None or (expected and self.arm.description is None):
            return Reason(
                ReasonCode.ARM_UNKNOWN, f"waiting for the arm's description on {self._topic}"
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
