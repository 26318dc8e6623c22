"""Where an arm can hold its flange facing down, by inverse kinematics on its chain."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from ...errors import InputError
from ...mechanics.arrays import Array
from . import iiwa
from .chain import Chain

_STARTS, _MOST_STEPS = 24, 60
_LONGEST_STEP, _CONVERGED = 0.4, 1e-7  # rad, and m or rad
_CENTRING = 0.3  # A spare joint goes this share of the way to the middle of its range in each step.
_FIRST_RADIUS = 0.6  # The search for the ring starts at this share of the arm's length.
_LEAST_RADIUS = 0.25  # Nearer than this share of its length, the arm could hit itself.
_RADIAL_STEP = 0.004  # m
_LEAST_MARGIN = math.radians(2)  # On the ring, each joint but the last keeps this from its limits.
_FASTEST_JOINT = 14.0  # rad/m along the radius. An iiwa's elbow is so fast at 20 deg from straight.
_WRIST_MARGIN, _WIDEST_WRIST = math.radians(15), math.radians(175)


def flange_down(chain: Chain, position: Sequence[float]) -> Array:
    """Elbow-up joint positions that put the flange at `position`, facing down, with the last joint
    at mid-range.
    """
    if chain is iiwa.CHAIN:
        return iiwa.flange_down(position)
    joints = _elbow_up(chain, tuple(position)).copy()
    joints[-1] = chain.middle[-1]
    return joints


@lru_cache(maxsize=32)
def reach_ring(chain: Chain, height: float) -> tuple[float, float]:
    """The radii between which the flange can face down at `height`, clear of joint limits and of
    singularities.
    """
    if chain is iiwa.CHAIN:
        return iiwa.reach_ring(height)
    first, start = _posture_on_ring(chain, height)

    def last_radius(step: float) -> float:
        radius, joints = first, start
        while radius + step > _LEAST_RADIUS * _length(chain):
            further = _solve(chain, joints, (radius + step, 0.0, height))
            if further is None or _margin(chain, further) < _LEAST_MARGIN:
                break
            if np.abs(further - joints).max() > _FASTEST_JOINT * abs(step):
                break
            radius, joints = radius + step, further
        return radius

    return last_radius(-_RADIAL_STEP), last_radius(_RADIAL_STEP)


def check_last_joint(chain: Chain) -> None:
    """Raise `InputError` unless the last joint turns the finger about its own axis."""
    if abs(chain.last_axis[2]) < 0.99 or chain.upper[-1] - chain.lower[-1] <= 2 * _WRIST_MARGIN:
        raise InputError(
            f"{chain.name}: {chain.names[-1]} cannot turn {chain.flange_link} about its z axis; "
            "name the link whose z axis points along the finger, such as tool0"
        )


def wrist_range(chain: Chain, height: float) -> tuple[float, float]:
    """`Reach.wrist` and `Reach.wrist_zero`, from the range of the last joint."""
    half = min(float(chain.upper[-1] - chain.lower[-1]) / 2 - _WRIST_MARGIN, _WIDEST_WRIST)
    if chain is iiwa.CHAIN:
        return half, 0.0
    _, joints = _posture_on_ring(chain, height)
    upward = chain.flange_pose_and_jacobian(joints)[1][5, -1]
    return half, math.remainder(upward * (chain.middle[-1] - joints[-1]), math.tau)


def _posture_on_ring(chain: Chain, height: float) -> tuple[float, Array]:
    for share in (1.0, 0.8, 1.2, 0.6):
        radius = share * _FIRST_RADIUS * _length(chain)
        try:
            return radius, _elbow_up(chain, (radius, 0.0, height))
        except ValueError:
            continue
    raise InputError(
        f"the flange cannot face down {height:.3f} m above the arm's base; check the table's height"
    )


@lru_cache(maxsize=32)
def _elbow_up(chain: Chain, position: tuple[float, ...]) -> Array:
    """Of the solutions from seeded starts, the one that holds its joints highest, and then nearest
    to mid-range.
    """
    random, middle = np.random.default_rng(0), chain.middle
    solutions = []
    for start in middle + random.uniform(-1.5, 1.5, (_STARTS, len(middle))):
        if (joints := _solve(chain, start, position, _CENTRING)) is not None:
            joints = np.where(
                np.abs(joints - middle) > math.pi,
                (joints - middle + math.pi) % math.tau - math.pi + middle,
                joints,
            )
            if _margin(chain, joints) >= _LEAST_MARGIN:
                solutions.append(joints)
    if not solutions:
        raise InputError(
            "the flange cannot reach ({:.3f}, {:.3f}, {:.3f}) m facing down".format(*position)
        )

    def merit(joints: Array) -> float:
        return sum(frame[2, 3] for frame in chain.joint_frames(joints)) - 0.01 * float(
            np.abs(joints - middle)[:-1].sum()
        )

    return max(solutions, key=merit)


def _solve(
    chain: Chain, joints: Array, position: Sequence[float], centring: float = 0.0
) -> Array | None:
    """Newton's method for a flange that faces down with its x axis toward the base, or None if that
    fails.
    """
    facing = Rotation.from_euler("z", math.atan2(position[1], position[0])).as_matrix() @ np.diag(
        [-1.0, 1.0, -1.0]
    )
    for count in range(_MOST_STEPS):
        flange, jacobian = chain.flange_pose_and_jacobian(joints)
        error = np.r_[
            position - flange[:3, 3], Rotation.from_matrix(facing @ flange[:3, :3].T).as_rotvec()
        ]
        centres = centring > 0 and len(joints) > 6 and count < _MOST_STEPS / 2
        if np.abs(error).max() < _CONVERGED and not centres:
            return joints
        pull = centring * (chain.middle - joints) if centres else np.zeros(len(joints))
        # The last joint gives the heading, which must not bend the arm out of its plane.
        pull[-1] = 0.0
        step = (
            pull
            + np.linalg.solve(jacobian @ jacobian.T + 1e-8 * np.eye(6), error - jacobian @ pull)
            @ jacobian
        )
        joints = joints + step / max(1.0, np.abs(step).max() / _LONGEST_STEP)
    return None


def _margin(chain: Chain, joints: Array) -> float:
    return float(np.minimum(chain.upper - joints, joints - chain.lower)[:-1].min())


@lru_cache(maxsize=32)
def _length(chain: Chain) -> float:
    """From the second joint to the last, stretched out."""
    points = np.array(chain.joint_frames(chain.middle))[1:, :3, 3]
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())
