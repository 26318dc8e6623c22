"""Motive streams with y up unless told otherwise; ROS has z up.

They differ by a quarter turn about x.

The body's own axes are renamed along with the world's, so a body that lies flat has z up. A
quaternion's vector part then turns like a position.
"""

from collections.abc import Iterable

from ...errors import InputError

UP_AXES = ("y", "z")


def to_z_up(values: Iterable[float], up_axis: str) -> tuple[float, ...]:
    """A position, or a quaternion (x, y, z, w), that was streamed with `up_axis` up."""
    x, y, z, *w = values
    return (x, -z, y, *w) if _is_y(up_axis) else (x, y, z, *w)


def from_z_up(values: Iterable[float], up_axis: str) -> tuple[float, ...]:
    """The inverse of `to_z_up`."""
    x, y, z, *w = values
    return (x, z, -y, *w) if _is_y(up_axis) else (x, y, z, *w)


def _is_y(up_axis: str) -> bool:
    if up_axis not in UP_AXES:
        raise InputError(f'up_axis: must be "y" or "z", not {up_axis!r}')
    return up_axis == "y"
