"""`solve`: the paper's model for any two ellipsoidal limit surfaces."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, Number, batch_shape, finite, shaped
from .motion import Motion
from .quartic import Factor, factor
from .solve_many import Block, solve_block, solve_in_blocks
from .solve_one import as_motion, solve_one

# Mirrored entries may differ by this share of the geometric mean of their diagonal entries.
_ASYMMETRY = 1e-6


def solve(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike, hand_twist: ArrayLike) -> Motion:
    """How the object answers a motion of the hand.

    One case, or arrays that broadcast over their leading axes.

    At zero twist nothing moves, the wrench is zero and the pivot is the hand's origin. The mode is
    then sticking if every twist would stick, slipping if every twist would slip, and otherwise
    pivoting, with alpha = 1. Where both contacts reach their limit together and any speed of the
    object would balance (C has lost rank), it sticks.

    Args:
        A: The limit surface w^T A w = 1 between object and table, in the object's frame (..., 3,
            3).
        B: The limit surface between finger and object, in the hand's frame (..., 3, 3).
        q_rel: The hand's pose in the object's frame (..., 3).
        hand_twist: The hand's twist in its own frame (..., 3).

    Raises:
        ValueError: If a matrix is not symmetric and positive definite, a number is not finite, or
            shapes do not fit.
    """
    A, B = shaped("A", A, 3, 3), shaped("B", B, 3, 3)
    q_rel, hand_twist = shaped("q_rel", q_rel, 3), shaped("hand_twist", hand_twist, 3)
    if A.ndim == B.ndim == 2 and q_rel.ndim == hand_twist.ndim == 1:
        motion = _solve_sound_case(A.tolist(), B.tolist(), q_rel.tolist(), hand_twist.tolist())
        if motion is not None:
            return motion
    shape = batch_shape(
        A=A.shape[:-2], B=B.shape[:-2], q_rel=q_rel.shape[:-1], hand_twist=hand_twist.shape[:-1]
    )
    return solve_in_blocks(shape, [(A, 2), (B, 2), (q_rel, 1), (hand_twist, 1)], _check_and_solve)


def checked_surface(name: str, value: ArrayLike) -> Array:
    """`value` as symmetric positive definite matrices (..., 3, 3), or a ValueError that
    names it.
    """
    matrices = shaped(name, value, 3, 3)
    with np.errstate(all="ignore"):
        _checked_factor(name, np.moveaxis(matrices.reshape(*matrices.shape[:-2], 9), -1, 0))
    return matrices


def _solve_sound_case(A: list, B: list, q_rel: list, twist: list) -> Motion | None:
    """The quick way for one case.

    It gives up on anything amiss, and leaves the diagnosis to the batch code.
    """
    (a11, a12, a13), (a21, a22, a23), (a31, a32, a33) = A
    (b11, b12, b13), (b21, b22, b23), (b31, b32, b33) = B
    x, y, theta = q_rel
    v_x, v_y, omega = twist
    try:
        table, patch = factor(a11, a12, a13, a22, a23, a33), factor(b11, b12, b13, b22, b23, b33)
        if not (  # An indefinite matrix has a complex factor, and comparing that is a TypeError.
            table[0] > 0.0
            and patch[0] > 0.0
            and math.isfinite(a11 + a22 + a33 + b11 + b22 + b33 + x + y + theta + v_x + v_y + omega)
            and (
                (a12 == a21 and a13 == a31 and a23 == a32)
                or _symmetric(a11, a12, a13, a21, a22, a23, a31, a32, a33)
            )
            and (
                (b12 == b21 and b13 == b31 and b23 == b32)
                or _symmetric(b11, b12, b13, b21, b22, b23, b31, b32, b33)
            )
        ):
            return None
        answer = solve_one(
            table, patch, (x, y, math.cos(theta), math.sin(theta)), (v_x, v_y, omega)
        )
    except (ArithmeticError, TypeError, ValueError):
        return None
    return None if math.isnan(answer[2][8]) else as_motion(answer)


def _check_and_solve(A: Array, B: Array, q_rel: Array, hand_twist: Array) -> Block:
    table, patch = _checked_factor("A", A), _checked_factor("B", B)
    x, y, theta = finite("q_rel", q_rel)
    v_x, v_y, omega = finite("hand_twist", hand_twist)
    return solve_block(table, patch, (x, y, np.cos(theta), np.sin(theta)), (v_x, v_y, omega))


def _checked_factor(name: str, entries: Array) -> Factor:
    """The factor of matrices whose nine entries lie along the first axis."""
    a11, a12, a13, a21, a22, a23, a31, a32, a33 = finite(name, entries)
    upper = factor(a11, a12, a13, a22, a23, a33)
    # An earlier pivot of zero or less spoils this last one.
    definite = (upper[0] > 0.0) & (upper[0] < np.inf)
    if not definite.all():
        culprit = entries.reshape(9, -1)[:, np.argmin(definite)].reshape(3, 3)
        raise InputError(
            f"{name} must be positive definite, as a limit surface is, but holds {culprit.tolist()}"
        )
    exactly = (a12 == a21).all() and (a13 == a31).all() and (a23 == a32).all()
    if not (exactly or _symmetric(*entries).all()):
        raise InputError(
            f"{name} must be symmetric positive definite, but differs from its transpose"
        )
    return upper


def _symmetric(*entries: Number) -> Number:
    a11, a12, a13, a21, a22, a23, a31, a32, a33 = entries
    d12, d13, d23 = a12 - a21, a13 - a31, a23 - a32
    return (d12 / a11) * (d12 / a22) + (d13 / a11) * (d13 / a33) + (d23 / a22) * (
        d23 / a33
    ) <= _ASYMMETRY**2
