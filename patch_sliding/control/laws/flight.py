"""The finger's way through the air to a placement, clear of the obstacles."""

import math
from collections.abc import Sequence

import numpy as np

from ...planning.collision.transit import TransitPlanner
from ...reasons import ReasonCode
from ..observation import Observation
from ..state import HandState, Velocity
from ..trips import Trip
from .point_to_point import closing_speed, is_near, toward_pose, with_same_wrist

_OVER_PLACE = (0.025, 0.5)  # The flight ends within these m and rad of its target.
_RIGHT_OVER_PLACE = 0.002  # m, which take the place of those if there are obstacles.
_AT_CORNER, _HEIGHT_SLACK = 0.002, 0.002  # m
_CLEARANCE_SHARE = 0.5  # The way keeps this share, since it was planned for slightly other ends.


class Flight:
    """It rises `headroom` over all that is low enough, and passes `detour` around the rest.

    Raises `Trip` if that does not keep the finger clear, whoever planned it.
    """

    def __init__(
        self,
        transit: TransitPlanner,
        start: HandState,
        detour: Sequence[Sequence[float]],
        target: tuple[float, float, float],
        headroom: float,
    ) -> None:
        self._reach, self._target, self._corners = transit.reach, target, list(detour)
        self.height, self._nearness = -math.inf, _OVER_PLACE
        checker = transit.checker
        if not checker.obstacles:
            return
        way = np.array([(start.x, start.y), *detour, target[:2]])
        if name := transit.blocker(way, _CLEARANCE_SHARE * checker.clearance, start.z):
            raise Trip(
                ReasonCode.BAD_PLAN,
                f"the finger's way through the air leads into {name}; do the planner and the "
                "controller have the same scenario?",
            )
        self.height = transit.height(way) + max(headroom, checker.clearance + _HEIGHT_SLACK)
        self._nearness = (_RIGHT_OVER_PLACE, _OVER_PLACE[1])

    def step(self, now: Observation) -> Velocity | None:
        """The hand's velocity, or None once it is over the target."""
        aim = now.aim
        if now.hand.z < self.height - _HEIGHT_SLACK:
            return 0.0, 0.0, closing_speed(max(self.height - aim.z, 0.0), now.speeds.travel), 0.0
        if self._corners and math.dist((aim.x, aim.y), self._corners[0]) < _AT_CORNER:
            del self._corners[0]
        if self._corners:
            corner = with_same_wrist(aim, self._corners[0], self._reach)
            return toward_pose(aim, corner, self._reach, now.speeds)
        if is_near(aim, self._target, *self._nearness):
            return None
        return toward_pose(aim, self._target, self._reach, now.speeds)
