"""The page's commands, carried out by `SlideClient`s on threads of their own."""

import contextlib
import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..planning import Plan
from ..reasons import Reason, ReasonCode
from ..view.controls import Say
from ..view.ghost import GhostGoal
from .slide_client import SlideClient


class _CancelledError(Exception):
    """Raised in the feedback's callback, it makes the client cancel and wait for the lift."""


class _Lane:
    """A thread with its own client, whose calls block."""

    def __init__(self, namespace: str) -> None:
        self._thread, self._client = ThreadPoolExecutor(1), SlideClient(namespace)
        self._thread.submit(self._client.__enter__).result()

    def submit(self, work: Callable[[SlideClient], None]) -> None:
        self._thread.submit(work, self._client)

    def close(self) -> None:
        self._thread.submit(self._client.__exit__)
        self._thread.shutdown()


class PageCommands:
    """Stop has a lane to itself, so that it never waits for a slide or a plan."""

    def __init__(self, namespace: str) -> None:
        self._stopping, self._moving, self._planning = (_Lane(namespace) for _ in range(3))
        self._busy, self._cancelled = threading.Lock(), threading.Event()
        self._newest: GhostGoal | None = None

    def close(self) -> None:
        """Cancel the slide, if there is one, and wait for the finger to lift."""
        self._newest = None
        self._cancelled.set()
        for lane in (self._moving, self._planning, self._stopping):
            lane.close()

    def preview(self, goal: GhostGoal, show: Callable[[Plan], None]) -> None:
        """While the ghost is dragged, goals come faster than plans. Only the newest is planned."""

        def work(client: SlideClient) -> None:
            if goal is not self._newest:
                return
            try:
                show(client.preview(goal.pose, name=goal.name))
            except TimeoutError as error:
                show(Plan(False, Reason(ReasonCode.NO_ANSWER, str(error)), np.full(3, math.nan)))

        self._newest = goal
        self._planning.submit(work)

    def slide(self, goal: GhostGoal, is_cancelled: Callable[[], bool], say: Say) -> None:
        def watch(_feedback: Any) -> None:
            if is_cancelled() or self._cancelled.is_set():
                raise _CancelledError

        def work(client: SlideClient) -> str:
            say("Sliding…")
            with contextlib.suppress(_CancelledError):
                result = client.slide(goal.pose, on_feedback=watch, name=goal.name)
                return "arrived" if result.success else f"stopped: {result.reason}"
            return "cancelled"

        self._move(work, say)

    def cancel(self, say: Say) -> None:
        self._cancelled.set()
        say("Cancelling…" if self._busy.locked() else "No slide from this page is under way.")

    def stop(self, say: Say) -> None:
        self._stopping.submit(lambda client: say(_answer(SlideClient.stop, client)))

    def lift(self, say: Say) -> None:
        self._move(SlideClient.lift, say)

    def reset(self, say: Say) -> None:
        self._move(SlideClient.reset, say)

    def _move(self, command: Callable[[SlideClient], str], say: Say) -> None:
        """A command never waits in a queue, from which it could move the arm unexpectedly."""
        if not self._busy.acquire(blocking=False):
            say("The last command is still under way. Cancel or Stop it first.")
            return

        def work(client: SlideClient) -> None:
            try:
                answer = _answer(command, client)
            finally:
                self._busy.release()
            say(answer)

        self._cancelled.clear()
        self._moving.submit(work)


def _answer(command: Callable[[SlideClient], str], client: SlideClient) -> str:
    try:
        said = command(client)
    except (TimeoutError, RuntimeError) as error:
        return f"Failed: {error}"
    return f"{said[0].upper()}{said[1:]}."
