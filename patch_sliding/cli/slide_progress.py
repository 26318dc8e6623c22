"""A slide's progress for a person: one line that is redrawn on a terminal, and a line for each step
elsewhere.
"""

import math
import shutil
import time
from typing import Any, TextIO

from .outcome import format_misses


class SlideProgress:
    """A context manager, which leaves the cursor on a clean line."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._redraws = stream, stream.isatty()
        self._step, self._started = "", math.inf

    def __enter__(self) -> "SlideProgress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._redraws and self._step:
            print("\r\033[K", end="", file=self._stream, flush=True)

    def say(self, news: str) -> None:
        print("\r\033[K" * self._redraws + news, file=self._stream, flush=True)

    def show(self, feedback: Any) -> None:
        """Takes the feedback of the Slide action or of the Arrange action."""
        now = time.monotonic()
        self._started = min(self._started, now)
        step = f"{feedback.phase:<8}"
        if getattr(feedback, "name", ""):  # Only an arrangement's feedback has one.
            step = f"{feedback.name}, move {feedback.step + 1} of {feedback.steps}  {step}"
        if feedback.legs and feedback.phase != "planning":
            step += f"  plan {feedback.attempts}, leg {feedback.leg + 1} of {feedback.legs}"
        parts = [f"{now - self._started:5.1f} s", step]
        if misses := format_misses(feedback.position_error, feedback.angle_error):
            parts.append(f"{misses} to go")
        if feedback.phase == "drag":
            parts.append(f"{feedback.force:.1f} N")
        if math.isfinite(feedback.time_left):
            parts.append(f"about {feedback.time_left:.0f} s left")
        parts.append(feedback.reason)
        line = "  ".join(filter(None, parts)).rstrip()
        if self._redraws:
            print(
                f"\r\033[K{line[: shutil.get_terminal_size().columns - 1]}",
                end="",
                file=self._stream,
                flush=True,
            )
        elif step != self._step:
            self.say(line)
        self._step = step
