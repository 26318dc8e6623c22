"""The finger's way through the air to a placement, clear of the obstacles."""

import math

from ..planning import Leg, Reach
from ..planning.airways import Airways
from ..planning.reasons import ReasonCode
from ..planning.surroundings import Surroundings
from ..scenario import Scenario
from .state import HandState, Speeds, Trip, Velocity
from .travel import closing_speed, is_near, toward_pose

# m and rad from the placement, from which the finger starts down; and m beside obstacles
_OVER_PLACE, _RIGHT_OVER_PLACE = (0.01, 0.2), 0.002
_AT_CORNER, _HEIGHT_SLACK = 0.002, 0.002  # m
_CLEARANCE_SHARE = 0.5  # that the way must keep; the planner's was for slightly other ends


class Flight:
    """It rises `headroom` over all that is low enough, and passes the leg's detour around the rest.

    Raises `Trip` if that does not keep the finger clear, whoever planned it.
    """

    def __init__(
        self,
        scenario: Scenario,
        around: Surroundings,
        reach: Reach,
        leg: Leg,
        start: HandState,
        target: tuple[float, float, float],
        headroom: float,
    ) -> None:
        self._reach, self._target = reach, target
        self._corners = [(x, y, target[2]) for x, y in leg.detour.tolist()]
        self._height, self._nearness = -math.inf, _OVER_PLACE
        if not around.obstacles:
            return
        airways = Airways(scenario, around, reach)
        way = [(start.x, start.y), *leg.detour.tolist(), target[:2]]
        if name := airways.blocker(way, _CLEARANCE_SHARE * around.clearance, start.z):
            raise Trip(
                ReasonCode.BAD_PLAN,
                f"the finger's way through the air leads into {name}; do the planner and the "
                "controller have the same scenario?",
            )
        self._height = airways.height(way) + max(headroom, around.clearance + _HEIGHT_SLACK)
        self._nearness = (_RIGHT_OVER_PLACE, _OVER_PLACE[1])

    def step(self, aim: HandState, hand: HandState, speeds: Speeds) -> Velocity | None:
        """The hand's velocity, or None once it is over the place."""
        if hand.z < self._height - _HEIGHT_SLACK:
            return 0.0, 0.0, closing_speed(max(self._height - aim.z, 0.0), speeds.travel), 0.0
        if self._corners and is_near(aim, self._corners[0], _AT_CORNER, math.inf):
            del self._corners[0]
        if self._corners:  # the last joint stays as it is
            x, y, _ = self._corners[0]
            turn = self._reach.wrist_angle(x, y, aim.heading) - self._reach.wrist_angle(
                aim.x, aim.y, aim.heading
            )
            return toward_pose(aim, (x, y, aim.heading - turn), self._reach, speeds)
        if is_near(aim, self._target, *self._nearness):
            return None
        return toward_pose(aim, self._target, self._reach, speeds)
