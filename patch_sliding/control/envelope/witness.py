"""What the force sensor proves about the normal force, although it may be late, stuck or drifting.

A sensor that works is at most `LONGEST_LAG` late. So with r the reading less its zero,

    force(t) <= max |r| over [t, t + LONGEST_LAG] + wander + drift(t),

provided that it still worked at t. Two things show that it worked: a later reading that differs
from r(t) by more than noise and drift can, and the inertia of the tool as the finger bobs at
`BOB_RATE`. A drift is at most `FASTEST_DRIFT` times the time since the finger was last free. While
the finger rests, the reading's slope gives a better bound on that rate.

It assumes that:
- the sensor is not both late and stuck, and one that has stuck does not work again for a moment;
- its noise is white, and its offset moves by no more than the drift and the wander;
- a drift that has begun goes on, and does not just cancel a force that grows;
- a drift too slow to show at rest has not lasted over `_LONGEST_DRIFT`.
"""

import itertools
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ...mechanics.arrays import Array
from .values import Sensed

LONGEST_LAG = 0.55  #: s
FASTEST_DRIFT = 0.5  #: N/s
BOB_RATE = 18.0  #: rad/s
#: The inertia must give this chi-squared, of two degrees of freedom. Noise does so once in 10^7.
BOB_PROOF = 32.0

_LONGEST_DRIFT = 20.0  # s
_BLOCK = 9  # The mean of this many samples has a third of their noise.
# Two such means differ if they are this many of a sample's standard deviations apart, which is six
# of their difference's, and at least this many N.
_NOISES, _LEAST_CHANGE = 3.0, 0.15
_SIGMAS = 2.0  # A drift may be this many standard errors faster than the slope at rest.
_SHORTEST_REST, _LONGEST_REST = 0.3, 2.5  # s over which that slope is taken
_LEAST_INERTIA = 0.01  # N. A drift that sets in leaks less than this into the bob's frequency.
_BOB_WINDOWS = 2 * math.tau / BOB_RATE * 2 ** np.arange(0, 5.5, 0.5)  # s
_LEAST_BOB = 0.0005  # m
_STEPS_A_FIT = 5
_MOST_ROWS = 2500


class Proof(NamedTuple):
    """With the fingertip at (x, y, z) at this time, the normal force was at most `force`."""

    time: float
    x: float
    y: float
    z: float
    force: float
    depth: float  #: The finger was pressed in by at least this much.
    has_recovered: bool = False  #: `force` allows for a finger that has been lifted since.


class _Row(NamedTuple):
    time: float
    x: float
    y: float
    z: float
    raw: float
    drift: float


