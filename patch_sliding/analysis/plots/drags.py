"""Pictures of a drag over time: stills, the two models together, and an animation."""

from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from ...mechanics import DistributedModel, Mode, Rollout, relative_pose, transform_points
from . import style
from .animation import frames
from .style import BLUE, GREEN, VERMILION, draw_line
from .subject import Subject

_SNAPSHOTS, _FRAMES = 3, 48


def drag(subject: Subject) -> Figure:
    """The drag with its cones and pivot path, from the table and from the object."""
    figure, rows = style.panels(
        len(subject.forces), 2, (10.0, 3.7), gridspec_kw={"width_ratios": (5, 2)}
    )
    paths = [subject.roll(force) for force in subject.forces]
    for (above, on_object), path in zip(rows, paths, strict=True):
        for index in np.unique(np.linspace(0, len(path.time) - 1, _SNAPSHOTS).round().astype(int)):
            _snapshot(above, subject, path, index)
        _trails(above, subject, path, path.object_pose, path.hand_pose)
        style.plane(above, _caption(path))
        _frame_drags(above, subject, paths)
        style.draw_table(above, subject.scenario.setup.table)

        q_rel = relative_pose(path.object_pose, path.hand_pose)
        style.draw_object(on_object, subject.model)
        style.draw_patch(on_object, subject.model, q_rel[-1], path.force[-1])
        _trails(on_object, subject, path, np.zeros((1, 3)), q_rel)
        style.plane(on_object, "In the object's frame")
        style.frame_view(
            on_object,
            subject.model.slider.shape.outline(),
            0.3 * subject.model.slider.shape.mean_radius,
        )
    return style.add_legend(figure, columns=7)


def models(subject: Subject) -> Figure:
    """The ellipsoid and the distributed model on the same drag."""
    figure, rows = style.panels(
        len(subject.forces), 2, (10.0, 3.7), gridspec_kw={"width_ratios": (2, 1)}
    )
    looks = [
        (subject.ellipsoid, {"label": "ellipsoid", "color": BLUE}),
        (
            DistributedModel(subject.model.slider, subject.model.finger),
            {"label": "distributed", "color": VERMILION, "linestyle": "--"},
        ),
    ]
    for (above, angles), force in zip(rows, subject.forces, strict=True):
        paths = [subject.roll(force, model) for model, _ in looks]
        style.draw_object(above, subject.model, subject.scenario.task.start, label="start")
        for path, (model, look) in zip(paths, looks, strict=True):
            style.draw_object(above, model, path.object_pose[-1], **look)
            draw_line(above, transform_points(path.object_pose, model.slider.center), **look)
            angles.plot(path.time, np.degrees(path.object_pose[:, 2]), **look)
        longest = max(paths, key=lambda path: path.time[-1])
        draw_line(above, longest.hand_pose, color="black", linestyle=":", label="finger")
        style.plane(above, f"{force:g} N: paths of the centre of mass, and final poses")
        above.autoscale_view()
        above.set_autoscale_on(False)
        style.draw_table(above, subject.scenario.setup.table)
        angles.set(xlabel="time (s)", ylabel="object's angle (deg)")
        angles.grid(alpha=0.3)
    return style.add_legend(figure)


def drag_frames(subject: Subject) -> Iterator[Image.Image]:
    """The frames of the drag's animation."""
    figure, rows = style.panels(len(subject.forces), 1, (8.0, 3.7))
    paths = [subject.roll(force) for force in subject.forces]
    end = max(path.time[-1] for path in paths)
    if end > 0.0:  # a whole number of steps to a frame, for an even pace
        steps = _FRAMES * -(-max(len(path.time) for path in paths) // _FRAMES)
        paths = [subject.roll(force, step=end / steps) for force in subject.forces]

    def draw(time: float) -> list[Artist]:
        artists = []
        for (axes,), path in zip(rows, paths, strict=True):
            index = int(np.abs(path.time - time).argmin())
            artists += _snapshot(axes, subject, path, index)
            artists += _trails(
                axes, subject, path, path.object_pose[: index + 1], path.hand_pose[: index + 1]
            )
            text = f"{path.time[index]:.1f} s, {Mode(path.mode[index]).name.lower()}"
            artists.append(axes.text(0.01, 0.98, text, transform=axes.transAxes, va="top"))
        return artists

    for (axes,), path in zip(rows, paths, strict=True):
        style.plane(axes, _caption(path))
        _frame_drags(axes, subject, paths)
        style.draw_table(axes, subject.scenario.setup.table)
    return frames(figure, draw, np.linspace(0.0, end, _FRAMES + 1))


def _snapshot(axes: Axes, subject: Subject, path: Rollout, index: int) -> list[Artist]:
    model, object_pose, hand_pose = subject.model, path.object_pose[index], path.hand_pose[index]
    twists = style.twists_around(subject.drag.twist)
    modes = model.motion(relative_pose(object_pose, hand_pose), twists, path.force[index]).mode
    return [
        style.draw_object(axes, model, object_pose),
        *style.draw_cones(axes, model, hand_pose, modes),
        style.draw_patch(axes, model, hand_pose, path.force[index]),
    ]


def _trails(
    axes: Axes, subject: Subject, path: Rollout, object_poses: np.ndarray, hand_poses: np.ndarray
) -> list[Artist]:
    """The paths of the centre of mass, the finger and the pivot, each with a mark at its end."""
    count = len(hand_poses)
    pivoting = (path.mode[:count] == Mode.PIVOTING) & np.isfinite(path.pivot[:count, 0])
    pivots = transform_points(hand_poses, np.where(pivoting[:, None], path.pivot[:count], np.nan))
    centers = transform_points(object_poses, subject.model.slider.center)
    return [
        draw_line(
            axes,
            centers,
            color=BLUE,
            label="centre of mass",
            marker="s",
            markersize=4,
            markevery=[-1],
        ),
        draw_line(
            axes,
            hand_poses,
            color=VERMILION,
            label="finger",
            marker="o",
            markersize=4,
            markevery=[-1],
        ),
        draw_line(
            axes, pivots, color=GREEN, label="pivot", linestyle="--", marker="x", markevery=[-1]
        ),
    ]


def _frame_drags(axes: Axes, subject: Subject, paths: list[Rollout]) -> None:
    shape = subject.model.slider.shape
    poses = np.concatenate([path.object_pose for path in paths])
    fingers = np.concatenate([path.hand_pose[:, :2] for path in paths])
    reach = 0.5 * shape.mean_radius
    outlines = transform_points(poses[:, None], shape.outline()).reshape(-1, 2)
    style.frame_view(
        axes, np.concatenate([outlines, fingers - reach, fingers + reach]), 0.2 * shape.mean_radius
    )


def _caption(path: Rollout) -> str:
    turn = np.degrees(path.object_pose[-1, 2] - path.object_pose[0, 2])
    ending = ", when the finger reaches the edge" if path.left_object else ""
    return (
        f"{path.force[0]:g} N: the object turns {turn + 0.0:.1f}° in {path.time[-1]:.3g} s{ending}"
    )
