"""A smooth path of the joints, which is extended while a controller follows it."""

from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from ...mechanics.arrays import Array

#: s for which each velocity holds. If no other follows, the path comes to rest.
HORIZON = 0.03
#: s from a command until it changes the path. It must reach the controller within this time.
LATENCY = 0.02
#: s over which each change of velocity is spread.
RAMP = 0.02

_MEMORY = 0.25  # s for which the past can be sampled
_DIGITS = 3  # Times are whole milliseconds, so that no two knots nearly coincide.


class JointPath:
    """The integral of the velocities that were given, `LATENCY` later and averaged over `RAMP`.

    A new velocity leaves the next `LATENCY` as it was, so a controller that changes from one
    version of the path to the next meets no step, whenever that arrives. An average never passes
    what it averages, so the path does not overshoot. It rests `LATENCY + HORIZON + RAMP` after the
    last command.
    """

    def __init__(self, time: float, positions: Array) -> None:
        self.epoch = time  #: `knots` and `sample` count their seconds from here.
        self.now = 0.0  #: The time of the newest command.
        self.end = positions  #: The integral up to that command, where a stop would bring it.
        self._origin = positions  # The integral of the pulses that are over.
        self._pulses: deque[tuple[float, float, Array]] = deque()  # Start, end and velocity.

    def advance(self, time: float) -> None:
        """End the last velocity at `time`, unless it has run out before."""
        self.now = max(round(time - self.epoch, _DIGITS), self.now)
        if self._pulses:
            start, end, velocity = self._pulses.pop()
            if start < self.now + LATENCY:
                self._pulses.append((start, min(end, self.now + LATENCY), velocity))
        while self._pulses and self._pulses[0][1] + RAMP < self.now - _MEMORY:
            start, end, velocity = self._pulses.popleft()
            self._origin = self._origin + (end - start) * velocity
        self.end = sum(((end - start) * each for start, end, each in self._pulses), self._origin)

    def extend(self, velocity: Array) -> None:
        """Move on at this velocity. Call `advance` first."""
        self._pulses.append((self.now + LATENCY, self.now + LATENCY + HORIZON, velocity))

    def knots(self) -> Array:
        """The times, from `LATENCY` ago, between which the acceleration is constant."""
        edges = np.array([pulse[:2] for pulse in self._pulses]).ravel()
        times = np.maximum([*edges, *(edges + RAMP), -np.inf], self.now - LATENCY)
        return np.unique(times.round(_DIGITS))

    def sample(self, times: ArrayLike) -> tuple[Array, Array]:
        """The positions and the velocities at one time, or at each of several."""
        edges = np.array([pulse[:2] for pulse in self._pulses]).reshape(-1, 2)
        velocities = np.array([pulse[2] for pulse in self._pulses]).reshape(-1, len(self.end))
        since = np.asarray(times)[..., None, None] - edges
        ramped = np.clip(since / RAMP, 0.0, 1.0)
        travelled = ramped * (since - ramped * RAMP / 2)
        # Each pulse is a step up at its start, and a step down at its end.
        return self._origin + travelled @ (1, -1) @ velocities, ramped @ (1, -1) @ velocities
