"""Between the goal fields of Slide and PlanSlide, and a scenario's goal."""

import math
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...scenario import Scenario, parse_scenario
from ...scenario.likeness import check_same_object
from ...scenario.reading import parse_text
from ...scenario.values import quantity
from ...wire.obstacles import read_obstacles
from .messages import planar_pose


def with_goal(scenario: Scenario, request: Any) -> Scenario:
    """The scenario with the request's goal, tolerances, obstacles and limits, which pass the same
    checks as in a file.

    Raises `InputError`.
    """
    table = {
        axis: list(extent)
        for axis, extent in (("x", scenario.table.x), ("y", scenario.table.y))
        if math.isfinite(extent[0])
    }
    tolerance = {
        key: getattr(request, f"{key}_tolerance", 0) or old
        for key, old in vars(scenario.tolerance).items()
    }
    mapping = {"goal": _goal(request), "tolerance": tolerance} | ({"table": table} if table else {})
    checked = parse_scenario(mapping, "")
    obstacles = [
        replace(each, name=each.name or f"the goal's obstacles[{index}]")
        for index, each in enumerate(read_obstacles(request.obstacles))
        if each not in scenario.table.obstacles
    ]
    scenario = scenario.with_obstacles(obstacles)
    if request.object:
        check_same_object(parse_text(request.object, "object"), scenario)
    max_force = quantity("force", 0)(request.max_force, "max_force")
    max_speed = quantity("speed", 0)(request.max_speed, "max_speed")
    scenario = scenario.with_limits(max_force or math.inf, max_speed or math.inf)
    return replace(scenario, goal=checked.goal, tolerance=checked.tolerance)


def _goal(request: Any) -> Any:
    pose, edge, track = planar_pose(request.pose), request.edge, request.track
    # A goal with its key field left out must not pass for the pose (0, 0, 0).
    has_edge, has_track = edge != type(edge)(), track != type(track)()
    if any(pose) + has_edge + has_track > 1:
        raise InputError("give only one of pose, edge and track")
    if has_edge:
        along = {"along": edge.along[0]} if edge.along else {}
        return {
            "edge": {"side": edge.side, "overhang": edge.overhang, "angle": edge.angle, **along}
        }
    if not has_track:
        return list(pose)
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
