"""The panel's words and its plot of the force."""

import base64
import html
import math
from collections.abc import Iterable

import numpy as np
import viser
from viser import uplot

from ..control import Phase
from ..planning.seat import fence_lines
from .board import FORCE_WINDOW, Board
from .cures import cure

SCALES = 1000.0, 1000.0, 180 / math.pi  #: From a pose in SI to one in mm and degrees.
_HEADLINE = "font-size:18px;font-weight:600;white-space:nowrap;overflow:hidden"
_ALARM = "background:#fde0d5;color:#7a2200;border-radius:4px;padding:6px"


def paragraph(text: str, style: str = "") -> str:
    """HTML that shows any text as it is."""
    style = f"margin:4px 12px;font-size:14px;white-space:pre-wrap;overflow-wrap:anywhere;{style}"
    return f'<p style="{style}">{html.escape(text)}</p>' if text else ""


def headline_html(board: Board) -> str:
    """The object, the phase and the time left, on one line."""
    phase = "no report" if board.phase is None else board.phase.name.lower()
    words = [board.name, "paused" if board.is_paused else phase]
    if math.isfinite(board.time_left):
        words.append(f"about {board.time_left:.0f} s left")
    return paragraph(" · ".join(filter(None, words)), _HEADLINE)


def trouble_html(board: Board, note: str = "") -> str:
    """A fault with its cure, or else what keeps a slide from going on."""
    if board.phase is None:
        return paragraph("The controller does not report; check that the nodes run.", _ALARM)
    if board.reason and board.phase in (Phase.STOPPING, Phase.FAULT):
        return paragraph(f"{board.reason}\n\n{cure(board.reason.code)}", _ALARM)
    return paragraph(str(board.reason or "")) + paragraph(note, "color:#666")


def result_html(board: Board) -> str:
    """The newest result, whoever asked for its slide."""
    if (record := board.result) is None:
        return ""
    words = "Arrived." if record.success else f"Did not arrive. {record.reason}"
    words = " ".join([words, *fence_lines(getattr(record, "fences", ()))])
    name = getattr(record, "name", "")
    return paragraph(f"{name}: {words}" if name else words, "font-weight:600")


def pose_words(pose: Iterable[float]) -> str:
    """In the units of the ghost's fields. Adding 0.0 takes the sign off a zero."""
    x, y, angle = (round(a * b, 1) + 0.0 for a, b in zip(pose, SCALES, strict=True))
    return f"x {x:.1f} mm, y {y:.1f} mm, {angle:.1f} deg"


def poses_html(board: Board) -> str:
    """Where each object is now."""
    return "".join(
        paragraph(
            f"{each.name or 'Object'}: "
            + (pose_words(board.tracker.pose(each.name)) if board.is_seen(each) else "not seen")
        )
        for each in board.scenario.table_objects
    )


def picture_html(jpeg: bytes) -> str:
    """The camera's picture, with the tracked outlines on it."""
    source = f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"
    style = "display:block;width:100%;aspect-ratio:4/3;object-fit:contain"
    return f'<img alt="The camera\'s view" style="{style}" src="{source}">' if jpeg else ""


class Readout:
    """All that changes its height lies below the buttons, so that none moves under the pointer."""

    def __init__(self, gui: viser.GuiApi) -> None:
        self._headline, self._trouble = gui.add_html("", order=0), gui.add_html("", order=30)
        self._result, self._poses = gui.add_html("", order=25), gui.add_html("", order=80)
        self._picture = gui.add_html("", order=85)
        self._force = gui.add_html("", order=90)
        self._plot = gui.add_uplot(
            (np.zeros(1),) * 3,
            (
                uplot.Series(label="time (s)"),
                uplot.Series(label="force (N)", stroke="#0072b2", width=2),
                uplot.Series(label="limit (N)", stroke="#d55e00", dash=(6, 4)),
            ),
            scales={"x": uplot.Scale(time=False, auto=False, range=(-FORCE_WINDOW, 0.0))},
            axes=(uplot.Axis(label="time (s)"), uplot.Axis(label="force (N)")),
            legend=uplot.Legend(show=False),
            height=190,
            order=91,
        )

    def draw(self, board: Board, note: str) -> None:
        self._headline.content = headline_html(board)
        self._result.content = result_html(board)
        self._trouble.content = trouble_html(board, note)
        self._picture.content = picture_html(board.fresh_picture)

    def draw_figures(self, board: Board) -> None:
        self._poses.content = poses_html(board)
        self._force.content = paragraph(
            f"Sensed force: {max(board.force, 0):.1f} N, of {board.force_limit:g} N at most"
        )
        stamps, forces = np.array(board.forces or [(0.0, 0.0)]).T
        self._plot.data = stamps - stamps[-1], forces, np.full(len(forces), board.force_limit)
