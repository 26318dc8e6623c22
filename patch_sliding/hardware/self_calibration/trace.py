"""What is recorded during those motions, and the watch on whether the object follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ...control.state import Phase, Status
from ...errors import InputError
from ...mechanics.arrays import Array
from ...reasons import Reason, ReasonCode

_WINDOW = 1.0  # s over which the object must follow the hand
_LAG = 0.3  # s by which the cameras may trail it
_LEAST_SHARE, _SLACK = 0.3, 0.004  # It must go this share of the hand's way, less these m.
_LONGEST_LOSS = 0.7  # s


@dataclass(frozen=True, eq=False)
class Series:
    """Rows of values, by their times of arrival on one clock."""

    time: Array
    values: Array

    def at(self, time: Array) -> Array:
        return np.column_stack([np.interp(time, self.time, each) for each in self.values.T])

    def between(self, start: float, end: float) -> "Series":
        rows = slice(*np.searchsorted(self.time, [start, end]))
        return Series(self.time[rows], self.values[rows])


class Trace:
    """Append to the four lists as messages come. Each entry begins with its time."""

    def __init__(self) -> None:
        self.hands: list[Sequence[float]] = []  #: x, y, z and heading, in the controller's frame
        self.wrenches: list[Sequence[float]] = []  #: untared, in the hand's axes as configured
        self.bodies: list[Sequence[float]] = []  #: position and quaternion, as streamed
        self.states: list[tuple[float, Status]] = []

    def series(self) -> tuple[Series, Series, Series]:
        """The hands, whose heading then does not wrap, the wrenches and the bodies."""
        hands, wrenches, bodies = (
            np.array(each) for each in (self.hands, self.wrenches, self.bodies)
        )
        hands[:, 4] = np.unwrap(hands[:, 4])
        hand, wrench, body = (Series(each[:, 0], each[:, 1:]) for each in (hands, wrenches, bodies))
        return hand, wrench, body

    def spell(self, phase: Phase, figure: int | None = None) -> tuple[float, float]:
        """When the controller was first and last in this phase."""
        times = [
            time
            for time, status in self.states
            if status.phase == phase and figure in (None, status.leg)
        ]
        if not times:
            raise InputError(f"the controller was never heard in its {phase.name.lower()} phase")
        return times[0], times[-1]

    def trouble(self, now: float) -> Reason | None:
        """Why the motion must end at once, or nothing. Distances are the same in any frame."""
        if not self.states or self.states[-1][1].phase not in (Phase.PRESS, Phase.DRAG):
            return None
        if not self.bodies or now - self.bodies[-1][0] > _LONGEST_LOSS:
            return Reason(
                ReasonCode.POSE_LOST,
                f"no pose of the object came for {_LONGEST_LOSS:g} s; check that the hand does not "
                "hide it, and that the computer is not overloaded",
            )
        hand = _span(self.hands, now - _WINDOW, now - _LAG)
        body = _span(self.bodies, now - _WINDOW, now)
        if body < _LEAST_SHARE * hand - _SLACK:
            return Reason(
                ReasonCode.OBJECT_BLOCKED,
                "the tracked object does not follow the finger; check that the finger is on it, "
                "that nothing holds it, and its mass and friction in the scenario",
            )
        return None


def _span(rows: Sequence[Sequence[float]], start: float, end: float) -> float:
    """The greatest distance from the first position in this time."""
    recent = takewhile(lambda row: row[0] >= start, reversed(rows))
    points = [row[1:4] for row in recent if row[0] <= end]
    return max((math.dist(point, points[-1]) for point in points), default=0.0)
