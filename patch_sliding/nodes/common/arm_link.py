"""The arm as ROS shows it: its state as joints or as a pose, and each type of command."""

from collections import deque
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...control import Controller, HandState
from ...errors import InputError
from ...hardware.arm.description import Description
from ...hardware.arm.drivers import DriverState
from ...hardware.arm.joint_states import JointPicker
from ...hardware.arm.model import Arm
from ...hardware.workcell import TWIST_COMMANDS
from ...mechanics.arrays import Array
from ...scenario import Scenario
from ...scenario.setup import ASSUMED_HEIGHT
from ...wire import commands, contents, readings, rig_settings
from ...wire.parameters import ParameterError
from .messages import pose_matrix

_CLOCK_SAMPLES = 20  # The driver's clock is judged by the youngest state of this many steps.
_STATE_AGE = 0.015  # s. If that state looks no older, and not from the future, the clocks agree.


class ArmLink:
    """Turns the arm's messages into the hand's state, and the fingertip's velocity into commands.

    Raises `InputError` for a description that does not hold the arm.
    """

    def __init__(
        self,
        settings: SimpleNamespace,
        description: Description | None = None,
        height: float = ASSUMED_HEIGHT,
    ) -> None:
        self.description, self._settings = description, settings
        # An arm that gives its pose and names no flange is not a chain to us. Its description only
        # relates its frames.
        only_a_pose = settings.flange_pose_topic and not settings.flange_link
        if only_a_pose and not settings.reach:
            raise ParameterError("reach", "set it, or flange_link, when flange_pose_topic is set")
        self.cell = rig_settings.workcell(settings, None if only_a_pose else description)
        self.chain = self.cell.chain
        #: Until it is, `chain` is a placeholder, by which nothing is read or moved.
        self.is_known = bool(description or only_a_pose)
        self.reach = rig_settings.reach(
            settings,
            Scenario().with_setup(stated_height=height),
            self.chain if self.is_known else None,
        )
        self.arm, self.joints = Arm(self.cell, self.reach, height), JointPicker(self.chain)
        self._order = rig_settings.command_order(settings, self.chain) if description else []
        named = settings.flange_pose_topic or settings.flange_link
        self.base_frame: str = settings.base_frame if named else self.chain.base_link
        self.flange_frame: str | None = (
            None if only_a_pose else settings.flange_link or self.chain.flange_link
        )
        self._state_stamp, self._ages = 0.0, deque[float](maxlen=_CLOCK_SAMPLES)
        self._frames_in_base: dict[str, Array] = {"": np.eye(4), self.base_frame: np.eye(4)}

    @property
    def command_joints(self) -> list[str]:
        """The joints of a command, in its order and by the driver's names."""
        return [self.joints.names[index] for index in self._order]

    def is_ours(self, message: Any) -> bool:
        """False for the joint states of a gripper, of another arm, or of an unknown one."""
        if not self.is_known:
            return False
        return bool(self._settings.flange_pose_topic) or self.joints.is_ours(message.name)

    def read(self, message: Any) -> HandState:
        """The hand's state from a JointState or a PoseStamped.

        Raises `InputError` if the message holds none.
        """
        if not self._settings.flange_pose_topic:
            self._state_stamp = readings.seconds(message.header.stamp)
            return self.arm.read(self.joints.positions(message.name, message.position))
        frame = self._in_base(message.header.frame_id.lstrip("/"))
        self.arm.flange = frame @ pose_matrix(message.pose.position, message.pose.orientation)
        return self.cell.mounting.hand_state(self.arm.flange)

    def command(
        self, stamp: float, velocity: Array, controller: Controller, driver: DriverState
    ) -> contents.Content | None:
        """The command for the fingertip's velocity, or None if nothing is to be published."""
        kind = self._settings.command_type
        if kind in TWIST_COMMANDS:
            twist = contents.twist(self.arm.twist(velocity).tolist())
            if kind == "servo":
                return {"header": contents.header(stamp, self.base_frame), "twist": twist}
            return twist
        path = self.arm.joint_path(self._drivers_time(stamp), velocity, controller, driver)
        if path is None:
            return None
        if kind == "joint_trajectory":
            return commands.trajectory(self.joints.names, path)
        return commands.positions(self._order, path)

    def _drivers_time(self, stamp: float) -> float:
        """A trajectory goes by the controller's clock, which also stamps the joint states."""
        self._ages.append(stamp - self._state_stamp if self._state_stamp else 0.0)
        age = min(self._ages)
        return stamp - age + min(max(age, 0.0), _STATE_AGE)

    def _in_base(self, frame: str) -> Array:
        if frame not in self._frames_in_base:
            pose = self.description.fixed_pose(frame, self.base_frame) if self.description else None
            if pose is None:
                raise InputError(
                    f'the pose is in "{frame}" and base_frame is "{self.base_frame}", and no '
                    "description fixes one to the other; correct base_frame, or give a description"
                )
            self._frames_in_base[frame] = pose
        return self._frames_in_base[frame]
