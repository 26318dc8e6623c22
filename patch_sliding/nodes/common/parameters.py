"""A node's parameters, each declared once: type, default, range and description."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from ...hardware.mounting import Mounting

_WORDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}


class ParameterError(ValueError):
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
    range: tuple[float, float] = (-math.inf, math.inf)  # both ends are allowed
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


def declare(node: Node, table: Iterable[Parameter]) -> SimpleNamespace:
    """Declares the table's parameters, and returns their checked values as attributes.

    They are read-only, so that `ros2 param set` is refused and does not seem to work.
    """
    values = SimpleNamespace()
    for parameter in table:
        # First with any type, since rclpy would refuse the 5 in a file for a float, and name no
        # cure.
        given = node.declare_parameter(
            parameter.name, None, ParameterDescriptor(dynamic_typing=True)
        ).value
        node.undeclare_parameter(parameter.name)
        value = parameter.check(given)
        descriptor = ParameterDescriptor(
            description=parameter.description,
            additional_constraints=parameter.constraint,
            read_only=True,
            dynamic_typing=value in (None, ()),
        )
        declared = list(value) if isinstance(value, tuple) else value
        node.declare_parameter(parameter.name, declared, descriptor, ignore_override=True)
        setattr(values, parameter.name, value)
    return values


TABLE_IN_BASE = Parameter(
    "table_in_base",
    float,
    Mounting.table_in_base,
    "The table's frame in the arm's base frame: x, y, z (m) and yaw (rad). "
    "Every node must have the same value.",
    range=(-10, 10),
    length=4,
)
