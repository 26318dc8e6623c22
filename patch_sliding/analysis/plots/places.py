"""Pictures over the object's face: where the pivot can be, and what each placement of the finger
does.
"""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ...mechanics import (
    EllipsoidModel,
    least_forces,
    pivot_locus,
    placement_locus,
    rotation_by_simulation,
    rotation_from_cone,
    solve,
    transform_points,
)
from . import style
from .style import MM, draw_line
from .subject import Subject

# A map has this many cells along each side. The distributed model is slower, and gets fewer.
_MAP_CELLS, _SLOW_MAP_CELLS = 50, 20
_NO_ANSWER = "#BBBBBB"


def pivots(subject: Subject) -> Figure:
    """The locus of pivots for all twists of the hand, force by force, in the ellipsoid model."""
    model, q_rel, forces = subject.ellipsoid, subject.q_rel, subject.forces
    if not subject.forces_given:
        # The loci change fastest near the force that just drags the object from its centre.
        least = least_forces(model, (*model.slider.center, 0.0), (1.0, 0.0, 0.0)).moving
        if math.isfinite(least):
            forces = sorted(
                {
                    *forces,
                    *(float(f"{least * factor:.3g}") for factor in (0.9, 1.02, 1.1, 1.3, 5.0)),
                }
            )
    figure, ((whole, near),) = style.panels(1, 2, (9.0, 4.8))
    for axes in (whole, near):
        style.draw_object(axes, model)
        style.draw_patch(axes, model, q_rel, subject.drag.force)
        draw_line(
            axes, [q_rel], color=style.VERMILION, marker="+", linestyle="", label="patch's centre"
        )
        for force, color in zip(forces, style.force_colors(len(forces)), strict=True):
            branches = pivot_locus(*model.surfaces(q_rel, force), q_rel).branches(2000)
            for branch in branches:
                draw_line(axes, transform_points(q_rel, branch), color=color, label=f"{force:g} N")
            if not branches:
                axes.plot([], [], linestyle="", label=f"{force:g} N: no locus")
    style.plane(whole, "Possible pivots, in the object's frame")
    style.frame_view(whole, model.slider.shape.outline(), 0.4 * model.slider.shape.mean_radius)
    style.plane(near, "Close to the patch")
    style.frame_view(near, q_rel[:2], 1.5 * model.finger.patch.outer_radius(subject.drag.force))
    return style.add_legend(figure, columns=5)


def placements(subject: Subject) -> Figure:
    """The placements for which the drag's direction bounds the sticking cone, with the table's
    surface held fixed.
    """
    model, direction = subject.ellipsoid, subject.direction()
    shape, center = model.slider.shape, model.slider.center
    figure, rows = style.panels(len(subject.forces), 1, (5.5, 5.4))
    for (axes,), force in zip(rows, subject.forces, strict=True):
        A, B = model.surfaces((*center, 0.0), force)
        locus = placement_locus(A, B, direction)
        style.draw_object(axes, model)
        middles = locus.points + np.outer(
            (center - locus.points) @ locus.direction, locus.direction
        )
        for middle in middles:
            ends = middle + np.outer(
                [-1.0, 1.0], 2.0 * np.ptp(shape.outline(), axis=0).max() * locus.direction
            )
            draw_line(axes, ends, color="black", label="locus")
        for middle in middles[-1:]:
            for place in middle + np.outer(
                [-0.85, 0.25, 0.85], shape.mean_radius * locus.direction
            ):
                modes = solve(A, B, (*place, 0.0), style.twists_around((1.0, 0.0, 0.0))).mode
                style.draw_cones(axes, model, (*place, 0.0), modes, size=0.28)
                draw_line(
                    axes,
                    [place],
                    color=style.VERMILION,
                    marker="o",
                    linestyle="",
                    label="placement",
                )
        draw_line(
            axes, [center], color=style.BLUE, marker="s", linestyle="", label="centre of mass"
        )
        verdict = "sticks between the lines" if len(middles) else "sticks nowhere"
        style.plane(
            axes,
            f"{force:g} N: a drag at {math.degrees(direction):.0f}° {verdict}\n(centre of pressure "
            "held fixed)",
        )
        style.frame_view(axes, shape.outline(), 0.4 * shape.mean_radius)
    return style.add_legend(figure, columns=3)


def rotation(subject: Subject) -> Figure:
    """The greatest rotation for each placement: estimated from the cone, and by simulation."""
    direction, outline = subject.direction(), subject.model.slider.shape.outline()
    count = _MAP_CELLS if isinstance(subject.model, EllipsoidModel) else _SLOW_MAP_CELLS
    edges = np.linspace(outline.min(axis=0), outline.max(axis=0), count + 1).T
    places = np.stack(np.meshgrid(*(0.5 * (edges[:, 1:] + edges[:, :-1]))), axis=-1)
    figure, rows = style.panels(len(subject.forces), 2, (8.5, 5.0))
    for row, force in zip(rows, subject.forces, strict=True):
        maps = {
            "from the ellipsoid's cone": rotation_from_cone(
                subject.ellipsoid, places, direction, force
            ),
            f"by simulation ({subject.scenario.setup.model})": rotation_by_simulation(
                subject.model, places, direction, force
            ),
        }
        for axes, (method, angles) in zip(row, maps.items(), strict=True):
            axes.fill(
                *(MM * outline).T,
                facecolor=_NO_ANSWER,
                label="the patch meets an edge, or never sticks",
            )
            mesh = axes.pcolormesh(
                *(MM * edges), np.degrees(angles), cmap=colormaps["PuOr"], vmin=-180, vmax=180
            )
            mesh.set_rasterized(True)
            style.draw_object(axes, subject.model)
            style.plane(axes, f"{force:g} N, {method}")
        label = f"final rotation after a drag at {math.degrees(direction):.0f}° (deg)"
        figure.colorbar(mesh, ax=row, label=label, ticks=range(-180, 181, 60), shrink=0.9)
    return style.add_legend(figure)
