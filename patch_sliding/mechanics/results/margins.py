"""Principal sliding wrenches and twists, and how far a motion is from a change of mode.

Batches broadcast.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Number, apply, dot, finite, transpose
from .cones import in_hand_frame


class PrincipalSliding(NamedTuple):
    """The solutions of B phi = lambda Â phi, by rising eigenvalue.

    Below 1 a wrench sticks, and above 1 it slips.

    `wrenches[..., i, :]` is phi_i, on the object's limit surface, and `twists[..., i, :]` is Â
    phi_i. Both are in the hand's frame, and their opposites are solutions too.
    """

    eigenvalues: Array
    wrenches: Array
    twists: Array


class LargestMargins(NamedTuple):
    """The hand twists that are deepest in sticking and in slipping, or nearest to a mode that
    cannot occur.

    `disturbance` is the wrench along phi_max, in the object's frame, that ends the best sticking.
    It is zero where nothing sticks, and infinite where everything does. A smaller wrench in another
    direction may end it too.
    """

    sticking_twist: Array
    slipping_twist: Array
    disturbance: Array


def principal_sliding(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike) -> PrincipalSliding:
    """The generalised eigenvalues of both limit surfaces, with the principal wrenches and
    twists.
    """
    A_hand, B, _ = in_hand_frame(A, B, q_rel)
    eigenvalues, wrenches = _generalised_eigh(B, A_hand)
    return PrincipalSliding(eigenvalues, wrenches, wrenches @ A_hand)


def largest_margins(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike) -> LargestMargins:
    """Â phi_min, B phi_max, and the largest sticking margin sqrt((1 - lambda_min) / (lambda_max -
    1)) G^T phi_max.
    """
    A_hand, B, G = in_hand_frame(A, B, q_rel)
    eigenvalues, wrenches = _generalised_eigh(B, A_hand)
    easiest, hardest = wrenches[..., 0, :], wrenches[..., 2, :]
    slack, excess = np.maximum(1.0 - eigenvalues[..., :1], 0.0), eigenvalues[..., 2:] - 1.0
    disturbance = np.sqrt(slack / np.where(excess > 0.0, excess, 1.0)) * apply(
        transpose(G), hardest
    )
    return LargestMargins(
        apply(A_hand, easiest), apply(B, hardest), np.where(excess > 0.0, disturbance, np.inf)
    )


def sticking_margin(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike, hand_twist: ArrayLike) -> Number:
    """The share of the finger's friction left over when it carries the object with this twist: 1 -
    sqrt(w^T B w).

    It is negative where the twist does not stick, and 1 at zero twist.
    """
    A_hand, B, _ = in_hand_frame(A, B, q_rel)
    twist = finite("hand_twist", hand_twist, 3)
    size = np.abs(twist).max(axis=-1, keepdims=True)
    twist = twist / (size + (size == 0.0))
    wrench = apply(np.linalg.inv(A_hand), twist)
    return 1.0 - np.sqrt(
        dot(wrench, apply(B, wrench)) / (dot(wrench, twist) + (size[..., 0] == 0.0))
    )


def best_direction(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike) -> Number:
    """The direction of straight motion with the largest `sticking_margin`, in the hand's frame,
    within +-pi / 2.
    """
    A_hand, B, _ = in_hand_frame(A, B, q_rel)
    inverse = np.linalg.inv(A_hand)
    _, directions = _generalised_eigh((inverse @ B @ inverse)[..., :2, :2], inverse[..., :2, :2])
    return (
        np.arctan2(directions[..., 0, 1], directions[..., 0, 0]) + math.pi / 2
    ) % math.pi - math.pi / 2


def _generalised_eigh(form: Array, metric: Array) -> tuple[Array, Array]:
    """Rising eigenvalues, and rows v with form v = lambda metric v and v^T metric v = 1, for a
    whole batch.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(metric))
    eigenvalues, vectors = np.linalg.eigh(whiten @ form @ transpose(whiten))
    return eigenvalues, transpose(vectors) @ whiten
