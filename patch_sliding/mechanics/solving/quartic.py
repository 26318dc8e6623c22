"""The arithmetic of the exact solution, on floats or arrays alike, with no eigendecomposition and
no branches.

Write A = U U^T and B = V V^T with upper triangular factors, and K = V^-1 G U. With M = K K^T and u
= V^-1 nu_h, the vector x(alpha) = adj(M + alpha I) u is parallel to V^T w_h, and both contacts are
at their limit where the quartic x^T (I - M) x vanishes. M is scaled to unit trace, and alpha with
it, so the units and sizes of A and B do not matter.
"""

from typing import TypeAlias

from ..arrays import Number

Vector: TypeAlias = tuple[Number, Number, Number]
Entries: TypeAlias = tuple[Number, ...]
Factor: TypeAlias = Entries
"""The entries 11, 12, 13, 22, 23, 33 of an upper triangular U with U U^T a limit surface."""
Frame: TypeAlias = tuple[Number, Number, Number, Number]
"""x, y, cos(theta) and sin(theta) of `q_rel`."""

TIE = 1e-12
"""A contact whose w^T A w is within this of 1 counts as holding. It settles the cases
where C has lost rank.
"""


def factor(a11: Number, a12: Number, a13: Number, a22: Number, a23: Number, a33: Number) -> Factor:
    """Cholesky's factor from the last row up.

    Its diagonal is real and positive if the matrix is positive definite.
    """
    u33 = a33**0.5
    u13, u23 = a13 / u33, a23 / u33
    u22 = (a22 - u23 * u23) ** 0.5
    u12 = (a12 - u13 * u23) / u22
    return (a11 - u12 * u12 - u13 * u13) ** 0.5, u12, u13, u22, u23, u33


def whiten(table: Factor, patch: Factor, frame: Frame) -> tuple[Entries, Entries, Number]:
    """K scaled to unit norm (11, 12, 13, 21, 22, 23, 33), M from that K (as in a `Factor`), and the
    true trace of M.
    """
    u11, u12, u13, u22, u23, u33 = table
    v11, v12, v13, v22, v23, v33 = patch
    x, y, cos, sin = frame
    p, q = u13 - y * u33, u23 + x * u33
    k33 = u33 / v33
    k21 = -sin * u11 / v22
    k22 = (cos * u22 - sin * u12) / v22
    k23 = (cos * q - sin * p - v23 * k33) / v22
    k11 = (cos * u11 - v12 * k21) / v11
    k12 = (cos * u12 + sin * u22 - v12 * k22) / v11
    k13 = (cos * p + sin * q - v12 * k23 - v13 * k33) / v11
    m11, m22, m33 = k11 * k11 + k12 * k12 + k13 * k13, k21 * k21 + k22 * k22 + k23 * k23, k33 * k33
    trace = m11 + m22 + m33
    s = 1.0 / trace**0.5
    k11 = k11 * s
    k12 = k12 * s
    k13 = k13 * s
    k21 = k21 * s
    k22 = k22 * s
    k23 = k23 * s
    k33 = k33 * s
    m = (
        m11 / trace,
        k11 * k21 + k12 * k22 + k13 * k23,
        k13 * k33,
        m22 / trace,
        k23 * k33,
        m33 / trace,
    )
    return (k11, k12, k13, k21, k22, k23, k33), m, trace


def divide(upper: Factor, vector: Vector) -> Vector:
    """U^-1 times a vector."""
    v11, v12, v13, v22, v23, v33 = upper
    x, y, z = vector
    z = z / v33
    y = (y - v23 * z) / v22
    return (x - v12 * y - v13 * z) / v11, y, z


