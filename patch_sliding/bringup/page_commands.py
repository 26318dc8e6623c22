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
from ..view.controls import Preview, Say
from ..view.ghost import GhostGoal
from .slide_client import SlideClient


class _CancelledError(Exception):
    """Raised in the feedback's callback, it makes the client cancel and wait for the lift."""


class _PlanningClient(SlideClient):
    """A planner that has been restarted never answers, so the wait ends when `planner` changes."""

    def __init__(self, namespace: str, planner: Callable[[], Any]) -> None:
        super().__init__(namespace)
        self._which_planner = planner

    def _until(self, condition: Callable[[], Any], who: str, timeout: float) -> None:
        asked = self._which_planner()
        super()._until(lambda: condition() or self._which_planner() != asked, who, timeout)
        if not condition():
            raise TimeoutError("the planner has changed meanwhile")


class _Lane:
    """A thread with its own client, whose calls block."""

    def __init__(self, client: SlideClient) -> None:
        self._thread, self._client = ThreadPoolExecutor(1), client
        self._thread.submit(self._client.__enter__).result()

    def submit(self, work: Callable[[SlideClient], None]) -> None:
        self._thread.submit(work, self._client)

    def close(self) -> None:
        self._thread.submit(self._client.__exit__)
        self._thread.shutdown()


class PageCommands:
    """Stop has a lane to itself, so that it never waits for a slide or a plan."""

    def __init__(self, namespace: str, planner: Callable[[], Any]) -> None:
        """What `planner` returns changes when the planner or its objects do."""
        self._busy, self._closed = threading.Lock(), threading.Event()
        self._stopping, self._moving = (_Lane(SlideClient(namespace)) for _ in range(2))
        client = _PlanningClient(namespace, lambda: self._closed.is_set() or planner())
        self._planning = _Lane(client)

    def close(self) -> None:
        """Cancel the slide, if there is one, and wait for the finger to lift."""
        self._closed.set()
        for lane in (self._moving, self._planning, self._stopping):
            lane.close()

    def plan(self, preview: Preview) -> None:
        """While the ghost is dragged, goals come faster than plans. The old ones are skipped."""

        def work(client: SlideClient) -> None:
            while (goal := preview.goal) and preview.is_wanted and not self._closed.is_set():
                try:
                    preview.plan = client.preview(goal.target, name=goal.name)
                    return
                except TimeoutError as error:
                    why = Reason(ReasonCode.NO_ANSWER, str(error))
                    preview.plan = Plan(False, why, np.full(3, math.nan))

        self._planning.submit(work)

    def slide(self, goal: GhostGoal, is_cancelled: Callable[[], bool], say: Say) -> None:
        """`say` is called once, at the end. The result itself reaches every page by its record."""

        def watch(_feedback: Any) -> None:
            if is_cancelled() or self._closed.is_set():
                raise _CancelledError

        def work(client: SlideClient) -> str:
            with contextlib.suppress(_CancelledError):
                client.slide(goal.target, on_feedback=watch, name=goal.name)
            return ""

        self._move(work, say)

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

        self._moving.submit(work)


def _answer(command: Callable[[SlideClient], str], client: SlideClient) -> str:
    try:
        said = command(client)
    except (TimeoutError, RuntimeError) as error:
        return f"Failed: {error}"
    return said and f"{said[0].upper()}{said[1:]}."
