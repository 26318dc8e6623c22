"""A node inside a command's own process, for ``demo`` and ``check``."""

import contextlib
from collections.abc import Iterator

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions


@contextlib.contextmanager
def client_node(name: str, namespace: str) -> Iterator[Node]:
    """A node with its own context.

    Spin it with ``node.executor``. Ctrl-C stays a `KeyboardInterrupt`.
    """
    context = rclpy.Context()
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    rclpy.init(args=arguments, context=context, signal_handler_options=SignalHandlerOptions.NO)
    with contextlib.ExitStack() as stack:
        stack.callback(context.try_shutdown)
        node = rclpy.create_node(
            name, namespace=namespace, context=context, start_parameter_services=False
        )
        stack.callback(node.destroy_node)
        executor = SingleThreadedExecutor(context=context)
        stack.callback(executor.shutdown)
        executor.add_node(node)
        yield node
