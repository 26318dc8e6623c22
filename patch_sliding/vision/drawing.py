"""The picture that shows what is being tracked."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from ..mechanics import transform_points
from ..scenario import TableObject
from .camera import Camera, Image, at_height
from .tracker import Tracked

_WIDTH = 480  # pixels
_GREEN, _RED = (0, 255, 0), (90, 90, 255)  # OpenCV has blue first.


def tracking_jpeg(
    colour: Image, camera: Camera, objects: Sequence[TableObject], tracked: Mapping[str, Tracked]
) -> bytes:
    """The tracked objects are outlined and named, and the lost ones are listed."""
    scale = _WIDTH / camera.size[0]
    picture = cv2.resize(colour[..., ::-1], None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    for row, each in enumerate(objects, 1):
        text, place, ink = f"{each.label}: lost", [8, 24 * row], _RED
        if (pose := tracked[each.name].pose) is not None:
            outline = transform_points(pose, each.slider.shape.outline())
            pixels = scale * camera.project(at_height(outline, each.height))
            text, place, ink = each.name, pixels.min(axis=0).astype(int).tolist(), _GREEN
            cv2.polylines(picture, [(16 * pixels).astype(np.int32)], True, ink, 1, cv2.LINE_AA, 4)
        cv2.putText(picture, text, place, cv2.FONT_HERSHEY_SIMPLEX, 0.6, ink, 1, cv2.LINE_AA)
    return cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, 85))[1].tobytes()
