"""What a drag shows: where the finger sits on the object, whether it slides there, and the two frictions."""

import math

import numpy as np

from ..mechanics import EllipsoidModel, compose, log_pose, relative_pose, twist_transform
from ..mechanics.arrays import Array
from ..planning import FrictionRange
from ..planning.friction import with_friction
from ..scenario import Scenario
from .state import Sliding

_ORIGIN = np.zeros(3)
_GRIP_SMOOTHING, _ANGLE_SMOOTHING, _WINDOW = 0.1, 0.03, 0.25  # s
_SURE = 0.06  # the spread that is left on a measured friction
_EVIDENCE = 0.006  # m of sliding that halve the doubt


class Grip:
    """The hand's pose on the object, smoothed.

    The arm's state is fresher and steadier than the cameras', so the object's pose is taken from the hand through this.
    """

    def __init__(self, object_pose: Array, hand_pose: Array) -> None:
        self.hand_in_object = relative_pose(object_pose, hand_pose)
        self.hand_pose, self.object_pose = hand_pose, object_pose
        self.seen_pose = object_pose  #: the object's, from the cameras alone; it lags as `hand_in_object` does
        self.angle = float(object_pose[2])  #: the object's, smoothed less, for when it pivots

    def update(self, object_pose: Array, hand_pose: Array, dt: float) -> None:
        """Take in one step's readings."""
        blend = dt / (_GRIP_SMOOTHING + dt)
        self.hand_in_object = self.hand_in_object + blend * (
            relative_pose(object_pose, hand_pose) - self.hand_in_object
        )
        self.seen_pose = self.seen_pose + blend * (object_pose - self.seen_pose)
        self.hand_pose, self.object_pose = hand_pose, compose(hand_pose, relative_pose(self.hand_in_object, _ORIGIN))
        self.angle += (float(object_pose[2]) - self.angle) * dt / (_ANGLE_SMOOTHING + dt)


class _Coefficient:
    """One friction: the scenario's range, narrowed by measurements and raised by lower bounds."""

    def __init__(self, prior: tuple[float, float]) -> None:
        self._prior, self._weight, self._mean, self._floor = prior, 0.0, 0.0, 0.0

    def measure(self, value: float, weight: float) -> None:
        self._weight = min(self._weight, 0.1) + float(weight)
        self._mean += float((value - self._mean) * weight / self._weight) if weight else 0.0
        self._floor = min(self._floor, value) if weight > 0.001 else self._floor

    def bound(self, value: float) -> None:
        self._floor = max(self._floor, float(value))

    def range(self) -> tuple[float, float]:
        doubt = 0.5 ** (self._weight / _EVIDENCE)
        low, high = self._prior
        if doubt < 0.7 and not low <= self._mean <= high:  # the scenario is refuted, and only its width is kept
            low, high = (end * 2 * self._mean / sum(self._prior) for end in self._prior)
        low = doubt * low + (1 - doubt) * self._mean * (1 - _SURE)
        high = doubt * high + (1 - doubt) * self._mean * (1 + _SURE)
        return max(low, self._floor * (1 - _SURE), 1e-4), max(high, self._floor * (1 + 2 * _SURE), 1e-4)


class FrictionEstimator:
    """A contact that slides carries the wrench at its limit, which gives its friction. One that holds gives a bound."""

    def __init__(self, scenario: Scenario) -> None:
        prior, unit = FrictionRange.of(scenario), with_friction(scenario, 1.0, 1.0)
        self._table, self._finger = _Coefficient(prior.table), _Coefficient(prior.finger)
        self._unit_model = EllipsoidModel(unit.slider, unit.finger)
        self.restart()

    @property
    def friction(self) -> FrictionRange:
        """What is known so far."""
        return FrictionRange(self._table.range(), self._finger.range())

    def restart(self) -> None:
        """Note that the finger has stopped dragging."""
        self.sliding = Sliding.STILL
        self._start: tuple[Array, Array] | None = None

    def update(self, grip: Grip, wrench: Array, dt: float) -> None:
        """Take in one step of a drag, with its tared wrench."""
        if self._start is None:
            self._start, self._time, self._impulse = (grip.seen_pose, grip.hand_in_object), 0.0, np.zeros(6)
        self._time += dt
        self._impulse += wrench * dt
        if self._time >= _WINDOW:
            shift = log_pose(relative_pose(self._start[0], grip.seen_pose))
            self._evaluate(shift, self._start[1], grip.hand_in_object, self._impulse / self._time)
            self._start = None

    def _evaluate(self, object_shift: Array, grip_before: Array, grip_after: Array, wrench: Array) -> None:
        hand_in_object, slip = (grip_before + grip_after) / 2, grip_after - grip_before
        to_hand = twist_transform(hand_in_object)
        carried, slipped = math.hypot(*(to_hand @ object_shift)[:2]), math.hypot(*slip[:2])
        if carried + slipped < 0.001 or wrench[2] <= 0:
            self.sliding = Sliding.STILL
            return
        self.sliding = Sliding.ON_OBJECT if slipped > 2 * carried else Sliding.WITH_OBJECT
        table, finger = self._unit_model.surfaces(hand_in_object, wrench[2])
        planar = wrench[[0, 1, 5]]
        on_table = to_hand.T @ planar

        grip_used = math.sqrt(planar @ finger @ planar)
        if slipped > max(0.0012, 0.25 * carried) or abs(slip[2]) > 0.03:
            self._finger.measure(grip_used, 3 * slipped + 0.05 * abs(slip[2]))
        else:
            self._finger.bound(0.9 * grip_used)

        if self.sliding == Sliding.ON_OBJECT and carried < 0.0005:
            self._table.bound(math.hypot(*planar[:2]) / (self._unit_model.slider.weight + wrench[2]))
        elif carried > 0.001:
            # The ellipsoid is exact only for a shift without a turn, so such motion counts for more.
            shifting, turning = _squared_power(table, object_shift)
            friction = -float(on_table @ object_shift) / math.sqrt(shifting + turning)
            self._table.measure(friction, carried * (shifting / (shifting + turning)) ** 4)


def _squared_power(surface: Array, twist: Array) -> tuple[float, float]:
    """The two terms of twist^T A^-1 twist for an isotropic A: that of its centre's shift, and that of the turn."""
    (a11, _, a13), (_, _, a23), (_, _, a33) = surface.tolist()
    vx, vy, omega = twist.tolist()
    shift = math.hypot(vx - omega * a13 / a33, vy - omega * a23 / a33)
    return shift**2 / (a11 - a13**2 / a33), omega**2 / a33
