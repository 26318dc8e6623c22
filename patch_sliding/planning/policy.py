"""What a slide will try, so that a preview says the same."""

from dataclasses import replace
from typing import Any

from ..reasons import PLANNED, ReasonCode
from ..scenario import Scenario
from ..scenario.setup import Setup
from ..scenario.task import Goal
from .friction import FrictionRange
from .plan import Plan
from .planner import plan_for


def lacks_grip(plan: Plan) -> bool:
    """Whether the plan was refused for want of force or friction, or more force would give one."""
    return plan.code in (ReasonCode.FORCE, ReasonCode.FRICTION) or ReasonCode.FORCE in plan.remedies


def preview(scenario: Scenario, **how: Any) -> Plan:
    """The first plan that a slide of the scenario's task would try."""
    task = scenario.task
    how.setdefault("start", task.start)
    return plan_hopefully(scenario.setup, scenario.required_goal(), tolerance=task.tolerance, **how)


def plan_hopefully(
    setup: Setup, goal: Goal, friction: FrictionRange | None = None, **how: Any
) -> Plan:
    """As `plan_for`, but it gives up for want of grip only if the kinder half of the friction's
    range fails too.

    Trying is safe, and it measures the friction. If this refuses, a slide does not touch the
    object.
    """
    friction = friction or FrictionRange.of(setup)
    plan = plan_for(setup, goal, friction=friction, **how)
    if not lacks_grip(plan):
        return plan
    how["brief"] = True
    hopeful = plan_for(setup, goal, friction=friction.kinder_half(), **how)
    if not hopeful.feasible:
        return plan
    doubt = (
        f", counting on kinder friction than the best guess; at that guess it fails ({plan.reason})"
    )
    return replace(hopeful, why=PLANNED.followed_by(doubt))
