"""Where the table and the finger are, relative to the arm.

The hand's frame is at the fingertip with z up. Its axes are (-y, -x, -z) of the flange, which faces
down.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..control import HandState
from ..mechanics.arrays import Array
from ..planning import Reach
from .arm import iiwa, postures
from .arm.chain import Chain

HAND_AXES_IN_FLANGE = np.array([[0.0, -1, 0], [-1, 0, 0], [0, 0, -1]])
_LIFTS = (-0.01, 0.02, 0.05)  # m over the object: the finger presses, and travels


@dataclass(frozen=True)
class Mounting:
    """A level table at ``(x, y, z, yaw)`` in the arm's base frame, and a finger along the flange's
    z axis.
    """

    table_in_base: tuple[float, float, float, float] = (0.58, 0.0, 0.0, -math.pi / 2)
    finger_length: float = 0.15

    def hand_in_table(self, flange_in_base: ArrayLike) -> Array:
        """The hand's 4 x 4 pose in the table's frame, for flange poses of shape (..., 4, 4)."""
        return self._base_in_table @ np.asarray(flange_in_base) @ self.hand_in_flange

    def hand_state(self, flange_in_base: ArrayLike, joint_margin: float = math.inf) -> HandState:
        """What the controller needs of one flange pose."""
        (xx, _, zx, x), (xy, _, zy, y), (_, _, zz, z), _ = self.hand_in_table(
            flange_in_base
        ).tolist()
        lean = math.hypot(zx, zy)
        scale = math.atan2(lean, zz) / lean if lean else 0.0
        tilt = (-zy * scale, zx * scale) if lean or zz > 0 else (math.pi, 0.0)
        return HandState(x, y, z, math.atan2(xy, xx), tilt, joint_margin)

    def flange_twist(
        self, flange_in_base: Array, hand_velocity: Array, in_flange: bool = True
    ) -> Array:
        """The twist about the flange's origin, in its own axes or the base's, that gives the
        fingertip a velocity.

        `hand_velocity` is linear then angular, in the table's axes.
        """
        flange_axes = flange_in_base[:3, :3]
        twist = hand_velocity.reshape(2, 3) @ self._base_in_table[:3, :3] @ flange_axes
        twist[0, 0] -= twist[1, 1] * self.finger_length
        twist[0, 1] += twist[1, 0] * self.finger_length
        return (twist if in_flange else twist @ flange_axes.T).ravel()

    def flange_wrench(self, flange_in_base: Array, hand_wrench: Array) -> Array:
        """A wrench in the hand's frame, about the flange's origin and in the base's axes."""
        wrench = hand_wrench.reshape(2, 3) @ HAND_AXES_IN_FLANGE.T
        wrench[1, 0] -= wrench[0, 1] * self.finger_length
        wrench[1, 1] += wrench[0, 0] * self.finger_length
        return (wrench @ flange_in_base[:3, :3].T).ravel()

    def flange_position(self, fingertip_in_table: ArrayLike) -> Array:
        """Where the flange is in the base frame when it faces down over a point of the table's
        frame.
        """
        x, y, z = np.asarray(fingertip_in_table)
        return np.linalg.solve(self._base_in_table, [x, y, z + self.finger_length, 1.0])[:3].astype(
            float
        )

    def frame_in_table(self, in_base: Sequence[float]) -> tuple[float, float, float, float]:
        """A level frame's (x, y, z, yaw) in the table's frame, from those in the base frame."""
        x, y, z, _ = (self._base_in_table @ [*in_base[:3], 1.0]).tolist()
        return x, y, z, math.remainder(in_base[3] - self.table_in_base[3], math.tau)

    def flange_pose(self, x: float, y: float, z: float, heading: float) -> Array:
        """The flange's 4 x 4 pose in the base frame, for an upright hand in the table's frame."""
        return self.table_pose @ _level_pose(x, y, z, heading) @ np.linalg.inv(self.hand_in_flange)

    def reach(
        self, height: float, ring: tuple[float, float] | None = None, chain: Chain = iiwa.CHAIN
    ) -> Reach:
        """Where the finger can work at `height` over the table.

        `ring` overrides the radii of `chain`.
        """
        postures.check_last_joint(chain)
        flange = self.table_in_base[2] + height + self.finger_length
        rings = [ring] if ring else [postures.reach_ring(chain, flange + lift) for lift in _LIFTS]
        inner, outer = max(inner for inner, _ in rings), min(outer for _, outer in rings)
        x, y = self._base_in_table[:2, 3].tolist()
        # An arm faces along its base's x axis; one whose first joint goes all round has no back.
        facing = -self.table_in_base[3] if chain.upper[0] - chain.lower[0] < math.tau else None
        return Reach((x, y), inner, outer, *postures.wrist_range(chain, flange), facing)

    @cached_property
    def table_pose(self) -> Array:
        """The table's 4 x 4 pose in the arm's base frame."""
        return _level_pose(*self.table_in_base)

    @cached_property
    def _base_in_table(self) -> Array:
        return np.linalg.inv(self.table_pose).astype(float)

    @cached_property
    def hand_in_flange(self) -> Array:
        """The hand's 4 x 4 pose in the flange's frame."""
        pose = np.eye(4)
        pose[:3, :3] = HAND_AXES_IN_FLANGE
        pose[2, 3] = self.finger_length
        return pose


def _level_pose(x: float, y: float, z: float, yaw: float) -> Array:
    c, s = math.cos(yaw), math.sin(yaw)
    return np.array([[c, -s, 0, x], [s, c, 0, y], [0, 0, 1, z], [0, 0, 0, 1]], dtype=float)
