"""A plan, for people and for ``--json``."""

import math
from collections.abc import Sequence
from dataclasses import asdict

from ..mechanics import relative_pose
from ..planning import Plan
from ..planning.arrangement.sequence import ObjectStep
from ..reasons import Reason
from .outcome import Outcome, format_pose


def plan_outcome(plan: Plan) -> Outcome:
    lines, legs = [], []
    for leg in plan.legs:
        x, y, _ = relative_pose(leg.object_path[0], leg.hand_path[0])
        if leg.touch:
            lines.append(f"  touch at ({1000 * x:.0f}, {1000 * y:.0f}) mm on the object")
        lines.append(
            f"  {leg.kind.name.lower()} {1000 * leg.distances[-1]:.0f} mm at {leg.force[0]:.1f} N, "
            f"turning the object {math.degrees(leg.turn):.1f} deg"
        )
        legs.append(
            {
                "kind": leg.kind.name.lower(),
                "touch": leg.touch,
                "place": [x, y],
                "force": leg.force[0],
                "length": leg.distances[-1],
                "object_pose": leg.object_path[-1],
            }
        )
    margins = asdict(plan.margins)
    data = {
        "feasible": plan.feasible,
        "reason": plan.reason,
        "code": plan.code.value,
        "object_pose": plan.object_pose,
    }
    data |= {"length": plan.length, "touches": plan.touches, "legs": legs, "margins": margins}
    data |= {
        "remedies": [each.value for each in plan.remedies],
        "rejections": [str(each) for each in plan.rejections],
    }
    if not plan.feasible:
        return Outcome(f"No plan. {plan.reason}", data, ok=False)
    units = {
        "friction": (100, "% of the grip"),
        "wrist": (180 / math.pi, " deg"),
        "force": (1, " N"),
    }
    room = [
        f"{name} {value * scale:.1f}{unit}"
        for name, value in margins.items()
        for scale, unit in [units.get(name, (1000, " mm"))]
        if math.isfinite(value)
    ]
    lines = [
        f"Plan to {format_pose(plan.object_pose)}",
        *lines,
        f"Margins: {', '.join(room)}" if room else plan.reason,
    ]
    if plan.legs and plan.why.explanation:
        lines.append(f"It is planned, {plan.why.explanation}.")
    elif plan.margins.friction < 0:
        lines.append(
            "At the worst friction in the range the finger would slide, "
            "and the slide would need replanning."
        )
    return Outcome("\n".join(lines), data)


def steps_outcome(feasible: bool, reason: Reason, steps: Sequence[ObjectStep]) -> Outcome:
    """The plan of an arrangement."""
    data = {
        "feasible": feasible,
        "reason": str(reason),
        "code": reason.code.value,
        "steps": [{"object": step.name, "goal": step.pose} for step in steps],
    }
    if not feasible:
        return Outcome(f"No plan. {reason}", data, ok=False)
    lines = [
        f"  {'park' if step.is_parking else 'slide'} {step.name} "
        f"{'at' if step.is_parking else 'to'} {format_pose(step.pose)}"
        for step in steps
    ]
    return Outcome("\n".join([f"Plan of {len(steps)} move(s)", *lines]), data)
