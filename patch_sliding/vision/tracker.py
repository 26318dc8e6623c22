"""Following the objects from frame to frame."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..scenario import TableObject
from ..scenario.task import Triple
from .camera import Camera, CameraFrame, Image


@dataclass(frozen=True)
class Tracked:
    """An object's pose in the table's frame, or else why it is lost."""

    pose: Triple | None
    why: str = ""


class Tracker:
    """Give `update` the frames in their order."""

    def __init__(self, objects: Sequence[TableObject]) -> None:
        self._objects = tuple(objects)

    def update(
        self, frame: CameraFrame, camera: Camera, arm: Image | None = None
    ) -> dict[str, Tracked]:
        """Each object by its name. `arm` is true at the pixels that the arm may cover."""
        raise NotImplementedError
