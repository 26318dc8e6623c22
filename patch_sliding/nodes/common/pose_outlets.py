"""The topics on which either tracker publishes the objects' poses."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace

from rclpy.node import Node

from ...wire import contents, topics
from ...wire.parameters import Parameter
from .messages import Outlet
from .transforms import has_tf

Pose = tuple[Sequence[float], Sequence[float]]  #: A position and a quaternion.

PARAMETERS = (
    Parameter(
        "publish_tf",
        bool,
        True,
        "Broadcast the frames of the object and the cameras, where tf2_msgs is installed.",
    ),
    Parameter(
        "object_frame", str, "object", "The object's frame on /tf. A named one's is FRAME/NAME."
    ),
)


class PoseOutlets:
    """Without `broadcasts`, /tf is left alone whatever the settings say."""

    def __init__(self, node: Node, settings: SimpleNamespace, broadcasts: bool = True) -> None:
        self._first, self._all, self._bodies = (
            Outlet(node, topic.type, topic.name)
            for topic in (topics.OBJECT_POSE, topics.OBJECT_POSES, topics.BODY_POSE)
        )
        self.names = [each.publisher.topic_name for each in (self._first, self._bodies)]
        broadcasts = broadcasts and settings.publish_tf and has_tf()
        self._transforms = Outlet(node, "tf2_msgs/TFMessage", "/tf", 100) if broadcasts else None
        self._frame = settings.object_frame

    def publish(self, stamp: float, placed: Mapping[str, Pose], first: str) -> None:
        """`placed` has the objects that were seen, on the table. `first` heads the list of all."""
        frame = topics.TABLE_FRAME
        poses = {name: contents.pose_stamped(stamp, *pose, frame) for name, pose in placed.items()}
        if first or any(poses):
            self._all.publish(contents.object_poses(stamp, poses))
        if first in poses:
            self._first.publish(poses[first])
        if self._transforms:
            stamped = [
                contents.transform(stamp, frame, f"{self._frame}/{name}".rstrip("/"), *pose)
                for name, pose in placed.items()
            ]
            self._transforms.publish({"transforms": stamped})

    def publish_body(self, stamp: float, pose: Pose) -> None:
        """The first object in the cameras' own frame, for a calibration."""
        if self._bodies.publisher.get_subscription_count():
            self._bodies.publish(contents.pose_stamped(stamp, *pose, topics.CAMERAS_FRAME))
