"""The limits of space, checked on the measured poses while the finger drags."""

import numpy as np

from ..planning import FrictionRange, Leg, Reach
from ..planning.grips import LEAST_PATCH_MARGIN
from ..planning.problem import Problem
from ..scenario import Scenario
from .grip import Grip
from .state import Ending

_REACH_SLACK, _WRIST_SLACK, _OVERHANG_SLACK = 0.003, np.radians(5), 0.005


class Bounds:
    """Ends a leg that is past a limit and getting worse, so that the next plan can still lead away from it."""

    def __init__(self, scenario: Scenario, reach: Reach, leg: Leg, grip: Grip) -> None:
        self._problem = Problem(scenario, FrictionRange.of(scenario), reach, leg.object_path[0], leg.object_path[-1])
        self._floors = {ending: min(margin - 0.0005, 0.0) for ending, margin in self._margins(grip).items()}

    def check(self, grip: Grip) -> Ending | None:
        """The limit that binds, if one does."""
        return next((ending for ending, margin in self._margins(grip).items() if margin < self._floors[ending]), None)

    def _margins(self, grip: Grip) -> dict[Ending, float]:
        problem, place = self._problem, grip.hand_in_object[:2]
        wrist = problem.reach.wrist + _WRIST_SLACK - abs(problem.reach.wrist_angle(*grip.hand_pose))
        margins = {
            Ending.EDGE: float(problem.patch_margin(place)) + grip.stretch - LEAST_PATCH_MARGIN / 2,
            Ending.REACH: min(float(problem.reach.margin(grip.hand_pose)) + _REACH_SLACK, 0.05 * wrist),
        }
        if problem.table_has_edges:
            overhang = float(problem.overhang_margin(grip.object_pose)) + _OVERHANG_SLACK
            margins[Ending.TABLE] = min(
                overhang, float(problem.topple_margin(grip.object_pose, place[None])[0]) - 0.002
            )
        return margins
