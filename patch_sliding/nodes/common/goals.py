"""From the goal fields of Slide, PlanSlide and Arrange to a scenario."""

import math
from dataclasses import replace
from typing import Any

from ...errors import InputError, located
from ...scenario import Scenario
from ...scenario.likeness import check_same_object
from ...scenario.reading import parse_object, parse_scenario, parse_text
from ...scenario.task import Goal, Triple
from ...scenario.values import quantity
from ...wire.obstacles import read_obstacles
from ...wire.readings import planar_pose


def with_goal(scenario: Scenario, request: Any, target: Triple | None = None) -> Scenario:
    """The scenario of the request's object, with its goal, tolerances, obstacles and limits.

    They pass the same checks as in a file. `target` is the request's own, in the table's frame.
    Raises `InputError`.
    """
    if loose := [each.name for each in scenario.objects if each.name in request.against]:
        raise InputError(f"against: {loose[0]} is an object, and would give way; name an obstacle")
    scenario = _with_limits(scenario, request).for_object(request.name)
    if request.object:
        given = parse_text(request.object, "object").require("object")
        check_same_object(given.table_objects[0], scenario.table_objects[0])
    against = {"against": list(request.against)} if request.against else {}
    return scenario.with_task(goal=_checked(_goal(request, target) | against, scenario))


def with_goals(scenario: Scenario, request: Any) -> Scenario:
    """The same for the Arrange action, with every object."""
    if not scenario.objects:
        raise InputError("the nodes have one object, without a name; use the Slide action")
    for each in request.objects:
        with located(each.name):
            check_same_object(parse_object(each.name, each.description), scenario.find(each.name))
    goals: dict[str, Goal] = {}
    for each in request.goals:
        if (name := scenario.find(each.name).name) in goals:
            raise InputError(f"{name} has two goals; keep one")
        with located(name):
            goals[name] = _checked(_goal(each), scenario)
    if not goals:
        raise InputError("there are no goals")
    return _with_limits(scenario, request).with_goals(goals)


def _with_limits(scenario: Scenario, request: Any) -> Scenario:
    tolerance = {
        key: getattr(request, f"{key}_tolerance") or old
        for key, old in vars(scenario.task.tolerance).items()
    }
    obstacles = [
        replace(each, name=each.name or f"the goal's obstacles[{index}]")
        for index, each in enumerate(read_obstacles(request.obstacles))
        if each not in scenario.setup.table.obstacles
    ]
    max_force = quantity("force", 0)(request.max_force, "max_force")
    max_speed = quantity("speed", 0)(request.max_speed, "max_speed")
    scenario = scenario.with_obstacles(obstacles).with_objects(scenario.table_objects)
    scenario = scenario.with_limits(max_force or math.inf, max_speed or math.inf)
    return scenario.with_task(tolerance=parse_scenario({"tolerance": tolerance}, "").task.tolerance)


def _checked(goal: Any, scenario: Scenario) -> Goal:
    extents = {"x": scenario.setup.table.x, "y": scenario.setup.table.y}
    table = {axis: list(extent) for axis, extent in extents.items() if math.isfinite(extent[0])}
    return parse_scenario({"goal": goal, "table": table}, "").required_goal()


def _goal(request: Any, target: Triple | None = None) -> Any:
    pose, edge = planar_pose(request.pose), request.edge
    track: Any = getattr(request, "track", ())  # An ObjectGoal has none.
    has_edge, has_track = edge != type(edge)(), track != type(track)()
    places = any(pose) + request.to_origin + has_edge + has_track + (target is not None)
    if not places:  # A field that was mistyped or forgotten is all zeros.
        raise InputError(
            "the goal names no place; for the pose (0, 0, 0), set to_origin: true in place of pose"
        )
    if places > 1:
        raise InputError("give only one of pose, to_origin, edge, track and target")
    if has_edge:
        along = {"along": edge.along[0]} if edge.along else {}
        angle = {} if math.isnan(edge.angle) else {"angle": edge.angle}
        return {"edge": {"side": edge.side, "overhang": edge.overhang, **angle, **along}}
    if not has_track:
        return {"pose": list(target or pose)}
    if len(track.times) != len(track.turns):
        raise InputError(
            f"track: {len(track.times)} times and {len(track.turns)} turns; give as many of each"
        )
    reference = [list(pair) for pair in zip(track.times, track.turns, strict=True)]
    return {
        "track": {
            "place": track.place.tolist(),
            "velocity": track.velocity.tolist(),
            "reference": reference,
        }
    }
