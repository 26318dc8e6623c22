"""Naming the cause of a force that disagreed with the depth, from what the sensor reads once the arm is still."""

import math

import numpy as np

from ..mechanics.arrays import Array
from ..planning.reasons import ReasonCode
from .sensor import Sensor
from .state import ForceTrip, Trip

WATCH_TIME = 1.4  #: s for which the sensor is watched after a `ForceTrip`

_LAGS = np.arange(0.2, 0.75, 0.05)  # s
_BEFORE = 1.0  # s before the stop that show whether the reading followed the finger
_LEAST_DRIFT, _GREATEST_SCATTER = 0.12, 0.2  # N/s, and N about its line
_FASTEST_RELAXATION = 0.03  # share of the force that a rubber finger still loses each second, by then
_LEAST_SAMPLES = 8


def diagnose(trip: ForceTrip, sensor: Sensor, stopped: float, flipped: bool) -> Trip:
    """The cause of `trip`, or `trip` itself if the readings show none."""
    if flipped:
        return Trip(ReasonCode.WRENCH_INVERTED, "the wrench changed its sign; check the sensor and its driver")
    times, heights, forces = np.array(sensor.history).T
    forces -= sensor.bias[2]
    late = times >= stopped + WATCH_TIME / 2
    if late.sum() < _LEAST_SAMPLES:
        return trip
    (rate, _), spread, *_ = np.polyfit(times[late] - stopped, forces[late], 1, full=True)
    scatter = math.sqrt(spread.sum() / late.sum())
    if (lag := _lag(times, heights, forces, times >= stopped - _BEFORE, scatter)) is not None:
        return Trip(
            ReasonCode.WRENCH_DELAYED, f"the wrench lags the arm by {lag:.2f} s; check its driver's queue and load"
        )
    rate_error = scatter / math.sqrt(late.sum()) / float(np.std(times[late]))
    healthy = max(_LEAST_DRIFT, 3 * rate_error, _FASTEST_RELAXATION * float(forces[late].mean()) if rate < 0 else 0.0)
    if abs(rate) > min(healthy, 0.4) and scatter < _GREATEST_SCATTER:
        return drift_trip(rate)
    if trip.code == ReasonCode.WRENCH_MISMATCH and abs(forces[late].mean()) < 0.75 * sensor.touch_force:
        return Trip(ReasonCode.OBJECT_MISSING, "the finger lost contact; the object is gone from under it")
    return trip


def drift_trip(rate: float) -> ForceTrip:
    """For a normal force that changes at this rate (N/s) with the arm still."""
    return ForceTrip(
        ReasonCode.WRENCH_DRIFT, f"the wrench drifts by {rate:+.2f} N/s with the arm still; check the sensor"
    )


def _lag(times: Array, heights: Array, forces: Array, recent: Array, scatter: float) -> float | None:
    """The lag with which a rising function of the depth explains the readings, if that is far better than none."""

    def misfit(lag: float) -> float:
        depths = -np.interp(times[recent] - lag, times, heights)
        ranked = forces[recent][np.argsort(depths, kind="stable")]
        return float(np.std(ranked - np.sort(ranked)))

    misfits = [misfit(lag) for lag in _LAGS]
    prompt, best = misfit(0.0), int(np.argmin(misfits))
    steady_change = np.std(forces[recent] - np.polyval(np.polyfit(times[recent], forces[recent], 1), times[recent]))
    explains = misfits[best] < 0.5 * prompt and steady_change > 1.5 * scatter
    return float(_LAGS[best]) if explains else None
