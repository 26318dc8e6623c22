"""A planar pose on the command line."""

import math
from typing import Any


def read_pose(option: str, text: str) -> Any:
    """Three numbers, each with its unit or else in SI. Raises `InputError`."""
    from ..scenario.values import quantity, row

    length, angle = quantity("length", -100, 100), quantity("angle", -math.tau, math.tau)
    return row(x=length, y=length, angle=angle)(text.strip(" []").split(","), option)
