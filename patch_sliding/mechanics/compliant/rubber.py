"""How a rubber finger differs from the paper's rigid one, across its axis."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Number

RATED_FORCE = 15.0  #: A finger that is no linear spring has its stiffness and its patch at these N.
RATED_FRICTION_FORCE = 5.0  #: It has its friction at these N.

_LEAST_FORCE = 1.0  # Under these N, the power law would give a friction that rubber does not have.


@dataclass(frozen=True)
class RubberFinger:
    """Each field is a key under ``finger``, and each default is the rigid finger's."""

    side_stiffness: float = math.inf  #: N/m
    torsion_stiffness: float = math.inf  #: N m/rad
    friction_exponent: float = 0.0  #: friction ∝ force^this, and is `finger.friction` at 5 N
    patch_exponent: float = 0.0  #: the patch's radius ∝ force^this, and is the given one at 15 N
    side_creep: float = 0.0  #: m/s for each N, at which the patch gives way while it grips
    torsion_creep: float = 0.0  #: rad/s for each N m, at 15 N; it goes with the patch's area

    def friction_share(self, force: Number) -> Number:
        """The finger's friction at this force, over `finger.friction`."""
        return (np.maximum(force, _LEAST_FORCE) / RATED_FRICTION_FORCE) ** self.friction_exponent

    def patch_share(self, force: Number) -> Number:
        """The patch's size at this force, over the given one."""
        return (force / RATED_FORCE) ** self.patch_exponent
