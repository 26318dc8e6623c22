"""Making an arm that is driven by a PD law on torque follow its aim, as a position servo does.

With the gains K and D, the inertia M, and a load from contact, payload and friction, it obeys

    M q'' = K (target - q) + D (target - q)' + load.

So its target must lead the aim, by

    lead = bias + swing,    bias' = G (aim - q),    D swing' + K swing = M (aim + bias)''.

The swing cancels the arm's own dynamics. That leaves one integrator behind the stream's delay, in
which the bias takes up the load. Only the encoders move the bias. The force sensor only bounds it:

    |bias + aim - q|  <=  (|J' wrench| + |J' weight|) / K + slack / lever    for each joint.

So beyond the wrench that is measured, the lead can cause no more than the `weight` of a payload
that the robot was not told of, and what `slack` at the fingertip does, which must overcome the
joint's friction. That is all that a blocked arm has stored when it is freed. The lead that the arm
had at the start stays allowed, so that one with a heavier payload is not dropped.

It assumes that the robot carries its own weight, that M is right within about a third, and that
the joint states are measured.
"""

from typing import NamedTuple

import numpy as np

from ...mechanics.arrays import Array
from .chain import Chain

# G is this over the delay, which leaves a phase margin of 60 degrees.
_GAIN, _LEAST_DELAY = 0.5, 0.04
_WEIGHT = 3.0  # N


class Gains(NamedTuple):
    """Of each joint, in the chain's order."""

    stiffness: Array  #: N m/rad
    damping: Array  #: N m s/rad


class Lead:
    """The target less the aim. It begins as `bias`, and `slack` is in m."""

    def __init__(self, chain: Chain, gains: Gains, bias: Array, slack: float, tool: float) -> None:
        self._chain, self._gains, self._slack, self._tool = chain, gains, slack, tool
        self._first = self._bias = bias
        self._swing, self._velocity = np.zeros((2, len(bias)))

    def step(
        self, joints: Array, error: Array, velocity: Array, wrench: Array, dt: float, delay: float
    ) -> Array:
        """`error` is the aim less the `joints`, and `velocity` is the aim's. `delay` is the arm's.

        `wrench` is what the hand feels, about the flange's origin and in the base's axes.
        """
        frames = np.array(self._chain.joint_frames(joints))
        (stiffness, damping), (low, high) = self._gains, self._bounds(joints, frames, wrench)
        low = np.minimum(low - error, np.minimum(self._first, 0.0))
        high = np.maximum(high - error, np.maximum(self._first, 0.0))
        rate = error * _GAIN / max(delay, _LEAST_DELAY)
        wanted = self._bias + rate * dt
        self._bias = np.clip(wanted, low, high)
        velocity = velocity + rate * (self._bias == wanted)
        impulse = self._chain.inertia(frames) @ (velocity - self._velocity)
        self._swing = (damping * self._swing + impulse) / (damping + stiffness * dt)
        self._velocity = velocity
        return self._bias + self._swing

    def _bounds(self, joints: Array, frames: Array, wrench: Array) -> tuple[Array, Array]:
        flange, jacobian = self._chain.flange_pose_and_jacobian(joints)
        fingertip = flange[:3, 3] + self._tool * flange[:3, 2]
        levers = np.linalg.norm(fingertip - frames[:, :3, 3], axis=1)
        spare = self._slack / levers + _WEIGHT * np.abs(jacobian[2]) / self._gains.stiffness
        pressing = -wrench @ jacobian / self._gains.stiffness
        return np.minimum(pressing, 0.0) - spare, np.maximum(pressing, 0.0) + spare
