"""From a twist of the flange to joint velocities, for an arm with six or more joints.

A limit slows all joints alike, so that the flange keeps its direction.
"""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from ...mechanics.arrays import Array
from .chain import Chain

#: The Jacobian's least singular value, in m/rad, at which the arm comes to a halt.
SINGULAR = 0.015

_NEARLY_SINGULAR = 0.045  # From this value on, motion toward the singularity is slowed.
_DAMPING = 1e-6  # m², which keeps the inverse finite.
_SPEED_SHARE = 0.5  # A joint may take this share of the speed that its description allows.
_LIMIT_MARGIN = math.radians(0.5)  # A joint stops this far from its limit.
_LIMIT_RATE = 5.0  # 1/s at which it may close the gap to that.
_POSTURE_RATE = 10.0  # A spare joint returns to its posture at this rate for each rad of motion.
_LOOK_AHEAD = 0.001  # rad of motion, over which the trend of the singular value is taken.
_MOST_STEPS, _LONGEST_STEP, _CONVERGED = 30, 0.4, 1e-4  # steps, rad, and m or rad


def least_singular_value(chain: Chain, joints: Array) -> float:
    """How far the arm is from a singularity."""
    return float(np.linalg.svd(chain.flange_pose_and_jacobian(joints)[1], compute_uv=False)[-1])


def joint_velocity(chain: Chain, joints: Array, twist: Array, posture: Array) -> Array:
    """The joint velocities for a twist about the flange's origin, in the base's axes.

    A spare joint holds `posture`, and moves only while the flange does.
    """
    if not twist.any():
        return np.zeros(len(joints))
    velocity = _resolved(chain.flange_pose_and_jacobian(joints)[1], twist, posture - joints)
    room = np.where(velocity > 0, chain.upper - joints, joints - chain.lower) - _LIMIT_MARGIN
    allowed = np.minimum(_SPEED_SHARE * chain.speeds, _LIMIT_RATE * np.maximum(room, 0.0))
    share = min(1.0, float((allowed / np.maximum(np.abs(velocity), 1e-12)).min()))
    return share * _singularity_share(chain, joints, velocity) * velocity


def joints_for(chain: Chain, flange: Array, start: Array, posture: Array) -> Array | None:
    """The joint positions near `start` that give a pose of the flange, or None if none do."""
    joints = start
    for _ in range(_MOST_STEPS):
        pose, jacobian = chain.flange_pose_and_jacobian(joints)
        turn = Rotation.from_matrix(flange[:3, :3] @ pose[:3, :3].T).as_rotvec()
        error = np.concatenate([flange[:3, 3] - pose[:3, 3], turn])
        if np.abs(error).max() < _CONVERGED:
            return joints
        step = _resolved(jacobian, error, posture - joints, most_pull=1.0)
        joints = joints + step / max(1.0, np.abs(step).max() / _LONGEST_STEP)
    return None


def _resolved(
    jacobian: Array, twist: Array, to_posture: Array, most_pull: float = math.inf
) -> Array:
    """Damped least squares, with a pull toward the posture in the Jacobian's null space."""
    inverse = np.linalg.solve(jacobian @ jacobian.T + _DAMPING * np.eye(6), jacobian).T
    velocity = inverse @ twist
    if len(velocity) == 6:
        return velocity
    pull = min(_POSTURE_RATE * float(np.linalg.norm(velocity)), most_pull) * to_posture
    # The first joint follows the bearing and the last one the heading, so neither has a posture.
    pull[[0, -1]] = 0.0
    return velocity + pull - inverse @ (jacobian @ pull)


def _singularity_share(chain: Chain, joints: Array, velocity: Array) -> float:
    here = least_singular_value(chain, joints)
    if here > _NEARLY_SINGULAR:
        return 1.0
    ahead = joints + _LOOK_AHEAD * velocity / np.linalg.norm(velocity)
    if least_singular_value(chain, ahead) > here:
        return 1.0
    return max(here - SINGULAR, 0.0) / (_NEARLY_SINGULAR - SINGULAR)
