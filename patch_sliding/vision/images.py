"""From the fields of ROS's image messages to arrays.

A message is any object with those fields, from rclpy or from a bag.
"""

import struct
from typing import Any

import cv2
import numpy as np

from ..errors import InputError
from ..mechanics.arrays import Array
from .camera import Camera, CameraFrame, Image

_COLOURS = {  # The bytes of a pixel, and what turns them into red, green and blue.
    "rgb8": (3, None),
    "bgr8": (3, cv2.COLOR_BGR2RGB),
    "rgba8": (4, cv2.COLOR_RGBA2RGB),
    "bgra8": (4, cv2.COLOR_BGRA2RGB),
    "mono8": (1, cv2.COLOR_GRAY2RGB),
    "yuv422": (2, cv2.COLOR_YUV2RGB_UYVY),
    "yuv422_yuy2": (2, cv2.COLOR_YUV2RGB_YUY2),
}
_DEPTHS = {"16UC1": "u2", "mono16": "u2", "32FC1": "f4"}
_DEPTH_HEADER = struct.Struct("<iff")  # compressedDepth's format, and its two quantisers.
_PNG = b"\x89PNG"
ALIGN = "start the camera with align_depth.enable:=true, and use its aligned_depth_to_color topic"


def camera_of(info: Any, pose: Array) -> Camera:
    """From the colour image's `CameraInfo`, and its optical frame's pose in the table's."""
    matrix = np.array(info.k, dtype=float).reshape(3, 3)
    if not (np.isfinite(matrix).all() and matrix[0, 0] > 0 and matrix[1, 1] > 0):
        raise InputError("camera_info has no focal length; calibrate the camera's intrinsics")
    distortion = tuple(map(float, info.d)) if any(info.d) else ()
    if distortion and info.distortion_model not in ("plumb_bob", "rational_polynomial"):
        raise InputError(
            f'camera_info has the distortion model "{info.distortion_model}"; '
            "only plumb_bob and rational_polynomial are known"
        )
    return Camera((int(info.width), int(info.height)), matrix, pose, distortion)


def frame_of(colour: Any, depth: Any | None, info: Any) -> CameraFrame:
    """From an `Image` or a `CompressedImage` of each kind, which must both fit the `CameraInfo`."""
    time = colour.header.stamp.sec + 1e-9 * colour.header.stamp.nanosec
    picture = decode_colour(colour)
    if picture.shape[:2] != (info.height, info.width):
        raise InputError(
            f"the colour image is {_size(picture)}, but its camera_info is for "
            f"{info.width} x {info.height}; use the camera_info that is published beside it"
        )
    if depth is None:
        return CameraFrame(time, picture)
    frames = [each.header.frame_id.lstrip("/") for each in (depth, colour)]
    if all(frames) and frames[0] != frames[1]:
        raise InputError(
            f'the depth image is not aligned to the colour image: it is in the frame "{frames[0]}" '
            f'and not "{frames[1]}"; {ALIGN}'
        )
    metres = decode_depth(depth)
    if metres.shape != picture.shape[:2]:
        raise InputError(
            f"the depth image is not aligned to the colour image: it is {_size(metres)} "
            f"and not {_size(picture)}; {ALIGN}"
        )
    return CameraFrame(time, picture, metres)


def decode_colour(message: Any) -> Image:
    """Red, green and blue bytes, from an `Image` or a `CompressedImage`."""
    if hasattr(message, "format"):
        picture = _decompressed(bytes(message.data), cv2.IMREAD_COLOR, "colour", message.format)
        return cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)
    _check_encoding("colour", message.encoding, _COLOURS)
    size, conversion = _COLOURS[message.encoding]
    pixels = _pixels(message, size)
    return pixels if conversion is None else cv2.cvtColor(pixels, conversion)


def decode_depth(message: Any) -> Image:
    """Metres, with NaN where there are none, from an `Image` or a `CompressedImage`."""
    if hasattr(message, "format"):
        values = _decompressed_depth(bytes(message.data), message.format)
    else:
        _check_encoding("depth", message.encoding, _DEPTHS)
        kind = np.dtype((">" if message.is_bigendian else "<") + _DEPTHS[message.encoding])
        values = _pixels(message, kind.itemsize).view(kind)[..., 0]
    metres = values.astype(np.float32) / (1000 if values.dtype.kind == "u" else 1)
    metres[~((metres > 0) & np.isfinite(metres))] = np.nan
    return metres


def _decompressed_depth(data: bytes, form: str) -> Image:
    has_header = data[_DEPTH_HEADER.size :].startswith(_PNG)
    png = data[_DEPTH_HEADER.size :] if has_header else data
    values = _decompressed(png, cv2.IMREAD_UNCHANGED, "depth", form) if png[:4] == _PNG else None
    if values is None or values.dtype != np.uint16 or values.ndim != 2:
        raise InputError(
            f'the depth image in the format "{form}" is not a 16-bit PNG; '
            "record the raw topic, or compressedDepth with its format set to png"
        )
    if not (has_header and form.startswith("32FC1")):
        return values
    _, scale, offset = _DEPTH_HEADER.unpack_from(data)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(values > 0, scale / (values.astype(np.float32) - offset), np.nan)


def _decompressed(data: bytes, flags: int, kind: str, form: str) -> Image:
    image = cv2.imdecode(np.frombuffer(data, np.uint8), flags) if data else None
    if image is None:
        raise InputError(
            f'a {kind} image in the format "{form}" cannot be decoded; it must be a whole '
            "JPEG or PNG"
        )
    return image


def _check_encoding(kind: str, encoding: str, known: dict[str, Any]) -> None:
    if encoding not in known:
        raise InputError(
            f'the {kind} image has the unknown encoding "{encoding}"; use one of {", ".join(known)}'
        )


def _pixels(message: Any, size: int) -> Image:
    """The bytes (rows, columns, size), without the padding at each row's end."""
    data = np.frombuffer(message.data, np.uint8)
    rows, columns, step = int(message.height), int(message.width), int(message.step)
    if not 0 < columns * size <= step or not 0 < rows * step <= len(data):
        raise InputError(
            f"an image has {len(data)} bytes in rows of {step}, which does not fit "
            f"{columns} x {rows} pixels of {message.encoding}"
        )
    packed = data[: rows * step].reshape(rows, step)[:, : columns * size]
    return np.ascontiguousarray(packed).reshape(rows, columns, size)


def _size(image: Image) -> str:
    return f"{image.shape[1]} x {image.shape[0]}"
