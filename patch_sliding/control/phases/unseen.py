"""Carrying the object a short way while the hand hides it."""

import numpy as np

from ...planning.primitives.moves import TURN_LENGTH
from ..events import LegDone
from ..observation import Observation
from .base import Job, Wish
from .drag import FollowPath

_SPEED = 0.03  # m/s


class CarryUnseen(FollowPath):
    """Take the hand along the leg's own path, and lift to look.

    The finger is not unwound, since a light object takes up the wind-up as the finger lifts.
    """

    def __init__(self, job: Job, force: float, now: Observation) -> None:
        path = job.leg.hand_path - job.leg.hand_path[0] + (now.aim.x, now.aim.y, now.aim.heading)
        speed = min(job.limits.speed_scale * _SPEED, TURN_LENGTH * now.speeds.turn)
        steps = np.linalg.norm(np.diff(path, axis=0) * (1.0, 1.0, TURN_LENGTH), axis=1)
        super().__init__(job, force, np.append(0.0, np.cumsum(steps)), path, speed)

    def _next(self, now: Observation) -> Wish:
        return Wish(events=(LegDone(),))
