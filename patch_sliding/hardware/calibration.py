"""From what the cameras stream to the object's pose on the table, and finding that mapping from
paired points.

A pose here is (x, y, z, roll, pitch, yaw), in metres and radians, as in a URDF.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..mechanics.arrays import Array
from ..scenario.task import Tolerance
from .mounting import Mounting
from .natnet.axes import to_z_up
from .quaternions import (
    Quaternion,
    matrix_from_quaternion,
    matrix_from_rpy,
    quaternion_from_matrix,
    rpy_from_matrix,
    twist_about_z,
)

# The points must lie these m RMS off their line. Even then, a millimetre of error is degrees of
# turn.
MIN_SPREAD = 0.01
MAX_SCALE_ERROR = 0.2
WORKING_RADIUS = 0.2  #: m from where it was made, within which a calibration must hold.
MAX_TILT = math.radians(15)
_SIGMAS = 3.0
_FLAT = math.radians(2)  # An object on a table that we can use is tilted by less.
# A camera is this many m over the points or more, and sees them within this angle of its z axis.
_LEAST_CAMERA_HEIGHT, _WIDEST_VIEW = 0.1, math.radians(70)


@dataclass(frozen=True)
class PoseFit:
    """A fitted pose, and by how much it misses each pair of points (m)."""

    pose: tuple[float, ...]
    misses: tuple[float, ...]
    scale: float  #: A length in the child's frame, over the same in the parent's.
    scale_doubt: float  #: Its standard deviation.

    @property
    def residual(self) -> float:
        """The RMS miss (m)."""
        return math.hypot(*self.misses) / math.sqrt(len(self.misses))


@dataclass(frozen=True)
class Calibration:
    """The chain table <- arm's base <- cameras <- rigid body <- object."""

    table_in_base: Sequence[float] = Mounting.table_in_base  # x, y, z, yaw
    # This is the pose of the cameras' frame once its z is up. None stands for the table's frame.
    cameras_in_base: Sequence[float] | None = None
    markers_in_object: Sequence[float] = (0.0,) * 6
    up_axis: str = "y"  # of what the cameras stream

    def object_in_table(
        self, position: Sequence[float], quaternion: Sequence[float]
    ) -> tuple[list[float], Quaternion]:
        """The object's position and quaternion, from the rigid body's as streamed."""
        return self._object_of(self._cameras_in_table @ self._body_in_cameras(position, quaternion))

    def object_from_base(self, body_in_base: Array) -> tuple[list[float], Quaternion]:
        """The same from the body's 4 x 4 pose in the arm's base frame."""
        return self._object_of(np.linalg.solve(self._table_in_base, body_in_base))

    def _object_of(self, body_in_table: Array) -> tuple[list[float], Quaternion]:
        pose = body_in_table @ self._object_in_markers
        position, turn = pose[:3, 3], quaternion_from_matrix(pose[:3, :3])
        if pose[2, 2] < math.cos(_FLAT):
            # A tag's position is right even when its tilt has flipped, so the object is placed from
            # there as if it lay flat.
            flat = matrix_from_rpy(0.0, 0.0, twist_about_z(turn))
            position = body_in_table[:3, 3] - flat @ self.markers_in_object[:3]
        return position.tolist(), turn

    def stream_in_table(self) -> Array:
        """The 4 x 4 pose, in the table's frame, of the frame that the cameras stream in."""
        to_z_up_axes = np.column_stack([to_z_up(axis, self.up_axis) for axis in np.eye(3)])
        return self._cameras_in_table @ _transform(to_z_up_axes, (0.0, 0.0, 0.0))

    def table_to_base(self, points: ArrayLike) -> Array:
        """Points of shape (n, 3), from the table's frame to the arm's base frame."""
        return _apply(self._table_in_base, points)

    def fit_cameras(self, streamed: ArrayLike, in_base: ArrayLike) -> PoseFit:
        """`cameras_in_base`, from the same points as the cameras stream them and as the arm finds
        them, each (n, 3).
        """
        fit = fit_pose(
            [to_z_up(point, self.up_axis) for point in np.asarray(streamed, dtype=float)], in_base
        )
        # Points in one plane fit just as well with the wrong axis up, or mirrored.
        tilt = math.acos(np.clip(matrix_from_rpy(*fit.pose[3:])[2, 2], -1, 1))
        if tilt > MAX_TILT and not _is_a_cameras_view(streamed, in_base, fit):
            raise InputError(
                f"the cameras' {self.up_axis} axis comes out {math.degrees(tilt):.0f} deg from "
                "vertical; "
                "check up_axis, the order and signs of the columns, and Motive's ground plane. "
                "A camera's optical frame has z forward and y down"
            )
        check_scale(fit.scale, _SIGMAS * fit.scale_doubt, Tolerance().position, "a mistyped point")
        return fit

    def fit_markers(self, bodies: ArrayLike, in_base: ArrayLike, in_object: ArrayLike) -> PoseFit:
        """`markers_in_object`, from known points of the object and where the arm found them, each
        (n, 3).

        `bodies` (n, 7) is the rigid body's position and quaternion, as streamed while each point
        was touched.
        """
        cameras_in_base = self._table_in_base @ self._cameras_in_table
        in_markers = [
            _apply(
                np.linalg.inv(cameras_in_base @ self._body_in_cameras(body[:3], body[3:])), point
            )
            for body, point in zip(np.asarray(bodies).tolist(), np.asarray(in_base), strict=True)
        ]
        return fit_pose(in_markers, in_object)

    def _body_in_cameras(self, position: Sequence[float], quaternion: Sequence[float]) -> Array:
        return _transform(
            matrix_from_quaternion(to_z_up(quaternion, self.up_axis)),
            to_z_up(position, self.up_axis),
        )

    @cached_property
    def _table_in_base(self) -> Array:
        *origin, yaw = self.table_in_base
        return pose_from_rpy([*origin, 0, 0, yaw])

    @cached_property
    def _cameras_in_table(self) -> Array:
        if self.cameras_in_base is None:
            return np.eye(4)
        return np.linalg.inv(self._table_in_base) @ pose_from_rpy(self.cameras_in_base)

    @cached_property
    def _object_in_markers(self) -> Array:
        return np.linalg.inv(pose_from_rpy(self.markers_in_object))


