"""What a drag shows of both contacts' friction and size, and whether the finger slides on the
object.
"""

import math
from typing import NamedTuple

import numpy as np

from ...mechanics import log_pose, relative_pose, shift_fraction, twist_transform
from ...mechanics.arrays import Array
from ...planning.friction import FrictionRange
from ...scenario.setup import Setup
from ..state import Sliding
from .grip import Grip

_WINDOW = 0.25  # s of drag that make one measurement
_SURE = 0.06  # the spread that is left on a measured friction
_EVIDENCE = 0.006  # m of sliding that halve the doubt
_MEMORY = 0.1  # m of sliding that a measured friction is the mean of
_LEAST_MOVE = 0.001  # m in a window, of the object or of the finger on it
_LEAST_SLIP = 0.0012  # m in a window, from which the finger slides
_LEAST_TURN, _LEAST_SPIN = 0.01, 0.04  # rad in a window, of the object and of the finger on it
# A radius counts after a turn of these rad, and is the mean over the second figure.
_TURN_EVIDENCE, _TURN_MEMORY = 0.06, 0.5
# A support's radius is reported after a turn of this many rad, if its spread is within this share.
_SURE_TURN, _SURE_SPREAD = 0.2, 0.2
# It is measured only in turns so tight that the torque outweighs this error of the lever (m).
_LEVER_DOUBT = 0.005
_SLIP_NOISES = 4.0  # of the cameras' noise, which are no slip
_REFUTING_DOUBT = 0.7  # under which a measurement outside the scenario's range replaces that range
_BOUND_SHARE = 0.9  # of a pull that the finger held, which its friction is surely above
_SLIP_WEIGHT = 3.0  # a slip is short, so it counts for more


class _Moment(NamedTuple):
    object_pose: Array
    hand_in_object: Array
    slack: float


class _Coefficient:
    """One friction: the scenario's range, narrowed by measurements and raised by lower bounds."""

    def __init__(self, prior: tuple[float, float]) -> None:
        self._prior, self._weight, self._mean, self._floor = prior, 0.0, 0.0, 0.0

    def measure(self, value: float, weight: float) -> None:
        self._weight = min(self._weight, _MEMORY) + float(weight)
        self._mean += float((value - self._mean) * weight / self._weight) if weight else 0.0
        self._floor = min(self._floor, value) if weight > _LEAST_MOVE else self._floor

    def bound(self, value: float) -> None:
        self._floor = max(self._floor, float(value))

    def forget_up_to(self, value: float) -> None:
        if self._mean < value:
            self._weight = self._mean = 0.0

    def range(self) -> tuple[float, float]:
        doubt = 0.5 ** (self._weight / _EVIDENCE)
        low, high = self._prior
        # The measurement refutes the scenario, so only the width of its range is kept.
        if doubt < _REFUTING_DOUBT and not low <= self._mean <= high:
            low, high = (end * 2 * self._mean / sum(self._prior) for end in self._prior)
        low = doubt * low + (1 - doubt) * self._mean * (1 - _SURE)
        high = doubt * high + (1 - doubt) * self._mean * (1 + _SURE)
        return max(low, self._floor * (1 - _SURE), 1e-4), max(
            high, self._floor * (1 + 2 * _SURE), 1e-4
        )


class _Radius:
    """A contact's torsion radius: a mean that is weighted by the angle through which the contact
    slid.
    """

    def __init__(self) -> None:
        self._weight = self._mean = self._square = 0.0

    @property
    def value(self) -> float:
        """Zero until enough has been seen."""
        return self._mean if self._weight > _TURN_EVIDENCE else 0.0

    @property
    def is_steady(self) -> bool:
        """Whether it rests on a long turn, over which the measurements agreed."""
        return self._weight > _SURE_TURN and self._square < (1 + _SURE_SPREAD**2) * self._mean**2

    def measure(self, value: float, weight: float) -> None:
        self._weight = min(self._weight, _TURN_MEMORY) + weight
        self._mean += (value - self._mean) * weight / self._weight
        self._square += (value * value - self._square) * weight / self._weight


