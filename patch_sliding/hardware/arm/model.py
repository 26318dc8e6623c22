"""An arm as the controller's checks and the joint commands need it."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...control import Controller, HandState
from ...control.arm_model import ArmModel
from ...control.envelope.arm import GREATEST_TILT, LEAST_JOINT_MARGIN
from ...control.trips import Trip
from ...mechanics.arrays import Array
from ...planning import Reach, ReasonCode
from ...planning.primitives.moves import TURN_LENGTH
from ...reasons import Reason
from ...scenario.setup import Table
from ..workcell import JOINT_COMMANDS, Workcell
from .differential_ik import SINGULAR, joints_for, least_singular_value
from .drivers import DriverState
from .joint_path import JointPath
from .joint_stream import JointStream
from .postures import flange_down
from .soft_arm import Lead

if TYPE_CHECKING:
    from .body import ArmBody

_WRIST_SLACK = math.radians(45)  # The last joint may lack this much of the range that plans use.
_START_HEIGHT = 0.05  # m over the object, at which the advised posture holds the fingertip.
_PATH_SPACING = 0.02  # m between the poses of a path that are checked.


class Arm(ArmModel):
    """Give it each joint state with `read`. `height` is the object's."""

    def __init__(self, cell: Workcell, reach: Reach, height: float) -> None:
        self.follows_exactly = cell.command_type in JOINT_COMMANDS
        self.flange = np.eye(4)  #: The flange's newest pose in the base frame.
        self.body = _body_of(cell)
        self._cell, self._reach, self._height = cell, reach, height
        self._joints: Array | None = None
        self._stream: JointStream | None = None
        self._is_streaming = False
        self._watched: Table | None = None

    @property
    def unchecked_links(self) -> list[str]:
        """Notes on what is not kept clear of the obstacles."""
        if self.body is None:
            return ["only the finger is kept clear of obstacles; set link_radius and tool_capsules"]
        if missing := self.body.missing:
            cure = "link_radius stands in" if self._cell.link_radius else "set link_radius"
            first = next(iter(missing.values()))
            return [f"the shapes of {', '.join(missing)} cannot be used ({first}); {cure} for them"]
        return []

    def read(self, joints: Array) -> HandState:
        """Take in finite joint positions, in the chain's order."""
        chain = self._cell.chain
        if self._joints is not None:
            joints = chain.unwrapped(joints, self._joints)
        self._joints, self.flange = joints, chain.flange_pose(joints)
        return self._cell.mounting.hand_state(self.flange, chain.joint_margin(joints))

    def twist(self, velocity: Array) -> Array:
        """The flange's twist for the fingertip's velocity, in the axes of the command's type."""
        in_flange = self._cell.command_type == "flange_twist"
        return self._cell.mounting.flange_twist(self.flange, velocity, in_flange)

    def joint_path(
        self, time: float, velocity: Array, controller: Controller, driver: DriverState
    ) -> JointPath | None:
        """The path for this step, or None while the arm is left to other programs.

        One last path stops the arm when the controller ceases to drive it. `time` is the driver's.
        """
        was_streaming, self._is_streaming = self._is_streaming, controller.is_driving
        if self._joints is None or not (was_streaming or self._is_streaming):
            return None
        if self._stream is None or not (was_streaming or self._stream.is_moving(time)):
            self._stream = self._new_stream(time, self._joints, driver)
        # A controller restarts its scaled clock with each command, so it cannot slow a stream.
        twist = self.twist(driver.speed_scaling * velocity)
        wrench = self._cell.mounting.flange_wrench(self.flange, controller.wrench)
        self._stream.step(time, self._joints, twist, wrench, controller.arm_delay)
        return self._stream.target

    def _new_stream(self, time: float, joints: Array, driver: DriverState) -> JointStream:
        """A soft arm hangs from the target that is held, and would drop if that were let go."""
        cell, held, last, lead = self._cell, driver.held, self._stream, None
        if held is None:
            held = last.target.end if driver.gains and last and last.holds(joints) else joints
        self._joints = joints = cell.chain.unwrapped(joints, held)
        if driver.gains:
            tool = cell.mounting.finger_length
            lead = Lead(cell.chain, driver.gains, held - joints, cell.joint_lead, tool)
        self.play = cell.joint_lead if lead else 0.0
        return JointStream(cell.chain, time, joints, held, cell.joint_lead, lead)

    def start_trouble(self) -> Reason | None:
        if self._joints is None or (flaw := self._flaw_of_posture(self._joints)) is None:
            return None
        code, cause = flaw
        return Reason(code, f"{cause}; move the arm to {self._good_posture}")

    def check_path(self, path: Array, table: Table) -> None:
        self._watched = None
        if self.body is None or self._joints is None or not len(path):
            return
        self.body.watch(table, self._joints)
        joints = self._joints
        for pose in _spaced(path):
            flange = self._cell.mounting.flange_pose(*pose)
            found = joints_for(self._cell.chain, flange, joints, self._joints)
            joints = joints if found is None else found
            if threat := self.body.threat(joints):
                raise Trip(
                    ReasonCode.LINK_COLLISION,
                    f"on the planned way {threat}; move that, or choose another goal",
                )

    def check_clearance(self, table: Table) -> None:
        if self.body is None or self._joints is None:
            return
        if table is not self._watched:
            self._watched = table
            self.body.watch(table, self._joints)
        if threat := self.body.threat(self._joints):
            raise Trip(ReasonCode.LINK_COLLISION, f"{threat}; move that, or jog the arm around it")

    def _flaw_of_posture(self, joints: Array) -> tuple[ReasonCode, str] | None:
        chain, hand = self._cell.chain, self._cell.mounting.hand_state(self.flange)
        if (tilt := math.hypot(*hand.tilt)) > GREATEST_TILT:
            return ReasonCode.ARM_TILTED, f"the finger is {math.degrees(tilt):.0f} deg from upright"
        margins = np.minimum(chain.upper - joints, joints - chain.lower)
        if margins.min() < LEAST_JOINT_MARGIN:
            return ReasonCode.POSTURE, f"{chain.names[margins.argmin()]} is at its limit"
        if least_singular_value(chain, joints) < SINGULAR:
            return ReasonCode.POSTURE, "the arm is stretched out, or at another singularity"
        # Plans take the last joint's angle from the hand's pose, which does not show whole turns.
        turn = -chain.last_axis[2] * (joints[-1] - chain.middle[-1])
        offset = abs(turn - self._reach.wrist_angle(hand.x, hand.y, hand.heading))
        if offset + self._reach.wrist > (chain.upper[-1] - chain.lower[-1]) / 2 + _WRIST_SLACK:
            return ReasonCode.POSTURE, f"{chain.names[-1]} has too little room to turn"
        return None

    @cached_property
    def _good_posture(self) -> str:
        """Joint angles that hold the finger in the middle of the reach, toward the table."""
        cell, reach = self._cell, self._reach
        x, y, z = cell.mounting.flange_position((0.0, 0.0, self._height + _START_HEIGHT)).tolist()
        bearing, radius = math.atan2(y, x), (reach.inner + reach.outer) / 2
        try:
            joints = flange_down(
                cell.chain, (radius * math.cos(bearing), radius * math.sin(bearing), z)
            )
        except ValueError:
            return "face down over the table"
        named = zip(cell.chain.names, np.degrees(joints).round().astype(int), strict=True)
        return ", ".join(f"{name} {angle}" for name, angle in named) + " (deg)"


def _body_of(cell: Workcell) -> ArmBody | None:
    shapes = cell.description and cell.description.collision_shapes(cell.chain)
    if not (shapes or cell.link_radius or cell.tool_capsules):
        return None
    from .body import ArmBody  # The collision library is loaded only where there are shapes.

    return ArmBody(cell)


def _spaced(path: Array) -> list[list[float]]:
    """The ends of a path of (x, y, z, heading), and enough of the poses between them."""
    steps = np.diff(path, axis=0) * [1, 1, 1, TURN_LENGTH]
    travelled = np.concatenate([[0.0], np.cumsum(np.linalg.norm(steps, axis=1))])
    first_of_each = np.unique(travelled // _PATH_SPACING, return_index=True)[1]
    return path[[*first_of_each, -1]].tolist()
