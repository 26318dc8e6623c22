"""An iiwa7 under lbr_fri_ros2_stack's twist controller, with that controller's quirks."""

import numpy as np
from numpy.typing import ArrayLike

from ..hardware import iiwa
from ..mechanics.arrays import Array

HOLD_TIME = 0.2  #: s for which the last twist goes on after silence
_LAG = 0.03  # s, of the driver's filter
_LOSS_BY_AXIS = np.array([0.0, 0.25, 0.5, 0.1, 0.1, 0.2])  # extra, when the arm delivers little
_LEAK = 0.05  # of the motion along the base's x, into z


class Arm:
    """Delivers `gain` of the commanded twist along the base's x, and less along the other axes."""

    def __init__(self, joints: ArrayLike, gain: float) -> None:
        self.joints = np.array(joints, dtype=float)
        self.flange, self._jacobian = iiwa.flange_pose_and_jacobian(self.joints)
        self._delivery = np.diag(gain * (1 - _LOSS_BY_AXIS * (1 - gain)))
        self._delivery[2, 0] = _LEAK * gain
        self._twist: Array = np.zeros(6)
        self._in_flange, self._age = True, 0.0
        self._velocity = np.zeros(6)
        self._damping = 1e-6 * np.eye(6)

    def command(self, twist: ArrayLike, in_flange: bool = True) -> None:
        """Take a twist about the flange's origin, in its own axes or the base's."""
        twist = np.array(twist, dtype=float)
        if not np.isfinite(twist).all():
            raise ValueError(f"the arm was sent {twist.tolist()}, which the real driver would pass on to the joints")
        self._twist, self._in_flange, self._age = twist, in_flange, 0.0

    def step(self, dt: float, obeys: bool = True) -> None:
        """Move for `dt`, within the joints' ranges and speeds."""
        wanted = self._twist if obeys and self._age < HOLD_TIME - 1e-9 else np.zeros(6)
        self._age += dt
        if self._in_flange:
            wanted = (wanted.reshape(2, 3) @ self.flange[:3, :3].T).ravel()
        self._velocity += (self._delivery @ wanted - self._velocity) * (dt / (_LAG + dt))
        if self._velocity @ self._velocity < 1e-16:
            return
        jacobian = self._jacobian
        speeds = np.linalg.solve(jacobian @ jacobian.T + self._damping, self._velocity) @ jacobian
        speeds /= max(1.0, (np.abs(speeds) / iiwa.SPEED_LIMITS).max())
        self.joints = np.minimum(np.maximum(self.joints + speeds * dt, -iiwa.JOINT_LIMITS), iiwa.JOINT_LIMITS)
        self.flange, self._jacobian = iiwa.flange_pose_and_jacobian(self.joints)
