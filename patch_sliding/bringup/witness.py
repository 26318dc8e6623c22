"""A client that also hears the mock's truth, if the nodes run on the mock."""

from typing import Any

import numpy as np

from ..mechanics.arrays import Array
from ..nodes.common.messages import message_class, newest
from ..wire import topics
from ..wire.readings import planar_pose
from . import graph
from .slide_client import SlideClient

_DISCOVERY_TIME = 4.0  # s. Fast DDS repeats an announcement after 3 s.


class WitnessClient(SlideClient):
    truth: Any = None  #: The newest MockTruth.

    def __enter__(self) -> "WitnessClient":
        super().__enter__()
        kind = message_class(topics.TRUTH.type)
        self._node.create_subscription(kind, topics.TRUTH.name, self._hear_truth, newest())
        return self

    def is_on_mock(self) -> bool:
        """Whether the mock's truth comes. On a real rig it takes some seconds to say no."""
        self.status()
        graph.spin(self._node, _DISCOVERY_TIME, until=lambda: self.truth is not None)
        return self.truth is not None

    def true_pose(self, name: str) -> Array | None:
        """Where the object truly is, or None on a real rig."""
        return None if self.truth is None else true_poses(self.truth).get(name)

    def _hear_truth(self, message: Any) -> None:
        self.truth = message


def true_poses(truth: Any) -> dict[str, Array]:
    """Each object's pose in a MockTruth, by its name."""
    named = zip(truth.names or [""], truth.object_poses or [truth.object_pose], strict=True)
    return {name: np.array(planar_pose(pose)) for name, pose in named}
