"""Finding flat objects on a table with an RGB-D camera, and following them by their colour."""

from ..errors import InputError

try:
    import cv2  # noqa: F401
except ImportError:
    raise InputError(
        "a camera's pictures need OpenCV, which is the `vision` extra: "
        "pip install opencv-python-headless"
    ) from None

from .camera import Camera, CameraFrame
from .scanning import Scan, scan
from .tracker import Tracked, Tracker

__all__ = ["Camera", "CameraFrame", "Scan", "Tracked", "Tracker", "scan"]
