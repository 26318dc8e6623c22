"""The operator's ghost and buttons, which only a page with the token is given."""

import asyncio
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import viser

from ..mechanics.arrays import Array
from ..planning import Plan
from .board import Board
from .ghost import Ghost, GhostGoal
from .meshes import GREEN, PURPLE, SKY
from .page import Page
from .readout import paragraph, pose_words
from .server import run_script

Say = Callable[[str], None]

_STOP_PERIOD = 1.0  # s between two signs to the Stop button that it is connected.
_EFFECT_TIME = 2.0  # s after an answer, by which the reports show what its command has done.


@dataclass(eq=False)
class Preview:
    """The plan to one goal. It counts while the `situation` and the objects' `poses` last."""

    goal: GhostGoal | None = None
    situation: Any = None
    poses: dict[str, Array] = field(default_factory=dict)
    plan: Plan | None = None
    is_wanted: bool = True


class Commands(Protocol):
    """The way to the nodes. No call blocks: each answers later, through its last argument."""

    def plan(self, preview: Preview) -> None: ...

    def slide(self, goal: GhostGoal, is_cancelled: Callable[[], bool], say: Say) -> None: ...

    def stop(self, say: Say) -> None: ...

    def lift(self, say: Say) -> None: ...

    def reset(self, say: Say) -> None: ...


class Operators:
    """Gives each page that has the token its own controls. Call `update` for each picture."""

    def __init__(self, page: Page, commands: Commands | None) -> None:
        self._page, self._commands = page, commands
        self._controls: dict[int, Controls] = {}
        self._watches: dict[int, asyncio.Task[None]] = {}
        page.server.on_client_connect(self._welcome)
        page.server.on_client_disconnect(self._part)

    def update(self) -> None:
        for each in list(self._controls.values()):
            each.update()

    # Viser runs coroutines in order, so a page cannot be heard to leave before it has come.
    async def _welcome(self, client: viser.ClientHandle) -> None:
        if self._commands and self._page.server.has_token(client):
            controls = Controls(client, self._page, self._commands)
            self._controls[client.client_id] = controls
            watch = self._page.server.watch_link(client, controls.give_up)
            self._watches[client.client_id] = asyncio.create_task(watch)
            return
        cure = "open the printed address" if self._commands else "start it with --control"
        words = f"This page only watches. For commands, {cure}."
        client.gui.add_html(paragraph(words, "color:#666"), order=1)

    async def _part(self, client: viser.ClientHandle) -> None:
        if controls := self._controls.pop(client.client_id, None):
            self._watches.pop(client.client_id).cancel()
            controls.close()


class Controls:
    """One page's. What it shows of a goal is what Slide would do now."""

    def __init__(self, client: viser.ClientHandle, page: Page, commands: Commands) -> None:
        self._client, self._page, self._commands, gui = client, page, commands, client.gui
        self._ghost, self._preview = Ghost(client), Preview()
        self._cancelled: threading.Event | None = None  # There is one during this page's slide.
        self._answer, self._answered, self._answered_in = "", -math.inf, ""
        self._stop_shown = -math.inf
        key = gui.add_command("Stop the arm", hotkey="escape")  # controls.js presses it.
        key.on_trigger(lambda _: commands.stop(self._say))
        self._slide_button = gui.add_button("Slide", color="green", disabled=True, order=21)
        self._slide_button.on_click(self._slide)
        actions = {"Cancel": self._cancel, "Lift": self._lift, "Reset": self._reset}
        buttons = gui.add_button_group("", tuple(actions), order=22)
        buttons.on_click(lambda _: actions[buttons.value]())
        self._verdict, self._answer_line = gui.add_html("", order=23), gui.add_html("", order=24)

    def close(self) -> None:
        self._preview.is_wanted = False
        self.give_up()

    def give_up(self) -> None:
        """Cancel the slide that this page has started."""
        if cancelled := self._cancelled:
            cancelled.set()

    def update(self) -> None:
        board, now = self._page.board, time.monotonic()
        if now - self._stop_shown > _STOP_PERIOD:
            self._stop_shown = now
            run_script(self._client, "controls.js")
        self._ghost.follow(board)
        hindrance = board.hindrance()
        self._renew_preview(board, hindrance)
        self._show_preview(hindrance)
        if now - self._answered < _EFFECT_TIME:
            self._answered_in = hindrance
        elif hindrance != self._answered_in:
            self._answer = ""
        self._answer_line.content = paragraph(self._answer)

    def _renew_preview(self, board: Board, hindrance: str) -> None:
        old, goal, objects = self._preview, self._ghost.goal, board.scenario.table_objects
        situation = board, board.object_lists, id(board.result), hindrance
        if (goal, situation) == (old.goal, old.situation) and not any(
            board.tracker.has_moved(each, old.poses[each.name]) for each in objects
        ):
            return
        if old.plan is not None and not board.is_moving:
            board.drop_plan()
        poses = {each.name: board.tracker.pose(each.name) for each in objects}
        old.is_wanted, self._preview = False, Preview(goal, situation, poses)
        if goal is not None and not hindrance:
            self._commands.plan(self._preview)

    def _show_preview(self, hindrance: str) -> None:
        goal, plan, color = self._preview.goal, self._preview.plan, SKY
        if hindrance or goal is None:
            words = hindrance or self._ghost.hint
        elif plan is None:
            words = "Planning…"
        elif plan.feasible:
            way = f"{plan.touches} touch(es) and {1000 * plan.length:.0f} mm of dragging"
            end = plan.object_pose if goal.against else goal.pose
            words, color = f"Planned: {way}, to {pose_words(end)}.", GREEN
        else:
            words, color = f"No plan. {plan.reason}", PURPLE
        self._verdict.content, self._slide_button.disabled = paragraph(words), color != GREEN
        self._ghost.paint(color)

    # As a coroutine, it comes after all that was typed before the click.
    async def _slide(self, _event: Any) -> None:
        goal, plan = self._preview.goal, self._preview.plan
        if self._cancelled is not None:
            return
        if goal is None or goal != self._ghost.goal or plan is None or not plan.feasible:
            self._say("There is no plan to this goal.")
            return

        def end(answer: str) -> None:
            self._cancelled = None
            self._say(answer)

        self._cancelled = cancelled = threading.Event()
        self._commands.slide(goal, cancelled.is_set, end)

    def _cancel(self) -> None:
        """A slide that Stop has ended may have left the finger pressing."""
        if self._cancelled is not None:
            self.give_up()
            self._say("Cancelling…")
        else:
            self._lift()

    def _lift(self) -> None:
        if self._page.board.is_moving and self._cancelled is None:
            self._say("Someone else may be moving the arm. Stop stops it, whoever that is.")
        else:
            self._commands.lift(self._say)

    def _reset(self) -> None:
        self._commands.reset(self._say)

    def _say(self, text: str) -> None:
        self._answer, self._answered = text, time.monotonic()
