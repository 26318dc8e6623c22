"""The samples at which the hand's path is cut into straight steps. A point is (3,), in metres."""

import math

import numpy as np

from ..mechanics.arrays import Array

_STRAIGHT = 4e-5  # m that the path may stray from a step
_NOISE = 3.0  # times what it strays from the median step, which is straight but for noise
_ROUNDS = 2


def spaced(points: Array, step: float, least: float) -> list[int]:
    """Samples a `step` apart. What remains at the end is a step if it is `least` long.

    Distance is taken from the last knot, since noise would add up along the path.
    """
    rows = points.tolist()
    knots, last = [0], rows[0]
    for index, point in enumerate(rows):
        if math.dist(point, last) >= step:
            knots.append(index)
            last = point
    if math.dist(rows[-1], last) >= least:
        knots.append(len(rows) - 1)
    return knots


def with_corners(points: Array, knots: list[int]) -> list[int]:
    """With more where the hand turns off or back within a step.

    A finger that slips on the way out does not slip back, so a corner that is cut leaves the object
    turned wrongly for the rest of the drag.
    """
    ends = np.array(knots)
    allowed = max(_STRAIGHT, _NOISE * np.median(_farthest(points, ends)[1]))
    for _ in range(_ROUNDS):
        samples, distances = _farthest(points, ends)
        ends = np.union1d(ends, samples[distances > allowed])
    return list(ends.tolist())


def _farthest(points: Array, ends: np.ndarray) -> tuple[np.ndarray, Array]:
    """For each step, the sample that is farthest from its chord, and how far."""
    step = np.arange(len(ends) - 1).repeat(np.diff(ends))
    chords, offsets = np.diff(points[ends], axis=0)[step], points[: ends[-1]] - points[ends[step]]
    along = np.clip((offsets * chords).sum(axis=1) / (chords**2).sum(axis=1), 0, 1)
    distances = np.linalg.norm(offsets - along[:, None] * chords, axis=1)
    samples = np.lexsort((-distances, step))[ends[:-1]]
    return samples, distances[samples]
