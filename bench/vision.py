"""The camera's scan and tracker: on rendered tables, on real video and on real RGB-D pictures.

python bench/vision.py [--seeds N] [--pusht FOLDER] [--tables FOLDER] [--pictures FOLDER]

`--pusht` has cameras.json, ground_plane.json and videos/ of bdaiinstitute/embodied_gaussians.
`--tables` is data/demo of NVlabs/UnseenObjectClustering.
"""

import argparse
import json
import math
import time
from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import cv2
import numpy as np
from scipy.spatial.transform import Rotation
from shapely import geometry

from patch_sliding.mechanics import Box, Disc, Polygon, Slider, compose, relative_pose
from patch_sliding.mechanics import transform_points as placed
from patch_sliding.mock.rendering import HEIGHT, INTRINSICS, WIDTH, Prism, Renderer
from patch_sliding.scenario import TableObject
from patch_sliding.scenario.setup import Table
from patch_sliding.vision import Camera, CameraFrame, Tracker, scan
from patch_sliding.vision.table import levelled, relief_of

RATE = 15  # Hz
WRONG = 0.005  # A pose is wrong if a point of the outline is this many m off.
NO_ARM = np.zeros((0, 4))
ELL = Polygon(np.array([[-5, -4], [6, -4], [6, 0], [0, 0], [0, 6], [-5, 6]]) / 100)
PHONE = Polygon(geometry.box(-0.027, -0.065, 0.027, 0.065).buffer(0.008, 4).exterior.coords)
KINDS = {  # shape, height and look
    "printed book": (Box(0.12, 0.16), 0.025, "printed"),
    "plain L": (ELL, 0.015, "plain"),
    "glass phone": (PHONE, 0.008, "glass"),
    "thin sheet": (Box(0.09, 0.13), 0.001, "plain"),
    "plain disc": (Disc(0.045), 0.007, "plain"),
}


class Scene:
    """Prisms on a table, and a camera that looks at its middle."""

    def __init__(self, prisms, seed=0, tilt=0.6, azimuth=1.5, distance=0.8, noise=0.002):
        pose = np.eye(4)
        turns = [azimuth + math.pi / 2, math.pi + tilt]
        pose[:3, :3] = Rotation.from_euler("ZX", turns).as_matrix()
        pose[:3, 3] = -distance * pose[:3, 2]
        self.camera, self.prisms, self.time = Camera((WIDTH, HEIGHT), INTRINSICS, pose), prisms, 0.0
        self._renderer = Renderer(pose, Table(), noise, seed)

    def move(self, index, pose):
        self.prisms[index] = self.prisms[index]._replace(pose=np.array(pose, dtype=float))

    def shoot(self, balls=NO_ARM):
        colour, millimetres = self._renderer.render(self.prisms, balls)
        self.time += 1 / RATE
        depth = np.where(millimetres > 0, millimetres / 1000, np.nan).astype(np.float32)
        return CameraFrame(self.time, colour, depth)

    def scan(self, balls=NO_ARM):
        return scan([self.shoot(balls) for _ in range(4)], self.camera)


def prism(shape, height, look, pose, pattern=1):
    return Prism(shape.outline(), np.array(pose, dtype=float), height, look, pattern)


def arm_at(x, y, z):
    """A finger, a hand and a forearm that leaves towards -y."""
    finger = [(x, y, z + up, 0.012) for up in np.arange(0.012, 0.13, 0.006)]
    hand = [(x, y, z + up, 0.04) for up in np.arange(0.16, 0.3, 0.02)]
    forearm = [(x, y - back, z + 0.3, 0.05) for back in np.arange(0, 0.6, 0.03)]
    return np.array(finger + hand + forearm)


def outline_error(entry, true):
    found = entry.footprint(entry.start).exterior
    return found.hausdorff_distance(geometry.LinearRing(placed(true.pose, true.outline)))


def match(objects, true):
    """The object that was found where this prism is, or None."""
    middle = geometry.Polygon(placed(true.pose, true.outline)).representative_point()
    return next((each for each in objects if each.footprint(each.start).contains(middle)), None)


def random_scene(seed):
    random = np.random.default_rng(seed)
    places = random.permutation([(-0.22, -0.1), (0, -0.1), (0.22, -0.1), (-0.11, 0.1), (0.11, 0.1)])
    prisms = [
        prism(*kind, (*place, random.uniform(-3, 3)), int(random.integers(10000)))
        for kind, place in zip(KINDS.values(), places, strict=True)
    ]
    view = random.uniform((0.1, 1.3, 0.75, 0.0013), (0.75, 1.85, 0.85, 0.0027))
    return Scene(prisms, seed, *view), random


