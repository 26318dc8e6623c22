"""The exact solution for one case, on Python floats.

`solve_many` takes the same steps on arrays.
"""

import math

import numpy as np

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

Answer = tuple[Mode, float, Entries]
"""The mode, alpha, and then object twist, relative twist, hand wrench and pivot in one
flat tuple.
"""

ROOT_TOLERANCE = 1e-6  # on the imbalance before the last Newton step, which squares it
NEWTON_STEPS = 12
ROOT_STEPS = 100
SAFE_SLOPE = 2.5  # midway between the slope's bounds, so that steps with it contract from anywhere
FLAT = 1e-14  # a relative twist whose pivot is further than 1 / FLAT metres away is a translation
_STICKING, _PIVOTING, _SLIPPING = Mode  # looking a member up on its enum is slow


def solve_one(table: Factor, patch: Factor, frame: Frame, twist: Vector) -> Answer:
    """Solve one case, given the factors of A and B."""
    k, m, trace = whiten(table, patch, frame)
    v_x, v_y, omega = twist
    speed = abs(v_x) + abs(v_y) + abs(omega)
    if speed == 0.0:
        sticks, slips = rest_modes(m, trace)
        mode = _STICKING if sticks else _SLIPPING if slips else _PIVOTING
        return mode, (0.0, 1.0, math.inf)[mode], (0.0,) * 11
    unit = patch[0]  # so that u is of about unit size
    u = u1, u2, u3 = divide(patch, (v_x / speed * unit, v_y / speed * unit, omega / speed * unit))
    (a1, a2, a3, b1, b2, b3), quartic, a_squared, u_squared = expand(k, m, trace, u)
    if quartic[0] <= TIE * a_squared:
        mode, alpha, relative = _STICKING, 0.0, (0.0, 0.0, 0.0)
        (d_x, d_y, d_omega), wrench = recover(
            patch, (a1, a2, a3), math.sqrt(a_squared - quartic[0])
        )
    elif quartic[4] >= -TIE * u_squared:
        mode, alpha, relative = _SLIPPING, math.inf, twist
        d_x, d_y, d_omega = twist
        _, wrench = recover(patch, u, math.sqrt(u_squared))
    else:
        root = _positive_root(*quartic)
        mode, alpha = _PIVOTING, trace * root
        x = x1, x2, x3 = (
            a1 + root * (b1 + root * u1),
            a2 + root * (b2 + root * u2),
            a3 + root * (b3 + root * u3),
        )
        x_squared = x1 * x1 + x2 * x2 + x3 * x3
        (d_x, d_y, d_omega), wrench = recover(patch, x, math.sqrt(x_squared))
        gain = alpha / (1.0 + alpha) * (x1 * u1 + x2 * u2 + x3 * u3) / (x_squared * unit)
        relative = gain * d_x * speed, gain * d_y * speed, gain * d_omega * speed
    turns = abs(d_omega) > FLAT * (abs(d_x) + abs(d_y))
    pivot = (-d_y / d_omega, d_x / d_omega) if turns else (math.inf, math.inf)
    carried = to_object(frame, v_x - relative[0], v_y - relative[1], omega - relative[2])
    return mode, alpha, carried + relative + wrench + pivot


def as_motion(answer: Answer) -> Motion:
    """An answer with its vectors as arrays."""
    mode, alpha, numbers = answer
    flat = np.array(numbers)
    return Motion(mode, alpha, flat[:3], flat[3:6], flat[6:9], flat[9:])


def without_contact(twist: Vector) -> Answer:
    """The answer for a finger that does not press: the object stays, and no wrench acts."""
    v_x, v_y, omega = twist
    if abs(omega) > FLAT * (abs(v_x) + abs(v_y)):
        pivot = -v_y / omega, v_x / omega
    else:
        pivot = (math.inf, math.inf) if v_x or v_y else (0.0, 0.0)
    return _SLIPPING, math.inf, (0.0, 0.0, 0.0, *twist, 0.0, 0.0, 0.0, *pivot)


def _positive_root(q0: float, q1: float, q2: float, q3: float, q4: float) -> float:
    """Newton's method on log-log axes, where the imbalance is nearly a straight line."""
    gains = q0, q1 if q1 > 0.0 else 0.0, q2 if q2 > 0.0 else 0.0, q3 if q3 > 0.0 else 0.0
    losses = gains[1] - q1, gains[2] - q2, gains[3] - q3, -q4
    root = first_guesses(gains, losses, q2)[1 if q2 > 0.0 else 0]
    for count in range(ROOT_STEPS):
        ratio, slope = imbalance(gains, losses, root)
        root *= ratio ** (1.0 / (slope if count < NEWTON_STEPS and slope > 0.5 else SAFE_SLOPE))
        if abs(ratio - 1.0) < (ROOT_TOLERANCE if count < NEWTON_STEPS else ROOT_TOLERANCE**2):
            break
    return root
