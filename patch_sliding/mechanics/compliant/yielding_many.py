"""`spring_return` for many lanes at once. A vector is (3, lanes)."""

import numpy as np

from ..arrays import Array
from .yielding import Ellipsoid, spring_return

_TOLERANCE = 1e-6  # of a contact's squared load, as a share of its limit
_MOST_STEPS = 10
_TINY = 1e-30


def spring_returns(
    compliance: Array, stretch: Array, table: Array, patch: Array, slips: Array
) -> tuple[Array, Array]:
    """The wrench and the two slips, from a guess at the slips. The patch's centre is the origin.

    Newton's method on 1 / load settles nearly every lane in a few steps. Any other lane gets the
    slower search that cannot fail.
    """
    arm = np.array([table[3], -table[2], np.ones_like(table[2])])
    on_table = np.array([[1.0], [1.0], [0.0]]) / table[0] ** 2
    on_patch, about = patch[[0, 0, 1]] ** -2.0, table[1] ** -2.0
    for remaining in reversed(range(_MOST_STEPS)):
        # The matrix is a diagonal plus a multiple of arm armᵀ.
        diagonal = compliance + slips[0] * on_table + slips[1] * on_patch
        lever, turn = arm / diagonal, slips[0] * about
        coupled = lever * (turn / (1 + turn * _dot(arm, lever)))
        wrench = stretch / diagonal - coupled * _dot(lever, stretch)
        ways = np.array([on_table * wrench + arm * (about * _dot(arm, wrench)), on_patch * wrench])
        loads = (ways * wrench).sum(axis=1)
        is_off = ((loads > 1 + _TOLERANCE) | (slips > 0) & (loads < 1 - _TOLERANCE)).any(axis=0)
        if not (remaining and is_off.any()):
            break
        gives = ways / diagonal - coupled * (lever * ways).sum(axis=1)[:, None]
        own, shared = (ways * gives).sum(axis=1) + _TINY, _dot(ways[0], gives[1])
        slips = _least_slips(own, shared, loads * (np.sqrt(loads) - 1), slips)
    for lane in np.flatnonzero(is_off):
        spring, pulled, first, second = (
            each[:, lane].tolist() for each in (compliance, stretch, table, patch)
        )
        wrench[:, lane], slips[:, lane] = spring_return(
            spring, pulled, Ellipsoid(*first), Ellipsoid(*second), (0.0, 0.0)
        )
    return wrench, slips


def _least_slips(own: Array, shared: Array, excess: Array, slips: Array) -> Array:
    """The least slips that remove the `excess`, where the loads fall by a symmetric matrix."""
    wanted = excess + own * slips + shared * slips[::-1]
    determinant = own[0] * own[1] * (1 + 1e-9) - shared**2 + _TINY
    both = (own[::-1] * wanted - shared * wanted[::-1]) / determinant
    alone = np.maximum(wanted, 0.0) / own
    is_first = alone[0] * wanted[0] >= alone[1] * wanted[1]
    return np.where((both > 0).all(axis=0), both, alone * [is_first, ~is_first])


def _dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("il,il->l", first, second))
