"""Seating an object that lies just before its fences, and judging whether it is seated.

The object is measured after each push, with the finger still pressing and again after the lift. A
fence is found when the object follows the finger, and then stops while the hand goes on. The object
is seated when a whole round of pushes, at places far apart, has left it at one and the same angle.
"""

import math

import numpy as np

from ...mechanics import wrap_angle
from ...mechanics.arrays import Array
from ...planning.contact_legs import carry_plan, push_plan, round_of_pushes
from ...planning.plan import Plan
from ...planning.problem import Problem
from ...planning.seat import RUN_UP, Face, FoundFence, find_seat
from ...reasons import ReasonCode, ReasonError
from ...scenario.setup import Setup
from ...scenario.task import ContactGoal, Tolerance
from ..state import Ending, Phase, Status

_FOLLOWED = 0.0012  # m that the object must have come, before a stop counts as a contact
# A seated face may move by the first m, and a firm fence by the second, or else by their noise.
_FLUSH, _YIELD, _SIGMAS = 0.00025, 0.0005, 3.0
_GREATEST_TURN = math.radians(2)  # A fence may stand this far off, with the cameras' errors.
_MOST_ROUNDS, _MOST_MISHAPS = 2, 2
_BOOST = 1.4  # The force grows by this factor after a push that the object did not follow.


class Seating:
    """From when it `takes_over`, call `note` with each answer, and then `next_plan`."""

    def __init__(self, setup: Setup, goal: ContactGoal, tolerance: Tolerance) -> None:
        self._seat = seat = find_seat(setup, goal)
        self._round, self._ready = round_of_pushes(setup, seat), seat.ready_within(tolerance)
        self.goal_pose = seat.pose  #: In the directions that the contacts fix, it is as found.
        self.fences: tuple[FoundFence, ...] = ()
        self.is_seated = self._is_pushing = False
        self._pressed: Status | None = None  # The answer to a push, before the finger lifted.
        self._began: Array | None = None  # The object's pose before the pushes.
        self._poses: list[Array] = []  # The same after each push that a fence has stopped.
        self._mishaps, self._boost = 0, 1.0

    def takes_over(self, pose: Array) -> bool:
        """Whether the object has been brought to where the pushes begin, now or earlier."""
        dx, dy, turn = pose - self._seat.standoff
        is_ready = math.hypot(dx, dy) < self._ready.position
        return self._began is not None or (is_ready and abs(wrap_angle(turn)) < self._ready.angle)

    def note(self, pose: Array, status: Status) -> None:
        """Judge a push, once the finger is off. Raises `ReasonError`."""
        seat = self._seat
        if not self._is_pushing:
            self._began = pose
            return
        if status.phase == Phase.HOLD:
            self._pressed = status
            return
        pressed, self._pressed, self._is_pushing = self._pressed or status, None, False
        face = self._round[len(self._poses) % len(self._round)].face
        if not self._has_met(face, pressed, pose):
            return
        self._poses.append(pose)
        self.fences = tuple(seat.found_fence(each, pose) for each in seat.faces[: len(self._poses)])
        if len(self._poses) >= len(seat.faces):
            self.goal_pose = seat.as_found(pose)
        if len(self._poses) >= len(self._round):
            self.is_seated = self._lies_flush(status)

    def next_plan(self, problem: Problem, is_off: bool) -> Plan | None:
        """One leg, or None if the finger should lift. Raises `NoPlan`.

        An object that `is_off` in a direction that the contacts leave free is seated anew.
        """
        seat, done = self._seat, len(self._poses)
        if self._is_pushing:
            return None
        if is_off and done >= len(seat.faces) and not seat.fixes_all:
            self._poses, self.is_seated = [], False
            return carry_plan(problem, seat, seat.backed_off(self.goal_pose, 2 * RUN_UP))
        if self.is_seated:
            return None
        self._is_pushing = True
        return push_plan(problem, seat, self._round[done % len(self._round)], self._boost)

    def _has_met(self, face: Face, pressed: Status, pose: Array) -> bool:
        """Whether the fence has stopped the object. If not, the push is worth another try."""
        seat, name, index = self._seat, face.name, self._seat.faces.index(face)
        is_found, greatest_yield = index < len(self._poses), _YIELD + self._noise(pressed) / 2
        before, deepest, depths = (
            seat.depths(face, np.asarray(each))
            for each in (self._poses[index] if is_found else self._began, pressed.object_pose, pose)
        )
        depth, came = float(depths.mean()), float((depths - before).min())
        if (recoil := deepest.mean() - depth) > greatest_yield:
            raise _gave_way(name, recoil, "and sprang back as the finger lifted")
        if is_found and came > greatest_yield:
            raise _gave_way(name, came, "after it had first stopped the object")
        if depth > seat.window or pressed.ending == Ending.DONE:
            raise ReasonError(
                ReasonCode.FENCE_MISSING,
                f"the object went {1000 * depth:.1f} mm past where {name} should stand, and "
                "nothing held it; that is missing, or gives way",
            )
        has_followed = is_found or (deepest - before).mean() > _FOLLOWED
        is_held = -recoil < greatest_yield  # A finger that lifts flicks a free object on.
        if pressed.ending == Ending.STUCK and has_followed and is_held and depth > -seat.window:
            return True
        self._mishaps += 1
        self._boost *= _BOOST if pressed.ending == Ending.STUCK else 1.0
        if self._mishaps <= _MOST_MISHAPS:
            return False
        raise ReasonError(
            ReasonCode.NOT_SEATED,
            f"the object lies {1000 * abs(depth):.1f} mm {'past' if depth > 0 else 'before'} where "
            f"{name} should stand, and no push has shown a contact (the last ended as "
            f'"{pressed.ending.name.lower()}"); check that its way is free, and that it is seen',
        )

    def _lies_flush(self, status: Status) -> bool:
        seat, poses = self._seat, np.array(self._poses[-len(self._round) :])
        length, turns = seat.faces[0].length, wrap_angle(poses[:, 2] - seat.pose[2])
        shifts = [np.ptp([seat.depths(f, each).mean() for each in poses[-2:]]) for f in seat.faces]
        moved = max(length * np.ptp(turns), *shifts)
        if moved > max(_FLUSH, self._noise(status)):
            if len(self._poses) < _MOST_ROUNDS * len(self._round):
                return False
            seen = f"rocks by {1000 * moved:.1f} mm from one push to another"
        elif length and abs(turns[-1]) > _GREATEST_TURN:
            seen = f"rests {math.degrees(abs(turns[-1])):.1f} deg askew"
        else:
            return True
        raise ReasonError(
            ReasonCode.NOT_SEATED,
            f"against {' and '.join(seat.names)} the object {seen}; look for a crumb between them, "
            "and check that their shapes match",
        )

    def _noise(self, status: Status) -> float:
        """By how much two measurements of a face may differ."""
        position, angle = status.pose_error
        return _SIGMAS * math.sqrt(2) * max(position, angle * self._seat.faces[0].length)


def _gave_way(name: str, distance: float, how: str) -> ReasonError:
    explanation = f"{name} gave way by {1000 * distance:.1f} mm {how}; fix it firmly"
    return ReasonError(ReasonCode.FENCE_GAVE_WAY, explanation)
