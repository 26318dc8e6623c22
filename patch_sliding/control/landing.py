"""Coming down on the object, whose top may be known to a tenth of a millimetre or only to a few.

A sensor that is stuck reads no touch, so the way down needs another bound. Where the top is well
known, that is the depth. Otherwise the finger *seeks*: it sweeps from side to side as it sinks. The
sensor must then feel the finger's own inertia, and the cameras see the object move if the sensor
misses it all the same. The finger then backs off, and lands where it was meant to.
"""

import math
from enum import Enum, auto

import numpy as np

from ..mechanics import compose, transform_points
from ..mechanics.arrays import Array
from ..planning import FrictionRange, Reach
from ..planning.reasons import ReasonCode
from ..scenario import Scenario
from .limits import Limits
from .perception import Perception
from .press import FLOOR_FORCE
from .sensor_proof import SensorProof
from .spring import STIFFNESS_DOUBT, Spring
from .state import STILL, ForceTrip, HandState, Velocity
from .surface import Surface
from .travel import closing_speed, is_near, toward_pose

_SWEEP, _SWEEP_RATE = 0.004, 8.0  # m either way, and rad/s; it must outdo the finger's wind-up
_PROVING_RATE = 12.0  # rad/s; at a given speed, a quicker sweep has more inertia to feel
_SWEEP_GAIN = 10.0  # 1/s
# of the finger's rated depth per second; a late sensor bounds them
_SEEK_RATE, _LANDING_RATE = 0.4, 0.7
_GREATEST_SEEK_SPEED, _GREATEST_LANDING_SPEED = 0.005, 0.008  # m/s
# m, standard deviations and s, of the object's motion
_SEEN_SHIFT, _SEEN_NOISES, _SEEN_SMOOTHING = 0.0003, 7.5, 0.06
_SEEING_TIME = 0.4  # s from the finger's grip on the object until the cameras show it
_FEELING_DEPTH = 0.7  # of the stiffest finger's rated depth: by then the softest one reads a touch
_LAST_LOOK = 1.0  # s of sweeping at the bottom, before the object counts as missing
_HEAVIER = 1.35  # factor by which the object may weigh more than the scenario says
_BACK_OFF_SPEED, _BACK_OFF_GAP = 0.006, 0.0002  # m/s, and m above where the force has gone
_BACK_OFF_FACTOR = 3.0  # times the speed of the search
_SEARCH_RESERVE = 1.5  # times the depth at which the softest finger reads a touch
_KNOWN_GAP = 1 / 3  # share of the approach gap that is kept above the highest that the top can be
_AT_BOTTOM = 2e-5  # m
_PROVEN_WITHIN = 0.0005  # m; the height wavers by less during a sweep
_LATE_FORCE = 0.5  # of the top of the range; a touch that reads more was felt too late
_GONE = 0.3  # share of the touch force under which there is none
# of the stiffest finger's rated depth, by which the second touch may lie below the first
_FEELING_AGAIN = 0.15
_CENTRED = (0.0002, 0.01)  # m and rad


class _Stage(Enum):
    SEEK = auto()
    BACK_OFF = auto()
    LAND = auto()


