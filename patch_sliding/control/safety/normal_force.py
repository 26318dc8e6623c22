"""Judging the normal force of a pressing finger against its limit, and against its depth."""

import math

from ...planning import ReasonCode
from ..estimation.press import PressEstimator, PressSample
from ..limits import Limits
from ..trips import ForceTrip

OVERLOAD = 1.12  #: The greatest reading, in multiples of the top of the force range.

_LEAST_SCALE = 5.0  # N. A tolerance for smaller forces would be within a sensor's noise.
_LEAST_TRAVEL = 0.002  # m. Over a shorter drag, no slope explains a surprise.
_STEEPEST_SLOPE = math.radians(2)  # A table that seems to slope by more is a sensor that jumped.


def force_tolerance(limits: Limits, scale: float) -> float:
    """By how much a reading may differ from what the depth says, for forces of this `scale`."""
    return limits.spring_tolerance * max(scale, _LEAST_SCALE) + limits.wrench_wander


class NormalForceGuard:
    """Its methods raise `ForceTrip`."""

    def __init__(self, press: PressEstimator, limits: Limits) -> None:
        self._press, self._limits = press, limits

    def is_surprised(self, sample: PressSample) -> bool:
        """Whether the force is a little off, so that a check must tell a slope from a drift."""
        press = self._press
        if sample.force > OVERLOAD * press.spring.rated_force + self._limits.wrench_wander:
            raise ForceTrip(
                ReasonCode.OVERLOAD,
                f"the wrench reads {sample.force:.1f} N, above the top of force_range",
            )
        offset = press.offset(sample)
        misfit = self._misfit(sample, press.surface.rise_doubt(*offset))
        if misfit > (1 if math.hypot(*offset) < _LEAST_TRAVEL else 2):
            raise self._mismatch(sample)
        return misfit > 1

    def check_proven(self, sample: PressSample) -> None:
        """Refuse a checked sample that no slope of the table explains."""
        travel = math.hypot(*self._press.offset(sample))
        if self._misfit(sample, _STEEPEST_SLOPE * travel) > 1:
            raise self._mismatch(sample)

    def _misfit(self, sample: PressSample, depth_doubt: float) -> float:
        """How far the force is from any that the depth allows, in multiples of the tolerance."""
        spring, trusted = self._press.spring, self._press.trusted
        depth = self._press.expected_depth(sample)
        least, most = spring.force(depth - depth_doubt), spring.force(depth + depth_doubt)
        if not spring.is_measured:  # The finger may be far softer than the guess.
            least, most = min(least, trusted.force), max(most, trusted.force)
        scale = max(spring.rated_force, 2 * sample.force, 2 * least)
        return max(least - sample.force, sample.force - most) / force_tolerance(self._limits, scale)

    def _mismatch(self, sample: PressSample) -> ForceTrip:
        expected = self._press.spring.force(self._press.expected_depth(sample))
        return ForceTrip(
            ReasonCode.WRENCH_MISMATCH,
            f"the wrench reads {sample.force:.1f} N at a depth where the finger's spring gives "
            f"{expected:.1f} N; check the sensor for drift and lag, and that the table is flat",
        )
