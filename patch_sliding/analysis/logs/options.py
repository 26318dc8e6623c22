"""What a log may not say about itself."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...hardware.parameter_file import read_parameters
from ...scenario.values import flag, quantity
from .log import TOUCH_FORCE

_NUMBERS = {
    "force": 1,
    "motive_start": 1,
    "table_in_base": 4,
    "cameras_in_base": 6,
    "markers_in_object": 6,
    "finger_length": 1,
    "patch_offset": 2,
    "sensor_rpy": 3,
    "wrench_scale": 2,
}
_IN_CONFIG = {
    "force_controller": (
        "table_in_base",
        "finger_length",
        "sensor_rpy",
        "sensor_inverted",
        "base_frame",
        "flange_link",
    ),
    "optitrack_bridge": ("up_axis", "cameras_in_base", "markers_in_object"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line option of the same name, and None means not given.

    Units are SI.
    """

    object: str | None = None  #: a topic, a TF frame or one of Motive's rigid bodies
    hand: str | None = None  #: the same, or "none"
    wrench: str | None = None  #: a topic, or "none"
    force: float | None = None  #: the normal force, for a log that has none
    motive: Path | None = None  #: an export that gives the poses, beside a bag that gives the rest
    motive_start: float | None = None  #: when that take starts, after the bag does
    length_unit: str | None = None
    up_axis: str | None = None
    table_in_base: Sequence[float] | None = None  #: x, y, z, yaw
    cameras_in_base: Sequence[float] | None = None  #: x, y, z, roll, pitch, yaw
    markers_in_object: Sequence[float] | None = None  #: x, y, z, roll, pitch, yaw
    finger_length: float | None = None
    patch_offset: Sequence[float] | None = None  #: x, y of the patch's centre in the hand's frame
    sensor_rpy: Sequence[float] | None = None
    sensor_inverted: bool = False
    tare: bool = True
    description: Path | None = None  #: the arm's URDF, in place of the bag's
    base_frame: str | None = None
    flange_link: str | None = None
    encoding: str | None = None  #: of a table or an export
    wrench_scale: Sequence[float] | None = None  #: N and N m for each of the log's units

    def __post_init__(self) -> None:
        for name, count in _NUMBERS.items():
            value = getattr(self, name)
            numbers = value if isinstance(value, list | tuple) else [value]
            finite = all(isinstance(each, int | float) and math.isfinite(each) for each in numbers)
            if value is not None and (len(numbers) != count or not finite):
                raise InputError(f"{name}: must be {count} finite number(s), not {value}")
        if self.force is not None and self.force <= TOUCH_FORCE:
            raise InputError(f"force: must be above {TOUCH_FORCE:g} N, not {self.force:g}")
        if self.wrench_scale is not None and min(self.wrench_scale) <= 0:
            raise InputError(f"wrench_scale: both must be above 0, not {self.wrench_scale}")
        if self.up_axis not in (None, "y", "z"):
            raise InputError(f'up_axis: must be "y" or "z", not {self.up_axis!r}')

    def with_config(self, path: Path) -> ReadOptions:
        """These options, with the rig's geometry from its ROS parameter file wherever they leave it
        open.
        """
        found: dict[str, Any] = {}
        try:
            for node, names in _IN_CONFIG.items():
                for name, text in read_parameters(path, node).items():
                    if name in names and getattr(self, name) == getattr(ReadOptions, name):
                        found[name] = _parse(name, text)
            # Without a flange link, the base frame only names the frame of Servo's commands.
            if not (self.flange_link or found.get("flange_link")):
                found.pop("base_frame", None)
            return replace(self, **found)
        except InputError as error:
            raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None


def _parse(name: str, text: Any) -> Any:
    if name in _NUMBERS:
        number = quantity("number")
        return (
            [number(each, name) for each in text] if isinstance(text, list) else number(text, name)
        )
    return flag(text, name) if name == "sensor_inverted" else text
