"""Pictures of what each velocity of the hand does, at the drag's first placement."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...mechanics import Conic, Mode, cone_sections
from . import style
from .style import MM, MODE_FILL
from .subject import Subject


def cones(subject: Subject) -> Figure:
    """The motion cones of the ellipsoid model, for a hand that does not turn and for one
    that does.
    """
    v_x, v_y, omega = subject.drag.twist
    radius = subject.model.slider.shape.mean_radius
    turning = omega or -0.5 * subject.speed() / radius
    reach = 2.5 * max(math.hypot(v_x, v_y), abs(turning) * radius)
    grid = np.stack(np.meshgrid(*[np.linspace(-reach, reach, 301)] * 2), axis=-1)
    figure, rows = style.panels(len(subject.forces), 2, (9.0, 4.3))
    for row, force in zip(rows, subject.forces, strict=True):
        for axes, rate in zip(row, (0.0, turning), strict=True):
            sections = cone_sections(
                *subject.ellipsoid.surfaces(subject.q_rel, force), subject.q_rel, rate
            )
            _fill(axes, grid, sections.sticking, Mode.STICKING)
            _fill(axes, grid, sections.slipping, Mode.SLIPPING)
            axes.fill([], [], facecolor="white", edgecolor=style.GREY, label="pivots")
            style.draw_line(
                axes,
                [(0, 0), (v_x, v_y)],
                color="black",
                marker="o",
                markevery=[1],
                label="drag's velocity",
            )
            motion = f"turning at {math.degrees(rate):.3g}°/s" if rate else "not turning"
            style.plane(
                axes, f"{force:g} N, hand {motion}", "hand's $v_x$ (mm/s)", "hand's $v_y$ (mm/s)"
            )
            style.frame_view(axes, grid, 0.0)
            axes.grid(alpha=0.3)
    return style.add_legend(figure)


def modes(subject: Subject) -> Figure:
    """The mode, and the object's rate of turn, for each direction of a hand that does not turn."""
    speed = subject.speed()
    figure, rows = style.panels(
        len(subject.forces), 2, (10.0, 3.7), gridspec_kw={"width_ratios": (1, 2)}
    )
    for (above, rates), force in zip(rows, subject.forces, strict=True):
        motion = subject.model.motion(subject.q_rel, style.twists_around((speed, 0.0, 0.0)), force)
        style.draw_object(above, subject.model, subject.scenario.task.start)
        style.draw_cones(above, subject.model, subject.hand_pose, motion.mode, size=1.0)
        style.draw_patch(above, subject.model, subject.hand_pose, force)
        style.plane(above, f"{force:g} N")

        for mode, low, high in style.mode_arcs(motion.mode):
            for turn in (0.0, 360.0):
                rates.axvspan(
                    math.degrees(low) - turn, math.degrees(high) - turn, **MODE_FILL[mode]
                )
        turn_rates = np.degrees(motion.object_twist[:, 2])
        rates.plot(
            np.degrees(style.DIRECTIONS),
            turn_rates,
            color="black",
            label=f"turn at {MM * speed:.3g} mm/s",
        )
        rates.set(xlim=(0, 360), xticks=range(0, 361, 45))
        rates.set(xlabel="direction of the hand (deg)", ylabel="object's rate of turn (deg/s)")
        rates.grid(alpha=0.3)
    return style.add_legend(figure)


def _fill(axes: Axes, grid: np.ndarray, section: Conic, mode: Mode) -> None:
    look, values = MODE_FILL[mode], section.value(grid)
    if values.max() > 0.0:
        x, y = MM * grid[..., 0], MM * grid[..., 1]
        axes.contourf(x, y, values, [0.0, values.max()], colors=[look["facecolor"]])
        if values.min() < 0.0:
            dashes = "solid" if mode == Mode.STICKING else "dashed"
            axes.contour(
                x, y, values, [0.0], colors=[look["edgecolor"]], linewidths=1.0, linestyles=dashes
            )
        axes.fill(
            [], [], **{**look, "hatch": None, "linestyle": "-" if mode == Mode.STICKING else "--"}
        )
