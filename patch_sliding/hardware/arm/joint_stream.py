"""From a twist at each control step to the path that the arm's controller is to follow.

The aim is the integral of the twists, since an arm that is sent to its measured position plus one
step delivers only a fraction of the motion. A leash keeps it near the measured position, so an arm
that is blocked, paused or slowed has little to catch up on when it is let go. A stiff arm's target
is the aim, and a soft arm's leads it.
"""

import math
from collections import deque

from ...mechanics.arrays import Array
from .chain import Chain
from .differential_ik import joint_velocity
from .joint_path import HORIZON, LATENCY, RAMP, JointPath
from .soft_arm import Lead

_LAG_MARGIN = 0.03  # s by which an arm may trail its aim, besides the delay that was learnt.
_UNDER_WAY = 0.65  # Below 1, so that the lead of a blocked arm shrinks back to the leash.
_JOINT_LENGTH = 0.1  # m that one rad of any joint counts for, besides the flange's own motion.
# A gap is closed within a step, or within this many s. No velocity holds for more than twice as
# long, so a late step cannot make a gap grow.
_CLOSING_TIME = HORIZON / 2


class JointStream:
    """It begins at the target that the controller `held`, in a posture that a spare joint keeps.

    `leash` is how far the aim may get from an arm that stands still, in m. A soft arm has a `lead`.
    """

    def __init__(
        self,
        chain: Chain,
        time: float,
        measured: Array,
        held: Array,
        leash: float,
        lead: Lead | None = None,
    ) -> None:
        self.target = JointPath(time, held)
        self._aim = JointPath(time, measured) if lead else self.target
        self._chain, self._leash, self._lead = chain, leash, lead
        self._posture = self._measured = measured
        self._moves: deque[tuple[float, float]] = deque()  # The time and length of each.
        self._retreat = 0.0  # m that the arm has been pushed away from its aim.

    def step(self, time: float, measured: Array, twist: Array, wrench: Array, delay: float) -> None:
        """Extend `target`. `delay` is the arm's.

        The twist and the wrench on the hand are about the flange's origin, in the base's axes.
        """
        aim, target, before = self._aim, self.target, self._aim.now
        aim.advance(time)
        dt = min(max(aim.now - before, 1e-3), HORIZON)
        closing = max(dt, _CLOSING_TIME)
        velocity = joint_velocity(self._chain, aim.end, twist, self._posture)
        velocity = self._leashed(velocity, measured, delay, closing)
        if self._lead:
            # The arm is not asked to make up for its driver's delay, or it would overshoot.
            due = aim.sample(aim.now - max(delay - LATENCY - RAMP / 2, 0.0))[0]
            # A state that repeats to the bit is an old one, and shows no error.
            error = (due - measured) * (measured != self._measured).any()
            lead = self._lead.step(measured, error, velocity, wrench, dt, delay)
            target.advance(time)
            target.extend(velocity + (aim.end + lead - target.end) / closing)
        aim.extend(velocity)
        self._measured = measured

    def is_moving(self, time: float) -> bool:
        """Whether the controller is still following the last path."""
        return time - self.target.epoch < self.target.now + LATENCY + HORIZON + RAMP

    def holds(self, measured: Array) -> bool:
        """Whether the arm is still where this stream left it."""
        jacobian = self._chain.flange_pose_and_jacobian(measured)[1]
        return _length(jacobian, self._aim.end - measured) < 2 * self._leash + self._retreat

    def _leashed(self, velocity: Array, measured: Array, delay: float, closing: float) -> Array:
        jacobian, aim = self._chain.flange_pose_and_jacobian(measured)[1], self._aim
        self._moves.append((aim.now, _length(jacobian, measured - self._measured)))
        while self._moves[0][0] < aim.now - delay - _LAG_MARGIN:
            self._moves.popleft()
        # The leash takes back only what was commanded. An aim that followed an arm which sags, or
        # is pushed, would let it fall.
        gap = _length(jacobian, aim.end - measured)
        widened = gap - _length(jacobian, aim.end - self._measured)
        self._retreat = min(max(self._retreat + widened, 0.0), gap)
        # An arm that moves trails its aim by the way that it has come within its delay.
        # One that is only setting off has yet to show that, so the aim's own way counts in part.
        earlier = aim.sample(aim.now + LATENCY - delay - _LAG_MARGIN)[0]
        under_way = _UNDER_WAY * (gap - _length(jacobian, earlier - measured))
        moved = sum(length for _, length in self._moves)
        leash = self._leash + self._retreat + max(moved, under_way)
        ahead = aim.end + closing * velocity - measured
        excess = 1 - leash / max(_length(jacobian, ahead), leash)
        return velocity - excess * ahead / closing


def _length(jacobian: Array, change: Array) -> float:
    return math.hypot(*(jacobian[:3] @ change).tolist(), *(_JOINT_LENGTH * change).tolist())
