"""A TF tree and its recent past, without ROS."""

from collections import defaultdict, deque
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from ..errors import InputError
from ..mechanics.arrays import Array

_KEPT = 1000  # transforms of each frame, which is a second of the fastest drivers
_STILL = 0.0005  # A frame that has never changed by this many m or rad is fixed to its parent.
_LONGEST_GAP = 0.2  # s between two transforms, across which a pose is interpolated


class FrameTree:
    """Give it every transform with `hear`. A leading slash in a frame's name is ignored."""

    def __init__(self) -> None:
        self.parents: dict[str, tuple[str, Array]] = {}  #: Each frame's parent, and its pose there.
        self._pasts: dict[str, deque[tuple[float, Array]]] = defaultdict(
            lambda: deque(maxlen=_KEPT)
        )
        self._moving: set[str] = set()

    def hear(self, parent: str, child: str, pose: Array, stamp: float | None = None) -> None:
        """Take in the 4 x 4 pose of `child` in `parent`. A static one has no stamp."""
        child = child.lstrip("/")
        self.parents[child] = parent.lstrip("/"), pose
        if stamp is not None:
            self._pasts[child].append((stamp, pose))
            if np.abs(pose - self._pasts[child][0][1]).max() > _STILL:
                self._moving.add(child)

    def pose(self, frame: str, reference: str, stamp: float | None = None) -> Array | None:
        """The pose of `frame` in `reference`, or None if the tree does not join them.

        It is the newest, or else that at `stamp`. Raises `InputError` if a frame between them
        moves, and has no transforms closely before and after `stamp`.
        """
        if (branches := self._branches(frame, reference)) is None:
            return None
        poses = [np.eye(4), np.eye(4)]
        for side, branch in enumerate(branches):
            for each in branch:
                poses[side] = self._in_parent(each, stamp) @ poses[side]
        return np.linalg.solve(poses[1], poses[0]).astype(float)

    def joints_between(self, frame: str, reference: str) -> int:
        """How many of the transforms between two frames have been seen to move."""
        up, down = self._branches(frame, reference) or ([], [])
        return len(self._moving.intersection(up + down))

    def _branches(self, frame: str, reference: str) -> tuple[list[str], list[str]] | None:
        """The frames from each of the two up to their first common ancestor, without that."""
        one, other = self._lineage(frame), self._lineage(reference)
        if not (common := len(set(one) & set(other))):
            return None
        return one[:-common], other[:-common]

    def _lineage(self, frame: str) -> list[str]:
        frames = [frame.lstrip("/")]
        while frames[-1] in self.parents:
            if (parent := self.parents[frames[-1]][0]) in frames:
                raise InputError(f'TF has a loop at "{parent}"')
            frames.append(parent)
        return frames

    def _in_parent(self, frame: str, stamp: float | None) -> Array:
        if stamp is None or frame not in self._moving:
            return self.parents[frame][1]
        for (later, end), (earlier, start) in pairwise(reversed(self._pasts[frame])):
            if earlier <= stamp <= later and 0 < later - earlier <= _LONGEST_GAP:
                return _between(start, end, (stamp - earlier) / (later - earlier))
        raise InputError(
            f'"{frame}" moves, and TF does not have it at the stamp of the camera\'s pose; '
            "check that the arm's TF comes at 20 Hz or more, and that the two share a clock"
        )


def _between(start: Array, end: Array, share: float) -> Array:
    pose = start + share * (end - start)
    turn = Rotation.from_matrix(start[:3, :3].T @ end[:3, :3]).as_rotvec()
    pose[:3, :3] = start[:3, :3] @ Rotation.from_rotvec(share * turn).as_matrix()
    return pose
