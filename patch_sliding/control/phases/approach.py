"""Coming down on the object, whose top may be known to a tenth of a millimetre or only to a few.

A sensor that is stuck reads no touch, so the way down needs another bound. Where the top is well
known, the finger lands straight, and the floor is that bound. Otherwise it seeks: it sweeps from
side to side as it sinks. The sensor must then feel the finger's own inertia, and the tracker sees
the object move if the sensor misses it all the same. The finger then releases the object, and
lands where it was meant to.
"""

from __future__ import annotations

import math
from abc import abstractmethod

import numpy as np

from ...mechanics import transform_points
from ...planning import ReasonCode
from ...planning.friction import FrictionRange
from ...scenario.setup import Setup
from ..laws.point_to_point import closing_speed, is_near, toward_pose
from ..observation import Observation
from ..safety.depth_floor import headroom
from ..safety.free_finger import check_landing
from ..safety.sensor_proof import SensorProof
from ..state import Phase, Velocity, clamp
from ..trips import ForceTrip
from .base import Context, State, Step
from .exercise import Exercise
from .landing import Landing
from .press import begin_pressing
from .touch import Touch

_SWEEP, _SWEEP_RATE = 0.004, 8.0  # m either way, and rad/s. It must outdo the finger's wind-up.
_PROVING_RATE = 12.0  # rad/s. At a given speed, a quicker sweep has more inertia to feel.
_SWEEP_GAIN = 10.0  # 1/s
# The object has moved once it has come this many m and standard deviations, smoothed over these s.
_SEEN_SHIFT, _SEEN_NOISES, _SEEN_SMOOTHING = 0.0003, 7.5, 0.06
_SEEING_TIME = 0.4  # s from the finger's grip on the object until the tracker shows it.
_FEELING_DEPTH = 0.7  # By this share of the stiffest finger's rated depth, the softest one reads.
_LAST_LOOK = 1.0  # s of sweeping at the bottom, before the object counts as missing.
_HEAVIER = 1.35  # The object may weigh this many times what the scenario says.
_AT_BOTTOM = 2e-5  # m
_PROVEN_WITHIN = 0.0005  # m. The height wavers by less during a sweep.
# The release rises at this many times the speed of the search, and at this many m/s at most.
_RELEASE_FACTOR, _RELEASE_SPEED = 3.0, 0.006
_RELEASE_GAP = 0.0002  # m that it rises beyond the height at which the force has gone.
_GONE = 0.3  # Under this share of the touch force, the force has gone.
_GONE_WANDER = 0.2  # This share of the offset's wander may be left over besides.
_LATE_FORCE = 0.5  # A touch that reads over this share of the top of the range was felt too late.
_CENTRED = (0.0002, 0.01)  # m and rad


def begin_approach(context: Context, landing: Landing) -> State:
    """The first state after the tare."""
    bottom = landing.bottom(context.sensor.touch_force)
    if landing.is_covered(context.sensor.touch_force):
        return Land(context, landing, max(bottom, landing.floor.height))
    return Seek(context, landing, bottom)


class Approach(State):
    """What the states of the approach share."""

    phase = Phase.APPROACH

    def __init__(self, context: Context, landing: Landing) -> None:
        super().__init__(context)
        self.landing = landing
        self.time_allowed += 2 * landing.duration

    def step(self, now: Observation) -> Step:
        context = self.context
        may_be_inverted = context.is_blind and context.inputs.sign > 0
        if (
            may_be_inverted
            and isinstance(self, Seek)
            and now.reading.force < -now.reading.touch_force
        ):
            context.invert_sensor()  # The release then shows whether this was a touch.
            return Step(None)  # This step's reading still has the old sign, and must meet no guard.
        context.sensor.follow_warming(now.reading.force, now.dt)
        check_landing(now.reading)
        return self._approach(now, touches=now.reading.force > now.reading.touch_force)

    @abstractmethod
    def _approach(self, now: Observation, touches: bool) -> Step:
        """The state's own part of `step`."""


