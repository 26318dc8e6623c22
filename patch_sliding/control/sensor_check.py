"""Standing still in contact, to prove that the force sensor neither drifts, nor sticks, nor lags.

While the finger moves, a table that slopes and a sensor that drifts look alike. Only the drift goes
on at rest.
"""

import math

import numpy as np

from ..planning.reasons import ReasonCode
from .diagnosis import drift_trip
from .sensor import Sensor
from .spring import Spring
from .state import ForceTrip
from .travel import closing_speed

_SETTLE_TIME = 0.08  # s after the arm's delay
_SHORTEST_WATCH, _USUAL_WINDOW = 0.4, 1.2  # s
_WINDOWS_WATCHED = 7  # A force that still changes after so many windows is drifting.
_DRIFT_SIGMAS = 3.0  # A noisy sensor's window grows until the allowed drift stands out by this.
_SLACK_NOISES = 2.5  # of one sample's noise, by which two means of a steady force may differ
_SIGMAS = 1.5  # by which the measured rate must stay inside the allowed one
# share of the force and N that a healthy finger may lose or regain at rest
_RELAXATION, _RELAXATION_SLACK = 0.12, 0.4
# N or share of the force, whichever is more, by which the finger eases off
_NUDGE, _NUDGE_SHARE = 0.8, 0.1
_GREATEST_NUDGE = 0.7  # share of the force, so that the finger stays down
# times the rise that the spring asks for; its guess is the stiffest
_MEASURED_RESERVE, _GUESSED_RESERVE = 1.5, 6.0
_FIRST_SAMPLES, _SAMPLES_A_TEST = 10, 5
_NUDGE_SPEED = 0.01  # m/s
# of the nudge that the reading must show, within this many s
_RESPONSE_SHARE, _RESPONSE_TIME = 0.45, 0.3


class SensorCheck:
    """Step it until it returns None.

    `force` and `height` then hold a reading that can be trusted.
    """

    def __init__(
        self, sensor: Sensor, spring: Spring, allowed_drift: float, arm_delay: float
    ) -> None:
        self._sensor, self._spring, self._allowed_drift = sensor, spring, allowed_drift
        self._arm_delay, self._time = arm_delay, 0.0
        self._samples: list[tuple[float, float]] = []
        self._nudged: float | None = None
        self.force = self.height = math.nan

    def step(self, aim_height: float, dt: float) -> float | None:
        """The upward speed. Raises `ForceTrip`."""
        self._time += dt
        if self._nudged is None:
            if self._time > self._arm_delay + _SETTLE_TIME and self._is_steady():
                self._nudged = self._time
            return 0.0
        nudge = min(max(_NUDGE, _NUDGE_SHARE * self.force), _GREATEST_NUDGE * self.force)
        if self._sensor.force < self.force - _RESPONSE_SHARE * nudge:
            return None
        rise = self._spring.depth(self.force) - self._spring.depth(self.force - nudge)
        rise *= _MEASURED_RESERVE if self._spring.is_measured else _GUESSED_RESERVE
        # if not, the arm's guard will tell why
        risen = self._sensor.height - self.height > rise / 2
        if (
            risen
            and self._time - self._nudged > self._arm_delay + _RESPONSE_TIME + rise / _NUDGE_SPEED
        ):
            raise ForceTrip(
                ReasonCode.WRENCH_STUCK,
                f"the wrench stays at {self._sensor.force:.1f} N as the finger eases off; "
                "restart the sensor",
            )
        return closing_speed(self.height + rise - aim_height, _NUDGE_SPEED)

    def _is_steady(self) -> bool:
        """A rubber finger's force fades too, but only by so much.

        So a change is waited out, until it is too large.
        """
        self._samples.append((self._time, float(self._sensor.wrench[2])))
        watched = self._time - self._samples[0][0]
        if watched < _SHORTEST_WATCH or len(self._samples) % _SAMPLES_A_TEST:
            return False
        samples = np.array(self._samples)
        noise = float(np.diff(samples[:, 1]).std()) / math.sqrt(2)
        window = self._window(noise, watched / len(samples))
        times, forces = samples[samples[:, 0] > self._time - window].T
        times = times - times.mean()
        rate = float(times @ forces / (times @ times))
        error = float(np.std(forces - rate * times)) / math.sqrt(times @ times)
        force = float(forces.mean() + rate * times[-1])
        if abs(rate) + _SIGMAS * error < self._allowed_drift:
            self.force, self.height = force, self._sensor.height
            return True
        first = float(samples[:_FIRST_SAMPLES, 1].mean())
        slack = max(_RELAXATION_SLACK, _SLACK_NOISES * noise)
        if abs(force - first) > _RELAXATION * first + slack or watched > _WINDOWS_WATCHED * window:
            raise drift_trip(rate)
        return False

    def _window(self, noise: float, period: float) -> float:
        """The seconds over which a line's slope shows the allowed drift through this noise."""
        error = self._allowed_drift / _DRIFT_SIGMAS
        return max(_USUAL_WINDOW, (12 * period * (noise / error) ** 2) ** (1 / 3))
