"""The descents that lead from the scenario's guesses to a fit."""

from collections.abc import Sequence
from dataclasses import replace

from ..progress import progress
from .objective import Objective
from .parameters import Space
from .pieces import Piece
from .search import Fit, best_of, descend, starts

_REFINEMENTS = 3  # The pieces are weighed anew this often.


def fit_all(spaces: Sequence[Space], data: Sequence[Piece], finger_offsets: float) -> list[Fit]:
    """A fit in each space that is still in the running. Their scores can be compared."""
    fits = [_by_pieces(each, data) for each in spaces]
    if spaces[0].is_elastic:
        fits = [best_of(fits)]
        for _ in progress(range(_REFINEMENTS), "Refining", _REFINEMENTS, " rounds"):
            fits = [_unbroken(fits[0])]
    return [_with_offsets(each, finger_offsets) for each in fits] if finger_offsets else fits


def _by_pieces(space: Space, data: Sequence[Piece]) -> Fit:
    objective = Objective(space, data)
    points = starts(objective)
    fit = best_of(
        [
            descend(objective, start, rounds=1 if space.is_elastic else 2)
            for start in progress(points, "Fitting", len(points), " starts")
        ]
    )
    fit = descend(objective, fit.vector)
    revised = objective.revised(fit.vector)
    return descend(revised, fit.vector) if revised else fit


def _unbroken(fit: Fit) -> Fit:
    """Pieces find the valley, but a slow drift costs them little, and it spoils a prediction."""
    return descend(fit.objective.unbroken(fit.errors), fit.vector, rounds=2)


def _with_offsets(fit: Fit, spread: float) -> Fit:
    wider = replace(fit.objective, offset_spread=spread)
    return descend(wider, wider.carried_over(fit.objective, fit.vector))