class Land(Approach):
    """Creep straight down until the finger touches, and no lower than `bottom`."""

    def __init__(self, context: Context, landing: Landing, bottom: float) -> None:
        super().__init__(context, landing)
        self._bottom, self._time_at_bottom = bottom, 0.0

    def _approach(self, now: Observation, touches: bool) -> Step:
        context, landing = self.context, self.landing
        if touches:
            landing.floor.note_touch(now.reading.height, now.reading.touch_force)
            contact = Touch(context, now, landing.floor.height)
            return Step(then=(Exercise if context.is_blind else begin_pressing)(context, contact))
        if now.aim.z < self._bottom + _AT_BOTTOM:
            self._time_at_bottom += now.dt
        if self._time_at_bottom > _SEEING_TIME:
            # A sweep tells whether the sensor or the object is at fault.
            return Step(then=Seek(context, landing, self._bottom))
        return Step((0.0, 0.0, closing_speed(self._bottom - now.aim.z, landing.landing_speed), 0.0))


class Seek(Approach):
    """Sweep and sink until the finger touches, and no lower than `bottom`."""

    def __init__(self, context: Context, landing: Landing, bottom: float) -> None:
        super().__init__(context, landing)
        self._bottom, self._time_at_bottom, self._angle = bottom, 0.0, 0.0
        self._proof = (
            SensorProof(_PROVING_RATE, context.is_blind)
            if context.prove_sensor or context.is_blind
            else None
        )
        self._rest_point = transform_points(context.resting_pose(), landing.place[:2])
        self._shift = np.zeros(2)
        # It sweeps along the line through the object's centre, so as not to turn the object.
        x, y = (landing.place[:2] - context.setup.slider.center).tolist()
        self._bearing = landing.target[2] - float(landing.place[2]) + math.atan2(y, x)

    def _approach(self, now: Observation, touches: bool) -> Step:
        if touches:
            return Step(then=Release(self.context, self.landing, now))
        if self._object_moves(now):
            return Step(then=AwaitTouch(self.context, self.landing, self._bottom, now))
        is_at_bottom = now.aim.z < self._bottom + _AT_BOTTOM
        self._time_at_bottom = self._time_at_bottom + now.dt if is_at_bottom else 0.0
        if self._time_at_bottom > _LAST_LOOK:
            self._give_up(now.aim.z)
        if self._proof is not None:
            return Step(self._sink_with_proof(self._proof, now))
        rate = min(_SWEEP_RATE, now.speeds.travel / _SWEEP)
        # A slower sweep shows a touch later, so the finger sinks more slowly too.
        sink = closing_speed(self._bottom - now.aim.z, self.landing.speed * rate / _SWEEP_RATE)
        return Step((*self._sweep(now, _SWEEP, rate), sink, 0.0))

    def _give_up(self, height: float) -> None:
        """Only a sensor that works can show that the object is missing, so a proof is awaited."""
        if self._proof is not None and self._proof.free_height >= height + _PROVEN_WITHIN:
            self._proof.require()
            return
        raise ForceTrip(
            ReasonCode.OBJECT_MISSING,
            f"no contact {1000 * (self.landing.top - height):.0f} mm below the object's top; check "
            "that it is there, object.height, the calibration, and that the force sensor responds",
        )

    def _sink_with_proof(self, proof: SensorProof, now: Observation) -> Velocity:
        """Sink only so far below the last proof that the force stays within its bound."""
        hand, wrench, (x, y, _) = now.hand, now.reading.wrench, self.landing.target
        offset = (hand.x - x) * math.cos(self._bearing) + (hand.y - y) * math.sin(self._bearing)
        along, across = transform_points((0, 0, hand.heading - self._bearing), wrench[:2])
        proof.note(self._angle, hand.z, offset, (along, across, wrench[2]))
        floor = self.landing.floor.given_proof(proof.free_height, now.reading.touch_force)
        if now.aim.z < floor + _AT_BOTTOM:
            proof.require()
        sink = closing_speed(max(self._bottom, floor) - now.aim.z, self.landing.speed)
        amplitude = min(_SWEEP, now.speeds.travel / _PROVING_RATE)
        return *self._sweep(now, amplitude, _PROVING_RATE), sink, 0.0

    def _sweep(self, now: Observation, amplitude: float, rate: float) -> tuple[float, float]:
        x, y, _ = self.landing.target
        along_x, along_y = math.cos(self._bearing), math.sin(self._bearing)
        self._angle += rate * now.dt
        offset = amplitude * math.sin(self._angle)
        speed = amplitude * rate * math.cos(self._angle)
        return (
            along_x * speed + _SWEEP_GAIN * (x + along_x * offset - now.aim.x),
            along_y * speed + _SWEEP_GAIN * (y + along_y * offset - now.aim.y),
        )

    def _object_moves(self, now: Observation) -> bool:
        place = self.landing.place[:2]
        shift = transform_points(now.object_pose, place) - self._rest_point
        self._shift += (shift - self._shift) * now.dt / (_SEEN_SMOOTHING + now.dt)
        noise = now.pose_noise.smoothed(_SEEN_SMOOTHING, math.hypot(*place))
        return math.hypot(*self._shift) > max(_SEEN_SHIFT, _SEEN_NOISES * noise)