class Witness:
    """Call `observe` once a step. `slope` is the steepest that the object's top may have."""

    def __init__(self, slope: float) -> None:
        self.alive_at = -math.inf  #: The last time at which the sensor is known to have worked.
        self.force = 0.0  #: The mean |r| of late. It proves nothing.
        self.noise = math.inf  #: A sample is within about this many N of the mean.
        self.drift = math.inf  #: The N that a drift may be hiding.
        self._slope, self._zero, self._zeroed_at = slope, 0.0, -math.inf
        self._recent: deque[_Row] = deque()  # These are the rows of the last `LONGEST_LAG`.
        self._history: deque[tuple[float, float]] = deque(maxlen=_MOST_ROWS)
        self._touch: _Row | None = None  # The finger has surely been touching since this row.
        self._low_at = self._quiet_at = -math.inf
        self._steps = 0

    def observe(self, now: Sensed, is_free: bool, rested: float) -> Proof | None:
        """Take in one step, after the finger has `rested` for so many seconds.

        Returns what the step of `LONGEST_LAG` ago proves, if `alive_at` ever passes its time.
        """
        recent, hand, raw = self._recent, now.hand, float(now.wrench[2])
        self.drift += FASTEST_DRIFT * now.dt
        recent.append(_Row(now.time, hand.x, hand.y, hand.z, raw, self.drift))
        self._history.append((now.time, raw))
        self._low_at, self._steps = self._low_at if is_free else now.time, self._steps + 1
        if now.time - recent[0].time < LONGEST_LAG or len(recent) <= _BLOCK:
            return None
        times, _, _, heights, raws, _ = np.array(recent).T
        oldest = recent.popleft()
        while now.time - recent[0].time >= LONGEST_LAG and len(recent) > _BLOCK:
            recent.popleft()

        self.noise = max(_LEAST_CHANGE, _NOISES * float(np.diff(raws).std()) / math.sqrt(2))
        if self._low_at < oldest.time:
            self._zero, self._zeroed_at = float(raws.mean()), oldest.time
            self._quiet_at, self.drift = now.time, self.noise / 2
        means = np.convolve(raws, np.ones(_BLOCK) / _BLOCK, "valid")
        self.force, starts = abs(means[-1] - self._zero), times[: len(means)]
        self._bound_drift(now, rested)
        self._note_touch(now)
        if now.flipped_at >= self._zeroed_at:
            return None

        differs = np.abs(means - means[-1]) > self.noise + FASTEST_DRIFT * (now.time - starts)
        self.alive_at = float(starts[differs].max(initial=self.alive_at))
        if self._steps % _STEPS_A_FIT == 0 and self._touch is None and _bobs(heights):
            self.alive_at = max(self.alive_at, self._bob_began(now.time))
        force = float(np.abs(raws - self._zero).max()) + now.wander + min(oldest.drift, self.drift)
        return Proof(oldest.time, oldest.x, oldest.y, oldest.z, force, self._depth(oldest))

    def _bound_drift(self, now: Sensed, rested: float) -> None:
        """A reading that has kept coming back to its zero hides no drift but within its noise."""
        is_quiet = self.force < self.noise / 2 + now.wander
        if is_quiet and now.time - self._quiet_at < LONGEST_LAG:
            self._quiet_at, self.drift = now.time, self.noise / 2
        elif rested > _SHORTEST_REST and self._steps % _STEPS_A_FIT == 0:
            times, forces = self._since(now.time - min(rested, _LONGEST_REST))
            times = times - times.mean()
            spread = max(float(times @ times), 1e-9)
            slope = float(times @ forces) / spread
            error = float(np.std(forces - slope * times)) / math.sqrt(spread)
            age = min(now.time - self._quiet_at, _LONGEST_DRIFT)
            self.drift = min(self.drift, self.noise / 2 + (abs(slope) + _SIGMAS * error) * age)

    def _note_touch(self, now: Sensed) -> None:
        """A late sensor may have felt the touch anywhere on the recent way, so take its lowest."""
        if self.force < self.noise / 2 + now.wander + self.drift:
            self._touch = None
        elif self._touch is None:
            self._touch = min(self._recent, key=lambda row: row.z)._replace(time=now.time)

    def _depth(self, row: _Row) -> float:
        """Only a touch that has lasted counts, since the tool's inertia feigns a short one."""
        if (touch := self._touch) is None or row.time < touch.time:
            return 0.0
        return touch.z - row.z - self._slope * math.hypot(row.x - touch.x, row.y - touch.y)

    def _bob_began(self, time: float) -> float:
        """The start of the shortest span in which the reading has oscillated at `BOB_RATE`.

        The phase is free, since the sensor may be late. A line is fitted too, since it may drift.
        """
        for window in _BOB_WINDOWS[time - _BOB_WINDOWS > max(self.alive_at, self._history[0][0])]:
            times, forces = self._since(time - window)
            angles = BOB_RATE * (times - time)
            shapes = np.column_stack([np.ones(len(times)), angles, np.sin(angles), np.cos(angles)])
            parts = np.linalg.lstsq(shapes, forces, rcond=None)[0]
            amplitude, noise = (
                math.hypot(*parts[2:]),
                float(np.std(forces - shapes @ parts, ddof=4)),
            )
            if amplitude > max(_LEAST_INERTIA, noise * math.sqrt(2 * BOB_PROOF / len(times))):
                return time - window
        return -math.inf

    def _since(self, time: float) -> Array:
        rows = itertools.takewhile(lambda row: row[0] >= time, reversed(self._history))
        return np.array(list(rows)).T


def _bobs(heights: Array) -> bool:
    """Whether the finger has gone both up and down. Each needless test risks a false proof."""
    steps = np.diff(heights)
    return bool(min(steps[steps > 0].sum(), -steps[steps < 0].sum()) > _LEAST_BOB)
