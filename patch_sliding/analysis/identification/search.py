"""Find the parameters that explain the drags best, and how sure they are."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from ...mechanics.arrays import Array
from .objective import Objective

STARTS = 3

_SCREENED = 32  # points of which the starts are the best
_SCREENED_GROUPS = ("frictions", "patch", "support")
_OUTLIER = 3.0  # noise levels beyond which an error counts in proportion rather than by its square
_ROUNDS, _STEPS = 5, 12
_PROBES = np.array([10, -10, 10, -10, 3, -3])  # deviations; the first two move one coordinate alone


@dataclass(frozen=True)
class Fit:
    objective: Objective
    vector: Array
    score: float

    @staticmethod
    def at(objective: Objective, vector: Array) -> Fit:
        return Fit(objective, vector, float(objective.score(vector)))


def starts(objective: Objective) -> list[Array]:
    """The best few of the scenario's values and of points spread around them.

    One start is not enough: where every drag sticks, or every drag slips, the error has no slope to
    follow.
    """
    spread = [
        index
        for index, each in enumerate(objective.space.parameters)
        if each.group in _SCREENED_GROUPS and not each.is_shift
    ]
    points = np.tile(objective.usual, (_SCREENED + 1 if spread else 1, 1))
    if spread:
        cube = 2 * qmc.Sobol(len(spread), seed=0).random(_SCREENED) - 1
        points[1:, spread] = 1.3 * cube * objective.spreads[spread]
    return list(points[np.argsort(objective.score(points), kind="stable")[:STARTS]])


def descend(
    objective: Objective, start: Array, rounds: int = _ROUNDS, held: Sequence[int] = ()
) -> Fit:
    """Least squares from `start`, in turn with estimating the noise that weighs poses against
    forces and torques. The `held` coordinates stay.
    """
    margin = 0.0005 * np.minimum(objective.high - objective.low, 10 * objective.spreads)
    free = np.setdiff1d(np.arange(len(start)), held)
    vector = start.copy()
    vector[free] = np.clip(start, objective.low + margin, objective.high - margin)[free]
    noise = objective.noise(objective.errors(vector))
    for _ in range(rounds if len(free) else 0):
        vector, errors, settled = _least_squares(objective, vector, free, noise[objective.kinds])
        last, noise = noise, objective.noise(errors)
        if settled and np.allclose(noise, last, rtol=0.1, atol=0):
            break
    return Fit.at(objective, vector)


def best_of(fits: Sequence[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.score)


def _least_squares(
    objective: Objective, start: Array, free: np.ndarray, noise: Array
) -> tuple[Array, Array, bool]:
    cache: dict[bytes, Array] = {}

    # In steps from the start, since the solver sizes its first step by the start's distance from
    # zero.
    def at(step: Array) -> Array:
        return np.asarray(start + np.bincount(free, step, len(start)))

    def errors(step: Array) -> Array:
        if step.tobytes() not in cache:
            cache[step.tobytes()] = objective.errors(at(step))
        return cache[step.tobytes()]

    result = least_squares(
        lambda step: np.concatenate([errors(step) / noise, objective.surprise(at(step))[free]]),
        np.zeros(len(free)),
        lambda step: _weighed(
            objective.jacobian(at(step), errors(step))[:, free], noise, objective.spreads[free]
        ),
        bounds=((objective.low - start)[free], (objective.high - start)[free]),
        x_scale=0.5 * objective.spreads[free],
        loss="huber",
        f_scale=_OUTLIER,
        ftol=1e-3,
        xtol=1e-3,
        max_nfev=_STEPS,
    )
    return at(result.x), errors(result.x), result.status > 0


def _weighed(jacobian: Array, noise: Array, spreads: Array) -> Array:
    return np.vstack([jacobian / noise[:, None], np.diag(1 / spreads)])


def covariance(fit: Fit) -> tuple[Array, Array]:
    """The covariance of the coordinates that all drags share, and the noise of each kind."""
    objective = fit.objective
    errors = objective.errors(fit.vector)
    noise = objective.noise(errors)
    jacobian = _weighed(
        objective.jacobian(fit.vector, errors), noise[objective.kinds], objective.spreads
    )
    full = np.linalg.inv(jacobian.T @ jacobian)
    widths = _widths(fit, full, noise[objective.kinds])
    return (full * np.outer(widths, widths))[: objective.shared, : objective.shared], noise


def _widths(fit: Fit, covariance: Array, noise: Array) -> Array:
    """Factors on the deviations.

    Drags that only stick bound a parameter on one side. The slope there would pass for certainty,
    so go some deviations each way, and widen the deviation until the cost has risen on both by more
    than noise could explain.
    """
    objective, deviations = fit.objective, np.sqrt(np.diag(covariance))

    def cost(vectors: Array) -> Array:
        errors = objective.errors(np.clip(vectors, objective.low, objective.high)) / noise
        return np.asarray(
            (errors**2).sum(axis=-1) + (objective.surprise(vectors) ** 2).sum(axis=-1)
        )

    least, widths, widest = (
        cost(fit.vector),
        np.ones(len(deviations)),
        objective.spreads / deviations,
    )
    parameters = objective.space.parameters
    unsure = np.flatnonzero([not each.is_whole_range for each in parameters])
    while len(unsure := unsure[widths[unsure] < widest[unsure]]):
        # with the others making up for it as best they can
        together = (covariance * (widths / deviations)[:, None])[unsure]
        alone = together * np.eye(len(widths))[unsure]
        steps = np.array([alone] * 2 + [together] * 4) * _PROBES[:, None, None]
        rises = cost(fit.vector + np.concatenate(steps)).reshape(len(_PROBES), -1) - least
        unsure = unsure[(rises <= (0.6 * _PROBES[:, None]) ** 2).any(axis=0)]
        widths[unsure] = np.minimum(2 * widths, widest)[unsure]
    return widths
