"""Judging whether the normal force is steady while the pressing finger stands still.

While the finger moves, a table that slopes and a sensor that drifts look alike. Only the drift goes
on at rest.
"""

import math

import numpy as np

from ..state import clamp
from .diagnosis import drift_trip

_HIDDEN_DRIFT = 0.1  # This share of the top of the range may pass all the checks of one touch.
_DRIFT_RANGE = (0.08, 0.3)  # N/s that one check lets through. Less makes it longer.
_SHORTEST_WATCH, _USUAL_WINDOW = 0.4, 1.2  # s
_WINDOWS_WATCHED = 7  # A force that still changes after so many windows is drifting.
_DRIFT_SIGMAS = 3.0  # A noisy sensor's window grows until the allowed drift stands out by this.
_SLACK_NOISES = 2.5  # Two means of a steady force may differ by this many times a sample's noise.
_SIGMAS = 1.5  # The measured rate must be inside the allowed one by this many standard errors.
# A healthy rubber finger may lose or regain this share of its force at rest, and this many N.
_RELAXATION, _RELAXATION_SLACK = 0.12, 0.4
_FIRST_SAMPLES, _SAMPLES_A_TEST = 10, 5


class DriftGuard:
    """`age` is the time since the tare. The older that is, the less drift is let through."""

    def __init__(self, top_force: float, age: float) -> None:
        self._allowed = clamp(_HIDDEN_DRIFT * top_force / age, *_DRIFT_RANGE)
        self._samples: list[tuple[float, float]] = []

    def steady_force(self, time: float, force: float) -> float | None:
        """Take in one unsmoothed force. Returns the force once it is steady. Raises `ForceTrip`.

        A rubber finger's force fades too, but only by so much. So a change is waited out, until it
        is too large.
        """
        self._samples.append((time, force))
        watched = time - self._samples[0][0]
        if watched < _SHORTEST_WATCH or len(self._samples) % _SAMPLES_A_TEST:
            return None
        samples = np.array(self._samples)
        noise = float(np.diff(samples[:, 1]).std()) / math.sqrt(2)
        window = self._window(noise, watched / len(samples))
        times, forces = samples[samples[:, 0] > time - window].T
        times = times - times.mean()
        rate = float(times @ forces / (times @ times))
        error = float(np.std(forces - rate * times)) / math.sqrt(times @ times)
        latest = float(forces.mean() + rate * times[-1])
        if abs(rate) + _SIGMAS * error < self._allowed:
            return latest
        first = float(samples[:_FIRST_SAMPLES, 1].mean())
        slack = _RELAXATION * first + max(_RELAXATION_SLACK, _SLACK_NOISES * noise)
        if abs(latest - first) > slack or watched > _WINDOWS_WATCHED * window:
            raise drift_trip(rate)
        return None

    def _window(self, noise: float, period: float) -> float:
        """The seconds over which a line's slope shows the allowed drift through this noise."""
        error = self._allowed / _DRIFT_SIGMAS
        return max(_USUAL_WINDOW, (12 * period * (noise / error) ** 2) ** (1 / 3))
