"""Joint targets for a position controller, one for each control step.

The target is integrated from the last one, since an arm that is sent to its measured position plus
one step delivers only a fraction of the motion. A leash keeps it near the measured position, so an
arm that is blocked, paused or slowed has nothing to catch up on when it is let go.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ...mechanics.arrays import Array
from .chain import Chain
from .differential_ik import joint_velocity

#: s for which each command moves the arm on. If no other follows, the arm stops there.
HORIZON = 0.03

_LAG_MARGIN = 0.03  # s by which an arm may trail its target, besides the delay that was learnt.
_JOINT_LENGTH = 0.1  # m that one rad of any joint counts for, besides the flange's own motion.


class JointTarget(NamedTuple):
    """Where the joints should be now, and how fast they should move on."""

    positions: Array
    velocities: Array

    def after(self, seconds: float) -> Array:
        return self.positions + seconds * self.velocities


class JointStream:
    """It begins at the `measured` joints, whose posture a spare joint then holds.

    `lead` is how far the target may get from an arm that stands still, in m.
    """

    def __init__(self, chain: Chain, measured: Array, lead: float, time: float) -> None:
        self._chain, self._posture, self._lead = chain, measured, lead
        self._target, self._time = JointTarget(measured, np.zeros(len(measured))), time
        self._measured = measured
        self._moves: deque[tuple[float, float]] = deque()  # The time and length of each.

    def step(self, time: float, measured: Array, twist: Array, delay: float) -> JointTarget:
        """The target for a twist of the flange in the base's axes. `delay` is the arm's."""
        positions = self._target.after(min(time - self._time, HORIZON))
        jacobian = self._chain.flange_pose_and_jacobian(measured)[1]
        self._moves.append((time, _length(jacobian, measured - self._measured)))
        while self._moves[0][0] < time - delay - _LAG_MARGIN:
            self._moves.popleft()
        # An arm that moves trails its target by the way that it has come within its delay.
        leash = self._lead + sum(length for _, length in self._moves)
        if (lead := _length(jacobian, positions - measured)) > leash:
            positions = measured + (positions - measured) * leash / lead
        velocities = joint_velocity(self._chain, positions, twist, self._posture)
        self._target = JointTarget(positions, velocities)
        self._time, self._measured = time, measured
        return self._target


def _length(jacobian: Array, change: Array) -> float:
    return math.hypot(*(jacobian[:3] @ change).tolist(), *(_JOINT_LENGTH * change).tolist())
