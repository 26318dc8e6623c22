"""What a slide will try, so that a preview says the same."""

from dataclasses import replace
from typing import Any

from ..scenario import Scenario
from .friction import FrictionRange
from .plan import Plan
from .planner import plan_slide
from .reasons import PLANNED, ReasonCode

LACKS_GRIP = (ReasonCode.FORCE, ReasonCode.FRICTION)


def plan_hopefully(scenario: Scenario, friction: FrictionRange | None = None, **how: Any) -> Plan:
    """As `plan_slide`, but it gives up for want of grip only if the kinder half of the friction's
    range fails too.

    Trying is safe, and it measures the friction. If this refuses, a slide does not touch the
    object.
    """
    friction = friction or FrictionRange.of(scenario)
    plan = plan_slide(scenario, friction=friction, **how)
    if plan.code not in LACKS_GRIP:
        return plan
    hopeful = plan_slide(scenario, friction=friction.kinder_half(), **how)
    if not hopeful.feasible:
        return plan
    doubt = (
        f", counting on kinder friction than the best guess; at that guess it fails ({plan.reason})"
    )
    return replace(hopeful, reason=PLANNED.followed_by(doubt))
