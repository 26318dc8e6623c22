"""What lies on the table."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..scenario import Obstacle, TableObject
from .camera import Camera, CameraFrame, Image


@dataclass(frozen=True, eq=False)
class Scan:
    """What a look at the table found."""

    objects: tuple[TableObject, ...]  #: Each `start` is its pose. Masses and frictions are guesses.
    obstacles: tuple[Obstacle, ...]
    warnings: tuple[str, ...]
    camera: Camera  #: The given one, moved so that the table which it sees is at z = 0.
    picture: Image  #: The colour image with numbered outlines.


def scan(frames: Iterable[CameraFrame], camera: Camera, arm: Image | None = None) -> Scan:
    """Find the objects in some frames of a still table. `arm` is true at the pixels to ignore."""
    raise NotImplementedError
