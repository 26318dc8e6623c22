"""The normal force during one touch: regulating it, learning the finger and the table from it, and
bounding it.

The bound does not trust the sensor. It is a *floor*, a height that the fingertip never goes below.
Only a reading that has been proven can lower it: one that rose as the finger sank, or one that
passed a `SensorCheck`. As the finger drags away from where that was, the floor rises by all that
the table might. When it gets in the way, the sensor is checked.
"""

import math
from collections import deque
from dataclasses import dataclass

from ..planning.reasons import ReasonCode
from .limits import Limits
from .sensor import Sensor
from .sensor_check import SensorCheck
from .spring import Spring
from .state import ForceTrip, HandState, clamp
from .surface import Surface
from .travel import closing_speed

#: of the top of the range, at the floor. The rest, up to 1.25, is for hysteresis and the arm.
FLOOR_FORCE = 1.16
LONGEST_LAG = 0.55  #: s by which the wrench may trail the truth without breaking the bound

# N/s that a reading is taken to have drifted, while the finger is first pressed
_FASTEST_DRIFT = 0.5
_FIRST_AGE = 1.0  # s of such drift that the approach cannot have noticed
_HIDDEN_DRIFT = 0.1  # share of the top of the range that may pass the checks of one touch
_DRIFT_RANGE = (0.08, 0.3)  # N/s that a check lets through; less makes it longer
_OVERLOAD = 1.12  # of the top of the range
_FORCE_GAIN = 9.0  # 1/s; more follows the force law closer, and passes on more noise
# N and share of the target, within which the force has come to it
_NEAR_FORCE, _NEAR_SHARE = 0.1, 0.03
_LOOK_AHEAD = 0.1  # s over which the force's rise is limited
_GREATEST_SINK, _GREATEST_RISE = 0.008, 0.015  # m/s
# of the top of the range and of the noise, between two points of the spring
_POINT_SPACING, _POINT_NOISES = 0.02, 6.0
# share and m; a rubber finger's depth for one force varies so much
_DEPTH_ERROR, _LEAST_DEPTH_ERROR = 0.04, 2e-5
_LEAST_SCALE = 5.0  # N; a tolerance for less would be within a sensor's noise
_PATIENCE = 0.3  # s on the floor before a check
_LEAST_TRAVEL = 0.002  # m; over less, no slope explains a surprise
_TELLING_TRAVEL = 0.04  # m; over less, the floor's approach is not worth extrapolating
# a table that seems to slope by more is a sensor that has jumped
_STEEPEST_SURPRISE = math.radians(2)


def force_tolerance(limits: Limits, scale: float) -> float:
    """By how much a reading may differ from what the depth says, for forces of this `scale`."""
    return limits.spring_tolerance * max(scale, _LEAST_SCALE)


@dataclass(frozen=True)
class _Reading:
    x: float
    y: float
    height: float
    force: float


