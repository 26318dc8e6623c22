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


def format_misses(distance: float, angle: float, digits: int = 1) -> str:
    """A distance and an angle for people, leaving out one that is not known."""
    misses = ((1000 * distance, "mm"), (math.degrees(angle), "deg"))
    return " and ".join(
        f"{value:.{digits}f} {unit}" for value, unit in misses if math.isfinite(value)
    )


def format_peaks(force: float, side_force: float, torque: float) -> str:
    """The greatest load in each direction that is known."""
    words = f"the force peaked at {force:.1f} N"
    if math.isfinite(side_force):
        words += f" down and {side_force:.1f} N sideways, and the torque at {torque:.2f} N m"
    return words


def retry_lines(retries: tuple[str, ...]) -> list[str]:
    """One line for each doubt that made the finger lift and try again."""
    return [f"Tried again after {doubt}." for doubt in retries]
