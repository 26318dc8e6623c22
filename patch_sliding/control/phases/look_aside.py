"""Moving the lifted hand out of the camera's way."""

import contextlib
import math

import numpy as np

from ...planning import ReasonCode
from ..envelope.keep_in import KeepIn
from ..inputs import Needs
from ..laws.flight import Flight
from ..laws.point_to_point import with_same_wrist
from ..limits import Limits
from ..monitors.free_finger import BumpMonitor
from ..observation import Observation
from ..state import HandState, Phase, PoseNoise
from ..trips import Trip
from .base import Job, State, Wish
from .measure import MeasureLifted

_USUAL_DISTANCE = 0.12  # m
_ONE_CAMERA_PERIOD = 1 / 60  # s. A slower tracker is taken for one camera, which a hand can block.
_TURNS = np.radians([0, 90, 180, 270])  # The spots lie at these angles from the first one.
_BERTH = 0.01  # m that a spot keeps from the walls of the keep-in box
_SEEN_TIME = 0.4  # s for which the object must be seen. The hand goes on meanwhile, for a margin.


def look_distance(limits: Limits, noise: PoseNoise) -> float:
    """How far the hand may move aside, or 0 if a lost object is not to be looked for."""
    if limits.look_aside is not None:
        return limits.look_aside
    return _USUAL_DISTANCE if noise.period > _ONE_CAMERA_PERIOD else 0.0


class LookAside(State):
    """Visit spots around the hand until the object is seen, starting away from the object."""

    phase, is_airborne = Phase.MOVE, True

    def __init__(self, job: Job, now: Observation) -> None:
        super().__init__(job)
        here = np.array([now.aim.x, now.aim.y])
        dx, dy = here - now.object_pose[:2]
        angles = math.atan2(dy, dx) + _TURNS
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        spots = here + look_distance(job.limits, now.pose_noise) * directions
        self._spots = [
            spot
            for spot in spots.tolist()
            if job.reach.margin(spot) > 0 and not KeepIn(job.limits).outside(spot, _BERTH)
        ]
        self._flight: Flight | None = None
        self._monitor, self._seen_for = BumpMonitor(), 0.0

    def needs(self, now: Observation) -> Needs:
        return Needs.WRENCH

    def step(self, now: Observation) -> Wish:
        self._monitor.check(now)
        self._seen_for = self._seen_for + now.dt if now.sees_object else 0.0
        if self._seen_for > _SEEN_TIME:
            return Wish(then=MeasureLifted(self.job, now.time - _SEEN_TIME))
        if self._flight and (velocity := self._flight.step(now)):
            return Wish(velocity)
        if not now.sees_object:
            self._flight = self._next_flight(now.aim)
        return Wish()

    def _next_flight(self, aim: HandState) -> Flight:
        job = self.job
        while self._spots:
            target = with_same_wrist(aim, self._spots.pop(0), job.reach)
            with contextlib.suppress(Trip):  # An obstacle is in the way to this spot.
                return Flight(job.transit, aim, [], target, job.limits.clearance)
        raise Trip(
            ReasonCode.POSE_LOST,
            "the object is not seen, wherever the hand moves aside to; "
            "check that the cameras see it and that the tracker runs",
        )
