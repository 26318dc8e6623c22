"""The paper's law: press harder to slow the object's turn."""

import math
from dataclasses import dataclass

from ...scenario.setup import Setup
from ..state import clamp


@dataclass
class ForceLaw:
    """``f = f_0 - K sat(e) - I``, where ``e = sense (reference - angle)`` is how far the turn lags.

    ``f_0`` is the paper's upper force f_U or, with feedforward, the force at which the model turns
    at the reference's rate. The saturation keeps ``f`` between a lower force, which avoids
    slipping, and a ceiling. The integral ``I`` stands still while it would drive ``f`` further into
    saturation.
    """

    gain: float  #: K, in N/rad
    integral_gain: float = 0.0  #: in N/(rad s)
    use_feedforward: bool = False
    integral: float = 0.0

    @staticmethod
    def of(setup: Setup) -> "ForceLaw":
        """The law with the scenario's settings."""
        control, (low, high) = setup.control, setup.force_range
        gain = control.gain or (high - low) / math.radians(1.0)
        return ForceLaw(
            gain,
            gain if control.integral_gain is None else control.integral_gain,
            control.feedforward,
        )

    def force(
        self,
        lag: float,
        dt: float,
        *,
        upper: float,
        feedforward: float,
        limits: tuple[float, float],
    ) -> float:
        """The normal force for one step of `dt`, within `limits`."""
        wanted = (feedforward if self.use_feedforward else upper) - self.gain * lag - self.integral
        force = clamp(wanted, *limits)
        if (wanted - force) * lag >= 0:
            self.integral += self.integral_gain * lag * dt
        return force
