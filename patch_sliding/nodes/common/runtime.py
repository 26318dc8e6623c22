"""What every node shares: checked parameters, diagnostics, and a way of ending that lets it publish
its stop.
"""

import gc
import importlib.metadata
import os
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ...errors import InputError, suggest
from ...wire.parameters import Parameter, ParameterError
from .arguments import Arguments, read_arguments
from .clocks import rig_clock
from .diagnostics import ERROR, OK, Diagnostics, Health
from .middleware import fast_dds_profile
from .parameters import declare

STOPPED, CRASHED, BAD_INPUT = 0, 1, 2

_SIGNAL_LATENCY = 0.05  # s; Python sees a signal only when the executor returns
_WIND_DOWN = 1.0  # s at most
_DELIVERY = 0.2  # s for the last messages to leave, and to be sent again if one is lost


class BaseNode(Node):
    """A node whose parameters are in `settings`.

    Subclasses override `status`, `wind_down` and `stop` as needed.
    """

    awaits = False  #: It has callbacks that await, on which the events executor spins a whole core.

    def __init__(self, name: str, table: Iterable[Parameter]) -> None:
        super().__init__(name)
        self.settings = declare(self, table)
        self.rig_time = rig_clock(self)  #: Call it for the seconds by which inputs age.
        self.diagnostics = Diagnostics(self, self.status)

    def status(self) -> Health:
        """What to report on /diagnostics."""
        return Health(OK, "running")

    def wind_down(self) -> bool:
        """Whether the node is ready to stop.

        After a signal, callbacks go on until it is, for a second at most.

        This is the place to end an action, whose result is sent by a callback.
        """
        return True

    def stop(self) -> None:
        """The node's last act, after a signal or an exception.

        It can still publish; no callback runs after it.
        """


def run(make_node: Callable[[], BaseNode], argv: Sequence[str] | None = None) -> int:
    """A node's whole `main`.

    Returns the exit status: 0 after a signal, 1 after an exception, 2 for bad input.

    Bad input is an `InputError` or an `OSError` while the node is being made.
    """
    argv = sys.argv if argv is None else argv
    if {"-h", "--help"} & set(argv):
        print(_help(sys.modules[make_node.__module__]))
        return STOPPED
    received: list[int] = []
    # rclpy's own handlers would close the context before the node could publish. One that nohup
    # ignores stays ignored.
    signals = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signals.append(signal.SIGHUP)
    for number in signals:
        signal.signal(number, lambda number, _frame: received.append(number))
    try:
        try:
            node = _start(make_node, argv)
        except (InputError, OSError) as error:
            print(f"{Path(sys.argv[0]).stem}: {error}", file=sys.stderr)
            return BAD_INPUT
        return _serve(node, lambda: bool(received))
    finally:
        for number in signals:
            # As Python exits, it would put a handler back to the fatal default.
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()


def _help(module: Any) -> str:
    lines = [module.__doc__, "", "parameters (--ros-args -p NAME:=VALUE, or --params-file FILE):"]
    for each in module.PARAMETERS:
        default = "required" if each.required else "unset" if each.default is None else each.default
        lines.append(f"  {each.name} ({default}), {each.constraint}\n      {each.description}")
    return "\n".join(lines)


def _start(make_node: Callable[[], BaseNode], argv: Sequence[str]) -> BaseNode:
    with tempfile.TemporaryDirectory() as scratch:
        arguments = read_arguments(argv, Path(scratch))
        try:
            rclpy.init(args=arguments.for_ros, signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise InputError(f"ROS refused to start: {error}") from None
    with fast_dds_profile():
        node = make_node()
    try:
        _refuse_unknown_parameters(node, arguments)
    except ParameterError:
        node.stop()
        raise
    return node


def _refuse_unknown_parameters(node: BaseNode, arguments: Arguments) -> None:
    known = list(vars(node.settings))
    for name in arguments.meant_for(node.get_name()):
        if not (
            node.has_parameter(name)
            or name.startswith(("qos_overrides.", "start_type_description_service"))
        ):
            raise ParameterError(name, f"unknown; {suggest(name, known)}")


def _serve(node: BaseNode, signalled: Callable[[], bool]) -> int:
    executor = SingleThreadedExecutor() if node.awaits else _executor()
    failure = None
    try:
        executor.add_node(node)
        gc.collect()
        # Otherwise each full collection would walk all that was imported, for several control
        # periods.
        gc.freeze()
        while not signalled():
            executor.spin_once(timeout_sec=_SIGNAL_LATENCY)
        if not node.wind_down():
            _spin(executor, _WIND_DOWN, until=node.wind_down)
            # An action's result is sent by a callback of its own, after the action ends.
            _spin(executor, _DELIVERY)
    except Exception as error:
        failure = error
    finally:
        node.stop()  # before anything is logged, which could block or fail in turn
    if failure:
        traceback.print_exception(failure)
        node.diagnostics.report(Health(ERROR, f"stopped by {failure!r}"))
    time.sleep(_DELIVERY)
    executor.shutdown()
    node.destroy_node()
    return CRASHED if failure else STOPPED


def _spin(executor: Executor, duration: float, until: Callable[[], bool] = lambda: False) -> None:
    deadline = time.monotonic() + duration
    while not until() and time.monotonic() < deadline:
        executor.spin_once(timeout_sec=_SIGNAL_LATENCY)


def _executor() -> Executor:
    """The events executor where it is sound, at about half the CPU.

    PATCH_SLIDING_EXECUTOR=single declines it.

    Before rclpy 9.1.2 it crashes on a service whose callback is a coroutine. It is only ever spun
    once at a time: in spin_until_future_complete, ending it from a signal handler hangs.
    """
    if os.environ.get("PATCH_SLIDING_EXECUTOR") == "single" or _rclpy_version() < (9, 1, 2):
        return SingleThreadedExecutor()
    from rclpy.experimental import EventsExecutor

    return EventsExecutor()


def _rclpy_version() -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in importlib.metadata.version("rclpy").split(".")[:3])
    except (importlib.metadata.PackageNotFoundError, ValueError):
        return ()
