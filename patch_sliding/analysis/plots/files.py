"""The kinds of picture by name, and writing them to files."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from ...scenario import Scenario
from . import drags, places, velocities
from .subject import Subject

KINDS: dict[str, Callable[[Subject], Figure]] = {
    "drag": drags.drag,
    "cones": velocities.cones,
    "pivots": places.pivots,
    "placements": places.placements,
    "rotation": places.rotation,
    "modes": velocities.modes,
    "models": drags.models,
}
_FORMATS = (".png", ".svg", ".gif")
_FRAME_MS, _PAUSE_MS = 80, 1200


def make_figure(kind: str, scenario: Scenario, forces: Sequence[float] | None = None) -> Figure:
    """A picture of the scenario's drag, at its own normal force or at each of `forces` (N)."""
    if kind not in KINDS:
        raise ValueError(f"unknown kind of picture {kind!r}; choose from {', '.join(KINDS)}")
    return KINDS[kind](Subject(scenario, forces))


def write_plot(
    kind: str, scenario: Scenario, path: str | Path, forces: Sequence[float] | None = None
) -> None:
    """Write `make_figure` as PNG or SVG, or the drag's animation as GIF, by the path's suffix."""
    path, content = Path(path), io.BytesIO()
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise ValueError(f"{path}: unknown format; end the name with one of {', '.join(_FORMATS)}")
    if suffix != ".gif":
        make_figure(kind, scenario, forces).savefig(content, format=suffix[1:], dpi=110)
    elif kind == "drag":
        frames = [
            frame.quantize(64, method=2) for frame in drags.drag_frames(Subject(scenario, forces))
        ]
        pace = [_FRAME_MS] * (len(frames) - 1) + [_PAUSE_MS]
        frames[0].save(
            content, "GIF", save_all=True, append_images=frames[1:], duration=pace, loop=0
        )
    else:
        raise ValueError(
            f'{path}: only the kind "drag" can be animated; write {kind!r} as .png or .svg'
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    # only now, so that a failure leaves an older picture whole
    path.write_bytes(content.getvalue())
