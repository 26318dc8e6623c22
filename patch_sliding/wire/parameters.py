"""A ROS parameter, declared once: its type, default, range and description."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import yaml

from ..errors import InputError
from ..hardware.mounting import Mounting
from ..hardware.parameter_file import read_parameters

_WORDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}


class ParameterError(InputError):
    """A parameter that cannot be used. The message begins with its name."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"parameter {name}: {cause}")


@dataclass(frozen=True)
class Parameter:
    """One row of a node's table.

    With no default it is None until it is set, unless it is `required`.
    """

    name: str
    type: type  # bool, int, float or str; of each entry if it is an array
    default: Any
    description: str
    range: tuple[float, float] = (-math.inf, math.inf)  # Both ends are allowed.
    choices: tuple[str, ...] = ()
    length: int | None = None  # makes it an array of that many entries; 0 allows any number
    required: bool = False

    @property
    def constraint(self) -> str:
        """What a value must be, in words."""
        words = (
            "one of " + ", ".join(f'"{choice}"' for choice in self.choices)
            if self.choices
            else _WORDS[self.type]
        )
        low, high = self.range
        if math.isfinite(low):
            words += (
                f" from {low:g} to {high:g}" if math.isfinite(high) else f" of at least {low:g}"
            )
        elif math.isfinite(high):
            words += f" of at most {high:g}"
        return (
            words
            if self.length is None
            else f"a list of {self.length or 'any number of'} entries, each {words}"
        )

    def check(self, value: Any) -> Any:
        """`value` in this parameter's type, with a tuple for an array.

        None stands for a value that was not given.
        """
        value = self.default if value is None else value
        if self.required and value in (None, ""):
            raise ParameterError(self.name, f"has no default, so set it. {self.description}")
        if value is None:
            return None
        if value is True and "y" in self.choices:
            return "y"  # ROS reads a bare y as yes
        is_array = isinstance(value, Iterable) and not isinstance(value, str)
        entries = list(value) if is_array else [value]
        fits = is_array == (self.length is not None) and self.length in (None, 0, len(entries))
        if not (fits and all(map(self._allows, entries))):
            raise ParameterError(
                self.name, f"must be {self.constraint}, not {entries if is_array else value!r}"
            )
        return tuple(map(self.type, entries)) if is_array else self.type(value)

    def _allows(self, entry: Any) -> bool:
        if self.type in (bool, str):
            return isinstance(entry, self.type) and (not self.choices or entry in self.choices)
        if (
            isinstance(entry, bool)
            or not isinstance(entry, int | float)
            or not math.isfinite(entry)
        ):
            return False
        return self.range[0] <= entry <= self.range[1] and (
            self.type is float or entry == int(entry)
        )


TABLE_IN_BASE = Parameter(
    "table_in_base",
    float,
    Mounting.table_in_base,
    "The table's frame in the arm's base frame: x, y, z (m) and yaw (rad). "
    "Every node must have the same value.",
    range=(-10, 10),
    length=4,
)
#: ROS declares this for every node, so it is in no node's table.
USE_SIM_TIME = Parameter("use_sim_time", bool, False, "Follow /clock, as a simulator gives it.")


def settings_from(given: Mapping[str, Any], table: Iterable[Parameter]) -> SimpleNamespace:
    """The checked values of a parameter file's texts, over the table's defaults."""
    return SimpleNamespace(
        **{each.name: each.check(_typed(given.get(each.name), each)) for each in table}
    )


def _typed(text: Any, parameter: Parameter) -> Any:
    """A value as ROS would read it. What does not fit is left for `Parameter.check` to refuse."""
    if isinstance(text, list):
        return [_typed(entry, parameter) for entry in text]
    if not isinstance(text, str) or parameter.type is str:
        return text
    try:
        return yaml.safe_load(text) if parameter.type is bool else float(text)
    except (ValueError, yaml.YAMLError):
        return text


def read_settings(path: str, node: str, table: Iterable[Parameter]) -> SimpleNamespace:
    """The values that a parameter file gives a node, over the table's defaults."""
    try:
        return settings_from(read_parameters(Path(path), node), table)
    except ParameterError as error:
        raise InputError(f"{path}: {error}") from None
