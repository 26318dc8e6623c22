"""Working out why a force was wrong, from the record of it, for a slide's result and `analyze`.

Each finding is something that the record shows with the arm still. If none stands out, the reason
stays what the controller saw.
"""

import math

import numpy as np

from ...mechanics.arrays import Array
from ...reasons import Reason, ReasonCode
from ..envelope.witness import LONGEST_LAG
from ..state import ForceRecord

_CAUGHT_UP = 0.8  # s after the stop, by when even a late sensor shows the arm at rest.
_LEAST_SAMPLES = 8
_LEAST_DRIFT = 0.25  # N/s
_RELAXATION = 0.033  # A rubber finger may still lose this share of its force each second.
_NOISES = 5.0  # Two readings differ if they are this many standard deviations apart.
_UNFELT_FORCE = 1.0  # N that a flat reading must have missed to count as stuck.
_ARM_LAG = 0.15  # s by which a sound sensor may trail the arm's reported state.
_LAGS = np.arange(0.0, _CAUGHT_UP, 0.05)
_CLEAR_FIT = 0.3  # A lag stands out if it leaves this share of the misfit without one.
_LEAST_MOVE = 1e-4  # m


def diagnose(seen: Reason, record: ForceRecord | None) -> Reason:
    """The cause of what the controller has `seen`, or that itself."""
    if record is None or (late := record.times >= _CAUGHT_UP).sum() < _LEAST_SAMPLES:
        return seen
    times, heights, forces = record.times, record.heights, record.forces
    line = np.polyfit(times[late], forces[late], 1)
    rate, force = float(line[0]), float(forces[late].mean())
    noise = float(np.std(forces[late] - np.polyval(line, times[late])))
    rate_error = noise / math.sqrt(late.sum()) / float(np.std(times[late]))
    crept = record.stiffness * float(np.ptp(heights[late])) / float(np.ptp(times[late]))

    relaxed = _RELAXATION * force if rate < 0 else 0.0
    if abs(rate) > max(_LEAST_DRIFT, _NOISES * rate_error, 2 * crept, relaxed + 2 * rate_error):
        return Reason(
            ReasonCode.WRENCH_DRIFT,
            f"the wrench changes by {rate:+.2f} N/s with the arm still; check the sensor",
        )
    if (lag := _lag(times, heights, forces, noise)) > _ARM_LAG:
        return Reason(
            ReasonCode.WRENCH_DELAYED,
            f"the wrench lags the arm by about {lag:.1f} s; check its driver's queue and load",
        )
    differs = np.abs(forces - force) > _NOISES * noise + 1e-9
    flat = times > times[differs].max(initial=-math.inf)
    if not record.stiffness or seen.code != ReasonCode.WRENCH_MISMATCH:
        return seen
    if force < -_UNFELT_FORCE - _NOISES * noise:
        return Reason(
            ReasonCode.WRENCH_INVERTED,
            f"the pressing finger reads a pull of {-force:.1f} N; check the sensor and its driver",
        )
    if abs(force) < _NOISES * noise / math.sqrt(_LEAST_SAMPLES) + _UNFELT_FORCE / 4:
        # The force also goes if the finger has risen, and a late sensor shows that later.
        felt_at = np.interp(times[~flat].max(initial=0.0) - LONGEST_LAG, times, heights)
        if heights[-1] > felt_at + 2 * _LEAST_MOVE:
            return seen
        return Reason(
            ReasonCode.OBJECT_MISSING,
            "the force under the pressing finger has gone; check that the object is still there",
        )
    if record.stiffness * np.ptp(heights[flat]) > _UNFELT_FORCE + _NOISES * noise:
        return Reason(
            ReasonCode.WRENCH_STUCK,
            f"the wrench stays at {force:.1f} N while the finger's depth changes; check the sensor",
        )
    return seen


def shows_faulty_sensor(doubt: Reason, record: ForceRecord | None) -> bool:
    """Whether the record of a doubt shows that trying again is pointless."""
    return diagnose(doubt, record).code not in (doubt.code, ReasonCode.OBJECT_MISSING)


def _lag(times: Array, heights: Array, forces: Array, noise: float) -> float:
    """The delay at which the force is a function of the height, or 0 if none stands out.

    The force must grow as the finger sinks, and the fit must leave little but the noise.
    """
    known, misfits = times > times[0] + _LAGS[-1], []
    for lag in _LAGS:
        earlier = np.interp(times[known] - lag, times, heights - heights[-1])
        powers = np.vander(earlier / max(np.ptp(earlier), _LEAST_MOVE), 4)
        fitted = powers @ np.linalg.lstsq(powers, forces[known], rcond=None)[0]
        is_spring = (fitted - fitted.mean()) @ earlier < 0
        misfits.append(np.std(forces[known] - fitted) if is_spring else np.std(forces[known]))
    best = int(np.argmin(misfits))
    is_clear = misfits[best] < _CLEAR_FIT * misfits[0] and misfits[0] > 2 * noise
    return float(_LAGS[best]) if is_clear and best < len(_LAGS) - 1 else 0.0
