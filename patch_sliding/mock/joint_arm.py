"""An arm behind ros2_controllers' trajectory controller or its forward position controller.

It follows their source at commit 94e74de, with their default parameters.
"""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..hardware.arm.chain import Chain
from ..mechanics.arrays import Array
from .arm import SERVO_LAG, MockArm, moved_within_limits

_INSTANT = 1e-6  # s, over which the commanded velocity is taken


class TrajectoryPoint(NamedTuple):
    time_from_start: float
    positions: Sequence[float]
    velocities: Sequence[float] = ()


class JointArm(MockArm):
    """The joints follow the controller's command with a lag. The last command holds for ever.

    Between points it interpolates linearly, which is what the real one does without velocities.
    """

    def __init__(self, joints: ArrayLike, dead_time: float, chain: Chain) -> None:
        super().__init__(joints, dead_time, chain)
        self.refusal = ""  #: Why the newest refused command was, which the real one only logs.
        self._times, self._points = np.zeros(1), self.joints[None]
        self._progress = 0.0  # The trajectory's own time, which the pendant slows.
        self._on_the_way: deque[tuple[float, Array, Array]] = deque()

    def follow(
        self, names: Sequence[str], points: Sequence[TrajectoryPoint], age: float = 0.0
    ) -> None:
        """Take a trajectory in place of the present one. `age` is 0 for a stamp of zero."""
        if refusal := self._flaw(names, points, age):
            self.refusal = refusal
            return
        order = [list(names).index(name) for name in self.chain.names]
        times = np.array([point.time_from_start - age for point in points])
        self._send(times, np.array([point.positions for point in points])[:, order])

    def jump_to(self, positions: Sequence[float]) -> None:
        """Take a forward controller's command, in the chain's order."""
        if len(positions) != len(self.joints):
            self.refusal = f"{len(positions)} positions do not match {len(self.joints)} joints"
        else:
            self._send(np.zeros(1), np.array([positions]))

    def setpoint(self, dt: float, share: float = 1.0) -> tuple[Array, Array]:
        while self._on_the_way and self._on_the_way[0][0] <= self._time + 1e-9:
            self._begin(*self._on_the_way.popleft()[1:])
        self._time += dt
        self._progress += share * dt
        times = (self._progress - _INSTANT, self._progress)
        before, now = np.array([np.interp(times, self._times, each) for each in self._points.T]).T
        return now, share * (now - before) / _INSTANT

    def step(self, dt: float, share: float = 1.0) -> None:
        change = (self.setpoint(dt, share)[0] - self.joints) * (share * dt / (SERVO_LAG + dt))
        if change @ change > 1e-24:
            self.measure(moved_within_limits(self.chain, self.joints, change, dt))

    def _send(self, times: Array, points: Array) -> None:
        if not np.isfinite(points).all():
            raise ValueError("the arm was sent NaN, which the real driver would pass on")
        self._on_the_way.append((self._time + self._dead_time, times, points))

    def _begin(self, times: Array, points: Array) -> None:
        """A trajectory starts from the measured state, and not from the last command."""
        if times[0] > 0:
            times, points = np.append(0.0, times), np.vstack([self.joints, points])
        self._times, self._points, self._progress = times, points, 0.0

    def _flaw(self, names: Sequence[str], points: Sequence[TrajectoryPoint], age: float) -> str:
        if sorted(names) != sorted(self.chain.names):
            return "the trajectory's joints are not the controller's"
        if not points:
            return "the trajectory has no points"
        if any(abs(velocity) > 1.2e-7 for velocity in points[-1].velocities):
            return "the last point's velocity is not zero"
        if age > points[-1].time_from_start:
            return "the trajectory ends in the past"
        if any(b.time_from_start <= a.time_from_start for a, b in pairwise(points)):
            return "the points' times do not rise"
        if any(len(point.positions) != len(names) for point in points):
            return "a point does not have one position for each joint"
        return ""