def expand(
    k: Entries, m: Entries, trace: Number, u: Vector
) -> tuple[Entries, Entries, Number, Number]:
    """The terms of x = a + alpha b + alpha^2 u as (a, b), the quartic's coefficients from the
    constant up, a.a, u.u.
    """
    k11, k12, k13, k21, k22, k23, k33 = k
    m11, m12, m13, m22, m23, m33 = m
    u1, u2, u3 = u
    # a = adj(K)^T adj(K) u, which loses fewer digits than the cofactors of M.
    j13, j23, j33 = k12 * k23 - k22 * k13, k21 * k13 - k11 * k23, k11 * k22 - k12 * k21
    t1 = k33 * (k22 * u1 - k12 * u2) + j13 * u3
    t2 = k33 * (k11 * u2 - k21 * u1) + j23 * u3
    t3 = j33 * u3
    a1 = k33 * (k22 * t1 - k21 * t2)
    a2 = k33 * (k11 * t2 - k12 * t1)
    a3 = j13 * t1 + j23 * t2 + j33 * t3
    off1, off2, off3 = m12 * u2 + m13 * u3, m12 * u1 + m23 * u3, m13 * u1 + m23 * u2
    b1, b2, b3 = (m22 + m33) * u1 - off1, (m11 + m33) * u2 - off2, (m11 + m22) * u3 - off3
    # (I - M) times a and u, where M a = det(M) u.
    det = k33 * j33
    det = trace * det * det
    p1, p2, p3 = a1 - det * u1, a2 - det * u2, a3 - det * u3
    r1 = u1 - trace * (m11 * u1 + off1)
    r2 = u2 - trace * (m22 * u2 + off2)
    r3 = u3 - trace * (m33 * u3 + off3)
    s1, s2, s3 = k11 * b1 + k21 * b2, k12 * b1 + k22 * b2, k13 * b1 + k23 * b2 + k33 * b3
    coefficients = (
        a1 * p1 + a2 * p2 + a3 * p3,
        2.0 * (b1 * p1 + b2 * p2 + b3 * p3),
        2.0 * (u1 * p1 + u2 * p2 + u3 * p3)
        + b1 * b1
        + b2 * b2
        + b3 * b3
        - trace * (s1 * s1 + s2 * s2 + s3 * s3),
        2.0 * (b1 * r1 + b2 * r2 + b3 * r3),
        u1 * r1 + u2 * r2 + u3 * r3,
    )
    return (
        (a1, a2, a3, b1, b2, b3),
        coefficients,
        a1 * a1 + a2 * a2 + a3 * a3,
        u1 * u1 + u2 * u2 + u3 * u3,
    )


def first_guesses(gains: Entries, losses: Entries, q2: Number) -> tuple[Number, Number]:
    """Estimates of the root for q2 <= 0 and for q2 > 0, from the terms next to the change of sign.

    They are exact when only two neighbouring terms matter, and usually within a quarter.
    """
    p0, p1, _, p3 = gains
    n1, _, n3, n4 = losses
    middle = abs(q2) + 1e-200
    low, high, middle = (middle / p0) ** 0.5, (middle / n4) ** 0.5, middle + (p1 * n3) ** 0.5
    return (p1 + p0 * low) / (middle + n1 * low), (middle + p3 * high) / (n3 + n4 * high)


def imbalance(gains: Entries, losses: Entries, alpha: Number) -> tuple[Number, Number]:
    """The quartic's positive terms over its negative ones, and minus the slope of that ratio on
    log-log axes.

    `gains` are the positive coefficients of degree 0 to 3, and `losses` the negated negative ones
    of degree 1 to 4. The coefficients change sign once, so the slope lies between 1 and 4 whatever
    the scale of the root.
    """
    p0, p1, p2, p3 = gains
    n1, n2, n3, n4 = losses
    p_high, n_high = p3 * alpha, n4 * alpha
    p_mid, n_mid = (p2 + p_high) * alpha, (n3 + n_high) * alpha
    p_low, n_low = p1 + p_mid, n2 + n_mid
    gain, loss = p0 + p_low * alpha, n1 + n_low * alpha
    slope = 1.0 + alpha * (
        (n_low + n_mid + n_high * alpha) / loss - (p_low + p_mid + p_high * alpha) / gain
    )
    return gain / (loss * alpha), slope


def recover(patch: Factor, x: Vector, norm: Number) -> tuple[Vector, Vector]:
    """From x, the direction V x of the relative twist, and the hand's wrench -V^-T x / norm."""
    v11, v12, v13, v22, v23, v33 = patch
    x1, x2, x3 = x
    w1 = x1 / v11
    w2 = (x2 - v12 * w1) / v22
    w3 = (x3 - v13 * w1 - v23 * w2) / v33
    scale = -1.0 / norm
    return (v11 * x1 + v12 * x2 + v13 * x3, v22 * x2 + v23 * x3, v33 * x3), (
        scale * w1,
        scale * w2,
        scale * w3,
    )


def to_object(frame: Frame, v_x: Number, v_y: Number, omega: Number) -> Vector:
    """G^-1 times a twist."""
    x, y, cos, sin = frame
    return cos * v_x - sin * v_y + y * omega, sin * v_x + cos * v_y - x * omega, omega


def along(start: Vector, step: Vector, length: float) -> Vector:
    """`start` plus `length` times `step`."""
    return start[0] + length * step[0], start[1] + length * step[1], start[2] + length * step[2]


def rest_modes(m: Entries, trace: Number) -> tuple[Number, Number]:
    """Whether every twist sticks (M - I is positive definite), and whether every twist slips (I - M
    is).
    """
    m11, m12, m13, m22, m23, m33 = m

    def definite(sign: float) -> Number:
        level = (1.0 + sign * TIE) / trace
        c11, c22, c33 = m11 - level, m22 - level, m33 - level
        minor, mixed = c11 * c22 - m12 * m12, c11 * m23 - m12 * m13
        return (
            (sign * c11 > 0.0) & (minor > 0.0) & (minor * (c11 * c33 - m13 * m13) > mixed * mixed)
        )

    # The minors overflow for a vanishing trace.
    return definite(1.0), definite(-1.0) | (trace < 0.5)
