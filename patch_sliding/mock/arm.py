"""The mock's arm, and its two drivers that take twists."""

import math
from abc import ABC, abstractmethod
from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from ..hardware.arm import iiwa
from ..hardware.arm.chain import Chain
from ..mechanics.arrays import Array
from ..scenario.truth import ArmFlaws

HOLD_TIME = 0.2  #: s for which the last twist goes on after silence

SERVO_LAG = 0.03  # s
_LOSS_BY_AXIS = np.array([0.0, 0.25, 0.5, 0.1, 0.1, 0.2])  # extra, when the servo delivers little
_LEAK = 0.05  # of the servo's motion along the base's x, into z

_CYCLE = 0.01  # s, of the lbr driver
_FILTER_SHARE = 1 - math.exp(-_CYCLE / 0.04)
_JOINT_LAG = 0.02  # s by which the joints follow the driver's command; assumed


class MockArm(ABC):
    """A driver, and joints that follow it.

    `joints` and `flange` are the truth. `reported_joints` are what the driver publishes. A rig that
    has joints of its own calls `setpoint` and `measure` in place of `step`.
    """

    reports_commands = False  #: its joint states are computed, not measured, so they have no noise

    def __init__(self, joints: ArrayLike, dead_time: float, chain: Chain) -> None:
        self.chain = chain
        self.joints = self.reported_joints = np.array(joints, dtype=float)
        self.flange = self.chain.flange_pose(self.joints)
        self._dead_time, self._time = dead_time, 0.0

    def command(self, twist: ArrayLike, in_flange: bool = True) -> None:
        """Take a twist about the flange's origin, in its own axes or the base's."""
        raise TypeError(f"a {type(self).__name__} takes no twists")

    @abstractmethod
    def setpoint(self, dt: float, share: float = 1.0) -> tuple[Array, Array]:
        """Run the driver alone for `dt`, and give the positions and velocities that it commands."""

    def measure(self, joints: Array) -> None:
        """Take in where the joints are."""
        self.joints, self.flange = joints, self.chain.flange_pose(joints)
        if not self.reports_commands:
            self.reported_joints = joints

    @abstractmethod
    def step(self, dt: float, share: float = 1.0) -> None:
        """Move for `dt`, within the joints' ranges and speeds.

        The arm keeps `share` of its speed, which is less if it is blocked or its pendant slows it.
        """


class TwistArm(MockArm):
    """It follows the newest twist, until that is `HOLD_TIME` old."""

    def __init__(self, joints: ArrayLike, dead_time: float, chain: Chain) -> None:
        super().__init__(joints, dead_time, chain)
        self._commands: deque[tuple[float, Array, bool]] = deque([(0.0, np.zeros(6), True)])

    def command(self, twist: ArrayLike, in_flange: bool = True) -> None:
        twist = np.array(twist, dtype=float)
        if not np.isfinite(twist).all():
            raise ValueError(
                f"the arm was sent {twist.tolist()}, "
                "which the real driver would pass on to the joints"
            )
        self._commands.append((self._time + self._dead_time, twist, in_flange))

    def setpoint(self, dt: float, share: float = 1.0) -> tuple[Array, Array]:
        commands, now = self._commands, self._time + 1e-9
        while len(commands) > 1 and commands[1][0] <= now:
            commands.popleft()
        due, twist, in_flange = commands[0]
        self._time += dt
        return self._follow(share * twist if now - due < HOLD_TIME else np.zeros(6), in_flange, dt)

    @abstractmethod
    def _follow(self, twist: Array, in_flange: bool, dt: float) -> tuple[Array, Array]:
        """Follow the twist for `dt`."""


