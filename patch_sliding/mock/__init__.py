"""The simulated rig, its faults, and a whole slide on it in one process."""

from .rehearsal import Rehearsal, Run, rehearse
from .rig import Rig

__all__ = ["Rehearsal", "Rig", "Run", "rehearse"]