def rendered(seeds, pictures):
    """Scan five objects, then drag each in turn under a finger while all are tracked."""
    rows, durations, extra = defaultdict(lambda: defaultdict(list)), [], 0
    for seed in range(seeds):
        scene, random = random_scene(seed)
        found = scene.scan()
        save(pictures, f"rendered_{seed}", found.picture)
        entries = [match(found.objects, each) for each in scene.prisms]
        extra += len(found.objects) + len(found.obstacles) - sum(map(bool, entries))
        offsets = {}
        for kind, entry, true in zip(KINDS, entries, scene.prisms, strict=True):
            rows[kind]["found"].append(bool(entry))
            if entry:
                rows[kind]["outline"].append(outline_error(entry, true))
                rows[kind]["honest"].append(
                    abs(entry.height - true.height) <= entry.height_tolerance
                )
                rows[kind]["tolerance"].append(entry.height_tolerance)
        tracker = Tracker(found.objects)
        for dragged in (None, *range(len(KINDS))):
            start = scene.prisms[dragged or 0].pose
            move = np.array([*random.uniform(-0.025, 0.025, 2), random.uniform(-0.6, 0.6)])
            for share in np.linspace(0, 1, 2 if dragged is None else 12):
                balls = NO_ARM
                if dragged is not None:
                    scene.move(dragged, start + share * move)
                    true = scene.prisms[dragged]
                    balls = arm_at(*placed(true.pose, (-0.015, -0.01)), true.height)
                frame, began = scene.shoot(balls), time.process_time()
                poses = tracker.update(frame, scene.camera)
                durations.append(time.process_time() - began)
                for index, (kind, entry) in enumerate(zip(KINDS, entries, strict=True)):
                    if entry is None:
                        continue
                    pose, true, row = poses[entry.name].pose, scene.prisms[index], rows[kind]
                    row["seen"] += [pose is not None] * (index == dragged)
                    if pose is None:
                        continue
                    offset = offsets.setdefault(index, relative_pose(true.pose, pose))
                    miss = relative_pose(compose(true.pose, offset), pose)
                    turn = 0.0 if "disc" in kind else abs(math.remainder(miss[2], math.tau))
                    found_there = replace(entry, start=pose)
                    error = outline_error(found_there, true) - row["outline"][-1]
                    shift = math.hypot(*miss[:2]) + turn * entry.radius
                    row["wrong"].append(max(error, shift) > WRONG)
                    if index == dragged:
                        row["motion"].append((1000 * math.hypot(*miss[:2]), math.degrees(turn)))
    print("| Object | Found | Outline, median and worst (mm) | Height within tolerance | ", end="")
    print("Motion, 95% (mm, deg) | Seen while dragged | Wrong poses |")
    for kind, row in rows.items():
        outline, motion = 1000 * np.array(row["outline"]), np.quantile(row["motion"], 0.95, axis=0)
        print(
            f"| {kind} | {sum(row['found'])} of {seeds} | {np.median(outline):.1f}, "
            f"{outline.max():.1f} | {sum(row['honest'])}, "
            f"of ±{1000 * np.median(row['tolerance']):.0f}"
            f" mm | {motion[0]:.1f}, {motion[1]:.1f} | {np.mean(row['seen']):.0%} | "
            f"{sum(row['wrong'])} of {len(row['wrong'])} |"
        )
    print(f"{extra} other things; {1 / np.mean(durations):.0f} frames a second of CPU time")


def pusht(folder, pictures):
    """Three cameras follow one T by colour alone, each from the same typed start."""
    bar, stem = geometry.box(-0.1, 0, 0.1, 0.05), geometry.box(-0.025, -0.15, 0.025, 0)
    tee = bar.union(stem).simplify(0)
    shape = Polygon(np.array(tee.exterior.coords) - tee.centroid.coords[0])
    entry = TableObject("T", Slider(shape, 0.3, 0.3), 0.04, 0.005, (0.49, 0.32, 0.0))
    *normal, offset = json.loads((folder / "ground_plane.json").read_text())["plane"]
    to_table = np.eye(4)
    to_table[:3, :3] = Rotation.align_vectors([[0, 0, 1]], [normal])[0].as_matrix()
    to_table[2, 3] = offset - 0.02  # The real table is about 20 mm over the stated plane.
    tracks = {}
    for name, given in json.loads((folder / "cameras.json").read_text()).items():
        about = json.loads((folder / given["metadata_path"]).read_text())
        pose = to_table @ given["X_WC"] @ np.diag([1, -1, -1, 1])
        camera = Camera(tuple(about["resolution"]), np.array(about["K"]), pose)
        video, tracker, rows = cv2.VideoCapture(folder / given["video_path"]), Tracker([entry]), []
        for index, stamp in enumerate(about["timestamps"]):
            if (picture := video.read()[1]) is None or index % 2:
                continue
            picture = cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)
            seen = tracker.update(CameraFrame(stamp, picture), camera)["T"]
            rows.append([stamp, *(seen.pose or [math.nan] * 3)])
            if seen.pose:
                top = np.column_stack([placed(seen.pose, shape.outline()), [entry.height] * 8])
                cv2.polylines(picture, [camera.project(top).round().astype(int)], True, (0, 255, 0))
            if index % 100 == 0:
                save(pictures, f"pusht_{name}_{index}", picture)
        tracks[name] = np.array(rows)
        print(
            f"camera {name}: a pose in {np.isfinite(tracks[name][:, 1]).mean():.0%} of its frames"
        )
    for (name, one), (other_name, other) in combinations(tracks.items(), 2):
        theirs = np.column_stack([np.interp(one[:, 0], other[:, 0], each) for each in other.T[1:]])
        gaps = (one[:, 1:] - theirs)[np.isfinite(one[:, 1] + theirs[:, 0])]
        gaps[:, 2] = (gaps[:, 2] + math.pi) % math.tau - math.pi
        print(f"{name} and {other_name}, {len(gaps)} frames; median, 95% and worst:")
        for what, misses in (("pose", gaps), ("motion", gaps - np.median(gaps, axis=0))):
            both = 1000 * np.hypot(*misses.T[:2]), np.degrees(np.abs(misses[:, 2]))
            apart, turned = np.quantile(both, (0.5, 0.95, 1), axis=1).T.round(1)
            print(f"  {what}: {apart} mm, {turned} deg")


