"""The list of objects. The planner keeps it, and the other nodes follow it on a latched topic."""

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node

from ...control.supervision.tracked import ObjectTracker
from ...errors import InputError
from ...scenario.objects import MAX_OBJECTS, TableObject
from ...scenario.reading import parse_object
from ...scenario.scenario import Scenario
from ...scenario.stated import require_stated
from ...srv import SetObject
from ...wire import contents, readings, topics
from .messages import LATCHED, Outlet, message_class, newest
from .runtime import BaseNode

#: The depth of a subscription to `object_poses`, on which each object may have its own messages.
POSES_DEPTH = MAX_OBJECTS


def follow_objects(node: Node, use: Callable[[Sequence[TableObject]], None]) -> None:
    """Call `use` with all the objects, whenever they change."""

    def hear(message: Any) -> None:
        try:
            objects = [parse_object(each.name, each.description) for each in message.objects]
            if objects:
                use(objects)
        except InputError as error:
            node.get_logger().warning(f"the list of objects is ignored: {error}")

    node.create_subscription(message_class(topics.OBJECTS.type), topics.OBJECTS.name, hear, LATCHED)


class ObjectList:
    """`scenario` has the present objects, and `tracker` their poses."""

    def __init__(self, node: BaseNode, scenario: Scenario, is_busy: Callable[[], bool]) -> None:
        self.scenario, self.tracker, self._is_busy = (
            require_stated(scenario),
            ObjectTracker(),
            is_busy,
        )
        self._now = node.rig_time
        self._outlet = Outlet(node, topics.OBJECTS.type, topics.OBJECTS.name, LATCHED)
        self._outlet.publish(contents.table_objects(scenario.table_objects))
        poses = topics.OBJECT_POSES
        node.create_subscription(
            message_class(poses.type), poses.name, self._hear, newest(POSES_DEPTH)
        )
        node.create_service(SetObject, "set_object", self._serve)

    def _hear(self, message: Any) -> None:
        for name, pose in readings.named_poses(message).items():
            x, y, _, angle = readings.object_pose(pose)
            self.tracker.hear(self._now(), name, (x, y, angle))

    def _serve(self, request: Any, response: Any) -> Any:
        try:
            response.success, response.message = True, self._set(request.object)
        except InputError as error:
            response.success, response.message = False, str(error)
        return response

    def _set(self, given: Any) -> str:
        if self._is_busy():
            raise InputError("a slide is under way; wait for it, or cancel it")
        objects = {each.name: each for each in self.scenario.table_objects}
        if given.description:
            entry = parse_object(given.name, given.description)
            if entry.stated_height is None:
                raise InputError(f"{entry.label} needs a height, on which the force bound rests")
            news = "changed" if entry.name in objects else "added"
            if not entry.name and "" not in objects:
                raise InputError("a new object needs a name")
            objects[entry.name] = entry
        else:
            entry, news = objects.pop(self.scenario.find(given.name).name), "removed"
        if not objects:
            raise InputError("the only object cannot be removed; add the next one first")
        self.scenario = self.scenario.with_objects(objects.values())
        self._outlet.publish(contents.table_objects(self.scenario.table_objects))
        return f"{entry.label} was {news}"
