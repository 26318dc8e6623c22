"""From what a lab's drivers publish to the object's and the hand's poses on the table, and the
wrench on the hand.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...hardware.mounting import HAND_AXES_IN_FLANGE, Mounting
from ...hardware.wrench import SensorMounting
from ...mechanics.arrays import Array
from ...wire.topics import TABLE_FRAME
from .log import Notes, Stream
from .motive import MOTIVE_FRAME
from .options import ReadOptions
from .spatial import IDENTITY, Tree, chain, invert, y_up_to_z_up

_Y_UP_TO_Z_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])
# A turn (rad) or a travel (m) shows which axis is up if it is at least this large, and
# _TELLING_RATIO times that of the other axis.
_TELLING_TURN = 0.05
_TELLING_TRAVEL = 0.002
_TELLING_RATIO = 10.0
_LEVEL = 0.02  # m and a share of its travel, by which a sliding object's height may change
_LARGEST_TABLE = 5.0  # m
_UPRIGHT = math.cos(math.radians(1))  # An axis with this much along the vertical is up.


def on_table(
    body: Stream, hand: Stream | None, tree: Tree, options: ReadOptions, notes: Notes
) -> tuple[Stream, Stream | None, Array]:
    """The object and the fingertip in the table's frame, each as x, y, heading and height; and the
    rotation from the axes of `hand` to the flange's.
    """
    if body.frame == TABLE_FRAME:  # optitrack_bridge has applied these already
        options = replace(options, up_axis="z", cameras_in_base=None, markers_in_object=None)
    elif in_table := tree.express(body, TABLE_FRAME):
        body, options = in_table, replace(options, up_axis="z", cameras_in_base=None)
    elif options.cameras_in_base is None and (level := _in_level_frame(body, hand, tree, options)):
        notes.assumptions.append(
            f'TF gives the pose of "{body.frame}" in "{level.frame}" (--cameras-in-base).'
        )
        is_base = hand is not None and hand.frame == level.frame and options.table_in_base
        body, options = level, replace(options, cameras_in_base=(0.0,) * 6 if is_base else None)
    table = options.table_in_base or Mounting().table_in_base
    base_in_table = invert(_pose([*table[:3], 0.0, 0.0, table[3]]))
    up_axis = options.up_axis or _guess_up_axis(body, notes)

    def from_cameras(poses: Array) -> Array:
        poses = y_up_to_z_up(poses) if up_axis == "y" else poses
        if options.cameras_in_base is None:
            return poses
        return chain(chain(base_in_table, _pose(options.cameras_in_base)), poses)

    object_poses = from_cameras(body.values)
    if options.markers_in_object is not None:
        object_poses = chain(object_poses, invert(_pose(options.markers_in_object)))
    elif body.frame != TABLE_FRAME:
        notes.assumptions.append(
            f"The frame of {body.name} is the object's own (--markers-in-object)."
        )
    if hand is None:
        return _object_on_table(body, object_poses, notes), None, np.eye(3)

    to_flange = HAND_AXES_IN_FLANGE
    to_z_up = np.eye(3)
    told = options.table_in_base is not None and hand.frame != body.frame
    if not told and (beside_object := tree.express(hand, body.frame)):
        hand_poses = from_cameras(beside_object.values)
        to_z_up = _Y_UP_TO_Z_UP if up_axis == "y" else to_z_up
    else:
        in_base = hand.frame != TABLE_FRAME
        hand_poses = chain(base_in_table, hand.values) if in_base else hand.values
        if options.cameras_in_base is None and body.frame != TABLE_FRAME:
            notes.assumptions.append(
                f'The frame "{body.frame}" of {body.name} is the table\'s (--cameras-in-base).'
            )
        if in_base and options.cameras_in_base is None and options.table_in_base is None:
            notes.assumptions.append(
                f"{hand.name} is in the arm's base frame, where the table is at {_listed(table)}, "
                "as on the mock rig"
                " (--table-in-base)."
            )
    if np.median(_axes(hand_poses)[2]) < 0:
        to_flange = np.eye(3)
        length = (
            Mounting().finger_length if options.finger_length is None else options.finger_length
        )
        if options.finger_length is None:
            notes.assumptions.append(
                f"{hand.name} gives the flange, {length:g} m from the fingertip (--finger-length)."
            )
        hand_poses = chain(
            hand_poses, np.r_[0, 0, length, Rotation.from_matrix(HAND_AXES_IN_FLANGE).as_quat()]
        )
    return (
        _object_on_table(body, object_poses, notes),
        _planar(hand, hand_poses, notes),
        to_flange @ to_z_up,
    )


def _in_level_frame(
    body: Stream, hand: Stream | None, tree: Tree, options: ReadOptions
) -> Stream | None:
    """The body in the hand's frame or the tree's root, if its own is that of a tilted camera."""
    frames = [hand.frame] if hand and hand.frame != body.frame else []
    for frame in [*frames, tree.root(body.frame)] if options.up_axis is None else ():
        origin = replace(body, time=body.time[:1], values=IDENTITY[None])
        if camera := tree.express(origin, frame):
            _, along_y, along_z = Rotation.from_quat(camera.values[0, 3:]).as_matrix()[2]
            return tree.express(body, frame) if max(along_y, along_z) < _UPRIGHT else None
    return None


def on_hand(
    readings: Stream, options: ReadOptions, notes: Notes, to_flange: Array | None = None
) -> Stream:
    """A sensor's raw readings as the wrench on the hand, in the hand's axes.

    `to_flange` is their rotation, if TF has told it.
    """
    roll, pitch, yaw = options.sensor_rpy or (0.0, 0.0, 0.0)
    values = readings.values
    if to_flange is not None:
        values = (values.reshape(-1, 3) @ to_flange.T).reshape(-1, 6)
    wrench = SensorMounting(
        rpy=(roll, pitch, yaw), sign=-1.0 if options.sensor_inverted else 1.0
    ).to_hand(values)
    if to_flange is not None:
        notes.assumptions.append(
            f"{readings.name} acts on the hand, in the frame that it is stamped with "
            "(--sensor-rpy, --sensor-inverted)."
        )
    elif options.sensor_rpy is None and not options.sensor_inverted:
        notes.assumptions.append(
            f"{readings.name} has the flange's axes, so pressing lowers Fz (--sensor-rpy, "
            "--sensor-inverted)."
        )
    return replace(readings, values=wrench)


def _guess_up_axis(body: Stream, notes: Notes) -> str:
    """An object on a table turns about the vertical, and does not move along it."""
    poses = body.values[:: len(body.time) // 2000 + 1]
    turns = Rotation.from_quat(poses[:, 3:]) * Rotation.from_quat(poses[0, 3:]).inv()
    _, about_y, about_z = 2 * np.percentile(np.abs(turns.as_quat()[:, :3]), 98, axis=0)
    _, along_y, along_z = np.ptp(np.percentile(poses[:, :3], [2, 98], axis=0), axis=0)
    if max(about_y, about_z) > max(_TELLING_TURN, _TELLING_RATIO * min(about_y, about_z)):
        axis, reason = ("y" if about_y > about_z else "z"), "since the object turns about it"
    elif max(along_y, along_z) > max(_TELLING_TRAVEL, _TELLING_RATIO * min(along_y, along_z)):
        axis, reason = ("y" if along_y < along_z else "z"), "since the object hardly moves along it"
    else:
        axis, reason = (
            ("y", "as is Motive's default")
            if body.frame == MOTIVE_FRAME
            else ("z", "as is usual in ROS")
        )
    notes.assumptions.append(f"The {axis} axis of {body.name} is up, {reason} (--up-axis).")
    return axis


def _axes(poses: Array) -> tuple[Array, Array, Array]:
    """The x and y of each pose's x axis, and the z of its z axis."""
    x, y, z, w = poses[:, 3:].T
    norm = x * x + y * y + z * z + w * w
    return (
        1 - 2 * (y * y + z * z) / norm,
        2 * (x * y + z * w) / norm,
        1 - 2 * (x * x + y * y) / norm,
    )


