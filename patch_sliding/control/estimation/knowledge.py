"""What the touches so far have shown of the rig. It outlasts a slide."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ...scenario.setup import Setup
from ..limits import Limits
from ..state import RigEstimate
from .arm_response import ArmResponse
from .spring import Spring
from .surface import Surface


@dataclass(frozen=True)
class Give:
    """The finger's compliances. Zero stands for one that has not been measured."""

    sideways: float = 0.0  #: m/N
    torsion: float = 0.0  #: rad/(N m)


# A finger that gives less moves by less than the arm can resolve, so no figure is reported.
_LEAST_GIVE = Give(1 / 50_000, 1 / 20)


@dataclass(frozen=True, eq=False)
class Knowledge:
    """The finger along its axis and across it, and the object's top."""

    spring: Spring
    surface: Surface
    give: Give = Give()
    probed_at: float = 0.0  #: The greatest force at which the finger's give has been probed.
    last_top: float = 0.0  #: That of the previous object, while the finger may still be over it.

    @staticmethod
    def guess(setup: Setup, limits: Limits) -> Knowledge:
        """Before the first touch."""
        give = Give(1 / setup.rubber.side_stiffness, 1 / setup.rubber.torsion_stiffness)
        return Knowledge(Spring.guess(setup), Surface.guess(setup, limits), give)

    def reminded(self, earlier: RigEstimate | None) -> Knowledge:
        """With those of an earlier controller's findings on which no force bound rests.

        The top, the slope, the spring and the sideways give are measured anew, since the rig may
        have changed. Only the give in torsion is kept, which saves the probe before a first drag.
        """
        if earlier is None or not 0 < earlier.torsion_stiffness < math.inf:
            return self
        return replace(self, give=replace(self.give, torsion=1 / earlier.torsion_stiffness))

    def estimate(self, arm: ArmResponse) -> RigEstimate:
        """The figures for the user and the planner, with the arm's."""
        spring, give = self.spring, self.give
        is_fitted = spring.is_measured and not spring.is_stated
        height, slope_x, slope_y = (
            self.surface.mean.tolist() if self.surface.is_measured else (math.nan,) * 3
        )
        if not self.surface.knows_slope:
            slope_x = slope_y = math.nan
        return RigEstimate(
            height=height,
            slope=(slope_x, slope_y),
            stiffness=spring.secant if is_fitted else math.nan,
            exponent=spring.exponent if is_fitted else math.nan,
            side_stiffness=1 / give.sideways if give.sideways > _LEAST_GIVE.sideways else math.nan,
            torsion_stiffness=1 / give.torsion if give.torsion > _LEAST_GIVE.torsion else math.nan,
            arm_delay=arm.delay_steps * arm.period if arm.knows_delay else math.nan,
            linear_clamp=arm.linear.clamp if math.isfinite(arm.linear.clamp) else math.nan,
            angular_clamp=arm.angular.clamp if math.isfinite(arm.angular.clamp) else math.nan,
            arm_gain=float(arm.gains[1, 1]) if arm.knows_delay else math.nan,
        )
