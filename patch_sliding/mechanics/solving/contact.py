"""One distributed contact: the power that a twist dissipates in it, and the ellipsoid that fits it
best there.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..contacts.cells import Cells
from .quartic import Factor, Vector, divide

_RIDGE = 1e-10  # keeps the curvature positive definite through rounding


class Osculation(NamedTuple):
    """The power P at a twist, and the factor of the limit surface whose inverse is the Hessian of
    P^2 / 2 there.

    That ellipsoid osculates the true limit surface: it gives the same wrench, and the same change
    of wrench.
    """

    power: float
    surface: Factor


class Moments:
    """The polynomials in a cell's position that the friction integrals and their derivatives are
    sums of.
    """

    def __init__(self, cells: Cells) -> None:
        x, y = cells.points.T
        r = x * x + y * y + cells.spread
        self.quadratic = np.array(
            [np.ones_like(x), x, y, r, x * x, x * y, x * r, y * y, y * r, r * r]
        )
        self.linear = self.quadratic[:4]


class Contact(NamedTuple):
    """Cells that bear `shares` of a friction force `limit` (N), and whose coordinates are in units
    of `size` (m).
    """

    moments: Moments
    shares: Array
    limit: float
    size: float

    def fit(self, twist: Vector) -> Osculation:
        """Sum mu p |v_slip| over the cells, with its first two derivatives, at a twist that is not
        zero.
        """
        u, v, w = twist[0], twist[1], twist[2] * self.size
        speed = abs(u) + abs(v) + abs(w)
        u, v, w = u / speed, v / speed, w / speed
        squared = np.array((u * u + v * v, 2.0 * w * v, -2.0 * w * u, w * w)).dot(
            self.moments.linear
        )
        weights = self.shares / np.sqrt(squared)
        m, m_x, m_y, m_r = self.moments.linear.dot(weights).tolist()
        n, n_x, n_y, n_r, n_xx, n_xy, n_xr, n_yy, n_yr, n_rr = self.moments.quadratic.dot(
            weights / squared
        ).tolist()

        # A cell's speed has the gradient (u - w y, v + w x, v x - u y + w r) / speed.
        g1, g2, g3 = m * u - m_y * w, m * v + m_x * w, m_x * v - m_y * u + m_r * w
        power = g1 * u + g2 * v + g3 * w
        t, t_x = v * n_x - u * n_y + w * n_r, v * n_xx - u * n_xy + w * n_xr
        t_y, t_r = v * n_xy - u * n_yy + w * n_yr, v * n_xr - u * n_yr + w * n_rr
        h11 = g1 * g1 + power * (
            m * (1.0 + _RIDGE) - u * (u * n - w * n_y) + w * (u * n_y - w * n_yy)
        )
        h12 = g1 * g2 - power * (u * (v * n + w * n_x) - w * (v * n_y + w * n_xy))
        h13 = g1 * g3 - power * (m_y + u * t - w * t_y)
        h22 = g2 * g2 + power * (
            m * (1.0 + _RIDGE) - v * (v * n + w * n_x) - w * (v * n_x + w * n_xx)
        )
        h23 = g2 * g3 + power * (m_x - v * t - w * t_x)
        h33 = g3 * g3 + power * (m_r * (1.0 + _RIDGE) - v * t_x + u * t_y - w * t_r)

        # Those sums cancel badly where the twist's centre is at a small cell that bears the load.
        # H nu = P g must hold all the same, since it gives the wrench.
        k1 = (h11 * u + h12 * v + h13 * w) / power - g1
        k2 = (h12 * u + h22 * v + h23 * w) / power - g2
        k3 = (h13 * u + h23 * v + h33 * w) / power - g3
        half = (k1 * u + k2 * v + k3 * w) / (2.0 * power)
        k1, k2, k3 = k1 - half * g1, k2 - half * g2, k3 - half * g3
        h11, h22, h33 = h11 - 2.0 * k1 * g1, h22 - 2.0 * k2 * g2, h33 - 2.0 * k3 * g3
        h12, h13, h23 = h12 - k1 * g2 - k2 * g1, h13 - k1 * g3 - k3 * g1, h23 - k2 * g3 - k3 * g2

        # With H = L L^T, the surface H^-1 has the upper factor L^-T.
        l11 = math.sqrt(h11)
        l21, l31 = h12 / l11, h13 / l11
        l22 = math.sqrt(h22 - l21 * l21)
        l32 = (h23 - l21 * l31) / l22
        l33 = math.sqrt(h33 - l31 * l31 - l32 * l32)
        u11, u22, u33 = 1.0 / (l11 * self.limit), 1.0 / (l22 * self.limit), 1.0 / (l33 * self.limit)
        u23 = -l32 * u33 / l22
        surface = u11, -l21 * u22 / l11, -(l21 * u23 + l31 * u33) / l11, u22, u23, u33 / self.size
        return Osculation(power * speed * self.limit, surface)


def squared_power(surface: Factor, twist: Vector) -> float:
    """nu^T A^-1 nu: the square of the power that a twist dissipates on an ellipsoid."""
    x, y, z = divide(surface, twist)
    return x * x + y * y + z * z


def wrench_for(surface: Factor, twist: Vector) -> Vector:
    """A^-1 nu / sqrt(nu^T A^-1 nu): the wrench that drives a twist on an ellipsoid."""
    u11, u12, u13, u22, u23, u33 = surface
    x, y, z = divide(surface, twist)
    norm = math.sqrt(x * x + y * y + z * z)
    x = x / u11
    y = (y - u12 * x) / u22
    return x / norm, y / norm, (z - u13 * x - u23 * y) / (u33 * norm)


def twist_for(surface: Factor, wrench: Vector) -> Vector:
    """A w: the direction in which a wrench drives an ellipsoidal contact."""
    u11, u12, u13, u22, u23, u33 = surface
    f_x, f_y, torque = wrench
    x, y, z = u11 * f_x, u12 * f_x + u22 * f_y, u13 * f_x + u23 * f_y + u33 * torque
    return u11 * x + u12 * y + u13 * z, u22 * y + u23 * z, u33 * z
