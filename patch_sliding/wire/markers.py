"""What RViz draws: the contents of visualization_msgs Markers, in the table's frame."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..mechanics import transform_points
from ..mechanics.results.cones import Cone
from ..planning.collision.checker import plain_outline
from ..planning.plan import Leg
from ..scenario import Obstacle, Scenario
from .contents import Content, header, vector
from .observer import ObservedSliding

_LINE_STRIP, _LINE_LIST, _SPHERE_LIST, _TRIANGLE_LIST = 4, 5, 7, 11
_ADD, _DELETE = 0, 2
# Okabe and Ito's colours, which colour-blind readers tell apart.
_COLORS = {
    "object": (0.95, 0.95, 0.95, 1.0),
    "patch": (0.94, 0.89, 0.26, 1.0),
    "sticking_cone": (0.0, 0.62, 0.45, 0.6),
    "slipping_cone": (0.84, 0.37, 0.0, 0.6),
    "pivot": (0.8, 0.47, 0.65, 1.0),
    "plan": (0.34, 0.71, 0.91, 1.0),
    "obstacles": (0.6, 0.6, 0.6, 1.0),
    "goal": (0.0, 0.45, 0.7, 1.0),
}
_CONE_LENGTH, _FURTHEST_PIVOT, _LINE_WIDTH, _PIVOT_SIZE = 0.06, 1.0, 0.002, 0.008  # m
_HIGHEST, _UPRIGHTS = 0.5, 16  # m, and edges of one obstacle at most
_CIRCLE = np.exp(1j * np.linspace(0, math.tau, 25)).view(float).reshape(-1, 2)


def contact_markers(scenario: Scenario, seen: ObservedSliding) -> list[Content]:
    """The object and the patch and, while they touch, the cones and the pivot."""
    z, hand = scenario.height, seen.hand_pose
    radius = float(
        scenario.setup.finger.patch.outer_radius(max(seen.force, scenario.setup.force_range[0]))
    )
    sticking, slipping = map(cone_triangles, seen.cones or (Cone(0.0, 0.0),) * 2)
    pivots = (
        [seen.motion.pivot]
        if seen.motion and math.hypot(*seen.motion.pivot) < _FURTHEST_PIVOT
        else []
    )
    return [
        _marker("object", _LINE_STRIP, _LINE_WIDTH, _outline(scenario), z, seen.object_pose),
        _marker("patch", _LINE_STRIP, _LINE_WIDTH, radius * _CIRCLE, z, hand),
        _marker("sticking_cone", _TRIANGLE_LIST, 1.0, sticking, z, hand),
        _marker("slipping_cone", _TRIANGLE_LIST, 1.0, slipping, z, hand),
        _marker("pivot", _SPHERE_LIST, _PIVOT_SIZE, pivots, z, hand),
    ]


def plan_markers(scenario: Scenario, legs: Sequence[Leg]) -> list[Content]:
    """The finger's path while it drags, and the object where the plan leaves it."""
    segments = [point for leg in legs for point in np.repeat(leg.hand_path[:, :2], 2, axis=0)[1:-1]]
    goal: ArrayLike = transform_points(legs[-1].object_path[-1], _outline(scenario)) if legs else []
    return [
        _marker("plan", _LINE_LIST, _LINE_WIDTH, segments, scenario.height),
        _marker("goal", _LINE_STRIP, _LINE_WIDTH, goal, scenario.height),
    ]


def obstacle_markers(obstacles: Sequence[Obstacle]) -> list[Content]:
    """Their edges, all in one marker. One of unknown height is drawn high."""
    points = []
    for each in obstacles:
        ring, top = plain_outline(each.shape), min(each.height, _HIGHEST)
        ring = transform_points(each.pose, ring)
        edges = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1).reshape(-1, 2).tolist()
        points += [(x, y, z) for z in (0.0, top) for x, y in edges]
        points += [(x, y, z) for x, y in ring[:: len(ring) // _UPRIGHTS + 1] for z in (0.0, top)]
    marker = _marker("obstacles", _LINE_LIST, _LINE_WIDTH, [], 0.0)
    return [marker | {"action": _ADD, "points": list(map(vector, points))} if points else marker]


def _outline(scenario: Scenario) -> ArrayLike:
    outline = scenario.slider.shape.outline()
    return np.vstack([outline, outline[:1]])


def cone_triangles(cone: Cone) -> ArrayLike:
    """Triangles that fill a double cone."""
    if cone.half_angle == 0:
        return []
    angles = cone.axis + cone.half_angle * np.linspace(-1, 1, 9)
    rim = _CONE_LENGTH * np.column_stack([np.cos(angles), np.sin(angles)])
    triangles = np.stack([np.zeros_like(rim[1:]), rim[:-1], rim[1:]], axis=1).reshape(-1, 2)
    return np.vstack([triangles, -triangles])


def _marker(
    name: str,
    kind: int,
    size: float,
    points: ArrayLike,
    z: float,
    pose: Sequence[float] = (0.0, 0.0, 0.0),
) -> Content:
    """With no points, the marker is taken off the screen.

    Its stamp is zero, so that RViz draws it on any clock.
    """
    placed = transform_points(pose, np.reshape(points, (-1, 2))).tolist() if np.size(points) else []
    return {
        "header": header(0.0),
        "ns": name,
        "type": kind,
        "action": _ADD if placed else _DELETE,
        "scale": vector((size, size, size)),
        "color": dict(zip("rgba", _COLORS[name], strict=True)),
        "points": [vector((x, y, z)) for x, y in placed],
    }
