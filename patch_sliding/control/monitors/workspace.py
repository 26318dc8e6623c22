"""The limits of space, checked on the measured poses while the finger drags."""

import math

import numpy as np

from ...planning import Reach
from ...planning.collision.checker import CollisionChecker
from ...planning.friction import FrictionRange
from ...planning.plan import Leg
from ...planning.primitives.moves import TURN_LENGTH
from ...planning.primitives.placements import LEAST_PATCH_MARGIN
from ...planning.problem import Problem
from ...scenario.setup import Setup
from ..estimation.grip import Grip
from ..state import Ending
from .gap_watch import GapWatch

# How far a drag may go past the limits that its plan keeps. More ends fewer legs early, nearer the
# true limit.
_REACH_SLACK, _WRIST_SLACK, _OVERHANG_SLACK = 0.003, np.radians(5), 0.005  # m, rad and m
_LEAST_BALANCE = 0.002  # m of the centre of mass and the finger inside the table's edge
_WORSENING = 0.0005  # m by which a leg that starts past a limit may get further past it

_PERIOD = 0.05  # s between two checks


class WorkspaceMonitor:
    """Ends a leg that is past a limit and getting worse, so that the next plan can still lead away
    from it.
    """

    def __init__(
        self, setup: Setup, checker: CollisionChecker, reach: Reach, leg: Leg, grip: Grip
    ) -> None:
        self._gaps = GapWatch(checker, leg, grip) if checker.obstacles else None
        self._problem = Problem(
            setup, FrictionRange.of(setup), reach, leg.object_path[0], leg.object_path[-1]
        )
        self._until_due = 0.0
        self._floors = {
            ending: min(margin - _WORSENING, 0.0) for ending, margin in self._margins(grip).items()
        }

    @property
    def gap(self) -> float:
        """The least from the object or the finger to an obstacle, at the last check."""
        return self._gaps.least if self._gaps else math.inf

    def check(self, grip: Grip, dt: float) -> Ending | None:
        """The limit that binds, if one does. Call it once a step."""
        self._until_due -= dt
        if self._until_due > 0:
            return None
        self._until_due = _PERIOD
        if self._gaps and self._gaps.is_closing(grip, _PERIOD):
            return Ending.OBSTACLE
        return next(
            (
                ending
                for ending, margin in self._margins(grip).items()
                if margin < self._floors[ending]
            ),
            None,
        )

    def _margins(self, grip: Grip) -> dict[Ending, float]:
        problem, place = self._problem, grip.hand_in_object[:2]
        wrist = problem.reach.wrist + _WRIST_SLACK - abs(problem.reach.wrist_angle(*grip.hand_pose))
        margins = {
            Ending.EDGE: float(problem.patch_margin(place)) + grip.stretch - LEAST_PATCH_MARGIN / 2,
            Ending.REACH: min(
                float(problem.reach.margin(grip.hand_pose)) + _REACH_SLACK, TURN_LENGTH * wrist
            ),
        }
        if problem.setup.table.has_edges:
            overhang = float(problem.overhang_margin(grip.object_pose)) + _OVERHANG_SLACK
            margins[Ending.TABLE] = min(
                overhang,
                float(problem.topple_margin(grip.object_pose, place[None])[0]) - _LEAST_BALANCE,
            )
        return margins
