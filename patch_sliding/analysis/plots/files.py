"""The kinds of picture by name, and writing them to files."""

import io
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from ...errors import InputError
from ...hardware.mounting import Mounting
from ...planning import Plan, Reach
from ...planning.arrangement.sequence import Arrangement, plan_arrangement
from ...planning.planner import plan_slide
from ...scenario import Scenario
from . import arrangements, drags, places, plans, velocities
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


def make_figure(
    kind: str, scenario: Scenario, forces: Sequence[float] | None = None, reach: Reach | None = None
) -> Figure:
    """A picture of the scenario's drag, at its own normal force or at each of `forces` (N).

    The kind "plan" shows the plan to the scenario's goal instead, within `reach` or the mock's.
    """
    if kind == "plan" and scenario.objects:
        return arrangements.arrangement_figure(*_arranged(scenario, forces, reach))
    if kind == "plan":
        return plans.plan_figure(*_planned(scenario, forces, reach))
    if kind not in KINDS:
        raise InputError(f"unknown kind of picture {kind!r}; choose from {', '.join(KINDS)}, plan")
    return KINDS[kind](Subject(scenario, forces))


def write_plot(
    kind: str,
    scenario: Scenario,
    path: str | Path,
    forces: Sequence[float] | None = None,
    reach: Reach | None = None,
) -> None:
    """Write `make_figure` as PNG or SVG, or its animation as GIF, by the path's suffix."""
    path, content = Path(path), io.BytesIO()
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"{path}: unknown format; end the name with one of {', '.join(_FORMATS)}")
    if suffix != ".gif":
        make_figure(kind, scenario, forces, reach).savefig(content, format=suffix[1:], dpi=110)
    elif kind == "drag":
        _write_gif(drags.drag_frames(Subject(scenario, forces)), content)
    elif kind == "plan" and scenario.objects:
        _write_gif(arrangements.arrangement_frames(*_arranged(scenario, forces, reach)), content)
    elif kind == "plan":
        _write_gif(plans.plan_frames(*_planned(scenario, forces, reach)), content)
    else:
        raise InputError(
            f'{path}: only the kinds "drag" and "plan" can be animated; '
            f"write {kind!r} as .png or .svg"
        )
    path.parent.mkdir(parents=True, exist_ok=True)
    # The file is written only now, so that a failure leaves an older picture whole.
    path.write_bytes(content.getvalue())


def _planned(
    scenario: Scenario, forces: Sequence[float] | None, reach: Reach | None
) -> tuple[Scenario, Plan, Reach]:
    reach = _reach_for_plan(scenario, forces, reach)
    return scenario, plan_slide(scenario, reach=reach), reach


def _arranged(
    scenario: Scenario, forces: Sequence[float] | None, reach: Reach | None
) -> tuple[Scenario, Arrangement]:
    return scenario, plan_arrangement(scenario, reach=_reach_for_plan(scenario, forces, reach))


def _reach_for_plan(
    scenario: Scenario, forces: Sequence[float] | None, reach: Reach | None
) -> Reach:
    if forces is not None:
        raise InputError("forces: a plan chooses its own; set finger.force_range instead")
    scenario.require("object", "finger", "goal")
    return reach or Mounting().reach(scenario.first.height)


def _write_gif(images: Iterable[Image.Image], content: io.BytesIO) -> None:
    frames = [image.quantize(64, method=2) for image in images]
    pace = [_FRAME_MS] * (len(frames) - 1) + [_PAUSE_MS]
    frames[0].save(content, "GIF", save_all=True, append_images=frames[1:], duration=pace, loop=0)
