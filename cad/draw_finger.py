"""Draw docs/images/finger.png from the model: a view, and a section without and with a load."""

from pathlib import Path

import finger
import numpy as np
from build123d import Compound, Part, Plane, Pos, section
from matplotlib import pyplot as plt
from matplotlib.axes import Axes

COLOURS = {"body": "#9ecae1", "plunger": "#fdae6b", "pad": "#333333"}
STEEL = "#bdbdbd"
# The y and z that each name points to, and the y at which it stands.
LABELS = {
    "body": (-11, 20, -24),
    "spring": (-8, 43, -24),
    "stop screw": (-16, 102.5, -24),
    "plunger": (-5, 125, -24),
    "pad": (-12, 148, -24),
    "rail": (19, 35, 38),
    "carriage": (23.5, 69, 38),
}


def draw_view(axes: Axes, parts: list[Part]) -> None:
    middle = (0, 0, finger.LENGTH / 2)
    view = Compound(parts).drawing_view((300, 170, 190), (0, 0, -1), middle)
    for edge in view.visible:
        points = edge.positions(np.linspace(0, 1, 40))
        axes.plot([each.X for each in points], [each.Y for each in points], "k", linewidth=0.7)


def draw_section(axes: Axes, parts: dict[str, Part], travel: float) -> None:
    for name, part in parts.items():
        for face in section(part, Plane.YZ).faces():
            points = face.outer_wire().positions(np.linspace(0, 1, 1500))
            y, z = [each.Y for each in points], [each.Z for each in points]
            axes.fill(y, z, facecolor=COLOURS.get(name, STEEL), edgecolor="k", linewidth=0.5)
    turns = np.linspace(0, finger.ACTIVE_COILS + 2, 600)
    ends = (finger.SPRING_SEAT + finger.WIRE / 2, finger.PISTON_TOP - travel - finger.WIRE / 2)
    heights = (ends[0], ends[0] + finger.WIRE, ends[1] - finger.WIRE, ends[1])
    z = np.interp(turns, (0, 1, turns[-1] - 1, turns[-1]), heights)
    axes.plot(finger.SPRING_DIAMETER / 2 * np.cos(2 * np.pi * turns), z, "#555555", linewidth=2)
    axes.set(xlim=(-45, 45), ylim=(finger.LENGTH + 5, -5))


def main() -> None:
    fixed, moving = finger.fixed_parts(), finger.moving_parts()
    pressed = {name: Pos(Z=-finger.STROKE) * part for name, part in moving.items()}
    figure, panels = plt.subplots(1, 3, figsize=(9, 4.6))
    draw_view(panels[0], [*fixed.values(), *moving.values()])
    draw_section(panels[1], fixed | moving, 0.0)
    draw_section(panels[2], fixed | pressed, finger.STROKE)
    for name, (y, z, beside) in LABELS.items():
        line = {"arrowstyle": "-", "linewidth": 0.6}
        side = "right" if beside < 0 else "left"
        panels[1].annotate(name, (y, z), (beside, z), arrowprops=line, ha=side, va="center")
    titles = ("", f"Free: {finger.LENGTH:g} mm long", f"At its stop: {finger.STROKE:g} mm in")
    for axes, title in zip(panels, titles, strict=True):
        axes.set(aspect="equal", title=title)
        axes.set_axis_off()
    picture = Path(__file__).parents[1] / "docs" / "images" / "finger.png"
    figure.savefig(picture, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    main()
