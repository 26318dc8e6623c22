"""One row for each slide of an experiment, and the statistics of those rows. All is in SI."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..control.supervision.supervisor import SlideResult
from ..mechanics import wrap_angle
from ..mechanics.arrays import Array
from ..scenario.task import Triple
from .logs.log import Log, RecordedSlide

_AXES = ("x", "y", "theta")
_POSES = ("start", "goal", "final", "error", "true", "true_error")
_FIGURES = ("duration", "peak_force", "peak_side_force", "peak_torque", "plans")
TEXT_COLUMNS = ("object", "code", "reason", "rig", "scenario")
#: What a trial ran on. The first version of the table lacks these columns.
ORIGIN_COLUMNS = ("rig", "scenario", "seed")
REHEARSAL, MOCK, ROBOT = "rehearsal", "mock", "robot"  #: The values of the column `rig`.
COLUMNS = (
    "trial",
    "object",
    "success",
    *(f"{pose}_{axis}" for pose in _POSES[:4] for axis in _AXES),
    *_FIGURES,
    "code",
    "reason",
    *(f"{pose}_{axis}" for pose in _POSES[4:] for axis in _AXES),
    *ORIGIN_COLUMNS,
)
_CONFIDENCE = 0.95

#: The values of `COLUMNS`. A number that is not known is NaN.
TrialRow = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Trial:
    """One slide. `final` is as the controller measured it, and `true` is the mock's truth."""

    number: int
    name: str
    success: bool
    code: str
    reason: str
    start: Array
    goal: Array | Triple
    final: Array
    true: Array
    duration: float
    peak_force: float
    peak_side_force: float
    peak_torque: float
    plans: int
    scenario: str = ""  #: A digest that tells one scenario from another.
    seed: float = math.nan  #: That of the mock's rig. Only a rehearsal has one.

    @property
    def rig(self) -> str:
        """Only the mock has a truth."""
        if math.isfinite(self.seed):
            return REHEARSAL
        return ROBOT if np.isnan(self.true).all() else MOCK

    @staticmethod
    def of_result(number: int, name: str, result: SlideResult, truth: ArrayLike | None) -> "Trial":
        true = np.full(3, math.nan) if truth is None else np.asarray(truth, dtype=float)
        poses = result.start_pose, result.goal_pose, result.object_pose, true
        peaks = result.peak_force, result.peak_side_force, result.peak_torque
        verdict = result.success, result.code.value, result.reason
        return Trial(number, name, *verdict, *poses, result.duration, *peaks, result.attempts)

    @staticmethod
    def of_record(number: int, slide: RecordedSlide, run: Log) -> "Trial":
        """Bags of earlier releases do not state the start, so there it is taken from the poses."""
        start = slide.start_pose
        if np.isnan(start).any() and slide.attempts:
            x, y, angle = run.object_pose[
                min(int(np.searchsorted(run.time, slide.start)), len(run.time) - 1)
            ]
            start = np.array([x, y, wrap_angle(angle)])
        poses = start, slide.goal_pose, slide.object_pose, slide.true_pose
        peaks = slide.peak_force, slide.peak_side_force, slide.peak_torque
        duration = slide.end - slide.start if math.isfinite(slide.end) else math.nan
        verdict = bool(slide.success), slide.code, slide.reason
        return Trial(number, slide.name, *verdict, *poses, duration, *peaks, slide.attempts)

    def row(self) -> TrialRow:
        """An error is the final pose minus the goal, along the table's axes."""
        poses = (
            self.start,
            self.goal,
            self.final,
            self._error(self.final),
            self.true,
            self._error(self.true),
        )
        values = vars(self) | {"trial": self.number, "object": self.name, "rig": self.rig}
        for name, pose in zip(_POSES, poses, strict=True):
            values |= {
                f"{name}_{axis}": float(each) for axis, each in zip(_AXES, pose, strict=True)
            }
        return {column: values[column] for column in COLUMNS}

    def _error(self, pose: Array) -> Array:
        dx, dy, turn = pose - np.asarray(self.goal)
        return np.array([dx, dy, wrap_angle(turn)])


def summarise(rows: Sequence[TrialRow]) -> dict[str, Any]:
    """The rate of success with its 95% Wilson interval, and the spread over those that arrived."""
    from scipy.stats import binomtest  # It is slow to import, and few commands need it.

    arrived = [row for row in rows if row["success"]]
    low, high = math.nan, math.nan
    if rows:
        low, high = binomtest(len(arrived), len(rows)).proportion_ci(_CONFIDENCE, "wilson")
    columns = [column for column in COLUMNS if "error" in column or column in _FIGURES]
    return {
        "trials": len(rows),
        "arrived": len(arrived),
        "success_rate": len(arrived) / len(rows) if rows else math.nan,
        "success_interval": [float(low), float(high)],
        "failures": dict(Counter(row["code"] for row in rows if not row["success"])),
        "statistics": {column: _spread([row[column] for row in arrived]) for column in columns},
    }


def _spread(values: Sequence[float]) -> dict[str, float]:
    known = [value for value in values if math.isfinite(value)]
    return {
        "mean": statistics.fmean(known) if known else math.nan,
        "deviation": statistics.stdev(known) if len(known) > 1 else math.nan,
        "largest": max(known, key=abs, default=math.nan),
    }
