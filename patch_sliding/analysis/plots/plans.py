"""Pictures of a plan: its route across the table with each placement, and an animation."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from PIL import Image

from ...errors import InputError
from ...mechanics import EllipsoidModel, log_pose, relative_pose, transform_points
from ...mechanics.arrays import Array
from ...planning import Plan, Reach
from ...planning.plan import Leg
from ...planning.primitives.moves import TURN_LENGTH
from ...scenario import Scenario
from . import style
from .animation import frames
from .style import BLUE, GREEN, GREY, MM, VERMILION, draw_line

_COLUMNS, _MOST_PLACEMENTS = 4, 12  # of the small panels
_FRAMES = 60


def plan_figure(scenario: Scenario, plan: Plan, reach: Reach) -> Figure:
    """The route from above and, under it, the finger on the object as each touch begins."""
    touches = [leg for leg in plan.legs if leg.touch][:_MOST_PLACEMENTS]
    rows, columns = math.ceil(len(touches) / _COLUMNS), min(max(len(touches), 1), _COLUMNS)
    figure = Figure(figsize=(10.0, 6.0 + 2.6 * rows), constrained_layout=True)
    grid = figure.add_gridspec(1 + rows, columns, height_ratios=[2.1] + [1] * rows)
    above, model = figure.add_subplot(grid[0, :]), _model(scenario)
    _draw_route(above, scenario, plan, reach)
    for leg in plan.legs[:-1]:
        style.draw_object(above, model, leg.object_path[-1], label="after a leg", alpha=0.5)
    for index, leg in enumerate(touches):
        _draw_finger(above, model, leg, 0, leg.hand_path[0])
        above.annotate(str(index + 1), tuple(MM * leg.hand_path[0, :2]), ha="center", va="center")
        axes = figure.add_subplot(grid[1 + index // columns, index % columns])
        style.draw_object(axes, model, label=None)
        _draw_finger(axes, model, leg, 0, relative_pose(leg.object_path[0], leg.hand_path[0]))
        way = relative_pose(leg.object_path[0], leg.hand_path[:2])[:, :2]
        heading = (way[1] - way[0]) / max(math.dist(*way), 1e-9)
        arrow = MM * 0.8 * model.slider.shape.mean_radius * heading
        axes.arrow(*MM * way[0], *arrow, color=VERMILION, head_width=0.1 * math.hypot(*arrow))
        style.plane(axes, f"Touch {index + 1}: {leg.kind.name.lower()} at {leg.force[0]:.1f} N")
        style.frame_view(axes, model.slider.shape.outline(), 0.7 * model.slider.shape.mean_radius)
    return style.add_legend(figure)


def plan_frames(scenario: Scenario, plan: Plan, reach: Reach) -> Iterator[Image.Image]:
    """The object along the route, at an even pace."""
    if not plan.legs:
        raise InputError(f"there is no motion to animate ({plan.reason}); draw it as .png")
    figure, ((axes,),) = style.panels(1, 1, (8.0, 4.6))
    model = _model(scenario)
    _draw_route(axes, scenario, plan, reach)
    lengths = [leg.distances[-1] + TURN_LENGTH * abs(leg.turn) for leg in plan.legs]
    ends = np.cumsum(lengths)

    def draw(way: float) -> list[Artist]:
        number = min(int(np.searchsorted(ends, way)), len(ends) - 1)
        leg, share = plan.legs[number], 1 - (ends[number] - way) / max(lengths[number], 1e-9)
        at, samples = share * (len(leg.force) - 1), np.arange(len(leg.force))
        pose, hand = (
            np.array([np.interp(at, samples, column) for column in path.T])
            for path in (leg.object_path, leg.hand_path)
        )
        text = f"leg {number + 1} of {len(ends)}, {leg.kind.name.lower()}"
        return [
            style.draw_object(axes, model, pose, color="black", linewidth=1.5),
            *_draw_finger(axes, model, leg, min(int(at), len(samples) - 2), hand),
            axes.text(0.01, 0.98, text, transform=axes.transAxes, va="top"),
        ]

    return frames(figure, draw, np.linspace(0.0, ends[-1], _FRAMES + 1))


def _model(scenario: Scenario) -> EllipsoidModel:
    """The one that the planner takes its cones from."""
    return EllipsoidModel(scenario.slider, scenario.setup.finger)


def _draw_route(axes: Axes, scenario: Scenario, plan: Plan, reach: Reach) -> None:
    model, outline = _model(scenario), scenario.slider.shape.outline()
    poses = [np.array(scenario.task.start), plan.object_pose]
    if not plan.feasible and isinstance(
        goal := getattr(scenario.goal, "pose", scenario.goal), tuple
    ):
        poses[1] = np.array(goal)
    style.draw_object(axes, model, poses[0], label="start", color=BLUE)
    style.draw_object(axes, model, poses[1], label="goal", color=GREEN, linestyle="--")
    for leg in plan.legs:
        centers = transform_points(leg.object_path, model.slider.center)
        draw_line(axes, centers, color=BLUE, linestyle=":", label="centre of mass")
        draw_line(axes, leg.hand_path, color=VERMILION, label="finger")
        poses += list(leg.object_path)
    seen = [transform_points(np.array(poses)[:, None], outline).reshape(-1, 2)]
    style.frame_view(axes, np.concatenate(seen + _near(scenario, seen[0])), 0.03)
    style.draw_table(axes, scenario.setup.table)
    for radius in (reach.inner, reach.outer):
        look = {"fill": False, "color": GREY, "linestyle": "-.", "linewidth": 0.6}
        axes.add_patch(Circle(tuple(MM * np.array(reach.base)), MM * radius, label="reach", **look))
    counts = f"{len(plan.legs)} leg(s), {plan.touches} touch(es), {MM * plan.length:.0f} mm of drag"
    style.plane(axes, counts if plan.feasible else f"No plan: {plan.code.value}")


def _near(scenario: Scenario, points: Array) -> list[Array]:
    """The obstacles' outlines, cut off well away from `points`."""
    margin = 0.1 + np.ptp(points, axis=0).max() / 4
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return [each.outline().clip(low, high) for each in scenario.setup.table.obstacles]


def _draw_finger(
    axes: Axes, model: EllipsoidModel, leg: Leg, index: int, at: Array
) -> list[Artist]:
    """Its patch and its cones at one of the leg's samples, for the hand's turn there."""
    hand, force = leg.hand_path[index], leg.force[index]
    twists = style.twists_around(log_pose(relative_pose(hand, leg.hand_path[index + 1])))
    modes = model.motion(relative_pose(leg.object_path[index], hand), twists, force).mode
    return [*style.draw_cones(axes, model, at, modes), style.draw_patch(axes, model, at, force)]
