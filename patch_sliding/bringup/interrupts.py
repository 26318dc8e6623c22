"""Ctrl-C at a place of our choosing, and never lost.

Python raises `KeyboardInterrupt` wherever the program happens to be. In the midst of rclpy's
executor it may come out as a `RuntimeError`. In a finalizer it is dropped, and the slide goes on;
rclpy runs one for every message.
"""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import FrameType
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@dataclass
class _Holder:
    """Stands in for a signal's handler."""

    handler: Callable[[int, FrameType | None], Any]
    heard: bool = False

    def __call__(self, _number: int, _frame: FrameType | None) -> None:
        self.heard = True

    def pass_on(self, number: int) -> None:
        if self.heard:
            self.heard = False
            self.handler(number, None)


@contextlib.contextmanager
def interrupts_held() -> Iterator[None]:
    """Python's handlers of SIGINT and SIGTERM wait for `take_interrupts`, or for the block's end.

    Where blocks nest, that is the end of the outermost.
    """
    holders = {
        number: _Holder(handler)
        for number, handler in _handlers().items()
        if callable(handler) and not isinstance(handler, _Holder)
    }
    try:
        for number, holder in holders.items():
            signal.signal(number, holder)
        yield
    finally:
        for number, holder in reversed(holders.items()):  # Ctrl-C cannot cut this short
            signal.signal(number, holder.handler)
        for number, holder in holders.items():
            holder.pass_on(number)


@contextlib.contextmanager
def signals_interrupt() -> Iterator[None]:
    """SIGINT and SIGTERM raise `KeyboardInterrupt`, so that a command ends the slide that it began.

    Otherwise SIGTERM kills the command, and a script's background job ignores SIGINT.
    """
    with contextlib.ExitStack() as stack:
        for number, handler in _handlers().items():
            stack.callback(signal.signal, number, handler)
            signal.signal(number, signal.default_int_handler)
        yield


@contextlib.contextmanager
def interrupts_released() -> Iterator[None]:
    """Within `interrupts_held`, let Ctrl-C act at once for this block, which waits for the user."""
    with contextlib.ExitStack() as stack:
        take_interrupts()
        for number, handler in _handlers().items():
            if isinstance(handler, _Holder):
                stack.callback(signal.signal, number, handler)
                signal.signal(number, handler.handler)
        yield


def take_interrupts() -> None:
    """Runs the handler of any signal that is held. For Ctrl-C, that raises `KeyboardInterrupt`."""
    for number, handler in _handlers().items():
        if isinstance(handler, _Holder):
            handler.pass_on(number)


def _handlers() -> dict[int, Any]:
    """Signals are the main thread's business alone."""
    is_main = threading.current_thread() is threading.main_thread()
    return {number: signal.getsignal(number) for number in _SIGNALS if is_main}
