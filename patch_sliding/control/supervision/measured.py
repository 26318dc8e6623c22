"""The scenario that the next plan is made for: the user's, corrected by what the drags
have shown.
"""

import math
from dataclasses import dataclass, replace

from ...mechanics import DiscPatch
from ...mechanics.arrays import Number
from ...scenario.setup import Setup
from ..state import RigEstimate, clamp

# A measurement may change the scenario's sizes by factors within these ranges.
_SUPPORT_SCALES, _PATCH_SCALES = (0.5, 2.0), (0.4, 1.0)
_AFTER_A_SPIN = 0.65  # The patch is taken to give this share of the torque that it failed to give.


@dataclass(frozen=True)
class _WeakPatch(DiscPatch):
    """It needs the room of its whole radius, and gives only a share of that radius's torque."""

    share: float = 1.0

    def torsion_radius(self, force: Number) -> Number:
        return self.share * super().torsion_radius(force)


def as_measured(setup: Setup, rig: RigEstimate, spins: int) -> Setup:
    """The scenario with the sizes of the support and of the patch that the drags have shown.

    The finger has spun on the object on `spins` carries, which is all that a rough wrench shows.
    """
    slider, finger = setup.slider, setup.finger
    if math.isfinite(rig.support_radius):
        scale = clamp(rig.support_radius / slider.torsion_radius, *_SUPPORT_SCALES)
        slider = replace(slider, support_scale=scale * slider.support_scale)
    if spins or math.isfinite(rig.patch_radius):
        top = setup.force_range[1]
        share = rig.patch_radius / float(finger.patch.torsion_radius(top))
        scale = clamp(share if math.isfinite(share) else _AFTER_A_SPIN**spins, *_PATCH_SCALES)
        finger = replace(finger, patch=_WeakPatch(float(finger.patch.outer_radius(top)), scale))
    return replace(setup, object_section=slider, finger_section=finger)
