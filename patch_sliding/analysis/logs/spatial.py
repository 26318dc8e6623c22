"""Streams of poses in space (position, then quaternion xyzw): interpolating them, chaining them,
and TF trees.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...mechanics.arrays import Array
from .log import Stream

IDENTITY = np.array([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0])

_ABSURD = 1e9  # No coordinate is this large, in any unit.


def interpolate(time: Array, known: Array, values: Array) -> Array:
    """Each column of `values`, known at the rising times `known`, at `time`. The ends are held."""
    return np.column_stack([np.interp(time, known, column) for column in values.T])


def poses_at(stream: Stream, time: Array) -> Array:
    """The stream's poses at `time`, taking the short way between quaternions."""
    order = np.argsort(stream.time, kind="stable")
    poses = stream.values[order]
    flips = np.einsum("ij,ij->i", poses[1:, 3:], poses[:-1, 3:]) < 0
    poses[1:, 3:] *= np.where(np.cumsum(flips) % 2, -1.0, 1.0)[:, None]
    return interpolate(time, stream.time[order], poses)


def chain(outer: Array, inner: Array) -> Array:
    """The poses `inner`, given in the frames `outer`, in the parent of those."""
    outer, inner = (np.array(each) for each in np.broadcast_arrays(outer, inner))
    rotation = Rotation.from_quat(outer[..., 3:])
    quaternion = (rotation * Rotation.from_quat(inner[..., 3:])).as_quat()
    return np.concatenate([outer[..., :3] + rotation.apply(inner[..., :3]), quaternion], axis=-1)


def invert(poses: Array) -> Array:
    rotation = Rotation.from_quat(poses[..., 3:]).inv()
    return np.concatenate([-rotation.apply(poses[..., :3]), rotation.as_quat()], axis=-1)


def y_up_to_z_up(poses: Array) -> Array:
    """Turn both the world's axes and the body's by +90 degrees about x."""
    return poses[:, [0, 2, 1, 3, 5, 4, 6]] * [1, -1, 1, 1, -1, 1, 1]


def is_pose(values: Array) -> np.ndarray:
    """Which rows are finite and have a rotation.

    A tracker that has lost its body sends NaN, or all zeros. A damaged file may hold any number.
    """
    sizes = np.abs(values)
    return np.asarray((sizes < _ABSURD).all(axis=1) & (sizes[:, 3:].max(axis=1) > 1e-6))


class Tree:
    """The frames of a bag's TF topics.

    Each stream is named after its child frame, and is in its parent's.
    """

    def __init__(self, moving: Iterable[Stream] = (), fixed: Iterable[Stream] = ()) -> None:
        self.moving = {stream.name: stream for stream in moving}
        self._edges: dict[str, Stream] = {}
        for stream in (*fixed, *self.moving.values()):
            valid = np.flatnonzero(is_pose(stream.values))
            valid = valid if stream.name in self.moving else valid[-1:]
            if len(valid):
                self._edges[stream.name] = replace(
                    stream, time=stream.time[valid], values=stream.values[valid]
                )

    def joins(self, first: str, second: str) -> bool:
        """Whether the two frames have the same root."""
        return self.root(first) == self.root(second)

    def root(self, frame: str) -> str:
        """The frame's furthest ancestor, which may be the frame itself."""
        return edges[-1].frame if (edges := self._to_root(frame)) else frame

    def moving_frames(self) -> list[str]:
        """The frames that have something moving between them and their root."""
        return [
            frame
            for frame in self._edges
            if any(edge.name in self.moving for edge in self._to_root(frame))
        ]

    def stream(self, frame: str) -> Stream:
        """The poses of `frame` in its nearest ancestor that is fixed in the root, whenever the
        nearest link moved.
        """
        edges = self._to_root(frame)
        moving = [index for index, edge in enumerate(edges) if edge.name in self.moving]
        clock = self.moving[edges[moving[0]].name]
        valid = is_pose(clock.values)
        poses = np.full((len(valid), 7), np.nan)
        poses[valid] = self._along(edges[: moving[-1] + 1], clock.time[valid])
        return replace(clock, name=frame, values=poses, frame=edges[moving[-1]].frame)

    def express(self, stream: Stream, frame: str) -> Stream | None:
        """A stream of valid poses in `frame`, or None if the tree does not join the two frames."""
        if stream.frame == frame:
            return stream
        if not self.joins(stream.frame, frame):
            return None
        up, down = self._to_root(stream.frame), self._to_root(frame)
        source_in_target = chain(
            invert(self._along(down, stream.time)), self._along(up, stream.time)
        )
        return replace(stream, values=chain(source_in_target, stream.values), frame=frame)

    def _to_root(self, frame: str) -> list[Stream]:
        edges: dict[str, Stream] = {}
        # The second test ends a loop in a broken tree.
        while frame in self._edges and frame not in edges:
            edges[frame] = self._edges[frame]
            frame = edges[frame].frame
        return list(edges.values())

    def _along(self, edges: list[Stream], time: Array) -> Array:
        poses = IDENTITY
        for edge in edges:
            poses = chain(
                poses_at(edge, time) if edge.name in self.moving else edge.values[0], poses
            )
        return poses
