"""An arm behind ros2_controllers' trajectory controller or its forward position controller.

It follows their source at commit 94e74de, with their default parameters.
"""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..hardware.arm.chain import Chain
from ..mechanics.arrays import Array
from .arm import SERVO_LAG, MockArm, moved_within_limits


class TrajectoryPoint(NamedTuple):
    time_from_start: float
    positions: Sequence[float]
    velocities: Sequence[float] = ()


class JointArm(MockArm):
    """The joints follow the controller's command with a lag. The last command holds for ever.

    Between points it interpolates by cubic splines, or linearly if they have no velocities. Its
    speed slider slows a trajectory's clock, which each new one restarts.
    """

    def __init__(
        self, joints: ArrayLike, dead_time: float, chain: Chain, speed_scaling: float = 1.0
    ) -> None:
        super().__init__(joints, dead_time, chain)
        self.speed_scaling = speed_scaling
        self.parameters: dict[str, Any] = {"command_interfaces": ["position"]}  #: its own
        self.refusal = ""  #: Why the newest refused command was, which the real one only logs.
        self.reference = self.joints  #: The positions that the controller commands.
        self._command = self.joints  # What a robot that is held back makes of those.
        self._times, self._points = np.zeros(1), self.joints[None, None]
        self._progress = 0.0  # The trajectory's own time.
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
        depth = 2 if all(len(point.velocities) for point in points) else 1
        states = [(point.positions, point.velocities)[:depth] for point in points]
        self._send(times, np.array(states)[..., order])

    def jump_to(self, positions: Sequence[float]) -> None:
        """Take a forward controller's command, in the chain's order."""
        if len(positions) != len(self.joints):
            self.refusal = f"{len(positions)} positions do not match {len(self.joints)} joints"
        else:
            self._send(np.zeros(1), np.array([[positions]]))

    def setpoint(self, dt: float, share: float = 1.0) -> tuple[Array, Array]:
        while self._on_the_way and self._on_the_way[0][0] <= self._time + 1e-9:
            self._begin(*self._on_the_way.popleft()[1:])
        self._time += dt
        self._progress += self.speed_scaling * dt
        self.reference, velocities = self._sample(self._progress)
        taken = 1.0 if share == 1 else share * dt / (SERVO_LAG + dt)
        wanted = self.chain.unwrapped(self.reference, self.joints)
        self._command = wanted + (1 - taken) * (self._command - wanted)
        return self._command, share * velocities

    def measure(self, joints: Array) -> None:
        """A joint without stops is reported within half a turn of zero, as a Kinova's is."""
        super().measure(joints)
        self.reported_joints = self.chain.unwrapped(self.reported_joints, np.zeros(len(joints)))

    def step(self, dt: float, share: float = 1.0) -> None:
        change = (self.setpoint(dt)[0] - self.joints) * (share * dt / (SERVO_LAG + dt))
        if change @ change > 1e-24:
            self.measure(moved_within_limits(self.chain, self.joints, change, dt))

    def _sample(self, time: float) -> tuple[Array, Array]:
        after = int(np.searchsorted(self._times, time, side="right"))
        if after == len(self._times):
            return self._points[-1, 0], np.zeros(len(self.joints))
        first, second = self._points[after - 1 : after + 1]
        elapsed, span = time - self._times[after - 1], self._times[after] - self._times[after - 1]
        slope = (second[0] - first[0]) / span
        start, end = (first[1], second[1]) if len(first) == 2 else (slope, slope)
        square = (3 * slope - 2 * start - end) * (elapsed / span)
        cube = (start + end - 2 * slope) * (elapsed / span) ** 2
        return first[0] + elapsed * (start + square + cube), start + 2 * square + 3 * cube

    def _send(self, times: Array, points: Array) -> None:
        if not np.isfinite(points).all():
            raise ValueError("the arm was sent NaN, which the real driver would pass on")
        self._on_the_way.append((self._time + self._dead_time, times, points))

    def _begin(self, times: Array, points: Array) -> None:
        """A trajectory starts from the measured state, and not from the last command."""
        if times[0] > 0:
            measured = [self.joints, np.zeros(len(self.joints))][: points.shape[1]]
            times, points = np.append(0.0, times), np.vstack([[measured], points])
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