def tables(folder, pictures):
    """Single pictures of cluttered tables, with no pose of the camera and no truth."""
    lens = json.loads((folder / "camera_params.json").read_text())
    matrix = np.array(
        [[lens["fx"], 0, lens["x_offset"]], [0, lens["fy"], lens["y_offset"]], [0, 0, 1]]
    )
    random, sheets = np.random.default_rng(0), []
    for path in sorted(folder.glob("*-color.png")):
        depth = cv2.imread(str(path).replace("-color", "-depth"), cv2.IMREAD_UNCHANGED) / 1000
        depth = np.where(depth > 0, depth, np.nan).astype(np.float32)
        camera = levelled(Camera(depth.shape[::-1], matrix, np.eye(4)), depth, is_placed=False)
        frame = CameraFrame(0.0, cv2.cvtColor(cv2.imread(path), cv2.COLOR_BGR2RGB), depth)
        found = scan([frame], camera)
        relief = relief_of(camera, depth)
        save(pictures, path.stem, found.picture)
        print(
            f"{path.name}: noise {1000 * np.median(relief.noise[relief.is_table]):.1f} mm, "
            f"{len(found.objects)} objects, {len(found.obstacles)} obstacles"
        )
        sheets += painted_sheets(frame, camera, relief, random)
    errors = 1000 * np.array([each[0] for each in sheets if each])
    print(
        f"Of {len(sheets)} painted sheets {len(errors)} were found, {np.median(errors):.1f} mm off "
        f"in the median and {errors.max():.1f} mm at worst; {sum(s[1] for s in sheets if s)} had "
        "their height within its tolerance"
    )


def painted_sheets(frame, camera, relief, random):
    """Scan a sheet that is painted on three bare places in turn, where the true height is zero."""
    results, bare = [], relief.points[relief.is_table]
    for place in bare[random.integers(len(bare), size=300)]:
        sheet = prism(Box(0.09, 0.13), 0.0, "plain", (*place[:2], random.uniform(-3, 3)))
        cover, around = np.zeros((2, *frame.depth.shape), np.uint8)
        for mask, scale in ((cover, 1), (around, 1.5)):
            corners = camera.project(np.c_[placed(sheet.pose, scale * sheet.outline), np.zeros(4)])
            cv2.fillPoly(mask, [(16 * corners).round().astype(np.int32)], 255, cv2.LINE_8, 4)
        is_inside = (corners > 0).all() and (corners < camera.size).all()
        if len(results) < 3 and is_inside and (np.abs(relief.heights[around > 0]) < 0.012).all():
            share = cv2.GaussianBlur(cover / 255, (5, 5), 0.8)[..., None]
            colour = frame.colour * (1 - share) + random.uniform(30, 230, 3) * share
            found = scan([replace(frame, colour=colour.astype(np.uint8))], camera)
            entry = match(found.objects, sheet)
            results.append(
                entry and (outline_error(entry, sheet), entry.height <= entry.height_tolerance)
            )
    return results


def save(folder, name, picture):
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        cv2.imwrite(folder / f"{name}.png", picture[..., ::-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    for name in ("--pusht", "--tables", "--pictures"):
        parser.add_argument(name, type=Path, metavar="FOLDER")
    args = parser.parse_args()
    cv2.setNumThreads(1)
    if args.seeds:
        rendered(args.seeds, args.pictures)
    if args.pusht:
        pusht(args.pusht, args.pictures)
    if args.tables:
        tables(args.tables, args.pictures)


if __name__ == "__main__":
    main()
