"""How badly a set of parameters explains recorded drags."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...mechanics.arrays import Array
from ..drags import RecordedDrag
from ..prediction import model_of, pose_errors, predict
from .parameters import Space

# of a pose (m), a force (N) and a torque (N m); no rig is better
_LEAST_NOISE = np.array([5e-5, 5e-3, 1e-4])
_PIECE_TRAVEL, _PIECE_POSES = 0.05, 5
_NUDGE = 1e-4  # of a coordinate, for a derivative

Piece = tuple[int, RecordedDrag]  # a drag's number, and the whole or a part of it


def pieces(number: int, drag: RecordedDrag) -> list[Piece]:
    """A densely sampled drag in parts, each of which starts from its measured pose.

    Pushing is unstable, so over a whole drag a small error can grow until it says nothing about the
    parameters.
    """
    cuts, measured, travel = [0], drag.measured, drag.travel[drag.measured]
    for index in range(len(measured) - _PIECE_POSES):
        if index - cuts[-1] >= _PIECE_POSES and travel[index] - travel[cuts[-1]] >= _PIECE_TRAVEL:
            cuts.append(index)
    return [
        (number, drag.part(measured[first], measured[last]))
        for first, last in pairwise([*cuts, -1])
    ]


class Objective:
    """The errors in pose, force and torque, as a function of a vector.

    The vector holds the space's coordinates and then, with an `offset_spread` (m), an x and a y for
    the finger in each drag, in units of that. An angle's error counts as the distance that it moves
    the object's farthest corner.
    """

    def __init__(self, space: Space, data: Sequence[Piece], offset_spread: float = 0.0) -> None:
        self.space, self.data, self.offset_spread = space, data, offset_spread
        self.offset_drags = sorted({number for number, _ in data}) if offset_spread else []
        self.spreads = np.concatenate([space.spreads, np.ones(2 * len(self.offset_drags))])
        self.limits = np.concatenate([space.limits, np.full(2 * len(self.offset_drags), 4.0)])
        self._lever = np.hypot(*(space.slider.shape.outline() - space.slider.center).T).max()
        labels = []  # for each error: its kind, its piece, its drag, and its axis
        for index, (number, drag) in enumerate(data):
            axes = np.concatenate(
                [np.tile([0, 1, 2], len(drag.measured) - 1), 3 + np.nonzero(_known(drag))[1]]
            )
            kinds = np.array([0, 0, 0, 1, 1, 2])[axes]
            labels.append(np.stack(np.broadcast_arrays(kinds, index, number, axes)))
        self.kinds, self._piece, self._drag, self._axis = np.concatenate(labels, axis=1)

    def finger_offsets(self, vector: Array) -> dict[int, Array]:
        """The offset in metres, in the hand's frame, for each drag that has one."""
        offsets = self.offset_spread * vector[len(self.space.parameters) :].reshape(-1, 2)
        return dict(zip(self.offset_drags, offsets, strict=True))

    def errors(self, vector: Array) -> Array:
        model, offsets = model_of(self.space.scenario(vector)), self.finger_offsets(vector)
        found, ended, load = [], (-1, 0.0), np.zeros(3)
        for number, drag in self.data:
            # The model's own wind-up goes on from the last piece. A measured one has the sensor's
            # errors.
            drag = replace(drag, first_load=load) if (number, drag.time[0]) == ended else drag
            prediction = predict(model, drag, offsets.get(number, np.zeros(2)).tolist())
            ended, load = (number, drag.time[-1]), prediction.last_load
            found.append((pose_errors(drag, prediction) * [1.0, 1.0, self._lever]).ravel())
            found.append((prediction.wrench - drag.wrench)[_known(drag)])
        return np.concatenate(found)

    def jacobian(self, vector: Array, errors: Array) -> Array:
        """The derivative of `errors`.

        An offset changes only its own drag, so all drags' are nudged at once.
        """
        size = len(self.space.parameters)
        jacobian = np.zeros((len(errors), len(vector)))
        for column in range(size + 2 if self.offset_drags else size):
            nudged = vector.copy()
            nudged[column if column < size else slice(column, None, 2)] += _NUDGE
            slope = (self.errors(nudged) - errors) / _NUDGE
            columns = (
                column
                if column < size
                else column + 2 * np.searchsorted(self.offset_drags, self._drag)
            )
            jacobian[np.arange(len(errors)), columns] = slope
        return jacobian

    def noise(self, errors: Array) -> Array:
        """The noise of a pose, a force and a torque, as if the errors were independent.

        They are not: a drag's errors tend to share a sign. Comparing their sums with their squares
        tells by what factor that makes the data fewer than they seem.
        """
        noise = np.ones(3)
        for kind in np.unique(self.kinds):
            rows = self.kinds == kind
            part, axis = errors[rows], self._axis[rows]
            sums = [
                np.bincount(6 * group[rows] + axis, part) for group in (self._piece, self._drag)
            ]
            freedom = max(len(part) - len(self.space.parameters), len(part) / 2)
            squares = max(part @ part, *(each @ each for each in sums))
            noise[kind] = np.hypot(np.sqrt(squares / freedom), _LEAST_NOISE[kind])
        return noise

    def score(self, vector: Array) -> float:
        """Minus twice the log-probability, with each kind's noise at its likeliest.

        Lower is better.
        """
        counts, errors = np.bincount(self.kinds, minlength=3), self.errors(vector)
        variances = (
            np.bincount(self.kinds, errors**2, minlength=3) / np.maximum(counts, 1)
            + _LEAST_NOISE**2
        )
        return float(counts @ np.log(variances) + np.sum((vector / self.spreads) ** 2))


def _known(drag: RecordedDrag) -> np.ndarray:
    return np.isfinite(drag.wrench)