class ServoArm(TwistArm):
    """Delivers `gain` of the commanded twist along the base's x, and less along the other axes."""

    def __init__(
        self, joints: ArrayLike, gain: float, dead_time: float = 0.0, chain: Chain = iiwa.CHAIN
    ) -> None:
        super().__init__(joints, dead_time, chain)
        self._command = self.joints
        self._flange, self._jacobian = self.chain.flange_pose_and_jacobian(self.joints)
        self._delivery = np.diag(gain * (1 - _LOSS_BY_AXIS * (1 - gain)))
        self._delivery[2, 0] = _LEAK * gain
        self._velocity = np.zeros(6)
        self._damping = 1e-6 * np.eye(6)

    def step(self, dt: float, share: float = 1.0) -> None:
        self.joints = self.reported_joints = self.setpoint(dt, share)[0]
        self.flange = self._flange

    def _follow(self, twist: Array, in_flange: bool, dt: float) -> tuple[Array, Array]:
        wanted = _in_base(twist, self._flange) if in_flange else twist
        self._velocity += (self._delivery @ wanted - self._velocity) * (dt / (SERVO_LAG + dt))
        if self._velocity @ self._velocity < 1e-16:
            return self._command, np.zeros_like(self._command)
        speeds = _joint_speeds(self._jacobian, self._velocity, self._damping)
        self._command = moved_within_limits(self.chain, self._command, speeds * dt, dt)
        self._flange, self._jacobian = self.chain.flange_pose_and_jacobian(self._command)
        return self._command, speeds


class LbrArm(TwistArm):
    """The driver's cycle, with `open_loop` on: its state is its own earlier command, and the joints
    trail that unseen.

    The command moves a share a = 1 - exp(-1/4) of the way to the state plus one cycle of the joint
    speeds. The state is a cycle older than the command, so the arm delivers a / (1 + a), or 0.18,
    of a twist.
    """

    reports_commands = True

    def __init__(self, joints: ArrayLike, flaws: ArmFlaws, chain: Chain) -> None:
        super().__init__(joints, flaws.dead_time, chain)
        self._clamps = np.repeat([flaws.max_linear_velocity, flaws.max_angular_velocity], 3)
        self._damping = flaws.damping**2 * np.eye(6)
        self._target = self._command = self.joints
        self._until_cycle = _CYCLE / 2

    def step(self, dt: float, share: float = 1.0) -> None:
        behind = self.setpoint(dt, share)[0] - self.joints
        if behind @ behind > 1e-22:
            self.measure(self.joints + behind * (dt / (_JOINT_LAG + dt)))

    def _follow(self, twist: Array, in_flange: bool, dt: float) -> tuple[Array, Array]:
        self._until_cycle -= dt
        while self._until_cycle < 0:
            self._until_cycle += _CYCLE
            self._cycle(np.minimum(np.maximum(twist, -self._clamps), self._clamps), in_flange)
        return self.reported_joints, (self._command - self.reported_joints) / _CYCLE

    def _cycle(self, twist: Array, in_flange: bool) -> None:
        state = self.reported_joints = self._command
        step = _FILTER_SHARE * (self._target - state)
        if step @ step > 1e-24:  # Rounding ends the filter's approach.
            self._command = moved_within_limits(self.chain, state, step, _CYCLE)
        self._target = state
        if twist.any():
            flange, jacobian = self.chain.flange_pose_and_jacobian(state)
            wanted = _in_base(twist, flange) if in_flange else twist
            self._target = state + _CYCLE * _joint_speeds(jacobian, wanted, self._damping)


def make_arm(joints: ArrayLike, flaws: ArmFlaws, gain: float, chain: Chain) -> MockArm:
    """The arm with the driver that `flaws` names. `gain` is for the servo."""
    return (
        LbrArm(joints, flaws, chain)
        if flaws.driver == "lbr"
        else ServoArm(joints, gain, flaws.dead_time, chain)
    )


def _in_base(twist: Array, flange: Array) -> Array:
    return (twist.reshape(2, 3) @ flange[:3, :3].T).ravel()


def _joint_speeds(jacobian: Array, twist: Array, damping: Array) -> Array:
    """Jᵀ (J Jᵀ + λ² I)⁻¹ times the twist."""
    return np.linalg.solve(jacobian @ jacobian.T + damping, twist) @ jacobian


def moved_within_limits(chain: Chain, joints: Array, step: Array, dt: float) -> Array:
    excess = (np.abs(step) / chain.speeds).max() / dt if dt else 0.0
    return np.minimum(np.maximum(joints + step / max(1.0, excess), chain.lower), chain.upper)
