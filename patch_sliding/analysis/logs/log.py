"""What reading a log gives: samples on one clock and in the table's frame, and an account of how
they were got.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ...scenario import Obstacle
from ...scenario.objects import TableObject

TOUCH_FORCE = 0.3  # N; well above an ATI Gamma's noise, and below any force that drags
NEVER_BEGUN = (ReasonCode.BUSY.value, ReasonCode.BAD_GOAL.value)


def _unknown_pose() -> Array:
    return np.full(3, math.nan)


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
    name: str = ""  #: of the object, if there are several
    start_pose: Array = field(default_factory=_unknown_pose)
    object_pose: Array = field(default_factory=_unknown_pose)  #: as measured at its end
    true_pose: Array = field(default_factory=_unknown_pose)  #: the same by the mock's truth
    reference: tuple[tuple[float, float], ...] = ()  #: of a tracking goal, as (time, turn)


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
    dragging: list[float] = field(default_factory=list)  #: times at which our controller dragged
    objects: dict[str, TableObject] = field(default_factory=dict)  #: of a bag with several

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
    #: The name of each trial's object, if the log follows several objects in turn.
    trial_objects: tuple[str, ...] = ()

    def slide_at(self, time: ArrayLike) -> NDArray[np.intp]:
        """The number of the slide that each time belongs to, from 1. With no slides it is 0."""
        return slide_numbers(self.notes.slides, time)


def slide_numbers(slides: Sequence[RecordedSlide], time: ArrayLike | None) -> NDArray[np.intp]:
    """A slide lasts until the next begins. A goal that was refused at once takes no time."""
    begun = [(each.start, n) for n, each in enumerate(slides, 1) if each.code not in NEVER_BEGUN]
    starts, numbers = zip(*begun or [(0.0, 0)], strict=True)
    index = np.searchsorted(starts, np.asarray(time), side="right") - 1
    return np.array(numbers)[np.maximum(index, 0)]