class FrictionEstimator:
    """A contact that slides carries the wrench at its limit, which gives its friction.

    One that holds gives a bound.
    """

    def __init__(self, setup: Setup) -> None:
        prior = FrictionRange.of(setup)
        self._table, self._finger = _Coefficient(prior.table), _Coefficient(prior.finger)
        self._slider, self._patch = setup.slider, setup.finger.patch
        self._support_radius, self._patch_radius = _Radius(), _Radius()
        self._held = 0.0  # The greatest pull, over the force, under which the finger has not slid.
        self.restart()

    @property
    def friction(self) -> FrictionRange:
        """What is known so far."""
        return FrictionRange(self._table.range(), self._finger.range())

    @property
    def radii(self) -> tuple[float, float]:
        """The torsion radii of the support and of the patch.

        One that has not been measured is NaN.
        """
        support = self._support_radius
        return (
            support.value if support.is_steady else math.nan,
            self._patch_radius.value or math.nan,
        )

    def restart(self) -> None:
        """Note that the finger has stopped dragging."""
        self.sliding = Sliding.STILL
        self._start: _Moment | None = None

    def update(self, grip: Grip, force: float, dt: float) -> None:
        """Take in one step of a drag, with its normal force."""
        if self._start is None:
            self._start = _Moment(grip.seen_pose, grip.hand_in_object, grip.slack)
            self._first_torque = float(grip.friction[2])
            self._time, self._impulse, self._normal_impulse = 0.0, np.zeros(3), 0.0
        self._time += dt
        self._impulse += grip.friction * dt
        self._normal_impulse += force * dt
        if self._time >= _WINDOW:
            self._evaluate(
                self._start, grip, self._impulse / self._time, self._normal_impulse / self._time
            )
            self._start = None

    def _evaluate(self, before: _Moment, grip: Grip, planar: Array, force: float) -> None:
        object_shift = log_pose(relative_pose(before.object_pose, grip.seen_pose))
        hand_in_object = (before.hand_in_object + grip.hand_in_object) / 2
        slip = grip.hand_in_object - before.hand_in_object
        to_hand = twist_transform(hand_in_object)
        carried = math.hypot(*(to_hand @ object_shift)[:2])
        slipped = max(
            math.hypot(*slip[:2]) - abs(grip.slack - before.slack) - _SLIP_NOISES * grip.noise, 0.0
        )
        if carried + slipped < _LEAST_MOVE or force <= 0:
            self.sliding = Sliding.STILL
            return
        self.sliding = Sliding.ON_OBJECT if slipped > 2 * carried else Sliding.WITH_OBJECT
        if grip.is_felt:
            self._learn_finger(planar, force, slipped, float(slip[2]), carried, grip)
        else:  # A finger that slides pulls with all its grip.
            planar = np.array([self._finger.range()[0] * force, 0.0, 0.0])
        if self.sliding == Sliding.ON_OBJECT and carried < _LEAST_MOVE / 2:
            self._table.bound(math.hypot(*planar[:2]) / (self._slider.weight + force))
        elif carried > _LEAST_MOVE and grip.is_felt:
            self._learn_table(-to_hand.T @ planar, force, hand_in_object[:2], object_shift, carried)

    def _learn_finger(
        self, planar: Array, force: float, slipped: float, turned: float, carried: float, grip: Grip
    ) -> None:
        """The patch's size is only a guess, so the friction is taken from the pull, and the size
        from the torque.

        A late camera feigns a slip whenever the hand sets off or turns back. So one counts only
        under more pull than the finger holds, before it or afterwards.
        """
        pull, torque = math.hypot(*planar[:2]) / force, abs(float(planar[2])) / force
        # The finger's wind-up is no slip.
        turned -= grip.give.torsion * float(self._first_torque - grip.friction[2])
        spun = abs(turned) * float(self._patch.torsion_radius(force))
        if slipped > max(_LEAST_SLIP, carried, 2 * spun):
            if (value := pull * math.hypot(1.0, spun / slipped)) > self._held:
                self._finger.measure(value, _SLIP_WEIGHT * slipped)
            return
        if not slipped:
            self._held = max(self._held, pull)
            self._finger.forget_up_to(pull)
        self._finger.bound(_BOUND_SHARE * pull)
        friction = sum(self._finger.range()) / 2
        if abs(turned) > _LEAST_SPIN and turned * planar[2] < 0 and pull < _BOUND_SHARE * friction:
            self._patch_radius.measure(torque / math.sqrt(friction**2 - pull**2), abs(turned))

    def _learn_table(
        self, wrench: Array, force: float, place: Array, shift: Array, carried: float
    ) -> None:
        """On an ellipsoid of torsion radius r about the centre of pressure, torque / force = r²
        turn / shift.
        """
        slider = self._slider
        share = float(shift_fraction(force, slider.weight, slider.cop_shift))
        x, y = (slider.center + share * (place - slider.center)).tolist()
        (fx, fy, torque), (vx, vy, turn) = wrench.tolist(), shift.tolist()
        vx, vy, torque = vx - turn * y, vy + turn * x, torque - x * fy + y * fx
        radius = self._support_radius.value or slider.torsion_radius
        length = math.hypot(vx, vy, radius * turn)
        shifting = (vx * vx + vy * vy) / length**2
        # The ellipsoid is exact only for a shift without a turn, so such motion counts for more.
        power = fx * vx + fy * vy + torque * turn
        self._table.measure(power / length / (slider.weight + force), carried * shifting**4)
        is_tight = abs(turn) * slider.torsion_radius**2 > _LEVER_DOUBT * math.hypot(vx, vy)
        if (
            is_tight
            and abs(turn) > _LEAST_TURN
            and torque * turn > 0
            and (along := fx * vx + fy * vy) > 0
        ):
            squared = torque / turn * (vx * vx + vy * vy) / along
            self._support_radius.measure(math.sqrt(squared), abs(turn) * shifting)