def _is_a_cameras_view(streamed: ArrayLike, in_base: ArrayLike, fit: PoseFit) -> bool:
    """Whether the points are in the optical frame of a camera that looks at them from above.

    Mirrored points would put that camera under the table.
    """
    points = np.asarray(streamed, dtype=float)
    is_ahead = (points[:, 2] > math.cos(_WIDEST_VIEW) * np.linalg.norm(points, axis=1)).all()
    return bool(is_ahead and fit.pose[2] > np.asarray(in_base)[:, 2].max() + _LEAST_CAMERA_HEIGHT)


def fit_pose(in_child: ArrayLike, in_parent: ArrayLike) -> PoseFit:
    """The pose of one frame in another that brings paired points closest, in least squares.

    Raises `InputError` for points that do not fix it: too few, nearly on a line, or in different
    units.
    """
    from scipy.spatial.transform import Rotation  # here, so that the bridge starts without it

    child, parent = np.asarray(in_child, dtype=float), np.asarray(in_parent, dtype=float)
    if len(child) < 3:
        raise InputError(
            f"{len(child)} pairs of points do not fix a frame; take at least 3, "
            "and better 6 or more"
        )
    if (
        child.shape != parent.shape
        or child.shape[1:] != (3,)
        or not np.isfinite([child, parent]).all()
    ):
        raise InputError("paired points are two equally long lists of finite x, y and z")
    centred = [points - points.mean(axis=0) for points in (child, parent)]
    spreads = [
        np.linalg.svd(points, compute_uv=False) / math.sqrt(len(points)) for points in centred
    ]
    narrowest = min(spread[1] for spread in spreads)
    if narrowest < MIN_SPREAD:
        raise InputError(
            f"the points lie within {1000 * narrowest:.1f} mm of one line, "
            "which leaves the turn about it open; "
            "spread them over an area"
        )
    small, large = sorted(float(np.linalg.norm(spread)) for spread in spreads)
    if large / small > 1 + MAX_SCALE_ERROR:
        raise InputError(
            f"one side's points are {large / small:.3g} times as far apart as the other's; "
            "give both in metres, and check for a mistyped row"
        )
    rotation = Rotation.align_vectors(centred[1], centred[0])[0].as_matrix()
    origin = parent.mean(axis=0) - rotation @ child.mean(axis=0)
    misses = np.linalg.norm(child @ rotation.T + origin - parent, axis=1)
    turned, size = centred[0] @ rotation.T, float(np.linalg.norm(centred[1]))
    scale = float(np.vdot(turned, centred[1])) / size**2
    scatter = float(np.linalg.norm(turned - scale * centred[1])) / math.sqrt(turned.size - 7)
    pose = (*origin.tolist(), *rpy_from_matrix(rotation))
    return PoseFit(pose, tuple(misses.tolist()), scale, scatter / size)


def check_scale(scale: float, doubt: float, tolerance: float, or_else: str) -> None:
    """Raise `InputError` if the tracker's lengths are so far off that `tolerance` would be missed.

    A slide cannot notice that, since the same tracker judges it. An error within `doubt` is not
    proven. `or_else` is another possible cause.
    """
    error = abs(scale - 1)
    if error * WORKING_RADIUS > tolerance and error > doubt:
        raise InputError(
            f"the tracker's lengths are {100 * error:.1f}% {'longer' if scale > 1 else 'shorter'} "
            f"than the arm's, so a slide of {100 * WORKING_RADIUS:.0f} cm would end "
            f"{1000 * error / scale * WORKING_RADIUS:.1f} mm off. With tags, suspect the "
            "tag's size: measure the printed tag, and give the tracker that size. Otherwise look "
            f"for a wrong calibration of the cameras themselves, or {or_else}"
        )


def _transform(rotation: Array, origin: Sequence[float]) -> Array:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation, origin
    return matrix


def pose_from_rpy(pose: Sequence[float]) -> Array:
    """The 4 x 4 matrix of (x, y, z, roll, pitch, yaw)."""
    return _transform(matrix_from_rpy(*pose[3:]), pose[:3])


def rpy_from_pose(pose: Array) -> tuple[float, ...]:
    """The reverse."""
    return *pose[:3, 3].tolist(), *rpy_from_matrix(pose[:3, :3])


def _apply(transform: Array, points: ArrayLike) -> Array:
    return np.asarray(points) @ transform[:3, :3].T + transform[:3, 3]
