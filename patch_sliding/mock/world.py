"""The object on its table, under a springy finger: the distributed model with the true parameters."""

import math
from dataclasses import replace

import numpy as np

from ..control import HandState
from ..mechanics import DistributedModel, Mode, compose, exp_twist, log_pose, relative_pose
from ..mechanics.arrays import Array
from ..scenario import Scenario

_IMMOVABLE = 1e4  # times the table's friction


class World:
    """The finger is a spring along its axis and rigid across it. Only the object's top and the table stop it."""

    def __init__(self, truth: Scenario, hand: HandState) -> None:
        self._truth, slider = truth, truth.slider
        self._model = DistributedModel(slider, truth.finger)
        self._blocked_model = DistributedModel(replace(slider, friction=_IMMOVABLE * slider.friction), truth.finger)
        self._hand_pose = np.array([hand.x, hand.y, hand.heading])
        self.object_pose = np.array(truth.start, dtype=float)
        self.force = 0.0
        self.wrench: Array = np.zeros(6)  #: on the finger, at its tip, in the hand's frame
        self.mode: Mode | None = None  #: None without contact
        self.toppled = False  #: the centre of pressure has left the table at some time

    def step(self, hand: HandState, blocked: bool = False, missing: bool = False) -> None:
        """Let the object answer the hand's move to `hand`."""
        truth, before = self._truth, self._hand_pose
        heading = before[2] + math.remainder(hand.heading - before[2], math.tau)
        self._hand_pose = np.array([hand.x, hand.y, heading])
        hand_in_object = relative_pose(self.object_pose, before)
        on_object = hand.z < truth.height and not missing and truth.slider.shape.clearance(hand_in_object[:2]) >= 0
        self.force = truth.stiffness * max((truth.height if on_object else 0.0) - hand.z, 0.0)
        fx = fy = torque = 0.0
        self.mode = None
        if on_object and self.force > 1e-6:
            shift = log_pose(relative_pose(before, self._hand_pose))
            motion = (self._blocked_model if blocked else self._model).motion(hand_in_object, shift, self.force)
            self.object_pose = compose(self.object_pose, exp_twist(motion.object_twist))
            self.mode, (fx, fy, torque) = Mode(int(motion.mode)), motion.hand_wrench.tolist()
            self.toppled |= not self._is_supported(hand)
        self.wrench = np.array([fx, fy, self.force, 0.0, 0.0, torque])

    def _is_supported(self, hand: HandState) -> bool:
        table, slider = self._truth.table, self._truth.slider
        if math.isinf(table.x[0]) and math.isinf(table.y[0]):
            return True
        center = compose(self.object_pose, [*slider.center, 0.0])[:2]
        pressure = center + (np.array([hand.x, hand.y]) - center) * self.force / (self.force + slider.weight)
        return bool(table.x[0] < pressure[0] < table.x[1] and table.y[0] < pressure[1] < table.y[1])
