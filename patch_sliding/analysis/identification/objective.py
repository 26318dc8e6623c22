"""How badly a set of parameters explains recorded drags."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ...mechanics.arrays import Array
from ...scenario import Scenario
from ..drags import RecordedDrag
from ..prediction import predict_all, rms
from . import sensor_errors
from .parameters import WIDER, WRONG, Space
from .pieces import Piece, restarts, steadiness

# No rig has less noise than this in a position (m), a force (N), a torque (N m) and an angle (m).
_LEAST_NOISE = np.array([5e-5, 5e-3, 1e-4, 5e-5])
# The elastic model misses the same four by these shares of the pull, even on a rig that it
# describes.
_UNMODELLED = np.array([0.0, 0.005, 0.00015, 0.0])
# Which of those four kinds of noise each of x, y, angle, fx, fy and mz has.
_RIGID_KINDS = (0, 0, 0, 1, 1, 2)
_ELASTIC_KINDS = (0, 0, 3, 1, 1, 2)
# The step in a coordinate for a finite difference.
_NUDGE = 1e-4
# The same for the elastic model, as a share of the coordinate's spread. A smaller step would pick
# up each switch from grip to slip.
_ELASTIC_NUDGE = 0.01
_FARTHEST = 4.0  # of a coordinate that is standard normal
# The degrees of freedom of a piece's errors.
_FREEDOM = 3.0
# Factors on each kind's noise without restarts, where an error outlasts its piece.
# Tuned on bench/rubber.py.
_LINGERING = np.array([2.0, 1.0, 1.5, 1.0])


class Expansion(NamedTuple):
    """An objective near one vector."""

    errors: Array
    jacobian: Callable[[], Array]  #: made when first asked for, since a rejected step needs none


@dataclass(eq=False)
class Objective:
    """The errors in pose, force and torque, as a function of a vector.

    The vector holds the space's coordinates, and then some that are standard normal: those of the
    sensor's errors under the elastic model
    and, with an `offset_spread` (m), an x and a y for the finger in each drag. An angle's error
    counts as the distance that it moves the object's farthest corner.
    """

    space: Space
    data: Sequence[Piece]
    offset_spread: float = 0.0
    trusts_landings: bool = False
    #: by a drag's number, a factor on each of its rows; see `unbroken`
    credit: Mapping[int, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        space, data = self.space, self.data
        self.offset_drags = sorted({number for number, _ in data}) if self.offset_spread else []
        # The vector's parts end at these indices.
        self._sensor = len(space.parameters)
        self.shared = self._sensor + (sensor_errors.SIZE if space.is_elastic else 0)
        count = self.shared - self._sensor + 2 * len(self.offset_drags)
        normal = [(0.0, 1.0, -_FARTHEST, _FARTHEST)] * count
        known = [(each.usual, each.spread, *each.bounds) for each in space.parameters]
        self.usual, self.spreads, self.low, self.high = np.reshape(known + normal, (-1, 4)).T
        if space.is_elastic and not self.trusts_landings:
            for each in (self.spreads, self.low, self.high):
                each[self._sensor + sensor_errors.CROSSTALK] *= WIDER
        self._restarts = [restarts(drag) if space.is_elastic else [] for _, drag in data]
        self._label_rows()
        pulls = np.concatenate([np.hypot(*drag.wrench[:, :2].T) for _, drag in data])
        pull = np.nan_to_num(rms(pulls)) if space.is_elastic else 0.0
        self._least_noise = np.hypot(_LEAST_NOISE, pull * _UNMODELLED)

    def _label_rows(self) -> None:
        slider, is_elastic = self.space.slider, self.space.is_elastic
        lever = np.hypot(*(slider.shape.outline() - slider.center).T).max()
        labels, weights, misread, levels, pieces = [], [], [], [], 0
        for (number, drag), cuts in zip(self.data, self._restarts, strict=True):
            steps, axes = np.nonzero(_known(drag))
            at = np.concatenate([(drag.measured[1:] - 1).repeat(3), steps])
            axes = np.concatenate([np.tile([0, 1, 2], len(drag.measured) - 1), 3 + axes])
            piece, pieces = pieces + np.searchsorted(cuts, at, "right"), pieces + len(cuts) + 1
            labels.append(np.stack(np.broadcast_arrays(piece, number, axes)))
            of_wrench = steadiness(drag)[at] if is_elastic else 1.0
            weights.append(np.where(axes > 2, of_wrench, np.where(axes == 2, lever, 1.0)))
            pulls = np.where((axes == 3) | (axes == 4), drag.wrench[at, axes % 3], 0.0)
            levels.append(is_elastic * pulls * weights[-1])
            added = sensor_errors.sensor_effects(drag, slider.weight)[at, axes % 3]
            misread.append(added[:, : self.shared - self._sensor] * (axes > 2)[:, None])
        self._piece, self.drag_numbers, self._axis = np.concatenate(labels, axis=1)
        self.kinds = np.array(_ELASTIC_KINDS if is_elastic else _RIGID_KINDS)[self._axis]
        self._weights, self._misread = np.concatenate(weights), np.concatenate(misread)
        self._credit = np.concatenate(
            [
                self.credit.get(n, np.ones(len(w)))
                for (n, _), w in zip(self.data, weights, strict=True)
            ]
        )
        self._levels = sensor_errors.Levels(levels, self._credit if self.is_unbroken else None)

    def _counted(self, errors: Array) -> Array:
        """Each row as it counts."""
        return self._levels.counted(errors * self._weights)

    def revised(self, vector: Array) -> Objective | None:
        """With each guess trusted as far as `vector` bears it out, unless that changes nothing.

        A guess is usually good, but one that is wrong may be very wrong, and must not pull the fit.
        The landings are doubted at first, since a wrong crosstalk would pass for noise in the pull.
        """
        if not self.space.is_elastic:
            return None
        space = self.space.doubting(vector)
        trusts = bool(np.hypot(*vector[self._sensor + sensor_errors.CROSSTALK]) < WRONG)
        if trusts == self.trusts_landings and space.parameters == self.space.parameters:
            return None
        return replace(self, space=space, trusts_landings=trusts)

    def unbroken(self, errors: Array) -> Objective:
        """That follows each drag from its first pose alone.

        Each piece counts less the greater its `errors` are, as if they were Student's. So a drag
        in which the object tipped or hit something does not pull the fit.
        """
        squares = (errors / self._credit) ** 2 + self._least_noise[self.kinds] ** 2
        credit = np.ones(len(squares))
        for kind in np.unique(self.kinds):
            rows = self.kinds == kind
            _, piece = np.unique(self._piece[rows], return_inverse=True)
            means = np.bincount(piece, squares[rows]) / np.bincount(piece)
            credit[rows] = np.sqrt((_FREEDOM + 1) / (_FREEDOM + means / np.median(means)))[piece]
        by_drag = {number: credit[self.drag_numbers == number] for number, _ in self.data}
        return replace(self, credit=by_drag)

    def carried_over(self, other: Objective, vector: Array) -> Array:
        """The `other`'s vector as one of this objective. A coordinate that it lacks is zero."""
        values = dict(zip(other._names(), vector.tolist(), strict=True))
        return np.array([values.get(name, 0.0) for name in self._names()])

    def _names(self) -> list[Hashable]:
        return [
            *self.space.keys,
            *(("sensor", index) for index in range(self.shared - self._sensor)),
            *((number, axis) for number in self.offset_drags for axis in "xy"),
        ]

    @property
    def is_unbroken(self) -> bool:
        """Whether no drag is restarted."""
        return bool(self.credit)

    @property
    def has_wrench(self) -> bool:
        return bool((self._axis > 2).any())

    def scenario(self, vector: Array) -> Scenario:
        return self.space.scenario(vector)

    def finger_offsets(self, vector: Array) -> dict[int, Array]:
        """The offset in metres, in the hand's frame, for each drag that has one."""
        offsets = self.offset_spread * vector[self.shared :].reshape(-1, 2)
        return dict(zip(self.offset_drags, offsets, strict=True))

    def errors(self, vectors: Array) -> Array:
        """Of a vector, or of each row. The elastic model takes many in the time of a few."""
        rows = np.atleast_2d(vectors)
        models = [self.space.model(self.scenario(each)) for each in rows]
        offsets = [
            [each.get(number, np.zeros(2)) for number, _ in self.data]
            for each in map(self.finger_offsets, rows)
        ]
        drags, found = [drag for _, drag in self.data], []
        predictions = predict_all(
            models, drags, np.array(offsets), None if self.is_unbroken else self._restarts
        )
        for drag, (poses, wrenches) in zip(drags, predictions, strict=True):
            found.append((poses - drag.object_pose)[:, drag.measured[1:]].reshape(len(rows), -1))
            found.append((wrenches - drag.wrench)[:, _known(drag)])
        errors = np.hstack(found) + rows[:, self._sensor : self.shared] @ self._misread.T
        return self._counted(errors).reshape(*vectors.shape[:-1], -1)

    def expanded(self, vector: Array) -> Expansion:
        """The `errors` and their derivative.

        An offset changes only its own drag, so all drags' are nudged at once.
        """
        sizes = (
            _ELASTIC_NUDGE * self.spreads if self.space.is_elastic else np.full(len(vector), _NUDGE)
        )
        sizes = np.where(vector + sizes > self.high, -sizes, sizes)
        nudges = list(np.diag(sizes)[: self._sensor])
        place = np.arange(len(vector)) - self.shared
        nudges += [
            sizes * (place >= 0) * (place % 2 == axis) for axis in (0, 1) if self.offset_drags
        ]
        rows = vector + np.reshape(nudges, (len(nudges), len(vector)))
        if self.space.is_elastic:  # One more pass would cost more than the nudges do.
            found = self.errors(np.vstack([vector, rows]))
            return Expansion(found[0], cache(lambda: self._jacobian(found[1:] - found[0], sizes)))
        errors = self.errors(vector)

        def jacobian() -> Array:
            nudged = self.errors(rows) if nudges else np.empty((0, len(errors)))
            return self._jacobian(nudged - errors, sizes)

        return Expansion(errors, cache(jacobian))

    def _jacobian(self, changes: Array, sizes: Array) -> Array:
        """From the errors' change by each nudge."""
        jacobian = np.zeros((len(self.kinds), len(sizes)))
        jacobian[:, : self._sensor] = changes[: self._sensor].T
        for axis, change in enumerate(changes[self._sensor :]):
            columns = self.shared + axis + 2 * np.searchsorted(self.offset_drags, self.drag_numbers)
            jacobian[np.arange(len(change)), columns] = change
        jacobian /= sizes
        jacobian[:, self._sensor : self.shared] = self._counted(self._misread.T).T
        return jacobian

    def noise(self, errors: Array) -> Array:
        """The noise of each kind of error, as if the errors were independent.

        They are not: a drag's errors tend to share a sign. Comparing their sums with their squares
        tells by what factor that makes the data fewer than they seem.
        """
        noise = np.ones(len(_LEAST_NOISE))
        # Under the elastic model, what a whole drag shares is fitted or counted apart.
        groups = [self._piece] if self.space.is_elastic else [self._piece, self.drag_numbers]
        for kind in np.unique(self.kinds):
            rows = self.kinds == kind
            part, axis = errors[rows], self._axis[rows]
            sums = [np.bincount(6 * group[rows] + axis, part) for group in groups]
            freedom = max(len(part) - len(self.space.parameters), len(part) / 2)
            squares = max(part @ part, *(each @ each for each in sums))
            noise[kind] = np.hypot(np.sqrt(squares / freedom), self._least_noise[kind])
        return noise * (_LINGERING if self.is_unbroken else 1.0)

    def surprise(self, vectors: Array) -> Array:
        """Each coordinate's distance from the usual, in spreads."""
        return np.asarray((vectors - self.usual) / self.spreads)

    def score(self, vectors: Array, errors: Array) -> Array:
        """Minus twice the log-probability, with each kind's noise at its likeliest.

        Lower is better.
        """
        is_kind = self.kinds[:, None] == np.arange(len(_LEAST_NOISE))
        counts = is_kind.sum(axis=0)
        variances = errors**2 @ is_kind / np.maximum(counts, 1) + self._least_noise**2
        return np.asarray(np.log(variances) @ counts + (self.surprise(vectors) ** 2).sum(axis=-1))


def _known(drag: RecordedDrag) -> np.ndarray:
    return np.isfinite(drag.wrench)
