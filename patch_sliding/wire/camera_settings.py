"""The parameters that describe an RGB-D camera, and its topics."""

import math
from pathlib import Path

from ..hardware.parameter_file import read_parameters
from .parameters import Parameter
from .rig_settings import DRIVERS, GEOMETRY

#: The two nodes that publish the objects' poses. A rig has one of them.
BRIDGE, CAMERA_TRACKER = "optitrack_bridge", "camera_tracker"

COLOR_TOPIC = Parameter(
    "color_topic",
    str,
    "camera/camera/color/image_raw",
    "The colour Image or CompressedImage. Its camera_info is beside it.",
)
DEPTH_TOPIC = Parameter(
    "depth_topic",
    str,
    "camera/camera/aligned_depth_to_color/image_raw",
    "The depth that is aligned to it, of either type.",
)
CAMERAS_IN_BASE = Parameter(
    "cameras_in_base",
    float,
    None,
    "The colour image's optical frame in the arm's base frame: x, y, z (m), roll, pitch, yaw "
    "(rad). If unset, it comes from TF.",
    (-100, 100),
    length=6,
)
CAMERAS_RESIDUAL = Parameter(
    "cameras_residual",
    float,
    None,
    "RMS miss of the calibration of cameras_in_base (m).",
    (0, math.inf),
)
CAMERA = (COLOR_TOPIC, DEPTH_TOPIC, CAMERAS_IN_BASE)
#: All that is needed to take in its frames, and to mask the arm in them.
LINK = (*GEOMETRY[:2], *DRIVERS, *CAMERA)
#: As `cameras_in_base`, this says that the pose is still to be found.
UNPLACED = (0.0,) * 6


def tracker_in(config: str | Path | None) -> str:
    """The camera's node if the rig file describes a camera, and gives the bridge no source."""
    if config is None:
        return BRIDGE
    bridge, camera = (read_parameters(Path(config), node) for node in (BRIDGE, CAMERA_TRACKER))
    has_source = any(map(bridge.get, ("server_address", "source_topic", "source_tf_frame")))
    has_camera = any(each.name in camera for each in CAMERA)
    return CAMERA_TRACKER if has_camera and not has_source else BRIDGE


def info_topic(image_topic: str) -> str:
    """Where image_transport puts an image's CameraInfo."""
    folder, slash, _ = image_topic.removesuffix("/compressed").rpartition("/")
    return f"{folder}{slash}camera_info"
