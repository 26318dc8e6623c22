"""Following a leg on which the finger sticks."""

import math

from ...mechanics import compose, exp_twist, log_pose, relative_pose, transform_points
from ...mechanics.arrays import Array
from ...planning.plan import Leg
from ...planning.primitives.moves import TURN_LENGTH
from ...scenario.setup import Setup
from ..estimation.grip import Grip
from ..state import Ending, HandState, clamp
from .following import (
    GREATEST_SLIP,
    POSITION_GAIN,
    Drive,
    Pace,
    Twister,
    force_ceiling,
    steering_bandwidth,
)
from .table_resistance import Underside

_GREATEST_ANGLE_ERROR = math.radians(6)  # from which a new plan pays
# A finger that spins gives no more torque for spinning faster, and only uses up the wrist's range.
# rad/m of steering, and share of the hand's turn speed besides
_GREATEST_CURVATURE, _STANDING_SHARE = 6.0, 0.08
_TURN_SHARE = 0.8  # of the hand's turn speed that the path may take; the rest steers
_LEAST_SHARE = 0.2  # of that, which the path keeps however hard the hand steers
_STEERING_CURVATURE = 1.0  # rad/m that even a straight path leaves the hand time for
_SHORTEST_TIME = 0.5  # s at full speed, so that feedback has time to act on a short leg
# The finger presses harder once it has slipped by these m, or the angle is off by these rad.
_SLIP_TO_RAISE, _ERROR_TO_RAISE = 0.0015, math.radians(1.0)
# A slip raises the force by this factor. While the finger spins, the force grows at this rate
# (1/s).
_RAISE_STEP, _RAISE_RATE = 1.3, 0.8
# After these m, the force falls at this rate (1/s) while the load takes under this share of the
# grip.
_LOADED_AFTER, _EASE_RATE, _EASY_USAGE = 0.01, 0.5, 0.5
_LEAST_SPEED = 0.002  # m/s
_ARRIVED = (0.0001, math.radians(0.1))  # m and rad
_NEAR = 0.0003  # m; nearer than this, going back would cost more than it gains
_LONGEST_SETTLING, _LONGEST_TWISTING = 1.5, 0.5  # s at the end, for the position and for the angle
_ALONG_DOUBT = 0.1  # keeps a turn on the spot from being read off the position


