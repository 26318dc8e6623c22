"""An experiment's picture: where the object was sent, how near it came, and how long that took."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ...scenario.task import Tolerance
from ..trials import COLUMNS, TrialRow
from . import style
from .style import BLUE, GREY, MM, VERMILION


def trials_figure(rows: Sequence[TrialRow], tolerance: Tolerance) -> Figure:
    figure, ((goals, misses), (angles, times)) = style.panels(2, 2, (9.0, 3.7))
    for success, look in (
        (True, {"color": BLUE, "marker": "o", "label": "arrived"}),
        (False, {"color": VERMILION, "marker": "x", "label": "did not arrive"}),
    ):
        own = [row for row in rows if row["success"] == success]
        column = {name: np.array([row[name] for row in own]) for name in COLUMNS}
        if own:
            goals.scatter(MM * column["goal_x"], MM * column["goal_y"], **look)
            times.scatter(column["trial"], column["duration"], **look)
        if own and success:  # A failure's error would dwarf these.
            misses.scatter(MM * column["error_x"], MM * column["error_y"], **look)
            angles.scatter(column["trial"], np.degrees(column["error_theta"]), **look)
    limit = {"color": GREY, "linestyle": "--", "label": "tolerance"}
    misses.add_patch(Circle((0, 0), MM * tolerance.position, fill=False, **limit))
    misses.autoscale_view()
    for side in (-1, 1):
        angles.axhline(side * math.degrees(tolerance.angle), **limit)
    style.plane(goals, "Goals")
    goals.set_adjustable("datalim")
    style.plane(misses, "Measured error of position")
    angles.set(title="Measured error of angle", xlabel="trial", ylabel="deg")
    times.set(title="Duration", xlabel="trial", ylabel="s", ylim=(0, None))
    for axes in (angles, times):
        axes.locator_params(axis="x", integer=True)
    return style.add_legend(figure)
