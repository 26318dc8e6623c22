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


@dataclass(frozen=True)
class Fit:
    objective: Objective
    vector: Array
    score: float


def starts(objective: Objective) -> list[Array]:
    """The best few of the scenario's values and of points spread around them.

    One start is not enough: where every drag sticks, or every drag slips, the error has no slope to
    follow.
    """
    space = objective.space
    spread = [
        index for index, each in enumerate(space.parameters) if each.group in _SCREENED_GROUPS
    ]
    points = np.zeros((_SCREENED + 1 if spread else 1, len(objective.spreads)))
    if spread:
        points[1:, spread] = (
            (2 * qmc.Sobol(len(spread), seed=0).random(_SCREENED) - 1) * 1.3 * space.spreads[spread]
        )
    return sorted(points, key=objective.score)[:STARTS]


def descend(objective: Objective, start: Array, rounds: int = _ROUNDS) -> Fit:
    """Least squares from `start`, in turn with estimating the noise that weighs poses against
    forces and torques.
    """
    vector = np.clip(start, -0.999 * objective.limits, 0.999 * objective.limits)
    noise = objective.noise(objective.errors(vector))
    for _ in range(rounds):
        vector, errors, settled = _least_squares(objective, vector, noise[objective.kinds])
        last, noise = noise, objective.noise(errors)
        if settled and np.allclose(noise, last, rtol=0.1, atol=0):
            break
    return Fit(objective, vector, objective.score(vector))


def best_of(fits: Sequence[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.score)


def _least_squares(objective: Objective, start: Array, noise: Array) -> tuple[Array, Array, bool]:
    cache: dict[bytes, Array] = {}

    def errors(vector: Array) -> Array:
        if vector.tobytes() not in cache:
            cache[vector.tobytes()] = objective.errors(vector)
        return cache[vector.tobytes()]

    # In steps from the start, since the solver sizes its first step by the start's distance from
    # zero.
    result = least_squares(
        lambda step: np.concatenate(
            [errors(start + step) / noise, (start + step) / objective.spreads]
        ),
        np.zeros(len(start)),
        lambda step: _weighed(
            objective, objective.jacobian(start + step, errors(start + step)), noise
        ),
        bounds=(-objective.limits - start, objective.limits - start),
        x_scale=0.5 * objective.spreads,
        loss="huber",
        f_scale=_OUTLIER,
        ftol=1e-3,
        xtol=1e-3,
        max_nfev=_STEPS,
    )
    return start + result.x, errors(start + result.x), result.status > 0


def _weighed(objective: Objective, jacobian: Array, noise: Array) -> Array:
    return np.vstack([jacobian / noise[:, None], np.diag(1 / objective.spreads)])


def covariance(fit: Fit) -> tuple[Array, Array]:
    """The covariance of the space's coordinates, and the noise of a pose, a force and a torque."""
    objective, size = fit.objective, len(fit.objective.space.parameters)
    errors = objective.errors(fit.vector)
    noise = objective.noise(errors)
    jacobian = _weighed(objective, objective.jacobian(fit.vector, errors), noise[objective.kinds])
    full = np.linalg.inv(jacobian.T @ jacobian)

    def cost(vector: Array) -> float:
        inside = np.clip(vector, -objective.limits, objective.limits)
        scaled = objective.errors(inside) / noise[objective.kinds]
        return float(scaled @ scaled + np.sum((vector / objective.spreads) ** 2))

    # Drags that only stick bound a parameter on one side. The slope there would pass for certainty,
    # so go some deviations each way, and widen the deviation until the cost has risen on both by
    # more than noise could explain.
    least, widths = cost(fit.vector), np.ones(size)
    for index in range(size):
        deviation = np.sqrt(full[index, index])
        widest = objective.spreads[index] / deviation
        while widths[index] < widest:
            # with the others making up for it as best they can
            together = widths[index] * full[:, index] / deviation
            alone = together * (np.arange(len(together)) == index)
            trials = (
                (alone, 10),
                (alone, -10),
                (together, 10),
                (together, -10),
                (together, 3),
                (together, -3),
            )
            if all(
                cost(fit.vector + count * step) - least > (0.6 * count) ** 2
                for step, count in trials
            ):
                break
            widths[index] = min(2 * widths[index], widest)
    return full[:size, :size] * np.outer(widths, widths), noise
