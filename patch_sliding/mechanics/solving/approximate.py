"""The paper's approximate solution, in which the pivot is taken as known. Batches broadcast.

With the pivot at p, the relative twist is omega_r n, where n = (y_p, -x_p, 1). So omega_r is the
only unknown. The paper's gamma is n^T nu_h / |n|^2 - omega_r.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, Number, apply, dot, finite, join
from ..results.cones import in_hand_frame
from .quartic import TIE


class Approximation(NamedTuple):
    """Twists and wrench as in `Motion`.

    `pivot` is where the finger's limit surface puts the pivot for that wrench, or the presumed one
    where that is at infinity or there is no such surface. `pivot_error` is its distance (m) from
    the presumed one: zero when exact.
    """

    object_twist: Array
    relative_twist: Array
    hand_wrench: Array
    pivot: Array
    pivot_error: Number


def solve_fixed_pivot(
    A: ArrayLike,
    B: ArrayLike,
    q_rel: ArrayLike,
    hand_twist: ArrayLike,
    pivot: ArrayLike = (0.0, 0.0),
) -> Approximation:
    """The motion about a presumed `pivot` (hand's frame) that puts both contacts at their limit.

    Sticking and slipping twists get their exact answers. Where no turn about this pivot is within
    the finger's limit, the answer is the turn that comes nearest.
    """
    return solve_iterated_pivot(A, B, q_rel, hand_twist, pivot, iterations=1)


def solve_iterated_pivot(
    A: ArrayLike,
    B: ArrayLike,
    q_rel: ArrayLike,
    hand_twist: ArrayLike,
    pivot: ArrayLike = (0.0, 0.0),
    *,
    iterations: int = 100,
    tolerance: float = 1e-12,
) -> Approximation:
    """`solve_fixed_pivot`, repeated from each new pivot until it moves less than `tolerance` (m).

    The steps are damped while that distance does not shrink. The fixed point is the answer of
    `solve`, but close to slipping it may not be found: check `pivot_error`.
    """
    if iterations < 1:
        raise InputError(f"iterations must be at least 1, not {iterations}")
    A_hand, B, G = in_hand_frame(A, B, q_rel)
    twist, pivot = finite("hand_twist", hand_twist, 3), finite("pivot", pivot, 2)
    inverse = np.linalg.inv(A_hand)
    overload = inverse @ (B - (1.0 + TIE) * A_hand) @ inverse
    slip_wrench = _wrench(np.linalg.inv(B), twist)
    sticks = dot(twist, apply(overload, twist)) <= 0.0
    slips = (~sticks & (dot(slip_wrench, apply(A_hand, slip_wrench)) <= 1.0))[..., None]
    error, damping = np.array(np.inf), np.array(1.0)
    for _ in range(iterations):
        n = _turn_about(pivot)
        rate = np.where(sticks, 0.0, _balancing_rate(overload, B @ inverse, twist, n))
        relative = np.where(slips, twist, rate[..., None] * n)
        wrench = np.where(slips, slip_wrench, _wrench(inverse, twist - relative))
        sliding = apply(B, wrench)
        with np.errstate(all="ignore"):
            updated = join(-sliding[..., 1], sliding[..., 0]) / sliding[..., 2:]
        updated = np.where((np.abs(updated) < 1e9).all(axis=-1, keepdims=True), updated, pivot)
        previous, error = error, np.linalg.norm(updated - pivot, axis=-1)
        if (error <= tolerance).all():
            break
        damping = np.where(
            error < 0.9 * previous, np.minimum(1.25 * damping, 1.0), np.maximum(0.5 * damping, 0.1)
        )
        pivot = pivot + damping[..., None] * (updated - pivot)
    return Approximation(
        apply(np.linalg.inv(G), twist - relative), relative, wrench, updated, error
    )


def solve_fixed_torsion(
    A: ArrayLike,
    q_rel: ArrayLike,
    hand_twist: ArrayLike,
    torsion: ArrayLike = 0.0,
    pivot: ArrayLike = (0.0, 0.0),
) -> Approximation:
    """The motion of an object pinned to the hand at `pivot`, by a joint that resists with up to
    `torsion` (N m).

    With no torsion this is classic pulling and pushing by a point. A joint that needs less torsion
    does not turn.
    """
    A_hand, _, G = in_hand_frame(A, A, q_rel)
    twist = finite("hand_twist", hand_twist, 3)
    torsion = finite("torsion", torsion)
    pivot = finite("pivot", pivot, 2)
    if (torsion < 0.0).any():
        raise InputError(f"torsion is a magnitude, and must not be negative like {torsion.min()}")
    inverse, n = np.linalg.inv(A_hand), _turn_about(pivot)
    # This is the square of the torque that turns the object about the pivot.
    spin = dot(n, apply(inverse, n))
    free_rate = dot(n, apply(inverse, twist)) / spin
    pulled = twist - free_rate[..., None] * n
    reserve = spin - torsion**2
    held = torsion * np.sqrt(
        dot(pulled, apply(inverse, pulled)) / (spin * np.where(reserve > 0.0, reserve, 1.0))
    )
    relative = (
        np.where(reserve > 0.0, free_rate - np.clip(free_rate, -held, held), 0.0)[..., None] * n
    )
    carried, error = twist - relative, np.zeros(relative.shape[:-1])
    object_twist = apply(np.linalg.inv(G), carried)
    return Approximation(
        object_twist, relative, _wrench(inverse, carried), pivot + error[..., None], error[()]
    )


def _turn_about(pivot: Array) -> Array:
    return join(pivot[..., 1], -pivot[..., 0], 1.0)


def _wrench(inverse: Array, twist: Array) -> Array:
    """The friction on an ellipsoid, given its inverse. It is zero at zero twist."""
    wrench = -apply(inverse, twist)
    power = np.sqrt(-dot(wrench, twist))[..., None]
    return wrench / (power + (power == 0.0))


def _balancing_rate(overload: Array, sliding: Array, twist: Array, n: Array) -> Array:
    """The root omega_r of (nu_h - omega_r n)^T overload (nu_h - omega_r n) = 0 that the finger's
    torque opposes.
    """
    a = dot(n, apply(overload, n))
    b = dot(n, apply(overload, twist))
    c = dot(twist, apply(overload, twist))
    discriminant = b * b - a * c
    q = b + np.copysign(np.sqrt(np.maximum(discriminant, 0.0)), b)
    with np.errstate(all="ignore"):
        near, far = np.where(discriminant > 0.0, c / q, q / a), q / a
        k2_near, k2_far = (
            rate * dot(sliding[..., 2, :], twist - rate[..., None] * n) for rate in (near, far)
        )
    return np.nan_to_num(
        np.where((k2_near < 0.0) & (k2_far > 0.0), far, near), nan=0.0, posinf=0.0, neginf=0.0
    )
