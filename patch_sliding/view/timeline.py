"""The time slider of a bag's page."""

import math
from typing import Any

from .page import Page
from .readout import paragraph
from .replay import Replay

_STEP = 0.05  # s


class Timeline:
    def __init__(self, page: Page, replay: Replay) -> None:
        self._page, self._replay, gui = page, replay, page.server.gui
        self._end = round(_STEP * max(math.ceil(replay.duration / _STEP), 1), 2)
        self._slider: Any = gui.add_slider("Time (s)", 0.0, self._end, _STEP, 0.0, order=1)
        self._playing = gui.add_checkbox("Play", False, order=2)
        gui.add_html("".join(map(paragraph, replay.warnings)), order=99)
        self._shown = math.nan

    def advance(self, elapsed: float) -> None:
        """Draw the slider's moment. While it plays, move it on by this many seconds first."""
        if self._playing.value:
            at_end = self._slider.value >= self._end
            later = round(self._slider.value + elapsed, 2)
            self._slider.value = 0.0 if at_end else min(later, self._end)
        if (time := self._slider.value) != self._shown:
            self._shown = time
            self._replay.seek(time)
            self._page.draw()
