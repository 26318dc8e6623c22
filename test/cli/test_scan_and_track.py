"""`scan` and `track` on bags with realsense-ros's topics."""

import csv
import json
import math
import struct
import tracemalloc

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from vision import KINDS, Scene, prism

from patch_sliding.analysis.logs.bag import Bag
from patch_sliding.analysis.logs.frames import BagCamera
from patch_sliding.cli.main import main
from patch_sliding.hardware.calibration import pose_from_rpy
from patch_sliding.mock import rehearse
from patch_sliding.planning import plan_slide
from patch_sliding.scenario import load_scenario
from patch_sliding.scenario.stated import require_stated
from patch_sliding.scenario.writing import dump_scenario
from patch_sliding.wire.bag_writer import BagWriter

COLOUR, DEPTH = (f"/camera/camera/{each}/image_raw" for each in ("color", "aligned_depth_to_color"))
OPTICAL, START = "camera_color_optical_frame", 1_700_000_000
TABLE = "table_in_base: [0.5, 0.1, 0.02, 1.0]"


def book_at(index):
    return (-0.1 + 0.004 * max(index - 1, 0), 0.0, 0.3)


@pytest.fixture(scope="module")
def film():
    scene = Scene([prism(*KINDS[kind], (0.1, 0, 0)) for kind in ("printed book", "plain disc")])
    frames = []
    for index in range(5):
        scene.move(0, book_at(index))
        frames.append(scene.shoot())
    return frames, scene.camera, pose_from_rpy((0.5, 0.1, 0.02, 0, 0, 1.0)) @ scene.camera.pose


def record(path, film, *, compressed=False, without=(), colour=None, depth=None, repeats=1):
    frames, camera, in_base = film
    link = {
        "header": {"frame_id": "base_link"},
        "child_frame_id": OPTICAL,
        "transform": {
            "translation": dict(zip("xyz", in_base[:3, 3], strict=True)),
            "rotation": dict(
                zip("xyzw", Rotation.from_matrix(in_base[:3, :3]).as_quat(), strict=True)
            ),
        },
    }
    with BagWriter(path) as bag:
        for index, frame in enumerate(frames * repeats):
            header = {"stamp": START + index / 2, "frame_id": OPTICAL}
            size = {"header": header, "width": 640, "height": 480}
            millimetres = np.nan_to_num(1000 * frame.depth).round().astype("<u2")
            if compressed:
                jpeg = cv2.imencode(".jpg", frame.colour[..., ::-1])[1].tobytes()
                png = struct.pack("<iff", 0, 0, 0) + cv2.imencode(".png", millimetres)[1].tobytes()
                images = {
                    f"{DEPTH}/compressedDepth": ("16UC1; compressedDepth png", png),
                    f"{COLOUR}/compressed": ("rgb8; jpeg compressed bgr8", jpeg),
                }
                messages = [
                    (topic, "CompressedImage", {"header": header, "format": form}, data)
                    for topic, (form, data) in images.items()
                ]
            else:
                rgb = size | {"encoding": "rgb8", "step": 1920} | (colour or {})
                ranges = size | {"encoding": "16UC1", "step": 1280} | (depth or {})
                messages = [
                    (COLOUR, "Image", rgb, frame.colour),
                    (DEPTH, "Image", ranges, millimetres),
                ]
            now = int(1e9 * header["stamp"]) + 10**8
            for topic, kind, fields, data in messages:
                if topic not in without:
                    content = fields | {"data": np.frombuffer(data, np.uint8)}
                    bag.write(topic, f"sensor_msgs/msg/{kind}", now, content)
            if "info" not in without:
                info = size | {"k": camera.matrix.ravel(), "distortion_model": "plumb_bob"}
                bag.write(
                    "/camera/camera/color/camera_info", "sensor_msgs/msg/CameraInfo", now, info
                )
        if "tf" not in without:
            bag.write("/tf_static", "tf2_msgs/msg/TFMessage", now, {"transforms": [link]})
    return path


def rig(folder, more=""):
    path = folder / "rig.yaml"
    path.write_text(f"/**:\n  ros__parameters:\n    {TABLE}\n{more}")
    return path


def run(capsys, *words):
    status = main([*map(str, words), "--json"])
    return status, json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("source", ["tf", "camera_tracker", "optitrack_bridge"])
