"""A fingertip that is caught fast where it is, and holds the object there with it."""

import numpy as np

from ..mechanics import transform_points
from ..mechanics.arrays import Array
from ..scenario import Scenario

_TORSION_STIFFNESS = 1.0  # N m/rad, in place of an infinite one


class Snag:
    """The finger is a spring from the hand to that place, until it lifts.

    One that the scenario leaves rigid is as stiff sideways as along its axis.
    """

    def __init__(self, truth: Scenario, hand_pose: Array, wrench: Array) -> None:
        flaws = truth.mock.finger_flaws
        springs = np.array([flaws.side_stiffness, flaws.side_stiffness, flaws.torsion_stiffness])
        instead = (truth.setup.stiffness, truth.setup.stiffness, _TORSION_STIFFNESS)
        self._stiffness = np.where(np.isfinite(springs), springs, instead)
        pull = transform_points((0.0, 0.0, hand_pose[2]), wrench[:2])
        self._slack_at = hand_pose + np.append(pull, wrench[5]) / self._stiffness

    def wrench(self, hand_pose: Array) -> tuple[float, float, float]:
        """(fx, fy, mz) on the hand, in its frame."""
        load = self._stiffness * (self._slack_at - hand_pose)
        fx, fy = transform_points((0.0, 0.0, -hand_pose[2]), load[:2]).tolist()
        return fx, fy, float(load[2])
