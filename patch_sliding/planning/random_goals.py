"""Random goals for an experiment."""

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..scenario.scenario import Scenario
from ..scenario.task import Triple
from .planner import plan_slide
from .workspace import Reach

_DRAWS = 50  # This many poses are tried for one goal.


def random_goals(
    scenario: Scenario, count: int, seed: int, spread: Sequence[float], reach: Reach
) -> list[Triple]:
    """Poses within `spread` of the start, to which a slide from there can be planned.

    Each depends only on the seed and on its place in the list, so an experiment can be extended.
    """
    return [_goal(scenario, np.random.default_rng([seed, n]), spread, reach) for n in range(count)]


def _goal(
    scenario: Scenario, random: np.random.Generator, spread: Sequence[float], reach: Reach
) -> Triple:
    for _ in range(_DRAWS):
        x, y, angle = (scenario.task.start + random.uniform(-1, 1, 3) * spread).tolist()
        goal = x, y, math.remainder(angle, math.tau)
        plan = plan_slide(scenario.with_task(goal=goal), reach=reach, brief=True)
        if plan.feasible:
            return goal
    raise InputError(f"no random goal can be planned; the last was refused with {plan.reason}")
