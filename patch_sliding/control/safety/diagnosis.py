"""Naming the cause of a force that disagreed with the depth, from what the sensor reads once the
arm is still.
"""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...reasons import ReasonCode
from ..estimation.spring import Spring
from ..estimation.wrench_filter import WrenchFilter
from ..trips import ForceTrip, Trip

WATCH_TIME = 1.6  #: s for which the sensor is watched after a `ForceTrip`

_CAUGHT_UP = 0.8  # s after the stop, by when even a late sensor shows the arm at rest.
_BEFORE = 1.5  # s before the stop, which show whether the reading followed the finger.
# A drift is a line of at least this many N/s, about which the reading scatters by under this N.
_LEAST_DRIFT, _GREATEST_SCATTER = 0.12, 0.2
_FASTEST_RELAXATION = 0.03  # A rubber finger may still lose this share of its force each second.
_SURE_DRIFT = 0.35  # N/s that are never put down to relaxation.
_EARLY_RELAXATION = 0.03  # It may lose this share of its force before the sensor has caught up.
_SMOOTHING = 5  # samples
_NOISES = 5.0  # Two readings differ if they are this many standard deviations apart.
_UNFELT_FORCE = 1.0  # N that a flat reading must have missed to count as stuck.
_AT_REST = 0.25  # The finger is at rest within the depth that gives this many N.
_LEAST_MOVE = 4e-5  # m. A late sensor makes the spring look far stiffer than it is.
_ARM_LAG = 0.08  # s by which the true arm may trail its reported state.
_LEAST_SAMPLES = 8
_LAGS = np.arange(0.0, _CAUGHT_UP, 0.05)
_CLEAR_FIT = 0.25  # A lag stands out if it leaves this share of the misfit without one.


def diagnose(
    trip: ForceTrip,
    sensor: WrenchFilter,
    spring: Spring,
    stopped: float,
    *,
    flipped: bool,
    pressing: bool,
) -> Trip:
    """The cause of `trip`, or `trip` itself if the readings show none."""
    if flipped:
        return Trip(
            ReasonCode.WRENCH_INVERTED,
            "the wrench changed its sign; check the sensor and its driver",
        )
    times, heights, forces = np.array(sensor.history).T
    times, forces = times - stopped, forces - sensor.bias[2]
    late = times >= _CAUGHT_UP
    if late.sum() < _LEAST_SAMPLES:
        return trip
    line = np.polyfit(times[late], forces[late], 1)
    rate = float(line[0])
    force = float(forces[late].mean())
    off_line = forces - np.polyval(line, times)
    scatter = float(np.std(off_line[late]))
    rate_error = scatter / math.sqrt(late.sum()) / float(np.std(times[late]))
    relaxation = min(_FASTEST_RELAXATION * force, _SURE_DRIFT) if rate < 0 else 0.0
    if abs(rate) > max(_LEAST_DRIFT, 3 * rate_error, relaxation) and scatter < _GREATEST_SCATTER:
        return drift_trip(rate)

    if pressing and force < -sensor.touch_force:
        return Trip(
            ReasonCode.WRENCH_INVERTED, "pressing reads as a pull; check the sensor and its driver"
        )
    mismatch = trip.code == ReasonCode.WRENCH_MISMATCH
    if mismatch and pressing and abs(force) < 0.75 * sensor.touch_force:
        return Trip(
            ReasonCode.OBJECT_MISSING, "the finger lost contact; the object is gone from under it"
        )
    deviation = np.abs(np.convolve(forces - force, np.ones(_SMOOTHING) / _SMOOTHING, "same"))
    settled = _last(
        times,
        deviation > _NOISES * scatter / math.sqrt(_SMOOTHING) + _EARLY_RELAXATION * abs(force),
    )
    at_rest = max(spring.depth(abs(force) + _AT_REST) - spring.depth(abs(force)), _LEAST_MOVE)
    rested = _last(times, np.abs(heights - heights[-1]) > at_rest)
    lag = settled - rested
    if lag <= _ARM_LAG and mismatch:  # The finger may have crept on after the press that showed it.
        lag = _lag_of_press(times, heights, forces)
    if _ARM_LAG < lag < _CAUGHT_UP:
        return Trip(
            ReasonCode.WRENCH_DELAYED,
            f"the wrench lags the arm by about {lag:.1f} s; check its driver's queue and load",
        )
    unfelt = spring.force(spring.depth(force) + np.ptp(heights[times >= settled])) - force
    if mismatch and unfelt > _UNFELT_FORCE:
        return Trip(
            ReasonCode.WRENCH_STUCK,
            f"the wrench stays at {force:.1f} N at any depth; restart the sensor",
        )
    return trip


def drift_trip(rate: float) -> ForceTrip:
    """For a normal force that changes at this rate (N/s) with the arm still."""
    return ForceTrip(
        ReasonCode.WRENCH_DRIFT,
        f"the wrench drifts by {rate:+.2f} N/s with the arm still; check the sensor",
    )


def _lag_of_press(times: Array, heights: Array, forces: Array) -> float:
    """The delay at which the force is a function of the height, or 0 if none stands out."""
    recent = times > -_BEFORE
    misfits = []
    for lag in _LAGS:
        earlier = np.interp(times[recent] - lag, times, heights - heights[-1])
        powers = np.vander(earlier / max(np.ptp(earlier), _LEAST_MOVE), 4)
        fitted = powers @ np.linalg.lstsq(powers, forces[recent], rcond=None)[0]
        misfits.append(np.std(forces[recent] - fitted))
    return float(_LAGS[np.argmin(misfits)]) if min(misfits) < _CLEAR_FIT * misfits[0] else 0.0


def _last(times: Array, happens: np.ndarray) -> float:
    return float(times[happens].max(initial=-_BEFORE))
