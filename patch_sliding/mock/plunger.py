"""A finger along its axis that is a linear spring in a guide."""

from ..scenario.setup import Setup
from ..scenario.truth import FingerFlaws

FRAME_STIFFNESS = 50_000.0  #: N/m, of the pad and the printed parts, which is left at either stop
#: The reference finger's carriage bears over this length, and the pad is this far beyond, in m.
BEARING, OVERHANG = 0.03, 0.049


def guide_friction(flaws: FingerFlaws, side_load: float) -> float:
    """The dry friction along the guide, in N.

    The bearing's two ends carry the side load's moment, and so 1 + 2 overhang / length of the load.
    """
    return flaws.guide_drag + flaws.guide_friction * (1 + 2 * OVERHANG / BEARING) * side_load


class Plunger:
    """It stays where it is until the force overcomes the spring and the guide's friction."""

    def __init__(self, truth: Setup, flaws: FingerFlaws) -> None:
        self._truth, self._flaws = truth, flaws
        self._travel = 0.0

    def force(self, depth: float, dt: float, side_load: float) -> float:
        """The force at this depth. A negative depth is a gap."""
        truth = self._truth
        friction = guide_friction(self._flaws, side_load)
        both = FRAME_STIFFNESS + truth.stiffness
        balanced = (FRAME_STIFFNESS * depth - truth.preload) / both
        held = min(max(self._travel, balanced - friction / both), balanced + friction / both)
        self._travel = min(max(held, 0.0), truth.stroke)
        return FRAME_STIFFNESS * max(depth - self._travel, 0.0)
