"""A node inside a command's own process, for ``demo``, ``check`` and `SlideClient`."""

import contextlib
from collections.abc import Iterator

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ..nodes.common.middleware import fast_dds_profile
from .interrupts import take_interrupts

_LONGEST_WAIT = 0.02  # s


@contextlib.contextmanager
def client_node(name: str, namespace: str) -> Iterator[Node]:
    """A node with its own context.

    Use it under `interrupts_held`, and spin it with `spin_once`: Ctrl-C then comes out of that, as
    a `KeyboardInterrupt`.
    """
    context = rclpy.Context()
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, context=context, signal_handler_options=SignalHandlerOptions.NO)
    with contextlib.ExitStack() as stack:
        stack.callback(context.try_shutdown)
        with fast_dds_profile():
            node = rclpy.create_node(
                name, namespace=namespace, context=context, start_parameter_services=False
            )
        stack.callback(node.destroy_node)
        executor = SingleThreadedExecutor(context=context)
        stack.callback(executor.shutdown)
        executor.add_node(node)
        yield node


def spin_once(node: Node) -> None:
    """Runs one callback, if one comes soon, and then takes any interrupt that is held."""
    node.executor.spin_once(timeout_sec=_LONGEST_WAIT)
    take_interrupts()