class Press:
    """Made when the finger touches.

    Call `regulate` or `hold` once a step, and `check` while `is_checking`.
    """

    def __init__(
        self,
        sensor: Sensor,
        spring: Spring,
        surface: Surface,
        limits: Limits,
        aim: HandState,
        floor: float,
    ) -> None:
        """`floor` is the one that held for the approach."""
        self.spring, self.surface = spring, surface.at_new_place()
        self._sensor, self._limits, self._top = sensor, limits, spring.rated_force
        self._floor, self._age = floor, _FIRST_AGE
        self._check: SensorCheck | None = None
        self._time_on_floor = 0.0
        self._surprised = self._surface_has_touch = False
        # the finger has not yet come to its force since the last trusted reading
        self._is_loading = True
        self._trust(_Reading(aim.x, aim.y, sensor.height, sensor.force), proven_at=0.0)
        self._unproven.append((self._age, sensor.height))

    @property
    def is_checking(self) -> bool:
        """Whether the finger must stand still for `check`."""
        return self._check is not None

    @property
    def room(self) -> float:
        """How much deeper the finger can go before the force is an overload."""
        return self.spring.headroom(self._sensor.force, _OVERLOAD * self._top)

    def is_at(self, target: float) -> bool:
        """Whether the force has come to `target`."""
        return abs(self._sensor.force - target) < _NEAR_FORCE + _NEAR_SHARE * target

    def range(self, aim: HandState) -> float:
        """About how much further the finger can drag before the floor forces a check."""
        travel, room = self._travel(aim), aim.z - self._floor_under(aim)
        used = self._trusted.height - self._floor - room
        return travel * room / used if travel > _TELLING_TRAVEL and used > 0 else math.inf

    def regulate(
        self, target: float, aim: HandState, velocity: tuple[float, float], delay: float, dt: float
    ) -> float:
        """The upward speed that brings the force to `target`, as the finger moves with `velocity`.

        Raises `ForceTrip`.
        """
        sensor = self._sensor
        self._watch(aim, dt)
        if self._is_loading:
            self._learn()
        spring, target = self.spring, min(target, self._top)
        depth = spring.depth(sensor.force) + sensor.height - aim.z
        allowed = spring.force(depth) + _LOOK_AHEAD * self._limits.press_rate * self._top
        fastest = (spring.depth(allowed) - depth) / _LOOK_AHEAD
        rise = clamp(
            _FORCE_GAIN * (depth - spring.depth(target)),
            -min(fastest, _GREATEST_SINK),
            _GREATEST_RISE,
        )
        least = closing_speed(self._floor_under(aim) - aim.z, _GREATEST_RISE)
        waits_for_proof = bool(self._unproven)
        self._time_on_floor = (
            self._time_on_floor + dt if rise < least and not waits_for_proof else 0.0
        )
        if self._time_on_floor > _PATIENCE or self._surprised:
            self.start_check(delay)
        return max(rise, least) + self.surface.rise(*velocity)

    def hold(self, aim: HandState, dt: float) -> None:
        """Watch the force while the finger keeps its height. Raises `ForceTrip`."""
        self._watch(aim, dt)

    def stop_loading(self) -> None:
        """Note that the force has been reached.

        From now on a drift could hide in it, so it teaches nothing more.
        """
        if self._is_loading and not self._surface_has_touch:
            self._surface_has_touch = True
            self._measure_surface(self._trusted)
        self._is_loading = False

    def start_check(self, arm_delay: float) -> None:
        """Have the sensor checked."""
        allowed = clamp(_HIDDEN_DRIFT * self._top / self._age, *_DRIFT_RANGE)
        self._check = self._check or SensorCheck(self._sensor, self.spring, allowed, arm_delay)

    def check(self, aim: HandState, dt: float) -> float:
        """The upward speed for one step of the check. Raises `ForceTrip`."""
        assert self._check is not None
        self._watch(aim, dt)
        if (rise := self._check.step(aim.z, dt)) is not None:
            return rise
        reading = _Reading(aim.x, aim.y, self._check.height, self._check.force)
        if self._misfit(reading, _STEEPEST_SURPRISE * self._travel(aim)) > 1:
            raise self._mismatch(reading)
        self.stop_loading()
        self._measure_surface(reading)
        self._floor = reading.height - self.spring.headroom(reading.force, FLOOR_FORCE * self._top)
        self._trust(reading, proven_at=self._age)
        self._check, self._time_on_floor, self._surprised = None, 0.0, False
        return 0.0

    def _trust(self, reading: _Reading, proven_at: float) -> None:
        self._trusted, self._proven_at, self._is_loading = reading, proven_at, True
        self._zero_height = reading.height + self.spring.depth(reading.force)
        # age and height at each rise of the reading
        self._unproven: deque[tuple[float, float]] = deque()

    def _travel(self, aim: HandState) -> float:
        return math.hypot(aim.x - self._trusted.x, aim.y - self._trusted.y)

    def _floor_under(self, aim: HandState) -> float:
        dx, dy = aim.x - self._trusted.x, aim.y - self._trusted.y
        return self._floor + self.surface.rise(dx, dy) + self.surface.rise_doubt(dx, dy)

    def _learn(self) -> None:
        """Each clear rise of the reading is a point of the spring, and shows that the sensor was
        alive.
        """
        sensor = self._sensor
        spacing = max(_POINT_SPACING * self._top, _POINT_NOISES * self._sensor.noise[2])
        if sensor.force < self._trusted.force + spacing:
            return
        self._trusted = _Reading(self._trusted.x, self._trusted.y, sensor.height, sensor.force)
        self._unproven.append((self._age, sensor.height))
        if sensor.force > self.spring.greatest_force:
            self.spring, origin = self.spring.extended(
                self._zero_height - sensor.height, sensor.force
            )
            self._zero_height -= origin
        else:
            self._zero_height = sensor.height + self.spring.depth(sensor.force)

    def _lower_floor(self) -> None:
        """A late sensor has caught up with a height after `LONGEST_LAG`, so the force there was at
        most what it reads.
        """
        while self._unproven and self._age - self._unproven[0][0] >= LONGEST_LAG:
            age, height = self._unproven.popleft()
            force = max(self._trusted.force, self._sensor.force) + _FASTEST_DRIFT * (
                age - self._proven_at
            )
            self._floor = min(
                self._floor, height - self.spring.headroom(force, FLOOR_FORCE * self._top)
            )

    def _watch(self, aim: HandState, dt: float) -> None:
        self._age += dt
        self._lower_floor()
        reading = _Reading(aim.x, aim.y, self._sensor.height, self._sensor.force)
        if reading.force > _OVERLOAD * self._top:
            raise ForceTrip(
                ReasonCode.OVERLOAD,
                f"the wrench reads {reading.force:.1f} N, above the top of force_range",
            )
        dx, dy = aim.x - self._trusted.x, aim.y - self._trusted.y
        misfit = self._misfit(reading, self.surface.rise_doubt(dx, dy))
        if misfit > (1 if math.hypot(dx, dy) < _LEAST_TRAVEL else 2):
            raise self._mismatch(reading)
        self._surprised |= misfit > 1

    def _expected_depth(self, reading: _Reading) -> float:
        trusted = self._trusted
        rise = self.surface.rise(reading.x - trusted.x, reading.y - trusted.y)
        return self.spring.depth(trusted.force) + trusted.height - reading.height + rise

    def _misfit(self, reading: _Reading, doubt: float) -> float:
        """How far the force is from any that the depth allows, in multiples of the tolerance."""
        depth = self._expected_depth(reading)
        least, most = self.spring.force(depth - doubt), self.spring.force(depth + doubt)
        if not self.spring.is_measured:  # the finger may be far softer
            least, most = min(least, self._trusted.force), max(most, self._trusted.force)
        tolerance = force_tolerance(self._limits, max(self._top, 2 * reading.force, 2 * least))
        return max(least - reading.force, reading.force - most) / tolerance

    def _mismatch(self, reading: _Reading) -> ForceTrip:
        expected = self.spring.force(self._expected_depth(reading))
        return ForceTrip(
            ReasonCode.WRENCH_MISMATCH,
            f"the wrench reads {reading.force:.1f} N at a depth where the finger's spring gives "
            f"{expected:.1f} N; "
            "check the sensor for drift and lag, and that the table is flat",
        )

    def _measure_surface(self, reading: _Reading) -> None:
        depth = self.spring.depth(reading.force)
        deviation = _LEAST_DEPTH_ERROR + (_DEPTH_ERROR if self.spring.is_measured else 1.0) * depth
        self.surface = self.surface.measured(
            reading.x, reading.y, reading.height + depth, deviation
        )
