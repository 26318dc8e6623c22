"""Put the report together.

Whatever comes from a log is escaped here, and the script only ever treats it as text.
"""

import base64
import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from ...errors import InputError
from ...mechanics import wrap_angle
from ...scenario import Scenario
from ...scenario.writing import dump_scenario
from ..comparison import Comparison, compare_with
from ..logs.log import RecordedSlide
from ..logs.read import read_log
from .frames import drawing, table_top

REPORT_NAME = "report.html"

# A model explains a run if its RMS errors are within these m and rad.
_CLOSE_POSITION, _CLOSE_ANGLE = 0.005, math.radians(3)
_SLIDE_TITLES = (
    "Slide",
    "Goal",
    "Verdict",
    "Measured error",
    "Time",
    "Peak force",
    "Sideways",
    "Torque",
    "Plans",
)
_DRAG_TITLES = (
    *("Drag", "From", "To", "Travel", "Turn", "Normal force", "Mostly"),
    *("Model's position error", "Model's angle error", "Same mode", "Pivot error", "Force error"),
)


@dataclass(frozen=True)
class Verdict:
    """How a slide ended, in its controller's words."""

    success: bool
    reason: str = ""
    #: the pose that was aimed for; NaN or None if there was none
    goal: Sequence[float] | None = None


def report_run(bag: Path, scenario: Scenario, folder: Path, verdict: Verdict | None = None) -> Path:
    """Analyse a bag that was just recorded, and write ``folder/report.html``, also when the bag
    holds no run.
    """
    scenario = scenario.as_told()
    try:
        comparison = compare_with(read_log(bag), scenario)
    except InputError as error:
        body = _verdict(verdict, "") + _section(
            "The bag could not be analysed", _items([str(error)]), "warnings"
        )
        return _write(folder, bag.name, body, None)
    return write_report(comparison, scenario, folder, verdict)


def write_report(
    comparison: Comparison, scenario: Scenario, folder: Path, verdict: Verdict | None = None
) -> Path:
    """Write ``folder/report.html`` and return its path."""
    summary = comparison.summary()
    goal = (
        None
        if verdict is None or verdict.goal is None
        else [float(value) for value in verdict.goal]
    )
    goal = goal if goal and math.isfinite(sum(goal)) else None
    rows = [_drag_row(drag, comparison.run.timed) for drag in summary["drags"]]
    sources = [f"The {role}: {name}" for role, name in summary["sources"].items()]
    body = [
        _verdict(
            verdict,
            _miss(summary["object_pose"], goal) if goal else "",
            comparison.run.notes.slides,
        ),
        _slides(summary["slides"]),
        f'<p class="{"lead" if verdict or summary["slides"] else "verdict"}" '
        f'id="headline">{escape(headline(summary))}</p>',
        _figures(summary),
        _section("The controller said", _items(summary["events"]), "events"),
        _section("Warnings", _items(summary["warnings"]), "warnings"),
        _section("Assumed", _items(summary["assumptions"]), "assumptions"),
        _asset("player.html"),
        _section("Drags", _table(_DRAG_TITLES, rows), "drags"),
        _section(
            "Read from",
            _items([*sources, f"{summary['samples']} samples after alignment"]),
            "sources",
        ),
        "<details><summary>The "
        f"scenario</summary><pre>{escape(dump_scenario(scenario.as_told()))}</pre></details>",
    ]
    return _write(
        folder,
        comparison.run.name,
        "\n".join(body),
        drawing(comparison) | table_top(comparison.run, scenario) | {"goal": goal},
    )


def headline(summary: dict[str, Any]) -> str:
    """One sentence on how well the model explains the run."""
    count, position, angle = len(summary["drags"]), summary["position_rms"], summary["angle_rms"]
    if not count:
        return "No drag was found, so there is nothing to compare with the model."
    drags = "the drag" if count == 1 else f"the {count} drags"
    size = f"{_shown(position, 'mm')} and {_shown(angle, '°')} RMS".replace("°", " deg")
    if summary.get("doubts"):
        return (
            f"The model cannot be judged by {drags}, since the log is not what it was read as; "
            "see the warnings."
        )
    if position <= _CLOSE_POSITION and angle <= _CLOSE_ANGLE:
        return f"The model predicts {drags} to within {size}."
    return f"The model misses {drags} by {size}; patch-sliding identify can fit its parameters."


def _miss(pose: Sequence[float], goal: Sequence[float]) -> str:
    distance, angle = math.dist(pose[:2], goal[:2]), abs(float(wrap_angle(pose[2] - goal[2])))
    return (
        f"The object was last seen {_shown(distance, 'mm')} and {_shown(angle, '°')} from the goal."
    )


