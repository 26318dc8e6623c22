"""What a ros2_control controller tells of itself: whether it runs, what it holds, and how fast.

An inactive controller still listens for commands. A trajectory controller's state says everything,
and comes only while it is active. The ROS wheels lack the control_msgs to read it, so the
controller manager's diagnostics and a Universal Robot's speed slider are heard too.
"""

import importlib.util
import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_msgs.msg import Float64

from ...hardware.findings import Finding
from ...mechanics.arrays import Array
from .messages import message_class, newest

#: Where a Universal Robot's driver has its speed slider, in percent and beside its controllers.
SLIDER_TOPIC = "speed_scaling_state_broadcaster/speed_scaling"

_SILENCE = 0.3  # s after which a state is old
_PATIENCE = 2.5  # s for the first news. A controller manager reports once a second.
_CURE = "activate it (a UR's needs External Control to play), or correct command_topic"


class ControllerWatch:
    """Call `poll` many times a second. `controller` is the full name of the controller's node."""

    def __init__(self, node: Node, controller: str) -> None:
        self.state: Any = None  #: The newest JointTrajectoryControllerState, unless that is old.
        self.slider = 1.0  #: The share of its speed that a Universal Robot's pendant allows.
        self._node, self._controller = node, controller
        folder, _, self._name = controller.rpartition("/")
        self._heard, self._began, self._lifecycle = -math.inf, 0.0, ""
        self._executor: SingleThreadedExecutor | None = None
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_diagnostics, 20)
        node.create_subscription(Float64, f"{folder}/{SLIDER_TOPIC}", self._hear_slider, newest())

    def poll(self) -> None:
        if self._executor:
            self._executor.spin_once(timeout_sec=0)
            if time.monotonic() > self._heard + _SILENCE:
                self.state = None

    def held(self, joints: Sequence[str]) -> Array | None:
        """The positions that the controller commands, if it says."""
        if self.state is None:
            return None
        named = dict(zip(self.state.joint_names, self.state.reference.positions, strict=False))
        positions = np.array([named.get(name, math.nan) for name in joints])
        return positions if np.isfinite(positions).all() else None

    def judge(self, finding: Finding) -> bool:
        """Add a problem if the controller is not active. False while that is too early to say."""
        node, topic = self._node, f"{self._controller}/controller_state"
        has_state = node.count_publishers(topic) and importlib.util.find_spec("control_msgs")
        if has_state and not self._executor:
            self._listen(topic)
        self._began = self._began or time.monotonic()
        names = node.get_node_names()
        # The diagnostics do not say in which namespace a controller is.
        lifecycle = self._lifecycle if names.count(self._name) <= 1 else ""
        if self.state is not None:
            return True
        is_managed = has_state or "controller_manager" in names
        is_awaited = lifecycle in (("", "active") if has_state else ("",))
        if is_managed and is_awaited and time.monotonic() < self._began + _PATIENCE:
            return False
        if lifecycle not in ("", "active"):
            finding.problems.append(f"{self._controller} is loaded, but {lifecycle}; {_CURE}")
        elif has_state:
            finding.problems.append(f"{topic} is silent, as when it is not active; {_CURE}")
        return True

    def _listen(self, topic: str) -> None:
        """The state comes at up to 1 kHz, so it goes to a hidden node that only `poll` spins."""
        node = self._node
        listener = Node(
            f"_{node.get_name()}_watches_{self._name}",
            context=node.context,
            namespace=node.get_namespace(),
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        kind = message_class("control_msgs/JointTrajectoryControllerState")
        listener.create_subscription(kind, topic, self._hear_state, newest())
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(listener)
        self._began = 0.0

    def _hear_state(self, message: Any) -> None:
        self.state, self._heard = message, time.monotonic()

    def _hear_slider(self, message: Any) -> None:
        self.slider = message.data / 100

    def _hear_diagnostics(self, array: Any) -> None:
        for status in array.status:
            if status.name.endswith("Controllers Activity"):
                states = {each.key.removesuffix(".state"): each.value for each in status.values}
                self._lifecycle = states.get(self._name, self._lifecycle)
