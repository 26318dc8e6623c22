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


@dataclass(frozen=True)
class _WeakPatch(DiscPatch):
    """It needs the room of its whole radius, and gives only a share of that radius's torque."""

    share: float = 1.0

    def torsion_radius(self, force: Number) -> Number:
        return self.share * super().torsion_radius(force)


def as_measured(setup: Setup, rig: RigEstimate) -> Setup:
    """The scenario with the sizes of the support and of the patch that the drags have shown."""
    slider, finger = setup.slider, setup.finger
    if math.isfinite(rig.support_radius):
        scale = clamp(rig.support_radius / slider.torsion_radius, *_SUPPORT_SCALES)
        slider = replace(slider, support_scale=scale * slider.support_scale)
    if math.isfinite(rig.patch_radius):
        top = setup.force_range[1]
        scale = clamp(rig.patch_radius / float(finger.patch.torsion_radius(top)), *_PATCH_SCALES)
        finger = replace(finger, patch=_WeakPatch(float(finger.patch.outer_radius(top)), scale))
    return replace(setup, object_section=slider, finger_section=finger)
