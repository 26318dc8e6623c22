"""The object on its table, under a springy finger, with the true parameters."""

import copy
import math

import numpy as np

from ..control import HandState
from ..mechanics import (
    Mode,
    compose,
    exp_twist,
    log_pose,
    relative_pose,
    transform_points,
    twist_transform,
)
from ..mechanics.arrays import Array
from ..scenario import Scenario
from ..scenario.truth import TableFlaws
from .fence_contact import FenceContact
from .friction import Answer, make_friction
from .plunger import Plunger
from .rubber import Rubber
from .snag import Snag
from .solids import Solids

_TIPPING_RATE = 3.0  # rad/s
_LEAST_FORCE = 1e-6  # N


class World:
    """The object's top, the table and the obstacles stop the finger.

    A slope changes only heights.
    """

    def __init__(self, truth: Scenario, hand: HandState) -> None:
        self.solids = Solids(truth)
        self._truth, self._slope = truth, TableFlaws(**truth.mock.table).slope
        setup, flaws = truth.setup, truth.mock.finger_flaws
        self._spring = Plunger(setup, flaws) if setup.is_plunger else Rubber(setup.stiffness, flaws)
        self._friction, self._contact = make_friction(truth), FenceContact(truth)
        self._hand_pose = np.array([hand.x, hand.y, hand.heading])
        self.object_pose = np.array(truth.task.start, dtype=float)
        self._checked_place, self._clearance = np.zeros(2), 0.0
        self._snag: Snag | None = None
        self.added_height = 0.0  #: m by which a copy that has taken its place is taller
        self.force = self.tilt = 0.0  #: N; and rad, of an object that has toppled
        self.wrench: Array = np.zeros(6)  #: on the finger, at its tip, in the hand's frame
        self.mode: Mode | None = None  #: None without contact
        self.toppled = False  #: the centre of pressure has left the table at some time

    def step(
        self,
        hand: HandState,
        blocked: bool = False,
        missing: bool = False,
        dt: float = 0.01,
        snagged: bool = False,
    ) -> None:
        """Let the object answer the hand's move to `hand`."""
        truth, before = self._truth, self._hand_pose
        heading = before[2] + math.remainder(hand.heading - before[2], math.tau)
        self._hand_pose = np.array([hand.x, hand.y, heading])
        over_table = hand.z - self._slope[0] * hand.x - self._slope[1] * hand.y
        top = truth.height + self.added_height
        on_object = (
            over_table < top and not (missing or self.toppled) and self._is_over_object(before)
        )
        depth = (top if on_object else 0.0) - over_table
        self.force = self._spring.force(depth, dt, math.hypot(*self.wrench[:2]))
        fx = fy = torque = 0.0
        self.mode = None
        touches = on_object and self.force > _LEAST_FORCE
        self._snag = (
            (self._snag or Snag(truth, before, self.wrench)) if snagged and touches else None
        )
        if self._snag:
            self.mode, (fx, fy, torque) = Mode.STICKING, self._snag.wrench(self._hand_pose)
        elif touches:
            shift = log_pose(relative_pose(before, self._hand_pose))
            answer = self._answer(before, shift, dt, blocked)
            self.object_pose = compose(self.object_pose, exp_twist(answer.object_shift))
            self.mode, (fx, fy, torque) = answer.mode, answer.wrench
            self.toppled |= not self._is_supported(hand, self.force)
        elif (
            missing and self.force > _LEAST_FORCE
        ):  # The bare table rubs like an object that cannot move.
            shift = log_pose(relative_pose(before, self._hand_pose))
            fx, fy, torque = self._answer(before, shift, dt, blocked=True).wrench
        else:
            self._friction.release()
            if self.solids.springy and self.solids.block(self.object_pose):
                pushed_back = self._answer_in_contact(before, np.zeros(3), dt).object_shift
                self.object_pose = compose(self.object_pose, exp_twist(pushed_back))
            self.toppled |= not self._is_supported(hand, 0.0)
        if self.toppled:
            self.tilt = min(self.tilt + _TIPPING_RATE * dt, math.pi / 3)
        self.wrench = np.array([fx, fy, self.force, 0.0, 0.0, torque])
        x, y, up = self.solids.force_on(hand)
        if x or y or up:
            self.wrench[:3] += (*transform_points((0.0, 0.0, -heading), (x, y)), up)

    def _answer(self, hand_pose: Array, shift: Array, dt: float, blocked: bool) -> Answer:
        before = copy.copy(self._friction) if self.solids.exist else self._friction
        answer = self._friction.answer(self.object_pose, hand_pose, shift, self.force, dt, blocked)
        if (
            blocked
            or not self.solids.exist
            or not self.solids.block(compose(self.object_pose, exp_twist(answer.object_shift)))
        ):
            return answer
        self._friction = before
        return self._answer_in_contact(hand_pose, shift, dt)

    def _answer_in_contact(self, hand_pose: Array, shift: Array, dt: float) -> Answer:
        """The object slides along what it has met, or pivots on it, if the finger has the grip."""
        pose, force = self.object_pose, max(self.force, _LEAST_FORCE)
        to_hand, to_object = (twist_transform((0.0, 0.0, each[2])) for each in (hand_pose, pose))
        load, contacts = -to_hand.T @ self.wrench[[0, 1, 5]], self.solids.contacts(pose)
        twist, load = self._contact.step(
            pose, hand_pose[:2], to_hand.T @ shift, load, force, contacts
        )
        # The finger's own wind-up keeps step, for when the object comes free.
        over_object = shift - twist_transform(relative_pose(pose, hand_pose)) @ to_object @ twist
        mode = self._friction.answer(pose, hand_pose, over_object, force, dt, True).mode
        fx, fy, torque = (-to_hand @ load).tolist()
        return Answer(to_object @ twist, (fx, fy, torque), mode)

    def _is_over_object(self, hand_pose: Array) -> bool:
        place = relative_pose(self.object_pose, hand_pose)[:2]
        # A polygon's edges are slow to search, so that waits until the finger could have reached
        # one.
        if math.dist(place, self._checked_place) >= abs(self._clearance):
            self._checked_place, self._clearance = (
                place,
                float(self._truth.slider.shape.clearance(place)),
            )
        return self._clearance >= 0

    def _is_supported(self, hand: HandState, force: float) -> bool:
        table, slider = self._truth.setup.table, self._truth.slider
        if math.isinf(table.x[0]) and math.isinf(table.y[0]):
            return True
        center = compose(self.object_pose, [*slider.center, 0.0])[:2]
        pressure = center + (np.array([hand.x, hand.y]) - center) * force / (force + slider.weight)
        return bool(table.x[0] < pressure[0] < table.x[1] and table.y[0] < pressure[1] < table.y[1])
