"""The exact solution for a batch, in blocks that fit the cache.

`solve_one` takes the same steps on floats.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError
from ..arrays import Array, Number
from .motion import Mode, Motion
from .quartic import (
    TIE,
    Entries,
    Factor,
    Frame,
    Vector,
    divide,
    expand,
    first_guesses,
    imbalance,
    recover,
    rest_modes,
    to_object,
    whiten,
)
from .solve_one import FLAT, NEWTON_STEPS, ROOT_STEPS, ROOT_TOLERANCE, SAFE_SLOPE

BLOCK = 4096
Block = tuple[Number, Number, Entries]
"""Like `solve_one.Answer`, with an array for each number."""


def solve_in_blocks(
    shape: tuple[int, ...], inputs: Sequence[tuple[Array, int]], solver: Callable[..., Block]
) -> Motion:
    """Fill a batch of `shape`.

    Each input is an array and the number of its axes that belong to one case.

    `solver` gets each input's block with the cases along the last axis, or its only case if it has
    just one.
    """
    count = math.prod(shape)
    readers = [_block_reader(array, axes, shape) for array, axes in inputs]
    mode, alpha = np.empty(count, dtype=np.int64), np.empty(count)
    vectors = [np.empty((count, size)) for size in (3, 3, 3, 2)]
    columns = [column for vector in vectors for column in vector.T]
    with np.errstate(all="ignore"):
        for start in range(0, count, BLOCK):
            cases = slice(start, min(start + BLOCK, count))
            mode[cases], alpha[cases], numbers = solver(*(read(cases) for read in readers))
            for column, values in zip(columns, numbers, strict=True):
                column[cases] = values
    shaped = (vector.reshape(*shape, vector.shape[1]) for vector in vectors)
    if not shape:
        return Motion(Mode(mode[0]), float(alpha[0]), *shaped)
    return Motion(mode.reshape(shape), alpha.reshape(shape), *shaped)


def _block_reader(array: Array, axes: int, shape: tuple[int, ...]) -> Callable[[slice], Array]:
    """Reads consecutive cases of a broadcast input without ever copying the whole of it."""
    tail = array.shape[array.ndim - axes :]
    size = math.prod(tail)
    if array.size == size:
        return lambda cases: array.reshape(size)
    full = np.broadcast_to(array, shape + tail)
    if len(shape) == 1 or full.flags.c_contiguous:
        rows = full.reshape(-1, *tail)
        return lambda cases: np.ascontiguousarray(rows[cases].reshape(-1, size).T)
    return lambda cases: np.ascontiguousarray(
        full[np.unravel_index(np.arange(cases.start, cases.stop), shape)].reshape(-1, size).T
    )


def solve_block(table: Factor, patch: Factor, frame: Frame, twist: Vector) -> Block:
    """Solve a block of cases, given the factors of A and B."""
    k, m, trace = whiten(table, patch, frame)
    v_x, v_y, omega = twist
    speed = np.abs(v_x) + np.abs(v_y) + np.abs(omega)
    resting = speed == 0.0
    speed, unit = speed + resting, patch[0]
    u = u1, u2, u3 = divide(
        patch, ((v_x / speed + resting) * unit, v_y / speed * unit, omega / speed * unit)
    )
    (a1, a2, a3, b1, b2, b3), quartic, a_squared, u_squared = expand(k, m, trace, u)
    sticks = np.atleast_1d(quartic[0] <= TIE * a_squared)
    slips = ~sticks & (quartic[4] >= -TIE * u_squared)
    pivots = np.flatnonzero(~(sticks | slips))
    root = np.zeros(sticks.shape)
    root[pivots] = _positive_roots(*(np.atleast_1d(coefficient)[pivots] for coefficient in quartic))

    # x is a + root b + root^2 u, which is a in sticking; in slipping it is u.
    keep, square = 1.0 - slips, root * root + slips
    x = x1, x2, x3 = (
        keep * a1 + root * b1 + square * u1,
        keep * a2 + root * b2 + square * u2,
        keep * a3 + root * b3 + square * u3,
    )
    x_squared = x1 * x1 + x2 * x2 + x3 * x3
    (d_x, d_y, d_omega), wrench = recover(patch, x, np.sqrt(x_squared - sticks * quartic[0]))
    if np.isnan(wrench[2]).any():
        raise InputError(
            "the limit surfaces and q_rel span more orders of magnitude than floats hold; "
            "check the units"
        )
    alpha = trace * root
    gain = alpha / (1.0 + alpha) * (x1 * u1 + x2 * u2 + x3 * u3) / (x_squared * unit)
    relative = gain * d_x * speed, gain * d_y * speed, gain * d_omega * speed
    if slips.any():
        alpha[slips] = np.inf
        for component, direction, whole in zip(relative, (d_x, d_y, d_omega), twist, strict=True):
            np.copyto(component, whole, where=slips)
            np.copyto(direction, whole, where=slips)
    pivot = -d_y / d_omega, d_x / d_omega
    straight = np.abs(d_omega) <= FLAT * (np.abs(d_x) + np.abs(d_y))
    pivot[0][straight] = pivot[1][straight] = np.inf
    carried = to_object(frame, v_x - relative[0], v_y - relative[1], omega - relative[2])
    numbers: Entries = carried + relative + wrench + pivot
    mode = 1 + slips.view(np.int8) - sticks.view(np.int8)
    if resting.any():
        all_stick, all_slip = rest_modes(m, trace)
        mode = np.where(resting, 1 + 1 * all_slip - 1 * all_stick, mode)
        alpha = np.where(resting, np.array([0.0, 1.0, np.inf])[mode], alpha)
        numbers = tuple(np.where(resting, 0.0, number) for number in numbers)
    return mode, alpha, numbers


def _positive_roots(q0: Array, q1: Array, q2: Array, q3: Array, q4: Array) -> Array:
    """Newton's method on log-log axes.

    Once most cases have converged, it goes on with the others alone.
    """
    gains: Entries = q0, np.maximum(q1, 0.0), np.maximum(q2, 0.0), np.maximum(q3, 0.0)
    losses: Entries = gains[1] - q1, gains[2] - q2, gains[3] - q3, -q4
    low, high = (np.asarray(guess) for guess in first_guesses(gains, losses, q2))
    root = np.where(q2 <= 0.0, low, high)
    roots = np.empty_like(root)
    cases: Array = np.arange(len(root))
    for count in range(ROOT_STEPS):
        ratio, slope = imbalance(gains, losses, root)
        error = np.log(ratio)
        newton = count < NEWTON_STEPS
        root = root * np.exp(error / (np.maximum(slope, 1.0) if newton else SAFE_SLOPE))
        open_cases = np.abs(error) >= (ROOT_TOLERANCE if newton else ROOT_TOLERANCE**2)
        if 4 * np.count_nonzero(open_cases) <= len(root):
            roots[cases] = root
            rest = np.flatnonzero(open_cases)
            cases, root = cases[rest], root[rest]
            if not len(rest):
                break
            gains = tuple(gain[rest] for gain in gains)
            losses = tuple(loss[rest] for loss in losses)
    roots[cases] = root
    return roots
