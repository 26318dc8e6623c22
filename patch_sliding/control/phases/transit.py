"""From the travel height to hovering over the place to press on, with a tared sensor."""

import math

import numpy as np

from ...mechanics import compose, relative_pose
from ...mechanics.arrays import Array
from ...planning import ReasonCode
from ..envelope.depth import Floor
from ..estimation.wander import ROUGH
from ..events import Tared
from ..inputs import Needs, is_jump
from ..laws.exercise import EXERCISE_RADIUS
from ..laws.flight import Flight
from ..laws.point_to_point import closing_speed, is_near, toward_pose
from ..monitors.free_finger import BumpMonitor
from ..observation import Observation
from ..state import Phase
from ..trips import Collision, Doubt, Trip
from .approach import TIGHTEN_THE_BOUND, Land, Landing
from .base import Job, State, Wish

_STRAY_DISTANCE = 0.004  # m by which the object may be off the start of its leg.
_HOVER_SLACK = 0.0001  # m from the hover height, at which the tare may begin.
_ON_PLACE = (0.0003, 0.01)  # The same, in m and rad from the place.
_UPRIGHT = 0.002  # The same, in rad of the finger's tilt.
_OVER_PLACE = (0.002, 0.1)  # Only within these m and rad does the finger go where a top may be.
_BLIND_DESCENT = 8.0  # It descends to an untouched top at this many times the speed of its creep.
_SETTLE_TIME, _TARE_TIME, _TARE_TIMEOUT = 0.03, 0.2, 3.0  # s
_LEAST_SAMPLES = 8
_TARE_NOISES = 1.5  # The halves of a steady tare may differ by this many times a sample's noise.


def descend_blindly(job: Job, now: Observation) -> State:
    """The first state of a calibration, which comes down right where the finger is."""
    if job.reach.margin((now.aim.x, now.aim.y)) < EXERCISE_RADIUS:
        raise Trip(
            ReasonCode.REACH,
            f"the finger needs {100 * EXERCISE_RADIUS:.0f} cm of the arm's reach on every side; "
            "move the object toward its middle",
        )
    return Descend(job, _landing((now.aim.x, now.aim.y, now.aim.heading), job, now), now)


def _landing(target: tuple[float, float, float], job: Job, now: Observation) -> Landing:
    """Without a bob, the floor that the scenario alone gives must lie under the lowest top."""
    landing = Landing.at(target, job, now)
    short = Floor(job.setup, job.limits).height(*target[:2]) - landing.lowest_touch
    if short > 0 and (job.limits.wrench_wander >= ROUGH or not job.may_bob):
        why = "a wrench that wanders" if job.may_bob else "prove_sensor off"
        raise Trip(
            ReasonCode.FORCE_BOUND,
            f"with {why}, the force bound may stop the finger {1000 * short:.1f} mm "
            f"short of the object; {TIGHTEN_THE_BOUND}",
        )
    return landing


class MoveToPlace(State):
    """Fly to over the place at which the job's leg begins."""

    phase, is_airborne = Phase.MOVE, True

    def __init__(self, job: Job, now: Observation) -> None:
        super().__init__(job)
        leg, object_pose = job.leg, now.sightings.recent()
        if is_jump(object_pose, leg.object_path[0], job.limits.pose_jump + _STRAY_DISTANCE):
            raise Trip(
                ReasonCode.POSE_JUMP,
                "the object's pose jumped away from where the plan starts; was it moved?",
            )
        place = relative_pose(leg.object_path[0], leg.hand_path[0])
        x, y, heading = compose(object_pose, place).tolist()
        self._landing = _landing((x, y, heading), job, now)
        self._flight = Flight(
            job.transit, now.aim, leg.detour.tolist(), self._landing.target, job.limits.clearance
        )
        self._monitor, self._needs = BumpMonitor(), Needs.TRACKER

    def needs(self, now: Observation) -> Needs:
        return self._needs

    def go_on_unseen(self) -> None:
        """Finish the flight although the hand hides the object on its way."""
        self._needs = Needs.WRENCH

    def step(self, now: Observation) -> Wish:
        job = self.job
        self._monitor.check(now)
        if (velocity := self._flight.step(now)) is None:
            velocity = toward_pose(now.aim, self._landing.target, job.reach, now.speeds)
            return Wish(velocity, Descend(job, self._landing, now))
        # On a clear table, the finger comes down to its travel height on the way.
        gap, (vx, vy, vz, omega) = job.travel_height(now) - now.aim.z, velocity
        if gap > 0 or not job.checker.obstacles:
            vz += closing_speed(gap, now.speeds.travel, now.speeds.braking)
        return Wish((vx, vy, vz, omega))


class Descend(State):
    """Come down to the hover height, or to the floor if that is higher, as over another object."""

    phase, is_airborne = Phase.DESCEND, True

    def __init__(self, job: Job, landing: Landing, now: Observation) -> None:
        super().__init__(job)
        self._landing, self._monitor = landing, BumpMonitor()
        self._free_force = float(now.reading.smoothed[2])
        self.time_allowed += 2 * landing.duration

    def step(self, now: Observation) -> Wish:
        job, landing, aim = self.job, self._landing, now.aim
        self._monitor.check(now)
        speed, height = job.limits.travel_speed, landing.hover_height
        if aim.z < job.setup.height + job.limits.clearance and not now.known.surface.is_current:
            speed = min(speed, _BLIND_DESCENT * landing.speed)
        if not is_near(aim, landing.target, *_OVER_PLACE):
            height = max(height, now.room.highest_top + _OVER_PLACE[0] / 2)
        vx, vy, _, omega = toward_pose(aim, landing.target, job.reach, now.speeds)
        velocity = vx, vy, closing_speed(height - aim.z, speed, now.speeds.braking), omega
        hovers = (
            is_near(aim, landing.target, *_ON_PLACE)
            and math.hypot(*now.hand.tilt) < _UPRIGHT
            and abs(aim.z - max(landing.hover_height, now.room.floor)) < _HOVER_SLACK
        )
        return Wish(velocity, Tare(job, landing, self._free_force) if hovers else None)


class Tare(State):
    """Hover until the wrench is steady. `free_force` is the untared reading from well above."""

    phase = Phase.TARE

    def __init__(self, job: Job, landing: Landing, free_force: float) -> None:
        super().__init__(job)
        self._landing, self._free_force, self._elapsed = landing, free_force, 0.0
        self._samples: list[Array] = []

    def step(self, now: Observation) -> Wish:
        self._elapsed += now.dt
        if self._elapsed > _SETTLE_TIME:
            self._samples.append(now.reading.raw)
        if len(self._samples) < max(_TARE_TIME / now.dt, _LEAST_SAMPLES):
            return Wish()
        samples, self._samples = np.array(self._samples), []
        forces, half = samples[:, 2], len(samples) // 2
        slack = max(now.reading.touch_force / 2, _TARE_NOISES * float(np.diff(forces).std()))
        if forces.mean() - self._free_force > 2 * slack + now.wander:
            raise Collision(
                f"the finger bears {forces.mean() - self._free_force:.1f} N more where it should "
                "hover than it did above; check object.height",
                now.hand,
            )
        if abs(forces[:half].mean() - forces[half:].mean()) < slack:
            return Wish(then=Land(self.job, self._landing, now), events=(Tared(samples),))
        if self._elapsed > _TARE_TIMEOUT:
            raise Doubt(
                ReasonCode.WRENCH_MISMATCH,
                "the wrench does not settle with the finger in the air; check the sensor",
            )
        return Wish()
