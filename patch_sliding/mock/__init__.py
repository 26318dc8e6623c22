"""The simulated rig, its faults, and a whole slide on it in one process."""

from .rehearsal import Rehearsal, rehearse

__all__ = ["Rehearsal", "rehearse"]
