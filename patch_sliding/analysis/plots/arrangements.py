"""Pictures of an arrangement: the table before each step, and an animation of them all."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from PIL import Image

from ...errors import InputError
from ...mechanics import transform_points
from ...mechanics.arrays import Array
from ...planning.arrangement.sequence import Arrangement, ObjectStep
from ...scenario.objects import TableObject
from ...scenario.scenario import Scenario
from . import style
from .animation import frames
from .style import BLUE, GREEN, GREY, MM

_COLUMNS, _FRAMES_A_STEP = 3, 15

Poses = dict[str, Array]


def arrangement_figure(scenario: Scenario, plan: Arrangement) -> Figure:
    """A panel for each step, with its way, and a last one with the result."""
    layouts = _layouts(scenario, plan)
    columns = min(len(layouts), _COLUMNS)
    rows = math.ceil(len(layouts) / columns)
    figure, panels = style.panels(rows, columns, (4.2 * columns, 3.4))
    for number, axes in enumerate(np.ravel(panels)):
        if number >= len(layouts):
            axes.remove()
            continue
        step = plan.steps[number] if number < len(plan.steps) else None
        title = "Result" if plan.feasible else f"No plan: {plan.code.value}"
        if step is not None:
            title = f"{number + 1}. {'Park' if step.is_parking else 'Slide'} {_plain(step.name)}"
            style.draw_line(axes, _path(step), color=BLUE, linestyle=":", label="its way")
            _outline(
                axes,
                scenario.find(step.name),
                step.pose,
                edgecolor=GREEN,
                linestyle="--",
                label="its place",
            )
        _draw_table(axes, scenario, layouts, title)
        _draw_objects(axes, scenario, layouts[number], step.name if step else None)
    return style.add_legend(figure)


def arrangement_frames(scenario: Scenario, plan: Arrangement) -> Iterator[Image.Image]:
    if not plan.steps:
        raise InputError(f"there is no motion to animate ({plan.reason}); draw it as .png")
    figure, ((axes,),) = style.panels(1, 1, (8.0, 4.6))
    layouts = _layouts(scenario, plan)
    _draw_table(axes, scenario, layouts, f"{len(plan.steps)} move(s)")

    def draw(time: float) -> list[Artist]:
        number = min(int(time), len(plan.steps) - 1)
        step, path = plan.steps[number], _path(plan.steps[number])
        pose = path[round((time - number) * (len(path) - 1))]
        return _draw_objects(axes, scenario, layouts[number] | {step.name: pose}, step.name)

    return frames(
        figure, draw, np.linspace(0, len(plan.steps), _FRAMES_A_STEP * len(plan.steps) + 1)
    )


def _layouts(scenario: Scenario, plan: Arrangement) -> list[Poses]:
    """Where every object lies before each step, and after the last."""
    layouts = [{each.name: np.array(each.start) for each in scenario.objects}]
    for step in plan.steps:
        layouts.append(layouts[-1] | {step.name: step.pose})
    return layouts


def _path(step: ObjectStep) -> Array:
    legs = step.plan.legs if step.plan else ()
    return np.vstack([*(leg.object_path for leg in legs), step.pose])


def _draw_table(axes: Axes, scenario: Scenario, layouts: Sequence[Poses], title: str) -> None:
    outlines = [
        transform_points(poses[each.name], each.slider.shape.outline())
        for poses in layouts
        for each in scenario.objects
    ]
    style.frame_view(axes, np.concatenate(outlines), 0.05)
    style.draw_table(axes, scenario.setup.table)
    style.plane(axes, title)


def _draw_objects(axes: Axes, scenario: Scenario, poses: Poses, moving: str | None) -> list[Artist]:
    drawn: list[Artist] = []
    for each in scenario.objects:
        x, y = MM * transform_points(poses[each.name], each.slider.center)
        drawn.append(
            _outline(axes, each, poses[each.name], edgecolor=BLUE if each.name == moving else GREY)
        )
        drawn.append(axes.text(x, y, _plain(each.name), ha="center", va="center", fontsize="small"))
    return drawn


def _outline(axes: Axes, entry: TableObject, pose: Array, **look: Any) -> Artist:
    points = MM * transform_points(pose, entry.slider.shape.outline())
    return axes.add_patch(Polygon(points, fill=False, **look))


def _plain(name: str) -> str:
    """Matplotlib would read what stands between two dollar signs as mathematics."""
    return name.replace("$", r"\$")