class Carry:
    """Moves the object along the arc from where it is to the leg's end, by the cameras.

    The hand goes wherever it must for the object's point under it to follow the arc, which undoes
    slip and wind-up. It turns with the object, and more or less than that to correct the angle. A
    finger that slips presses harder.
    """

    def __init__(
        self, leg: Leg, grip: Grip, setup: Setup, underside: Underside, pace: Pace
    ) -> None:
        self._start, self._place, self._underside = grip.start_pose, grip.place, underside
        self._force, self._ceiling = float(leg.force[0]), force_ceiling(setup, leg)
        self._least_force = min(max(setup.force_range[0], self._force / 2), self._force)
        displacement = relative_pose(self._start, leg.object_path[-1])
        displacement[2] = leg.turn + math.remainder(displacement[2] - leg.turn, math.tau)
        self._twist = log_pose(displacement)
        (x, y), (vx, vy, omega) = self._place, self._twist.tolist()
        vx, vy = vx - omega * y, vy + omega * x
        self._length = max(math.hypot(vx, vy, TURN_LENGTH * omega), 1e-6)
        # This is the finger's twist for each metre of the leg.
        self._heading = (vx / self._length, vy / self._length, omega / self._length)
        self._speed = min(leg.speed, self._length / _SHORTEST_TIME + _LEAST_SPEED)
        self._pace, self._twister = pace, Twister(setup, grip.give.torsion)
        self._table = underside.resistance(self._place, self._heading, self._force)
        self._angle_error = self._settling = self._slip_at_raise = 0.0

    def wait(self, dt: float) -> None:
        """Note that the finger stands still for `dt`."""
        self._pace.stop()

    def step(self, grip: Grip, aim: HandState, speed: float, dt: float) -> Drive | Ending:
        """What to do for the next `dt`."""
        pace, reference = self._pace, self._reference(self._pace.travelled)
        dx, dy = (transform_points(reference, self._place) - grip.place_for(aim)).tolist()
        vx, vy = transform_points((0.0, 0.0, reference[2]), self._heading[:2]).tolist()
        self._update_angle_error(grip, (vx, vy), dt)
        if (ending := self._ending(grip, math.hypot(dx, dy), dt)) is not None:
            return ending
        self._press_harder_if_slipping(grip, dt)
        self._ease_off(grip, dt)

        steering = self._steering(grip, pace.speed, dt)
        speed = pace.advance(
            min(speed, self._top_speed(grip, steering)),
            self._length - pace.travelled,
            math.hypot(dx, dy),
            dt,
        )
        omega = speed * self._heading[2] + steering
        return Drive(
            speed * vx + POSITION_GAIN * dx,
            speed * vy + POSITION_GAIN * dy,
            clamp(omega, -grip.turn_speed, grip.turn_speed),
            self._force,
        )

    def _top_speed(self, grip: Grip, steering: float) -> float:
        """The path gets what steering leaves of the hand's turn.

        Waiting costs only time, as nothing has momentum.
        """
        spare = clamp(1 - abs(steering) / grip.turn_speed, _LEAST_SHARE, 1.0)
        for_turn = _TURN_SHARE * grip.turn_speed / max(abs(self._heading[2]), _STEERING_CURVATURE)
        return min(self._speed, spare * for_turn)

    def _reference(self, travelled: float) -> Array:
        return compose(
            self._start, exp_twist(self._twist * clamp(travelled / self._length, 0.0, 1.0))
        )

    def _update_angle_error(self, grip: Grip, direction: tuple[float, float], dt: float) -> None:
        """The angle is judged by where the cameras see the object on its arc, so that their lag is
        no error.
        """
        shown = self._reference(self._pace.travelled - self._pace.speed * grip.delay)
        dx, dy = (
            transform_points(shown, self._place) - transform_points(grip.raw_pose, self._place)
        ).tolist()
        behind = (dx * direction[0] + dy * direction[1]) / (
            direction[0] ** 2 + direction[1] ** 2 + _ALONG_DOUBT
        )
        if self._pace.travelled >= self._length:
            behind = 0.0
        error = float(shown[2] - grip.raw_pose[2]) - behind * self._heading[2]
        self._angle_error += (error - self._angle_error) * dt / (grip.smoothing + dt)

    def _ending(self, grip: Grip, distance: float, dt: float) -> Ending | None:
        if grip.slip - self._slip_at_raise > GREATEST_SLIP or grip.slip > 2 * GREATEST_SLIP:
            return Ending.SLIPPED
        if abs(self._angle_error) > _GREATEST_ANGLE_ERROR:
            return Ending.STRAYED
        if self._pace.travelled < self._length:
            return None
        self._settling += dt
        arrived = distance < _ARRIVED[0] + grip.noise and abs(self._angle_error) < _ARRIVED[1]
        near = distance < _NEAR + grip.noise and self._settling > _LONGEST_TWISTING
        return Ending.DONE if arrived or near or self._settling > _LONGEST_SETTLING else None

    def _press_harder_if_slipping(self, grip: Grip, dt: float) -> None:
        slips = grip.slip - self._slip_at_raise > _SLIP_TO_RAISE
        spins = self._twister.is_spent and abs(self._angle_error) > _ERROR_TO_RAISE
        if (slips or spins) and self._force < self._ceiling and not self._settling:
            self._force = min(
                self._force * (_RAISE_STEP if slips else 1 + _RAISE_RATE * dt), self._ceiling
            )
            self._table = self._underside.resistance(self._place, self._heading, self._force)
            self._slip_at_raise = grip.slip if slips else self._slip_at_raise
            self._least_force = self._force

    def _ease_off(self, grip: Grip, dt: float) -> None:
        """Press less while the load leaves grip to spare, but never as little as slipped."""
        is_under_way = self._pace.travelled > _LOADED_AFTER and not self._settling
        is_easy = grip.usage < _EASY_USAGE and abs(self._angle_error) < _ERROR_TO_RAISE
        if is_under_way and is_easy and grip.is_felt:
            self._force = max(self._force * (1 - _EASE_RATE * dt), self._least_force)

    def _steering(self, grip: Grip, speed: float, dt: float) -> float:
        bandwidth, twister = steering_bandwidth(grip), self._twister
        wanted = (
            twister.windup_for(self._table.torque)
            + twister.leverage(self._table.drag, speed, bandwidth) * self._angle_error
        )
        winding = twister.turn(wanted, self._force, grip.turn_speed, dt)
        greatest = _GREATEST_CURVATURE * speed + _STANDING_SHARE * grip.turn_speed
        return winding + clamp(bandwidth * self._angle_error, -greatest, greatest)
