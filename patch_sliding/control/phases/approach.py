"""Coming down on the object, whose top may be known to a tenth of a millimetre or only to a few.

The finger creeps straight down. If it meets the envelope's floor before the object, it bobs: a
sensor that feels the tool's inertia then is alive, which lowers the floor for another creep.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ...reasons import ReasonCode
from ..envelope.gate import FLOOR_GAIN, OVERSHOOT
from ..envelope.witness import BOB_PROOF, BOB_RATE
from ..estimation.wander import ROUGH
from ..events import FoundInverted, Landed
from ..laws.point_to_point import closing_speed
from ..monitors.contact import check_stiffness
from ..monitors.free_finger import check_landing
from ..monitors.patience import Patience
from ..observation import Observation
from ..state import Phase, clamp
from ..trips import Doubt, ForceTrip
from .base import Job, State, Wish
from .exercise import Exercise
from .press import Touchdown, begin_pressing

TIGHTEN_THE_BOUND = (
    "use a soft finger such as the reference one, or measure object.height and finger.stiffness "
    "and state their tolerances"
)

# The finger sinks by these shares of its rated depth each second, on an unknown and on a known
# spring, and at these m/s at most.
_SINK_RATES, _SINK_SPEEDS = (0.4, 0.7), (0.005, 0.008)
_SEARCH_RESERVE = 1.5  # The search goes this many times as deep as the softest finger needs.
_KNOWN_GAP = 1 / 3  # This share of the approach gap is kept above the highest that the top can be.
_AT_BOTTOM, _BOTTOM_TIME = 5e-5, 0.25  # A creep ends within these m, and these s, of its end.
_FEELING_TIME = 0.1  # s after the arm's delay, by when a touch at the bottom has been read.
# The bob lasts for as long as a tool of these kg needs, if the arm gives half of its acceleration.
_LIGHTEST_TOOL, _BOB_TIMES = 0.08, (3.0, 30.0)
# A drift that could hide this share of the greatest force calls for a rest, of these s at most.
_DRIFT_SHARE, _LONGEST_REST = 0.35, 3.0


@dataclass(frozen=True)
class Landing:
    """One way down, to the hand's planar pose `target`."""

    target: tuple[float, float, float]
    top: float  #: The likeliest height of the object's top there.
    hover_height: float
    lowest_touch: float  #: Even on the lowest top, the finger should feel a touch by this height.
    bottom: float  #: The search ends here.
    speed: float

    @staticmethod
    def at(target: tuple[float, float, float], job: Job, now: Observation) -> Landing:
        setup, limits, spring, surface = job.setup, job.limits, now.known.spring, now.known.surface
        top, doubt = surface.height(*target[:2]), surface.height_doubt(*target[:2])
        hover = top + doubt + limits.approach_gap * _KNOWN_GAP
        if not surface.is_measured:
            hover = max(hover, top + limits.approach_gap)
        depth = spring.rated_depth if spring.is_measured else spring.rated_force / setup.stiffness
        share = max(now.reading.touch_force, now.wander / 2) / spring.rated_force
        touch = depth * (share if setup.is_plunger else math.sqrt(share))
        softest = (1 + setup.stiffness_tolerance) * touch
        search = max(min(limits.search_depth, _SEARCH_RESERVE * softest), touch)
        if job.order.calibrate and setup.is_plunger:  # A wrong sign shows only at some newtons.
            search = depth
        rate = min(limits.press_rate, _SINK_RATES[spring.is_measured])
        speed = min(rate * depth, _SINK_SPEEDS[spring.is_measured])
        return Landing(target, top, hover, top - doubt - touch, top - doubt - search, speed)

    @property
    def slack(self) -> float:
        """A stiff finger gains little by each proof, and must use all of it."""
        return min(_AT_BOTTOM, _BOTTOM_TIME * self.speed)

    @property
    def duration(self) -> float:
        """The seconds that the way down may take."""
        return (self.hover_height - self.bottom) / self.speed


class Approach(State):
    """What the states of the approach share."""

    phase = Phase.APPROACH

    def __init__(self, job: Job, landing: Landing) -> None:
        super().__init__(job)
        self.landing = landing
        self.time_allowed += 10 * landing.duration


