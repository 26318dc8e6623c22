"""Declaring a node's parameters to ROS."""

from collections.abc import Iterable
from types import SimpleNamespace

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from ...wire.parameters import Parameter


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
