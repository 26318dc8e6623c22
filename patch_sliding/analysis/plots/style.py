"""What all the pictures share: colours, axes in millimetres, the object, the patch and
the cones.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Wedge
from numpy.typing import ArrayLike

from ...mechanics import Box, Disc, Mode, Model, SquarePatch, transform_points
from ...mechanics.contacts.shapes import holes_of
from ...scenario.setup import Table

MM = 1000.0
# Okabe and Ito's palette, which colour-blind readers can tell apart. Dashes and hatching say the
# same again.
BLUE, VERMILION, GREEN, ORANGE, SKY, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#56B4E9",
    "#666666",
)
MODE_FILL: dict[Mode, dict[str, Any]] = {
    Mode.STICKING: {
        "facecolor": SKY + "80",
        "edgecolor": BLUE,
        "linewidth": 0.6,
        "label": "sticks",
    },
    Mode.SLIPPING: {
        "facecolor": ORANGE + "60",
        "edgecolor": ORANGE,
        "linewidth": 0.6,
        "hatch": "////",
        "label": "slips",
    },
}
DIRECTIONS = np.radians(np.arange(0.0, 360.5, 1.0))


def panels(rows: int, columns: int, size: tuple[float, float], **grid: Any) -> tuple[Figure, Any]:
    """A figure whose rows are each `size` inches, and its axes by row and column.

    It needs no display.
    """
    figure = Figure(figsize=(size[0], rows * size[1] + 0.6), constrained_layout=True)
    return figure, figure.subplots(rows, columns, squeeze=False, **grid)


def plane(axes: Axes, title: str, x_label: str = "x (mm)", y_label: str = "y (mm)") -> None:
    """Equal scales on both axes, with their units."""
    axes.set(xlabel=x_label, ylabel=y_label, aspect="equal")
    axes.set_title(title, fontsize="medium")


def add_legend(figure: Figure, columns: int = 6) -> Figure:
    """One legend under all the panels, with each label once."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    columns = math.ceil(len(entries) / math.ceil(len(entries) / columns))
    strip = (0.15 + 0.25 * math.ceil(len(entries) / columns)) / figure.get_figheight()
    # A blank label keeps the layout clear of the legend.
    figure.supxlabel(" ", fontsize=60 * strip * figure.get_figheight())
    figure.legend(entries.values(), entries.keys(), loc="lower center", ncol=columns, frameon=False)
    return figure


def force_colors(count: int) -> list[Any]:
    """Colours that darken as the force rises."""
    return list(colormaps["viridis"](np.linspace(0.85, 0.0, count) if count > 1 else [0.3]))


def draw_line(axes: Axes, points: ArrayLike, **style: Any) -> Artist:
    """A line through `points` (n, 2), in metres."""
    return axes.plot(*(MM * np.asarray(points)[..., :2]).T, **style)[0]


def draw_object(
    axes: Axes, model: Model, pose: ArrayLike = (0.0, 0.0, 0.0), **style: Any
) -> Artist:
    """The object's outline, holes and areas to keep off. A disc gets a spoke, to show its angle."""
    shape = model.slider.shape
    outline = shape.outline()
    points = np.vstack([outline, outline[:1], *([np.zeros(2)] if isinstance(shape, Disc) else [])])
    for rim in (area.outline() for area in holes_of(model.slider.face)):
        points = np.vstack([points, [np.nan, np.nan], rim, rim[:1]])  # NaN breaks the line.
    style = {"color": GREY, "linewidth": 1.0, "label": "object", **style}
    return draw_line(axes, transform_points(pose, points), **style)


def draw_table(axes: Axes, table: Table) -> None:
    """Its edges and its obstacles. Set the view first, since they do not count for it."""
    for draw, ends in ((axes.axvline, table.x), (axes.axhline, table.y)):
        for end in filter(math.isfinite, ends):
            draw(MM * end, color="black", linewidth=0.8, label="table's edge")
    look: dict[str, Any] = {
        "facecolor": GREY + "60",
        "edgecolor": GREY,
        "hatch": "xx",
        "label": "obstacle",
    }
    for obstacle in table.obstacles:
        axes.add_patch(Polygon(MM * obstacle.outline(), **look))


def draw_patch(axes: Axes, model: Model, pose: ArrayLike, force: float) -> Artist:
    """The finger's contact area."""
    patch = model.finger.patch
    area = (
        Box(patch.side, patch.side)
        if isinstance(patch, SquarePatch)
        else Disc(patch.outer_radius(force))
    )
    points = MM * transform_points(pose, area.outline())
    return axes.add_patch(Polygon(points, fill=False, edgecolor=VERMILION, label="patch", zorder=3))


def mode_arcs(modes: np.ndarray) -> Iterable[tuple[Mode, float, float]]:
    """The stretches of `DIRECTIONS` that stick or slip, from and to an angle (rad), given the mode
    of each.
    """
    modes, pitch = modes[:-1], DIRECTIONS[1]
    starts = np.flatnonzero(modes != np.roll(modes, 1)).tolist() or [0]
    for start, end in zip(starts, [*starts[1:], starts[0] + len(modes)], strict=True):
        if modes[start] != Mode.PIVOTING:
            yield Mode(modes[start]), (start - 0.5) * pitch, (end - 0.5) * pitch


def twists_around(twist: ArrayLike) -> np.ndarray:
    """The twist, with its velocity turned to each of `DIRECTIONS`."""
    v_x, v_y, omega = np.asarray(twist)
    speed = math.hypot(v_x, v_y)
    return np.column_stack(
        [speed * np.cos(DIRECTIONS), speed * np.sin(DIRECTIONS), np.full(len(DIRECTIONS), omega)]
    )


def draw_cones(
    axes: Axes, model: Model, hand_pose: ArrayLike, modes: np.ndarray, size: float = 0.6
) -> list[Artist]:
    """Sectors about the finger for the directions that stick and slip, `size` times the object's
    mean radius long.
    """
    x, y, heading = np.asarray(hand_pose)
    radius = MM * size * model.slider.shape.mean_radius
    return [
        axes.add_patch(
            Wedge(
                (MM * x, MM * y),
                radius,
                math.degrees(heading + low),
                math.degrees(heading + high),
                **MODE_FILL[mode],
            )
        )
        for mode, low, high in mode_arcs(modes)
    ]


def frame_view(axes: Axes, points: ArrayLike, margin: float) -> None:
    """Show just `points` (..., 2), with a margin around them, all in metres."""
    flat = np.reshape(points, (-1, 2))
    low, high = MM * (flat.min(axis=0) - margin), MM * (flat.max(axis=0) + margin)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
