"""From a goal to a checked plan, or to the reason why there is none.

`things_to_try` lists the attempts, and the first that gives a plan wins.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..reasons import CANCELLED, ReasonCode
from ..scenario import Obstacle, Scenario
from ..scenario.setup import Setup
from ..scenario.task import ContactGoal, Goal, TrackingGoal
from .attempt import Attempt, PlanRequest
from .contact_legs import foreseen_pushes, way_out
from .friction import FrictionRange
from .plan import Margins, NoPlan, Plan
from .search.effort import Cancelled
from .search.routes import BRIEF, THOROUGH
from .seat import find_seat
from .workspace import Reach

MOCK_REACH = Reach(facing=math.pi / 2)


def plan_slide(
    scenario: Scenario,
    goal: Goal | None = None,
    *,
    start: ArrayLike | None = None,
    hand: ArrayLike | None = None,
    hover: ArrayLike | None = None,
    friction: FrictionRange | None = None,
    reach: Reach | None = None,
    obstacles: Iterable[Obstacle] = (),
    is_cancelled: Callable[[], bool] = lambda: False,
    brief: bool = False,
) -> Plan:
    """The first plan that a slide from `start` to `goal` would try. Both default to the scenario's.

    `hand` is the hand's pose if the finger is pressing on the object already, so that the plan may
    go on without a lift. `hover` is its pose if it is in the air, so that the plan may start near
    it. `friction` replaces the range that the scenario allows, and `reach` that of the mock rig's
    arm. `obstacles` add to the table's.

    `is_cancelled` is asked every few milliseconds, and ends the planning. A `brief` plan searches
    less widely, and its refusal gives no advice.
    """
    setup = scenario.require("object", "finger").setup.with_obstacles(obstacles)
    pose = np.array(scenario.task.start if start is None else start, dtype=float)
    if pose.shape != (3,) or not np.isfinite(pose).all():
        raise InputError(f"start: it must be three finite numbers, not {pose.tolist()}")
    request = PlanRequest(
        pose,
        scenario.required_goal() if goal is None else goal,
        scenario.task.tolerance,
        reach or MOCK_REACH,
        None if hand is None else np.asarray(hand, dtype=float),
        None if hover is None else np.asarray(hover, dtype=float),
        is_cancelled,
    )
    return first_plan(request, things_to_try(setup, friction, brief=brief, advise=not brief))


def things_to_try(
    setup: Setup,
    friction: FrictionRange | None = None,
    *,
    avoid: Sequence[ArrayLike] = (),
    measured: Setup | None = None,
    may_hope: bool = True,
    brief: bool = False,
    advise: bool = True,
) -> list[Attempt]:
    """The attempts at a plan, best first.

    The finger would rather keep off the object's points in `avoid`. `measured` is `setup` with the
    sizes that earlier drags have shown. Those are rough, so `setup` itself is tried after it. To
    hope for kinder friction is safe, because a drag that fails only measures the friction.
    """
    friction = friction or FrictionRange.of(setup)
    told = Attempt(setup, friction, BRIEF if brief else THOROUGH, advises=advise)
    hopeful = Attempt(setup, friction.kinder_half(), is_hopeful=True)
    guesses = []
    if avoid:
        places = np.array(avoid, dtype=float)
        guesses += [replace(told, avoided=places), replace(hopeful, avoided=places)]
    if measured:
        guesses.append(Attempt(measured, friction))
    guesses.append(told)
    if may_hope:
        guesses.append(hopeful)
    return [
        attempt
        for guess in guesses
        for attempt in (replace(guess, turns_least=True, budget=BRIEF, advises=False), guess)
    ]


def first_plan(request: PlanRequest, attempts: Sequence[Attempt]) -> Plan:
    """The way off a fence that the object lies on, its route, and the pushes onto the goal's."""
    guess = next(each for each in reversed(attempts) if not each.is_hopeful)
    if not guess.setup.table.obstacles and not isinstance(request.goal, ContactGoal):
        return _first_route(request, attempts)
    try:
        problem, parts, pushes = guess.problem(request), [], []
        if isinstance(request.goal, ContactGoal):
            seat = find_seat(problem.setup, request.goal)
            pushes = foreseen_pushes(problem, seat)
            tolerance = seat.ready_within(request.tolerance)
            request = replace(request, goal=tuple(seat.standoff), tolerance=tolerance)
    except NoPlan as refusal:
        return Plan(False, refusal.reason, request.start, obstacles=guess.setup.table.obstacles)
    if not isinstance(request.goal, TrackingGoal) and (out := way_out(problem)):
        parts, hand = [out], out.legs[-1].hand_path[-1]
        request = replace(request, start=out.object_pose, hand=None, hover=hand)
    route = _first_route(request, attempts)
    if not route.feasible or not (parts or pushes):
        return route
    parts += [route, *pushes]
    return replace(
        route,
        object_pose=problem.goal if pushes else route.object_pose,
        legs=tuple(leg for part in parts for leg in part.legs),
        margins=Margins(*np.min([astuple(part.margins) for part in parts], axis=0).tolist()),
    )


def _first_route(request: PlanRequest, attempts: Sequence[Attempt]) -> Plan:
    """The first plan that the attempts give, or else the last refusal at the best guess.

    A hopeful attempt is made only if that refusal so far is for want of grip.
    """
    best = Plan(False, CANCELLED, request.start)
    for attempt in attempts:
        if attempt.is_hopeful and not lacks_grip(best):
            continue
        try:
            plan = attempt.plan(request)
        except Cancelled:
            best = Plan(False, CANCELLED, request.start)
            break
        if plan and not attempt.is_hopeful:
            best = plan
        elif plan and plan.feasible:
            doubt = "counting on kinder friction than the best guess; at that guess it fails"
            best = replace(plan, why=plan.why.followed_by(f", {doubt} ({best.why})"))
        if best.feasible:
            break
    return replace(best, obstacles=attempts[0].setup.table.obstacles)


def lacks_grip(plan: Plan) -> bool:
    """Whether the plan was refused for want of force or friction, or more force would give one."""
    return plan.code in (ReasonCode.FORCE, ReasonCode.FRICTION) or ReasonCode.FORCE in plan.remedies
