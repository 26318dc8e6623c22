"""What reading a log gives: samples on one clock and in the table's frame, and an account of how
they were got.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...mechanics.arrays import Array
from ...scenario import Obstacle

TOUCH_FORCE = 0.3  # N; well above an ATI Gamma's noise, and below any force that drags


@dataclass(frozen=True, eq=False)
class RecordedSlide:
    """One goal that the planner took, with its result as the controller measured it."""

    start: float
    end: float  #: infinite if the log ends first
    goal: str  #: in words
    goal_pose: Array  #: NaN where it is not known
    reason: str
    success: bool | None = None  #: None without a result
    code: str = ""
    position_error: float = math.nan
    angle_error: float = math.nan
    attempts: int = 0
    peak_force: float = math.nan
    peak_side_force: float = math.nan
    peak_torque: float = math.nan
    obstacles: tuple[Obstacle, ...] = ()
    plans: tuple[tuple[float, Array], ...] = ()  #: when each was made, and the object's path


@dataclass
class Notes:
    """All that the user should know about the reading of one log."""

    #: where "object", "hand" and "wrench" came from
    sources: dict[str, str] = field(default_factory=dict)
    #: what the log does not say, each with its option
    assumptions: list[str] = field(default_factory=list)
    #: what is wrong with the log, or was left out
    warnings: list[str] = field(default_factory=list)
    #: when the controller gave which reason
    events: list[tuple[float, str]] = field(default_factory=list)
    scenario: str | None = None  #: the YAML of the scenario that a bag of ours was recorded with
    slides: list[RecordedSlide] = field(default_factory=list)
    #: those of the warnings with which no figure of the model can be believed
    doubts: list[str] = field(default_factory=list)
    jumps: list[float] = field(default_factory=list)  #: times at which a pose leaps and stays

    def doubt(self, warning: str) -> None:
        """Add a warning that is also a doubt."""
        self.warnings.append(warning)
        self.doubts.append(warning)


@dataclass(frozen=True)
class Stream:
    """The samples of one source, at its own rate."""

    name: str
    time: Array  #: (n,) seconds
    #: (n, k): a pose is position and quaternion (xyzw), and a wrench is force and torque
    values: Array
    frame: str = ""
    received: Array | None = None  #: (n,) seconds on the recorder's clock, for a stream from a bag


@dataclass(frozen=True)
class Log:
    """One log, aligned. What was not measured is NaN. Angles do not wrap within a trial."""

    name: str
    time: Array  #: (n,) seconds, or the row's number in a table without times
    object_pose: Array  #: (n, 3)
    hand_pose: Array  #: (n, 3)
    force: Array  #: (n,) normal force
    wrench: Array  #: (n, 3) friction wrench on the hand, in the hand's frame
    trial: NDArray[np.intp]  #: (n,) index into `trial_names`; each trial's samples are together
    trial_names: tuple[str, ...] = ("",)
    timed: bool = True
    notes: Notes = field(default_factory=Notes)
    height: Array | None = None  #: (n,) of the fingertip, over some level, where the log has it
