"""Following a wrench's frame through TF to the hand."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ...mechanics.arrays import Array
from .log import Stream
from .spatial import IDENTITY, Tree, chain, invert, poses_at

_BLOCK = 100_000  # samples at once, which bounds the memory
_FIXED = 0.002  # m; a frame that strays less from the hand is mounted on it


def at_hand(wrench: Stream, hand: Stream, hand_link: str, tree: Tree) -> Stream | None:
    """The wrench in the axes of `hand`'s poses, and about their origin. None if TF does not tell.

    `hand_link` is the frame whose poses those are, if it has a name.

    Drivers that report in the base's axes mostly give the torque about the tool, and not about the
    base as the frame would have it. Whichever puts the force on the finger's axis is taken.
    """
    frames = _sensor_in_hand(wrench, hand, hand_link, tree)
    if frames is None:
        return None
    turned, levers = np.empty_like(wrench.values), np.empty((len(wrench.time), 3))
    for start in range(0, len(turned), _BLOCK):
        rows = slice(start, start + _BLOCK)
        poses = poses_at(frames, wrench.time[rows])
        rotation = Rotation.from_quat(poses[:, 3:])
        for part in (slice(0, 3), slice(3, 6)):
            turned[rows, part] = rotation.apply(np.array(wrench.values[rows, part]))
        levers[rows] = poses[:, :3]
    shifted = turned[:, 3:] + np.cross(levers, turned[:, :3])
    if np.ptp(levers, axis=0).max() < _FIXED or _off_axis(turned, shifted) < _off_axis(
        turned, turned[:, 3:]
    ):
        turned[:, 3:] = shifted
    return replace(wrench, values=turned, frame=hand_link)


def _sensor_in_hand(wrench: Stream, hand: Stream, hand_link: str, tree: Tree) -> Stream | None:
    if not wrench.frame:
        return None
    origin = Stream(wrench.name, hand.time, np.tile(IDENTITY, (len(hand.time), 1)), wrench.frame)
    if hand_link and (mounted := tree.express(origin, hand_link)):
        return mounted
    if beside_hand := tree.express(origin, hand.frame):
        return replace(origin, values=chain(invert(hand.values), beside_hand.values))
    return None


def _off_axis(wrenches: Array, torques: Array) -> float:
    """The torque that no lever along the finger explains. That is the z axis, or Motive's y."""
    every = len(torques) // _BLOCK + 1
    force, torque = (each[::every] - each.mean(axis=0) for each in (wrenches[:, :3], torques))
    levered = (np.cross(axis, force).reshape(-1, 1) for axis in np.eye(3)[1:])
    left = (
        torque.ravel() - each @ np.linalg.lstsq(each, torque.ravel(), rcond=None)[0]
        for each in levered
    )
    return min(float(np.linalg.norm(each)) for each in left)
