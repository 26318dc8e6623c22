"""The operator's ghost and buttons, which only a page with the token is given."""

import threading
from collections.abc import Callable
from typing import Protocol

import viser

from ..planning import Plan
from .board import Board
from .ghost import Ghost, GhostGoal
from .meshes import GREEN, RED
from .page import Page
from .readout import paragraph

Say = Callable[[str], None]


class Commands(Protocol):
    """The way to the nodes. No call blocks: each answers later, through its last argument."""

    def preview(self, goal: GhostGoal, show: Callable[[Plan], None]) -> None: ...

    def slide(self, goal: GhostGoal, is_cancelled: Callable[[], bool], say: Say) -> None: ...

    def cancel(self, say: Say) -> None: ...

    def stop(self, say: Say) -> None: ...

    def lift(self, say: Say) -> None: ...

    def reset(self, say: Say) -> None: ...


class Operators:
    """Gives each page that has the token its own controls. Call `update` for each picture."""

    def __init__(self, page: Page, commands: Commands | None) -> None:
        self._page, self._commands = page, commands
        self._controls: dict[int, Controls] = {}
        page.server.on_client_connect(self._welcome)
        page.server.on_client_disconnect(self._part)

    def update(self) -> None:
        for each in list(self._controls.values()):
            each.update()

    # Viser runs coroutines in order, so a page cannot be heard to leave before it has come.
    async def _welcome(self, client: viser.ClientHandle) -> None:
        if self._commands and self._page.server.has_token(client):
            self._controls[client.client_id] = Controls(client, self._page.board, self._commands)
            return
        cure = "open the printed address" if self._commands else "start it with --control"
        words = f"This page only watches. For commands, {cure}."
        client.gui.add_html(paragraph(words, "color:#666"), order=1)

    async def _part(self, client: viser.ClientHandle) -> None:
        if controls := self._controls.pop(client.client_id, None):
            controls.closed.set()


class Controls:
    """One page's. The slide that it has started is cancelled once `closed` is set."""

    def __init__(self, client: viser.ClientHandle, board: Board, commands: Commands) -> None:
        self.closed = threading.Event()
        self._commands, gui = commands, client.gui
        self._add_stop(gui)
        self._ghost = Ghost(client, board, self._preview)
        self._planned: GhostGoal | None = None  # The goal whose plan the operator has been shown.
        self._verdict = gui.add_html(paragraph("Drag or turn the ghost to try a goal."), order=24)
        self._slide_button = gui.add_button("Slide", color="green", disabled=True, order=21)
        self._slide_button.on_click(lambda _: self._slide())
        actions = {"Cancel": commands.cancel, "Lift": commands.lift, "Reset": commands.reset}
        buttons = gui.add_button_group("", tuple(actions), order=22)
        buttons.on_click(lambda _: actions[buttons.value](self._say))
        self._answer = gui.add_html("", order=23)

    def update(self) -> None:
        self._ghost.follow()

    def _add_stop(self, gui: viser.GuiApi) -> None:
        """It has a panel of its own, which nothing scrolls out of sight."""
        panel = gui.add_panel()
        with panel.add_tab("Arm"):
            button = gui.add_button("Stop", color="red", icon=viser.Icon.HAND_STOP)
        panel.float(x=12, y=-12, width=240)  # Viser's notices would cover it at the top.
        button.on_click(lambda _: self._commands.stop(self._say))
        key = gui.add_command("Stop the arm", hotkey="escape")
        key.on_trigger(lambda _: self._commands.stop(self._say))

    def _preview(self, goal: GhostGoal) -> None:
        self._planned, self._slide_button.disabled = None, True
        self._verdict.content = paragraph("Planning…")
        self._commands.preview(goal, lambda plan: self._show(goal, plan))

    def _show(self, goal: GhostGoal, plan: Plan) -> None:
        if goal is not self._ghost.goal or self.closed.is_set():
            return
        self._planned = goal if plan.feasible else None
        self._slide_button.disabled = not plan.feasible
        self._ghost.paint(GREEN if plan.feasible else RED)
        found = f"Planned: {plan.touches} touch(es), {1000 * plan.length:.0f} mm of dragging."
        self._verdict.content = paragraph(found if plan.feasible else f"No plan. {plan.reason}")

    def _slide(self) -> None:
        if (goal := self._planned) is None:
            self._say("There is no plan to this goal.")
        else:
            self._commands.slide(goal, self.closed.is_set, self._say)

    def _say(self, text: str) -> None:
        if not self.closed.is_set():
            self._answer.content = paragraph(text, "font-weight:600")