def _verdict(verdict: Verdict | None, detail: str, slides: Sequence[RecordedSlide] = ()) -> str:
    """The newest result. The caller may know of a failure that the bag does not show."""
    newest = max(reversed(slides), key=lambda each: each.end, default=None)
    if newest is not None:
        arrived = sum(bool(each.success) for each in slides)
        detail = f"{arrived} of {len(slides)} slides arrived." if len(slides) > 1 else ""
        if verdict is None or verdict.success:
            verdict = Verdict(bool(newest.success), newest.reason)
    if verdict is None:
        return ""
    which = "The last slide" if len(slides) > 1 else "The slide"
    kind, words = "good", f"{which} arrived."
    if not verdict.success:
        kind, words = "bad", f"{which} did not arrive: {verdict.reason}"
    return (
        f'<p class="verdict {kind}" id="verdict">{escape(words)}<small>{escape(detail)}</small></p>'
    )


def _slides(slides: Sequence[dict[str, Any]]) -> str:
    if not slides:
        return ""
    rows = [
        [
            f"{number}, at {max(slide['start'], 0):.1f} s",
            f"{slide['name']}: {slide['goal']}" if slide["name"] else slide["goal"],
            slide["reason"],
            f"{_shown(slide['position_error'], 'mm', 2)}, {_shown(slide['angle_error'], '°')}",
            _shown(slide["duration"], "s"),
            _shown(slide["peak_force"], "N"),
            _shown(slide["peak_side_force"], "N"),
            _shown(slide["peak_torque"], "N·m"),
            str(slide["attempts"]) if slide["success"] is not None else "–",
        ]
        for number, slide in enumerate(slides, 1)
    ]
    note = "<small>The loads are the sensor's, as the controller zeroes and filters them.</small>"
    table = _table(_SLIDE_TITLES, rows)
    return f'<section id="slides">{table}{note}</section><h2>Against the model</h2>'


def _figures(summary: dict[str, Any]) -> str:
    figures = (
        ("model's position error, RMS", summary["position_rms"], "mm"),
        ("model's angle error, RMS", summary["angle_rms"], "°"),
        ("of the way in the same mode", summary["mode_agreement"], "%"),
        ("pivot error, median", summary["pivot_error"], "mm"),
        ("friction force error, RMS", summary["force_rms"], "N"),
        ("friction torque error, RMS", summary["torque_rms"], "mN·m"),
        ("the sensor's highest single reading", summary["peak_force"], "N"),
    )
    tiles = (
        f"<li><b>{_shown(value, unit)}</b>{name}</li>"
        for name, value, unit in figures
        if math.isfinite(value)
    )
    return f'<ul id="figures">{"".join(tiles)}</ul>'


def _drag_row(drag: dict[str, Any], timed: bool) -> list[str]:
    return [
        f"{drag['name']} of slide {drag['slide']}" if drag["slide"] else drag["name"],
        *(_shown(drag[end] if timed else math.nan, "s") for end in ("start", "end")),
        _shown(drag["travel"], "mm"),
        _shown(drag["turn"], "°"),
        _shown(drag["force"], "N"),
        max(drag["modes"], key=drag["modes"].get),
        _shown(drag["position_rms"], "mm"),
        _shown(drag["angle_rms"], "°"),
        _shown(drag["mode_agreement"], "%"),
        _shown(drag["pivot_error"], "mm"),
        _shown(drag["force_rms"], "N"),
    ]


def _shown(value: float, unit: str, decimals: int | None = None) -> str:
    """A value in SI, in `unit`."""
    scale, digits = {"mm": (1e3, 1), "°": (180 / math.pi, 2), "%": (100, 0), "mN·m": (1e3, 1)}.get(
        unit, (1, 2)
    )
    return (
        f"{scale * value:.{decimals or digits}f}{'' if unit in '°%' else ' '}{unit}"
        if math.isfinite(value)
        else "–"
    )


def _section(title: str, content: str, name: str) -> str:
    return f'<section id="{name}"><h2>{title}</h2>{content}</section>' if content else ""


def _items(texts: Sequence[str]) -> str:
    return f"<ul>{_tagged('li', texts)}</ul>" if texts else ""


def _table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def cells(row: Sequence[str]) -> str:
        pairs = zip(titles, map(escape, row), strict=True)
        return "".join(f'<td data-title="{title}">{text}</td>' for title, text in pairs)

    lines = "".join(f"<tr>{cells(row)}</tr>" for row in rows)
    return (
        f"<table><thead><tr>{_tagged('th', titles)}</tr></thead><tbody>{lines}</tbody></table>"
        if rows
        else ""
    )


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _write(folder: Path, title: str, body: str, data: dict[str, Any] | None) -> Path:
    script = _asset("player.js") if data else ""
    page = Template(_asset("page.html")).substitute(
        title=escape(title),
        style=_asset("page.css"),
        body=body,
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / REPORT_NAME).write_text(page, encoding="utf-8", errors="replace")
    return folder / REPORT_NAME