class AwaitTouch(Approach):
    """The tracker sees the object move, and the sensor feels nothing yet.

    A light object does move first, so the finger goes on for as far as that is safe.
    """

    def __init__(self, context: Context, landing: Landing, bottom: float, now: Observation) -> None:
        super().__init__(context, landing)
        room = headroom(landing.spring, _force_to_move(context.setup))
        room -= _SEEING_TIME * landing.speed
        further = clamp(room, 0.0, _FEELING_DEPTH * landing.spring.rated_depth)
        self._bottom, self._time_at_bottom = max(bottom, now.aim.z - further), 0.0

    def _approach(self, now: Observation, touches: bool) -> Step:
        if touches:
            return Step(then=Release(self.context, self.landing, now))
        if now.aim.z < self._bottom + _AT_BOTTOM:
            self._time_at_bottom += now.dt
        if self._time_at_bottom > _LAST_LOOK:
            raise ForceTrip(
                ReasonCode.WRENCH_STUCK,
                "the cameras see the finger move the object, and the wrench shows no contact; "
                "restart the sensor",
            )
        return Step((0.0, 0.0, closing_speed(self._bottom - now.aim.z, self.landing.speed), 0.0))


class Release(Approach):
    """Rise from the first touch until the force has gone, which proves the sensor's reading."""

    def __init__(self, context: Context, landing: Landing, now: Observation) -> None:
        super().__init__(context, landing)
        self._began_at, self._touched_at = now.aim.z, now.reading.height

    def _approach(self, now: Observation, touches: bool) -> Step:
        landing, reading = self.landing, now.reading
        gone = _GONE * reading.touch_force + _GONE_WANDER * reading.wander
        if reading.force < gone:
            released_at = max(reading.height, self._touched_at)
            landing.floor.note_release(self._touched_at, released_at, gone)
            landing.aim_at(self.context.resting_pose())
            return Step(then=Recentre(self.context, landing, released_at + _RELEASE_GAP))
        has_risen = now.aim.z - self._began_at > landing.likely_depth
        if has_risen or reading.force > _LATE_FORCE * landing.spring.rated_force:
            raise ForceTrip(
                ReasonCode.WRENCH_STUCK,
                "the force does not go as the finger backs off; restart the sensor",
            )
        return Step((0.0, 0.0, min(_RELEASE_SPEED, _RELEASE_FACTOR * landing.speed), 0.0))


class Recentre(Approach):
    """Go back over the place, at `height`, from wherever the sweep was when the finger touched."""

    def __init__(self, context: Context, landing: Landing, height: float) -> None:
        super().__init__(context, landing)
        self._height = height

    def _approach(self, now: Observation, touches: bool) -> Step:
        landing = self.landing
        vx, vy, _, omega = toward_pose(now.aim, landing.target, self.context.reach, now.speeds)
        velocity = vx, vy, closing_speed(self._height - now.aim.z, _RELEASE_SPEED), omega
        if not is_near(now.aim, landing.target, *_CENTRED):
            return Step(velocity)
        return Step(velocity, then=Land(self.context, landing, landing.floor.height))


def _force_to_move(setup: Setup) -> float:
    """The normal force from which the finger surely takes the object along."""
    friction = FrictionRange.of(setup)
    spare = friction.finger[0] - friction.table[1]
    pull = friction.table[1] * _HEAVIER * setup.slider.weight
    return pull / spare if spare > 0 else math.inf
