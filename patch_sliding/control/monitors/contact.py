"""Judging the normal force of a pressing finger against its limit, and against its depth."""

import math

from ...reasons import ReasonCode
from ...scenario.setup import Setup
from ..envelope.depth import FORCE_BOUND
from ..limits import Limits
from ..observation import Observation, PressSample
from ..trips import Collision, Doubt, ForceTrip
from .patience import Patience

_LEAST_SCALE = 5.0  # N. A tolerance for smaller forces would be within a sensor's noise.
_STEEPEST_SLOPE = math.radians(2)  # A table that seems to slope by more is a sensor that is wrong.
_PATIENCE = 0.25  # s
_STIFFER = 1.5  # A finger is too stiff once it seems this many times the stiffest that is allowed.


def force_tolerance(limits: Limits, now: Observation, scale: float) -> float:
    """By how much a reading may differ from what the depth says, for forces of this `scale`."""
    return limits.spring_tolerance * max(scale, _LEAST_SCALE) + now.wander


def misfit(now: Observation, limits: Limits, slope: float | None = None) -> float:
    """How far the force is from any that the depth allows, in multiples of the tolerance."""
    (least, most), force = _expected(now, slope), now.reading.force
    scale = max(now.known.spring.rated_force, 2 * force, 2 * least)
    return max(least - force, force - most) / force_tolerance(limits, now, scale)


def _expected(now: Observation, slope: float | None = None) -> tuple[float, float]:
    """The least and the greatest force at the measured depth.

    The table may have this `slope`, or else any that has not been ruled out.
    """
    trusted, spring, surface = now.trusted or now.press, now.known.spring, now.known.surface
    offset = now.aim.x - trusted.x, now.aim.y - trusted.y
    doubt = surface.rise_doubt(*offset) if slope is None else slope * math.hypot(*offset)
    depth = spring.depth(trusted.force) + trusted.height - now.reading.height
    depth += surface.rise(*offset)
    least, most = spring.force(depth - doubt), spring.force(depth + doubt)
    if not spring.is_measured:  # The finger may be far softer than the guess.
        return min(least, trusted.force), max(most, trusted.force)
    return least, most


class ContactMonitor:
    """Call `check` once a step while the finger presses. It raises `ForceTrip`."""

    def __init__(self) -> None:
        self._misfits, self._overloads = Patience(_PATIENCE), Patience(_PATIENCE)
        self._lost = Patience(_PATIENCE)

    def check(self, now: Observation, limits: Limits) -> None:
        force, touch = now.reading.force, now.reading.touch_force
        bound = FORCE_BOUND * now.known.spring.rated_force + max(now.wander, now.room.load_doubt)
        read = float(now.reading.smoothed[2] - now.reading.bias[2])
        if self._overloads.is_spent(read > bound, now.dt):
            raise ForceTrip(
                ReasonCode.OVERLOAD, f"the wrench reads {read:.1f} N, above the top of force_range"
            )
        has_vanished = force < touch / 2 - now.wander and _expected(now)[0] > 3 * touch
        is_wrong = misfit(now, limits, _STEEPEST_SLOPE) > 1 or misfit(now, limits) > 2
        is_spent = self._lost.is_spent(has_vanished, now.dt)
        is_spent |= self._misfits.is_spent(is_wrong, now.dt)
        if is_spent and read <= bound:  # An overload is no mere doubt.
            raise Doubt(
                ReasonCode.WRENCH_MISMATCH,
                f"the wrench reads {force:.1f} N, which the finger's depth does not explain; "
                "check the sensor, the object, and that the table is flat",
            )


def check_stiffness(now: Observation, setup: Setup, last_free: PressSample) -> None:
    """Trip at once if the force has grown faster since `last_free` than the scenario allows.

    The floor assumes the stated stiffness, so this is the one monitor that must not wait.
    """
    depth, force = max(last_free.height - now.hand.z, 0.0), float(now.reading.wrench[2])
    allowed = _STIFFER * setup.stiffest * depth
    if force > allowed + now.reading.bump_force + now.wander:
        raise Collision(
            f"the force rose to {force:.0f} N within {1000 * depth:.2f} mm, so the finger is far "
            f"stiffer than the {setup.stiffness / 1000:g} N/mm of finger.stiffness; "
            "correct that, or use a finger that gives",
            now.hand,
            slack_at=(now.aim.x, now.aim.y, now.aim.heading),
            code=ReasonCode.FINGER_STIFF,
        )
