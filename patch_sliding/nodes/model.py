"""Publishes what the model predicts for the measured contact, and its picture for RViz."""

import math
import sys
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from rclpy.serialization import deserialize_message

from ..mechanics import Mode
from ..planning import Plan
from ..reasons import Reason, ReasonCode
from ..scenario.objects import TableObject
from ..wire import markers, readings, rig_settings, topics
from ..wire.observer import ObservedSliding, Observer
from ..wire.parameters import Parameter
from ..wire.topics import Topic
from .common import messages
from .common.clocks import steady_timer
from .common.diagnostics import OK, WARN, Health
from .common.heartbeat import Heart
from .common.messages import LATCHED, Outlet, message_class, newest
from .common.objects import POSES_DEPTH, follow_objects
from .common.runtime import BaseNode, run

_STALE = 0.5  # s since its arrival, after which an input is not used

PARAMETERS = (
    rig_settings.SCENARIO,
    Parameter("rate", float, 1 / topics.REPORT_PERIOD, "Of sliding_state (Hz).", (5, 100)),
    Parameter(
        "marker_rate",
        float,
        10.0,
        "Of the markers, while anything listens to them (Hz).",
        (0.1, 30),
    ),
)


class _Input:
    """The newest messages of a topic.

    Most are never looked at, so each is decoded only on demand.
    """

    def __init__(self, node: BaseNode, topic: Topic, depth: int = 1) -> None:
        self.name, self._type = topic.name, message_class(topic.type)
        self._messages: deque[tuple[float, bytes]] = deque(maxlen=depth)
        node.create_subscription(self._type, topic.name, self._hear, newest(depth), raw=True)

    def read(self, convert: Callable[[Any], tuple[float, ...]]) -> tuple[float, ...] | None:
        """What `convert` takes from the newest fresh message in which all of that is finite."""
        for heard, data in reversed(self._messages):
            if time.monotonic() - heard > _STALE:
                break
            if math.isfinite(sum(values := convert(deserialize_message(data, self._type)))):
                return values
        return None

    def _hear(self, data: bytes) -> None:
        self._messages.append((time.monotonic(), data))


class ModelNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("model", PARAMETERS)
        self._whole = rig_settings.told_scenario(self.settings)
        self._plan = Plan(False, Reason(ReasonCode.NONE), np.zeros(3))
        self._seen: ObservedSliding | None = None
        self._missing = topics.HAND_POSE.name
        self._show(self._plan)

        self._states = Outlet(self, topics.SLIDING_STATE.type, topics.SLIDING_STATE.name)
        self._markers = Outlet(self, "visualization_msgs/MarkerArray", "markers", 1)
        self._object, self._hand, self._wrench = (
            _Input(self, topic)
            for topic in (topics.OBJECT_POSE, topics.HAND_POSE, topics.HAND_WRENCH)
        )
        self.create_subscription(
            message_class(topics.PLAN.type), topics.PLAN.name, self._hear_plan, LATCHED
        )
        self._objects = _Input(self, topics.OBJECT_POSES, POSES_DEPTH)
        follow_objects(self, self._use)
        self._heart = Heart(self, "model")
        steady_timer(self, 1 / self.settings.rate, self._observe)
        steady_timer(self, 1 / self.settings.marker_rate, self._draw)

    def status(self) -> Health:
        if self._missing:
            return Health(WARN, f"no usable {self._missing} arrives")
        motion = self._seen.motion if self._seen else None
        return Health(
            OK, "running", {"mode": Mode(int(motion.mode)).name.lower() if motion else "no contact"}
        )

    def stop(self) -> None:
        self._heart.leave()

    def _observe(self) -> None:
        """The hand's stamps give the time, so a replay may run at any speed, pause, or
        start again.
        """
        hand = self._hand.read(
            lambda message: (readings.seconds(message.header.stamp), *readings.level_pose(message))
        )
        pose = self._object_pose()
        self._missing = (
            self._hand.name if hand is None else self._object.name if pose is None else ""
        )
        if hand is None or pose is None or (self._seen and self._seen.stamp == hand[0]):
            return
        # No wrench is published before the first tare.
        (force,) = self._wrench.read(lambda message: (message.wrench.force.z,)) or (0.0,)
        self._seen = self._observer.observe(hand[0], (*pose[:2], pose[3]), hand[1:], force)
        self._states.publish(self._seen.content())

    def _object_pose(self) -> tuple[float, ...] | None:
        if not (name := self._scenario.name):
            return self._object.read(readings.object_pose)

        def ours(message: Any) -> tuple[float, ...]:
            pose = readings.named_poses(message).get(name)
            return readings.object_pose(pose) if pose else (math.nan,)

        return self._objects.read(ours)

    def _use(self, objects: Sequence[TableObject]) -> None:
        self._whole = self._whole.with_objects(objects)
        self._show(self._plan)

    def _hear_plan(self, message: Any) -> None:
        try:
            self._show(messages.plan(message))
        except ValueError as error:
            self.get_logger().warning(f"a plan cannot be drawn: {error}")

    def _show(self, plan: Plan) -> None:
        """The model is of the object that the newest plan is for."""
        is_known = any(each.name == plan.name for each in self._whole.objects)
        self._scenario = self._whole.for_object(plan.name) if is_known else self._whole.first
        self._plan, self._observer = plan, Observer(self._scenario)
        obstacles = plan.obstacles or self._scenario.setup.table.obstacles
        self._plan_markers = markers.plan_markers(
            self._scenario, plan.legs
        ) + markers.obstacle_markers(obstacles)

    def _draw(self) -> None:
        if self._seen and self._markers.publisher.get_subscription_count():
            self._markers.publish(
                {
                    "markers": markers.contact_markers(self._scenario, self._seen)
                    + self._plan_markers
                }
            )


def main() -> int:
    return run(ModelNode)


if __name__ == "__main__":
    sys.exit(main())
