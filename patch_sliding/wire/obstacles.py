"""Between an `Obstacle` and its message, whether that comes from ROS or from a bag."""

import math
from collections.abc import Iterable
from typing import Any

from ..mechanics import Box, Disc
from ..scenario import Obstacle
from ..scenario.reading import parse_scenario


def obstacle_contents(obstacles: Iterable[Obstacle]) -> list[dict[str, Any]]:
    """The messages' contents."""
    return [
        {
            **_shape(each),
            "pose": dict(zip(("x", "y", "theta"), each.pose, strict=True)),
            "height": each.height if math.isfinite(each.height) else 0.0,
            "name": each.name,
        }
        for each in obstacles
    ]


def read_obstacles(messages: Iterable[Any]) -> tuple[Obstacle, ...]:
    """They pass the same checks as in a file. Raises `ScenarioError`."""
    entries = [_entry(each) for each in messages]
    return parse_scenario({"table": {"obstacles": entries}}, "").setup.table.obstacles


def _shape(obstacle: Obstacle) -> dict[str, Any]:
    if isinstance(shape := obstacle.shape, Box):
        return {"box": [shape.length, shape.width]}
    if isinstance(shape, Disc):
        return {"disc": shape.radius}
    return {"polygon": [{"x": x, "y": y} for x, y in shape.vertices]}


def _entry(message: Any) -> dict[str, Any]:
    polygon = [[point.x, point.y] for point in message.polygon]
    shapes = {"box": list(message.box), "disc": message.disc, "polygon": polygon}
    return {
        "shape": {kind: value for kind, value in shapes.items() if value},
        "pose": [message.pose.x, message.pose.y, message.pose.theta],
        "name": message.name,
        **({"height": message.height} if message.height not in (0.0, math.inf) else {}),
    }