class Land(Approach):
    """Creep down until the finger touches. A sensor that worked has felt nothing at `free_to`."""

    def __init__(
        self, job: Job, landing: Landing, now: Observation, free_to: float = math.inf
    ) -> None:
        super().__init__(job, landing)
        self._free_to, self._last_free = free_to, replace(now.press, height=now.hand.z)
        self._may_invert, self._lowest = job.order.calibrate, math.inf
        self._patience = Patience(now.arm_delay + _FEELING_TIME)

    def step(self, now: Observation) -> Wish:
        job, reading = self.job, now.reading
        if self._may_invert and reading.force < -2 * reading.touch_force - now.wander:
            self._may_invert = False
            return Wish(events=(FoundInverted(),))
        check_landing(now)
        if abs(reading.wrench[2]) < reading.touch_force:
            self._last_free = replace(now.press, height=now.hand.z)
        check_stiffness(now, job.setup, self._last_free)
        if reading.force > reading.touch_force:
            begin = Exercise if job.order.calibrate else begin_pressing
            touchdown = Touchdown(self._last_free, self._deeper)
            return Wish(then=begin(job, now, touchdown), events=(Landed(),))
        end = max(self.landing.bottom, now.room.floor)
        # A soft arm may hunt about the end, and never rest there.
        self._lowest = min(self._lowest, now.aim.z, now.hand.z)
        if self._patience.is_spent(self._lowest < end + self.landing.slack, now.dt):
            return Wish(then=self._deeper(now))
        speed = max(self.landing.speed, FLOOR_GAIN * (now.aim.z - self._free_to))
        return Wish((0.0, 0.0, closing_speed(end - now.aim.z, speed), 0.0))

    def _deeper(self, now: Observation) -> State:
        """Only a sensor that works can show that the object is missing."""
        is_unproven = self._free_to > self.landing.bottom + 2 * self.landing.slack
        if is_unproven and self.job.may_bob and not now.room.is_fixed:
            if now.wander < ROUGH:
                begin = Rest if _may_hide(_DRIFT_SHARE, now) else Bob
                return begin(self.job, self.landing, now)
            raise ForceTrip(
                ReasonCode.FORCE_BOUND,
                f"the wrench wanders by {now.wander:.1f} N in the air, so it cannot show that the "
                f"finger may go lower; {TIGHTEN_THE_BOUND}",
            )
        if self.job.order.calibrate:
            raise Doubt(
                ReasonCode.OBJECT_MISSING,
                f"no contact {1000 * (now.room.highest_top - now.aim.z):.0f} mm below the start; "
                "jog the fingertip nearer to the object, and check the force sensor",
            )
        raise Doubt(
            ReasonCode.OBJECT_MISSING,
            f"no contact {1000 * (self.landing.top - now.aim.z):.0f} mm below the object's top; "
            "check that it is there, object.height, the calibration, and the force sensor",
        )


class Rest(Approach):
    """Stand still, to show how little the sensor drifts. Without that, each bob would gain less."""

    def __init__(self, job: Job, landing: Landing, now: Observation) -> None:
        super().__init__(job, landing)
        self._began = now.time

    def step(self, now: Observation) -> Wish:
        if _may_hide(_DRIFT_SHARE / 2, now) and now.time - self._began < _LONGEST_REST:
            return Wish()
        if _may_hide(_DRIFT_SHARE, now):
            raise Doubt(
                ReasonCode.WRENCH_MISMATCH,
                "the wrench does not settle while the finger rests in the air; check the sensor",
            )
        return Wish(then=Bob(self.job, self.landing, now))


class Bob(Approach):
    """Go up and down above the end of a creep, until the sensor has felt the tool's inertia."""

    def __init__(self, job: Job, landing: Landing, now: Observation) -> None:
        super().__init__(job, landing)
        self._began, self._lowest, self._angle = now.time, now.aim.z, 0.0
        speed = min(job.limits.bob_speed, now.speeds.arm, job.limits.acceleration / BOB_RATE)
        self._amplitude = speed / BOB_RATE
        # The envelope would cut off a bob that came down to the floor at speed.
        in_flight = 1 - math.cos(min(BOB_RATE * now.arm_delay, math.pi))
        berth = math.hypot(1.0, BOB_RATE / FLOOR_GAIN) + OVERSHOOT * in_flight
        self._middle = now.aim.z + berth * self._amplitude
        inertia = _LIGHTEST_TOOL * speed * BOB_RATE / 2
        samples = 2 * BOB_PROOF * (2 * float(now.reading.noise[2]) / inertia) ** 2
        self._longest = clamp(2 * samples * now.dt, *_BOB_TIMES)

    def step(self, now: Observation) -> Wish:
        angle, self._angle = self._angle, (self._angle + BOB_RATE * now.dt) % math.tau
        if self._angle < angle and now.room.alive_at >= self._began - _FEELING_TIME:
            return Wish(then=Land(self.job, self.landing, now, self._lowest))
        if self._angle < angle and now.time - self._began > self._longest:
            raise ForceTrip(
                ReasonCode.WRENCH_STUCK,
                "the wrench shows neither a touch nor the tool's inertia as the finger bobs, so "
                "the finger may go no lower; check the sensor and sensor_rpy. If they are sound, "
                "measure object.height and finger.stiffness, and state their tolerances",
            )
        height = self._middle - self._amplitude * math.cos(angle)
        rise = self._amplitude * BOB_RATE * math.sin(angle) + FLOOR_GAIN * (height - now.aim.z)
        return Wish((0.0, 0.0, rise, 0.0))


def _may_hide(share: float, now: Observation) -> bool:
    """Whether a drift may be hiding more than this share of the greatest force."""
    return now.room.drift > share * now.room.greatest_force
