"""Refusing an order that the controller cannot carry out safely, whoever sent it."""

import numpy as np

from ..planning import Leg, LegKind, Reach
from ..planning.plan import GREATEST_SPEED
from ..planning.reasons import ReasonCode
from ..scenario import Scenario
from .state import Order, Trip

_REACH_SLACK = 0.001  # m, for rounding on the way from the planner


def check_order(order: Order, scenario: Scenario, reach: Reach, pressing: bool) -> None:
    """Raise `Trip` unless every leg is finite and within the limits."""
    if order.legs and not order.legs[0].touch and not pressing:
        raise Trip(
            ReasonCode.BAD_PLAN,
            "its first leg goes on from a touch, and the finger is not pressing",
        )
    for number, leg in enumerate(order.legs, 1):
        if flaw := _flaw(leg, scenario, reach):
            raise Trip(
                ReasonCode.BAD_PLAN,
                f"leg {number} {flaw}; do the planner and the controller have the same settings?",
            )


def _flaw(leg: Leg, scenario: Scenario, reach: Reach) -> str:
    count, forces = len(leg.force), (leg.force, leg.force_lower, leg.force_upper)
    paths = (leg.object_path, leg.hand_path)
    if (
        count < 2
        or any(f.shape != (count,) for f in forces)
        or any(path.shape != (count, 3) for path in paths)
    ):
        return "needs two or more samples, and as many in each of its lists"
    if not all(np.isfinite(values).all() for values in (*paths, *forces)):
        return "holds a number that is not finite"
    if np.min(forces) <= 0 or np.max(forces) > scenario.force_range[1]:
        return "asks for a force outside force_range"
    if not 0 < leg.speed <= GREATEST_SPEED:
        return f"asks for a speed that is not above 0 and at most {GREATEST_SPEED} m/s"
    if reach.margin(leg.hand_path).min() < -_REACH_SLACK:
        return "leaves the arm's reach"
    if leg.kind in (LegKind.PIVOT, LegKind.SWING) and leg.turn == 0:
        return "pivots by no angle"
    return ""
