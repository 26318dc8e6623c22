"""How a rubber finger differs from the paper's rigid one, across its axis."""

import math
from dataclasses import dataclass

from .flaws import RATED_FORCE, RATED_FRICTION_FORCE

_LEAST_FORCE = 1.0  # N; below it the power law would give rubber a friction that it does not have


@dataclass(frozen=True)
class RubberFinger:
    """Each field is a key under ``finger``, and each default is the rigid finger's."""

    side_stiffness: float = math.inf  #: N/m
    torsion_stiffness: float = math.inf  #: N m/rad
    friction_exponent: float = 0.0  #: friction ∝ force^this, and is `finger.friction` at 5 N
    patch_exponent: float = 0.0  #: the patch's radius ∝ force^this, and is the given one at 15 N

    def friction_share(self, force: float) -> float:
        """The finger's friction at this force, over `finger.friction`."""
        return (max(force, _LEAST_FORCE) / RATED_FRICTION_FORCE) ** self.friction_exponent

    def patch_share(self, force: float) -> float:
        """The patch's size at this force, over the given one."""
        return (force / RATED_FORCE) ** self.patch_exponent