class Landing:
    """One way down to `place`, a pose in the object's frame.

    Hover at `hover_height`, tare, and then call `step`.
    """

    def __init__(
        self,
        scenario: Scenario,
        reach: Reach,
        limits: Limits,
        spring: Spring,
        surface: Surface,
        place: Array,
        object_pose: Array,
        prove_sensor: bool,
    ) -> None:
        self._proof = SensorProof(_PROVING_RATE) if prove_sensor else None
        self._scenario = scenario
        self._reach = reach
        self._limits = limits
        self._spring = spring
        self._place = place
        self._aim_at(object_pose)
        self._top, doubt = surface.height(*self.target[:2]), surface.height_doubt(*self.target[:2])
        self._lowest_top = self._top - doubt
        self.hover_height = self._top + doubt + limits.approach_gap * _KNOWN_GAP
        if not surface.is_measured:
            self.hover_height = max(self.hover_height, self._top + limits.approach_gap)
        #: the true force is within its bound above this height
        self.floor = self._top + doubt - self._headroom(0.0)

        told_depth = scenario.force_range[1] / scenario.stiffness
        self._rated_depth = spring.rated_depth if spring.is_measured else told_depth
        self.speed = min(
            min(limits.press_rate, _SEEK_RATE) * self._rated_depth, _GREATEST_SEEK_SPEED
        )
        self._stage, self._bottom = _Stage.SEEK, math.nan
        self._time_at_bottom, self._seen = 0.0, False

    @property
    def duration(self) -> float:
        """The seconds that the way down may take."""
        return (self.hover_height - self._lowest_top + self._limits.search_depth) / self.speed

    def begin(self, now: Perception) -> None:
        """Call after the tare."""
        sensor, sightings = now.sensor, now.sightings
        self._now, self._sensor, self._sightings = now, sensor, sightings
        self._sweep_angle = 0.0
        self._shift, self._rest_pose = np.zeros(2), sightings.recent()
        touch_depth = self._rated_depth * math.sqrt(sensor.touch_force / self._spring.rated_force)
        self._bottom = self._lowest_top - min(
            self._limits.search_depth, _SEARCH_RESERVE * STIFFNESS_DOUBT * touch_depth
        )
        if self.floor <= self._lowest_top - touch_depth:
            self._land(max(self._bottom, self.floor))

    def step(self, aim: HandState, object_pose: Array, dt: float) -> Velocity | None:
        """The hand's velocity, or None once the finger is on its place. Raises `ForceTrip`."""
        self._sensor.follow_warming(dt)
        self._sensor.check_axes()
        if self._stage == _Stage.SEEK:
            return self._seek(aim, object_pose, dt)
        if self._stage == _Stage.BACK_OFF:
            return self._back_off(aim)
        if self._sensor.touches():
            # The top may be higher than it was last time.
            felt = self._sensor.height - self._headroom(self._sensor.touch_force)
            self.floor = max(self.floor, felt)
            return None
        if self._is_at_bottom(aim, dt) and self._time_at_bottom > _SEEING_TIME:
            # to tell which of the two is at fault
            self._stage, self._time_at_bottom = _Stage.SEEK, 0.0
        return 0.0, 0.0, closing_speed(self._bottom - aim.z, self.speed), 0.0

    def _seek(self, aim: HandState, object_pose: Array, dt: float) -> Velocity:
        if self._sensor.touches():
            self._stage, self._touch_height, self._free_height = _Stage.BACK_OFF, aim.z, math.nan
            self._felt_at = self._sensor.height
            return STILL
        if not self._seen and self._object_moves(object_pose, dt):
            # A light object moves before the sensor feels it, so the finger goes on for as far as
            # that is safe.
            room = self._headroom(self._force_to_move()) - _SEEING_TIME * self.speed
            further = min(max(room, 0.0), _FEELING_DEPTH * self._spring.rated_depth)
            self._seen, self._bottom = True, max(self._bottom, aim.z - further)
        if self._is_at_bottom(aim, dt) and self._time_at_bottom > _LAST_LOOK:
            # Only a sensor that works can show that the object is missing.
            proof = self._proof
            if self._seen or proof is None or proof.free_height < aim.z + _PROVEN_WITHIN:
                raise self._no_contact(aim)
            proof.require()
        if self._seen:
            return 0.0, 0.0, closing_speed(self._bottom - aim.z, self.speed), 0.0
        if self._proof is not None:
            return self._seek_with_proof(self._proof, aim, dt)
        rate = min(_SWEEP_RATE, self._now.speeds.travel / _SWEEP)
        # a slow sweep is a slow witness
        sink = closing_speed(self._bottom - aim.z, self.speed * rate / _SWEEP_RATE)
        return *self._sweep(aim, _SWEEP, rate, dt), sink, 0.0

    def _seek_with_proof(self, proof: SensorProof, aim: HandState, dt: float) -> Velocity:
        """Sink only so far below the last proof that the force stays within its bound."""
        hand, (x, y, _), bearing = self._now.hand, self.target, self._sweep_bearing()
        offset = (hand.x - x) * math.cos(bearing) + (hand.y - y) * math.sin(bearing)
        along, across = transform_points((0, 0, hand.heading - bearing), self._sensor.wrench[:2])
        proof.note(self._sweep_angle, hand.z, offset, (along, across, self._sensor.wrench[2]))
        floor = min(self.floor, proof.free_height - self._headroom(self._sensor.touch_force))
        if aim.z < floor + _AT_BOTTOM:
            proof.require()
        sink = closing_speed(max(self._bottom, floor) - aim.z, self.speed)
        amplitude = min(_SWEEP, self._now.speeds.travel / _PROVING_RATE)
        return *self._sweep(aim, amplitude, _PROVING_RATE, dt), sink, 0.0

    def _sweep_bearing(self) -> float:
        """Along the line through the object's centre, so as not to turn it."""
        lever_x, lever_y = (self._place[:2] - self._scenario.slider.center).tolist()
        return self.target[2] - float(self._place[2]) + math.atan2(lever_y, lever_x)

    def _sweep(
        self, aim: HandState, amplitude: float, rate: float, dt: float
    ) -> tuple[float, float]:
        (x, y, _), bearing = self.target, self._sweep_bearing()
        along_x, along_y = math.cos(bearing), math.sin(bearing)
        self._sweep_angle += rate * dt
        offset = amplitude * math.sin(self._sweep_angle)
        speed = amplitude * rate * math.cos(self._sweep_angle)
        return (
            along_x * speed + _SWEEP_GAIN * (x + along_x * offset - aim.x),
            along_y * speed + _SWEEP_GAIN * (y + along_y * offset - aim.y),
        )

    def _object_moves(self, object_pose: Array, dt: float) -> bool:
        shift = transform_points(object_pose, self._place[:2]) - transform_points(
            self._rest_pose, self._place[:2]
        )
        self._shift += (shift - self._shift) * dt / (_SEEN_SMOOTHING + dt)
        noise = self._sightings.smoothed_noise(_SEEN_SMOOTHING, math.hypot(*self._place[:2]))
        return math.hypot(*self._shift) > max(_SEEN_SHIFT, _SEEN_NOISES * noise)

    def _back_off(self, aim: HandState) -> Velocity:
        sensor = self._sensor
        if math.isnan(self._free_height):
            if sensor.force < _GONE * sensor.touch_force:
                self._free_height = max(sensor.height, self._felt_at) + _BACK_OFF_GAP
                self._centring = False
            elif (
                aim.z - self._touch_height > self._rated_depth
                or sensor.force > _LATE_FORCE * self._spring.rated_force
            ):
                raise ForceTrip(
                    ReasonCode.WRENCH_STUCK,
                    "the force does not go as the finger backs off; restart the sensor",
                )
            return 0.0, 0.0, min(_BACK_OFF_SPEED, _BACK_OFF_FACTOR * self.speed), 0.0
        if not self._centring:
            self._centring = True
            self._aim_at(self._sightings.recent())
        if is_near(aim, self.target, *_CENTRED):
            # However late the sensor is, the force had gone at the height where it said so.
            proven = self._free_height - _BACK_OFF_GAP - self._headroom(_GONE * sensor.touch_force)
            self.floor = min(proven, self._felt_at - _FEELING_AGAIN * self._spring.rated_depth)
            self._land(self.floor)
        vx, vy, _, omega = toward_pose(aim, self.target, self._reach, self._now.speeds)
        return vx, vy, closing_speed(self._free_height - aim.z, _BACK_OFF_SPEED), omega

    def _land(self, bottom: float) -> None:
        self._stage = _Stage.LAND
        self._bottom = bottom
        self._time_at_bottom = 0.0
        self._seen = False
        self._shift, self._rest_pose = np.zeros(2), self._sightings.recent()
        if self._spring.is_measured:
            self.speed = min(
                min(self._limits.press_rate, _LANDING_RATE) * self._rated_depth,
                _GREATEST_LANDING_SPEED,
            )

    def _aim_at(self, object_pose: Array) -> None:
        x, y, heading = compose(object_pose, self._place).tolist()
        self.target = (x, y, heading)  #: the hand's planar pose

    def _is_at_bottom(self, aim: HandState, dt: float) -> bool:
        self._time_at_bottom = (
            self._time_at_bottom + dt if aim.z < self._bottom + _AT_BOTTOM else 0.0
        )
        return self._time_at_bottom > 0

    def _headroom(self, force: float) -> float:
        return self._spring.headroom(force, FLOOR_FORCE * self._spring.rated_force)

    def _force_to_move(self) -> float:
        """The normal force from which the finger surely takes the object along."""
        friction = FrictionRange.of(self._scenario)
        spare = friction.finger[0] - friction.table[1]
        return (
            friction.table[1] * _HEAVIER * self._scenario.slider.weight / spare
            if spare > 0
            else math.inf
        )

    def _no_contact(self, aim: HandState) -> ForceTrip:
        if self._seen:
            return ForceTrip(
                ReasonCode.WRENCH_STUCK,
                "the cameras see the finger move the object, and the wrench shows no contact; "
                "restart the sensor",
            )
        return ForceTrip(
            ReasonCode.OBJECT_MISSING,
            f"no contact {1000 * (self._top - aim.z):.0f} mm below the object's top; "
            "check that it is there, "
            "object.height, the calibration, and that the force sensor responds",
        )
