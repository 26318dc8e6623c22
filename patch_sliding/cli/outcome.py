"""What a command hands back to be printed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """A summary for a person, the object for ``--json``, and whether the job succeeded."""

    summary: str
    data: dict[str, Any]
    ok: bool = True


def format_pose(pose: Iterable[float]) -> str:
    """A planar pose in millimetres and degrees."""
    x, y, theta = pose
    return f"x {1000 * x:.1f} mm, y {1000 * y:.1f} mm, angle {math.degrees(theta):.2f} deg"