def _object_on_table(body: Stream, poses: Array, notes: Notes) -> Stream:
    low, high = np.percentile(poses[:, :3], [5, 95], axis=0)
    travel, rise = float(np.hypot(*(high - low)[:2])), float(high[2] - low[2])
    if travel > _LARGEST_TABLE:
        notes.doubt(
            f"{body.name} travels {travel:.3g} m. Check that it is the object (--object), and that "
            "it is in metres (--length-unit)."
        )
    elif rise > _LEVEL * (1 + travel):
        notes.warnings.append(
            f"{body.name} rises or falls by {1000 * rise:.0f} mm, which a sliding object does not. "
            "Unless it was lifted, see --up-axis and --object."
        )
    return _planar(body, poses, notes)


def _planar(stream: Stream, poses: Array, notes: Notes) -> Stream:
    along_x, along_y, upright = _axes(poses)
    if (tilt := np.degrees(np.arccos(np.clip(np.median(upright), -1, 1)))) > 15:
        cure = "see --up-axis and --markers-in-object"
        if tilt > 165:
            cure = "if its z axis points into the table, give --markers-in-object 0 0 0 3.1416 0 0"
        notes.doubt(
            f"{stream.name} is tilted by {tilt:.0f} deg, so its heading is in doubt; {cure}."
        )
    heading = np.unwrap(np.arctan2(along_y, along_x))
    return replace(
        stream, values=np.column_stack([poses[:, :2], heading, poses[:, 2]]), frame=TABLE_FRAME
    )


def _pose(position_and_rpy: Sequence[float]) -> Array:
    return np.concatenate(
        [position_and_rpy[:3], Rotation.from_euler("xyz", position_and_rpy[3:]).as_quat()]
    )


def _listed(numbers: Sequence[float]) -> str:
    return " ".join(f"{number:.4g}" for number in numbers)
