"""Find the parameters that explain the drags best, and how sure they are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from ...mechanics.arrays import Array
from .objective import Expansion, Objective

STARTS = 3

# This many points are tried, and the descents start from the best of them.
_SCREENED = 32
_SCREENED_GROUPS = ("frictions", "patch", "support")
_OUTLIER = 3.0  # noise levels beyond which an error counts in proportion rather than by its square
_ROUNDS, _STEPS = 5, 12
_REMEMBERED = 6  # points of a descent
_PROBES = np.array([10, -10, 10, -10, 3, -3])  # deviations; the first two move one coordinate alone


@dataclass(frozen=True)
class Fit:
    objective: Objective
    vector: Array
    errors: Array

    @property
    def score(self) -> float:
        return float(self.objective.score(self.vector, self.errors))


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
    scores = objective.score(points, objective.errors(points))
    return list(points[np.argsort(scores, kind="stable")[:STARTS]])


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
    expanded = _remembering(objective)
    errors = expanded(vector).errors
    noise = objective.noise(errors)
    for _ in range(rounds if len(free) else 0):
        vector, settled = _least_squares(objective, expanded, vector, free, noise[objective.kinds])
        errors = expanded(vector).errors
        last, noise = noise, objective.noise(errors)
        if settled and np.allclose(noise, last, rtol=0.1, atol=0):
            break
    return Fit(objective, vector, errors)


def best_of(fits: Sequence[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.score)


def _remembering(objective: Objective) -> Callable[[Array], Expansion]:
    """A round starts where the last one ended."""
    expanded = lru_cache(_REMEMBERED)(lambda key: objective.expanded(np.frombuffer(key)))
    return lambda vector: expanded(vector.tobytes())


def _least_squares(
    objective: Objective,
    expanded: Callable[[Array], Expansion],
    start: Array,
    free: np.ndarray,
    noise: Array,
) -> tuple[Array, bool]:
    # In steps from the start, since the solver sizes its first step by the start's distance from
    # zero.
    def at(step: Array) -> Array:
        return np.asarray(start + np.bincount(free, step, len(start)))

    result = least_squares(
        lambda step: np.append(
            expanded(at(step)).errors / noise, objective.surprise(at(step))[free]
        ),
        np.zeros(len(free)),
        lambda step: _weighed(
            expanded(at(step)).jacobian()[:, free], noise, objective.spreads[free]
        ),
        bounds=((objective.low - start)[free], (objective.high - start)[free]),
        x_scale=0.5 * objective.spreads[free],
        loss="huber",
        f_scale=_OUTLIER,
        ftol=1e-3,
        xtol=1e-3,
        max_nfev=_STEPS,
    )
    return at(result.x), result.status > 0


def _weighed(jacobian: Array, noise: Array, spreads: Array) -> Array:
    return np.vstack([jacobian / noise[:, None], np.diag(1 / spreads)])


def covariance(fit: Fit) -> tuple[Array, Array]:
    """The covariance of the coordinates that all drags share, and the noise of each kind."""
    objective = fit.objective
    errors, slopes = objective.expanded(fit.vector)
    noise = objective.noise(errors)
    jacobian = _weighed(slopes(), noise[objective.kinds], objective.spreads)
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

    def cost(vectors: Array, errors: Array) -> Array:
        misses = np.concatenate([errors / noise, objective.surprise(vectors)], axis=-1)
        return np.asarray((misses**2).sum(axis=-1))

    least, widths = cost(fit.vector, fit.errors), np.ones(len(deviations))
    widest = objective.spreads / deviations
    parameters = objective.space.parameters
    unsure = np.flatnonzero([not each.is_whole_range for each in parameters])
    while len(unsure := unsure[widths[unsure] < widest[unsure]]):
        # Each unsure value is moved with the others making up for it as best they can.
        together = (covariance * (widths / deviations)[:, None])[unsure]
        alone = together * np.eye(len(widths))[unsure]
        steps = np.array([alone] * 2 + [together] * 4) * _PROBES[:, None, None]
        probes = fit.vector + np.concatenate(steps)
        errors = objective.errors(np.clip(probes, objective.low, objective.high))
        rises = cost(probes, errors).reshape(len(_PROBES), -1) - least
        unsure = unsure[(rises <= (0.6 * _PROBES[:, None]) ** 2).any(axis=0)]
        widths[unsure] = np.minimum(2 * widths, widest)[unsure]
    return widths
