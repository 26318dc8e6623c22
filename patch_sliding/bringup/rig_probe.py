"""Reading the arm and the tracked body from the drivers, for the calibrations. It moves nothing."""

import contextlib
import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from numpy.typing import ArrayLike
from rclpy.node import Node

from ..control.state import HandState
from ..errors import InputError
from ..hardware.self_calibration.rig import mean_pose
from ..mechanics.arrays import Array
from ..nodes.common.arm_link import ArmLink
from ..nodes.common.arm_source import ArmSource
from ..nodes.common.clocks import ros_time
from ..nodes.common.driver_topics import arm_topic
from ..nodes.common.messages import message_class, newest, six
from ..nodes.common.runtime import BAD_INPUT
from ..scenario.reading import find_scenario
from ..wire import rig_settings, topics
from ..wire.camera_settings import CAMERA_TRACKER, UNPLACED, tracker_in
from ..wire.parameters import USE_SIM_TIME
from ..wire.readings import seconds
from . import graph
from .client import client_node, spin_once
from .config_file import configured, settings_in
from .interrupts import interrupts_held
from .node_set import NodeSpec
from .processes import Processes

_WAIT = 20.0  # s for a driver to be heard
_LOOK, _LEAST_SAMPLES = 0.7, 5  # A reading is the mean over these s, and needs this many samples.
_STILL = 0.004  # m by which the samples of one reading may differ
#: The bridge's own poses go to these topics, where no controller takes them for calibrated ones.
_ASIDE = {
    each.name: f"calibration/{each.name}" for each in (topics.OBJECT_POSE, topics.OBJECT_POSES)
}


class RigProbe:
    """Use `probing` to make one. Its methods raise `RuntimeError` if a driver is not heard."""

    def __init__(self, node: Node, processes: Processes, config: str, scenario: str) -> None:
        self.node, self.processes = node, processes
        self.settings = settings_in(
            config, "force_controller", [*rig_settings.CONTROL, USE_SIM_TIME]
        )
        self.now = graph.follow_rig_time(node, self.settings.use_sim_time)  #: The rig's time.
        self.bodies: list[Sequence[float]] = []  #: Each one's time, position and quaternion.
        self._source, self._hands = ArmSource(node, self.settings), deque[Any](maxlen=200)
        self._least_age = math.inf
        self._bridge_says = f"{tracker_in(config)} does not report"
        arm = arm_topic(self.settings)
        self._arm_subscription = node.create_subscription(
            message_class(arm.type),
            arm.name,
            lambda message: self._hands.append(message),
            newest(5),
        )
        node.create_subscription(
            message_class(topics.BODY_POSE.type), topics.BODY_POSE.name, self._hear_body, newest(5)
        )
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_diagnostics, 50)
        graph.await_discovery(node)
        if not node.count_publishers(topics.BODY_POSE.name):
            raw: dict[str, Any] = {"cameras_in_base": list(UNPLACED), "publish_tf": False}
            if (tracker := tracker_in(config)) == CAMERA_TRACKER:
                raw["scenario"] = str(find_scenario(scenario).resolve())
            processes.start(configured(NodeSpec(tracker, raw, _ASIDE), config))

    @property
    def arm(self) -> ArmLink:
        return self._source.arm

    def fingertip(self) -> HandState:
        """Where the resting finger is, in the configured table's frame."""
        self.wait_until(self._knows_arm, self._source.trouble)
        self._hands.clear()
        topic = arm_topic(self.settings).name
        self.wait_until(
            lambda: any(map(self.arm.is_ours, self._hands)),
            lambda: f"the arm is not heard on {topic}",
        )
        graph.spin(self.node, _LOOK)
        hands = [self.arm.read(message) for message in self._hands if self.arm.is_ours(message)]
        _check_still([(hand.x, hand.y, hand.z) for hand in hands], "the arm")
        return hands[-1]

    def body(self) -> Array:
        """The resting body's position and quaternion, as they are streamed."""
        graph.spin(self.node, _LOOK)  # This empties the queue of poses from before a prompt.
        self.bodies.clear()
        self.wait_until(lambda: len(self.bodies) >= _LEAST_SAMPLES, lambda: self._bridge_says)
        graph.spin(self.node, _LOOK)
        poses = np.array(self.bodies)[:, 1:]
        _check_still(poses[:, :3], "the object")
        return np.concatenate(mean_pose(poses))

    def stop_reading_arm(self) -> None:
        """A driver may publish a thousand states a second, which would crowd out the rest."""
        self.node.destroy_subscription(self._arm_subscription)

    def wait_until(
        self, condition: Callable[[], Any], why_not: Callable[[], object], timeout: float = _WAIT
    ) -> None:
        deadline = time.monotonic() + timeout
        while not condition():
            for name, code in self.processes.exit_codes().items():
                last_words = self.processes.last_words(name)
                raise (InputError if code == BAD_INPUT else RuntimeError)(
                    last_words or f"{name} has ended"
                )
            if time.monotonic() > deadline:
                raise RuntimeError(why_not())
            spin_once(self.node)

    def _knows_arm(self) -> bool:
        self._source.adopt(lambda arm: None)
        return not self._source.trouble()

    def _hear_body(self, message: Any) -> None:
        """Its time is its arrival, had it come as quickly as the quickest.

        A camera's delay varies from frame to frame, which a fit would take for an error of scale.
        """
        age = ros_time(self.node) - seconds(message.header.stamp)
        self._least_age = min(self._least_age, age)
        point, turn = message.pose.position, message.pose.orientation
        self.bodies.append((self.now() - age + self._least_age, *six(point, turn), turn.w))

    def _hear_diagnostics(self, array: Any) -> None:
        if report := graph.trackers_report(self.node, array):
            self._bridge_says = f"the object is not tracked; {report}"


@contextlib.contextmanager
def probing(config: str, namespace: str, scenario: str = "") -> Iterator[RigProbe]:
    """It starts a tracker of its own unless one runs. Ctrl-C comes out of its methods.

    A camera's tracker needs the `scenario`.
    """
    with (
        interrupts_held(),
        Processes(namespace) as processes,
        client_node(f"calibrate_{os.getpid()}", namespace) as node,
    ):
        yield RigProbe(node, processes, config, scenario)


def _check_still(points: ArrayLike, what: str) -> None:
    if np.ptp(np.percentile(np.asarray(points), [5, 95], axis=0), axis=0).max() > _STILL:
        raise RuntimeError(f"{what} moves; leave it at rest")
