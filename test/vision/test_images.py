"""Images as ROS's messages hold them, and the camera's lens against OpenCV's."""

import struct
import subprocess
import sys
from types import SimpleNamespace

import cv2
import numpy as np
import pytest

from patch_sliding.errors import InputError
from patch_sliding.vision import Camera
from patch_sliding.vision.images import decode_colour, decode_depth

RGB = np.arange(24, dtype=np.uint8).reshape(2, 4, 3)
METRES = np.array([[0.5, np.nan, 0.75, 1.25]])


def raw(pixels, encoding, is_bigendian=False):
    rows = [row.tobytes() + b"pad!" for row in pixels]
    size = {"height": len(pixels), "width": pixels.shape[1], "step": len(rows[0])}
    return SimpleNamespace(
        **size, encoding=encoding, is_bigendian=is_bigendian, data=b"".join(rows)
    )


def png(pixels):
    return cv2.imencode(".png", pixels)[1].tobytes()


@pytest.mark.parametrize(
    "message",
    [
        raw(RGB, "rgb8"),
        raw(RGB[..., ::-1], "bgr8"),
        raw(RGB[..., [0, 1, 2, 0]], "rgba8"),
        raw(RGB[..., [2, 1, 0, 0]], "bgra8"),
        SimpleNamespace(format="rgb8; png compressed bgr8", data=png(RGB[..., ::-1])),
    ],
)
def test_colour(message):
    assert (decode_colour(message) == RGB).all()


def depth_messages():
    millimetres = np.nan_to_num(1000 * METRES).astype(np.uint16)
    scale, offset = 10100.0, 1 - 10100.0 / 10  # These are compressedDepth's defaults.
    inverse = np.nan_to_num(scale / METRES + offset).astype(np.uint16)
    header = struct.pack("<iff", 0, scale, offset)
    return [
        raw(millimetres, "16UC1"),
        raw(millimetres.astype(">u2"), "16UC1", is_bigendian=True),
        raw(METRES.astype(np.float32), "32FC1"),
        SimpleNamespace(format="16UC1; compressedDepth png", data=header + png(millimetres)),
        SimpleNamespace(format="16UC1; png compressed", data=png(millimetres)),
        SimpleNamespace(format="32FC1; compressedDepth", data=header + png(inverse)),
    ]


@pytest.mark.parametrize("message", depth_messages())
def test_depth(message):
    assert decode_depth(message) == pytest.approx(METRES, abs=0.001, nan_ok=True)


@pytest.mark.parametrize("decode", [decode_colour, decode_depth])
@pytest.mark.parametrize("data", [b"", b"neither a JPEG nor a PNG", png(RGB)[:40]])
def test_a_broken_compressed_image_is_bad_input(decode, data):
    with pytest.raises(InputError, match="rvl"):
        decode(SimpleNamespace(format="rvl", data=data))


def test_the_lens_distorts_as_opencvs_does():
    matrix = np.array([[600, 0, 320], [0, 605, 245], [0, 0, 1.0]])
    camera = Camera((640, 480), matrix, np.eye(4), (0.12, -0.3, 0.002, -0.001, 0.1))
    points = np.random.default_rng(0).uniform((-0.3, -0.2, 0.6), (0.3, 0.2, 0.9), (20, 3))
    pixels = cv2.projectPoints(points, (0, 0, 0), (0, 0, 0), matrix, camera.distortion)[0][:, 0]
    assert camera.project(points) == pytest.approx(pixels)
    assert camera.rays(pixels) * points[:, 2:] == pytest.approx(points, abs=1e-5)


def test_without_opencv_the_message_names_the_extra():
    program = "import sys; sys.modules['cv2'] = None; import patch_sliding.vision"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "InputError" in done.stderr
    assert "pip install opencv-python-headless" in done.stderr