def test_scan_then_track(tmp_path, film, capsys, source):
    in_base, more = film[2], ""
    if source != "tf":
        pose = [*in_base[:3, 3], *Rotation.from_matrix(in_base[:3, :3]).as_euler("xyz")]
        more = (
            f"/**/{source}:\n  ros__parameters:\n    cameras_in_base: {np.array(pose).tolist()}\n"
        )
        more += "    up_axis: z\n" * (source == "optitrack_bridge")
    without = () if source == "tf" else ("tf",)
    bag = record(tmp_path / "bag", film, compressed=source == "camera_tracker", without=without)
    config, table, poses = rig(tmp_path, more), tmp_path / "table.yaml", tmp_path / "poses.csv"
    status, found = run(capsys, "scan", bag, "--config", config, "--out", table)
    assert status == 0, found
    book = min(found["objects"], key=lambda each: each["pose"][0])
    assert book["pose"] == pytest.approx(book_at(0), abs=0.01)
    assert np.mean(book["outline"], axis=0) == pytest.approx((-0.1, 0), abs=0.002)
    assert book["height"] == pytest.approx(0.025, abs=book["height_tolerance"])
    assert table.with_suffix(".png").exists()
    assert table.read_text().count("# a guess") == 4
    scenario = require_stated(load_scenario(table))
    assert plan_slide(scenario.for_object(book["name"]), goal=(-0.05, 0.03, 0.8)).feasible

    status, _ = run(capsys, "track", bag, "--scenario", table, "--config", config, "--out", poses)
    rows = [each for each in csv.DictReader(poses.open()) if each["name"] == book["name"]]
    assert (status, list(rows[0])) == (0, ["t", "name", "x", "y", "theta"])
    assert [float(each["t"]) for each in rows] == [START + index / 2 for index in range(5)]
    for index, row in enumerate(rows):
        assert math.dist((float(row["x"]), float(row["y"])), book_at(index)[:2]) < 0.002


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        ({"without": [DEPTH]}, "no aligned depth image"),
        ({"without": [COLOUR]}, "no colour image"),
        ({"without": ["info"]}, "no camera_info"),
        ({"without": ["tf"]}, "TF does not join"),
        ({"depth": {"width": 320, "height": 240}}, "not aligned"),
        ({"depth": {"header": {"stamp": START, "frame_id": "depth_optical"}}}, "not aligned"),
        ({"depth": {"header": {"stamp": 5, "frame_id": OPTICAL}}}, "enable_sync"),
        ({"depth": {"encoding": "8UC1"}}, 'unknown encoding "8UC1"'),
        ({"colour": {"encoding": "nv21"}}, 'unknown encoding "nv21"'),
        ({"colour": {"step": 4000}}, "does not fit"),
    ],
)
def test_a_bag_that_cannot_be_scanned_says_why_and_writes_nothing(
    tmp_path, film, capsys, flaw, words
):
    bag = record(tmp_path / "bag", (film[0][:1], *film[1:]), **flaw)
    table = tmp_path / "table.yaml"
    status, answer = run(capsys, "scan", bag, "--config", rig(tmp_path), "--out", table)
    assert (status, table.exists()) == (2, False)
    assert words in answer["reason"]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_bag(tmp_path, film):
    peaks = []
    for repeats in (14, 42):
        path = record(tmp_path / f"bag{repeats}", film, compressed=True, repeats=repeats)
        with Bag(path) as bag:
            source = BagCamera(bag, rig(tmp_path))
            tracemalloc.start()
            assert sum(1 for _ in source.frames()) == 5 * repeats
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.slow
def test_a_plain_discs_goal_is_judged_by_its_position_alone(tmp_path):
    path = tmp_path / "disc.yaml"
    path.write_text(
        "object: {shape: {disc: 45 mm}, mass: 0.1, friction: 0.3, height: 7 mm, has_angle: false}\n"
        "finger: reference\ngoal: [0.04, 0, 90 deg]\n"
    )
    path.write_text(dump_scenario(load_scenario(path)))
    result = rehearse(load_scenario(path)).result
    assert result.success
    assert abs(result.object_pose[2]) < 0.05
    assert "angle was not judged" in result.reason
