"""The force sensor's mounting, the finger's stiffness and the table, from pressing and dragging."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import curve_fit
from scipy.stats import linregress

from ...mechanics.arrays import Array
from ..mounting import HAND_AXES_IN_FLANGE
from ..quaternions import matrix_from_rpy, rpy_from_matrix
from ..wrench import SensorMounting
from .trace import Series
from .uncertain import Uncertain, jackknife

_MOVING = 0.01  # m/s
_LEAST_AGREEMENT = 0.7  # The pull must be along the motion to this mean cosine.
_PARTS, _TOPS = 8, 200
_SMOOTHING = 0.1  # s over which the hand's velocity is taken
_TOUCHING = 0.3  # N


class SensorFit(NamedTuple):
    """What a drag shows of the sensor."""

    correction: Array  #: The 3 x 3 matrix from its tared forces to the true ones.
    turn_doubt: float  #: That of its turn about the finger. It is pi if nothing shows the turn.
    wander: float  #: N/m, by which its sideways force changes with the place.
    against: Series  #: The unit vector against the motion, along the table's x and y.


def fit_sensor(hand: Series, force: Series) -> SensorFit:
    """The finger is pushed up, and pulled against its motion.

    What no turn about the finger explains counts toward the deviation: a pull that is skewed or
    changes with the place, and a push that leans.
    """
    heading = hand.at(force.time)[:, 3]
    ahead, behind = (hand.at(force.time + side * _SMOOTHING / 2) for side in (1, -1))
    velocity = (ahead - behind)[:, :2] @ [1, 1j] / _SMOOTHING * np.exp(-1j * heading)
    moving = np.abs(velocity) > _MOVING
    against, read = -velocity[moving] / np.abs(velocity[moving]), force.values[moving, :2] @ [1, 1j]
    push = force.values[moving, 2].mean()
    lean = math.atan2(abs(read.mean()), abs(push))
    read = read - read.mean()  # The normal force leaks into the other two.
    places = hand.at(force.time)[moving, :2]
    places = places - places.mean(axis=0)
    design = np.column_stack([against, against.conj(), places])
    by_place = np.std(places @ np.linalg.lstsq(design, read, rcond=None)[0][2:])
    wander = float(by_place / np.std(places))

    on_table = against * np.exp(1j * heading[moving])
    way = Series(force.time[moving], np.column_stack([on_table.real, on_table.imag]))

    plain, mirrored = against * read.conj(), against * read
    is_mirrored = abs(mirrored.sum()) > abs(plain.sum())
    products, skewed = (mirrored, plain) if is_mirrored else (plain, mirrored)
    if not abs(products.sum()) > _LEAST_AGREEMENT * np.abs(products).sum():
        return SensorFit(math.copysign(1.0, push) * np.eye(3), math.pi, wander, way)
    turn = float(np.angle(products.sum()))
    parts = [np.angle(1 - part.sum() / products.sum()) for part in np.array_split(products, _PARTS)]
    flips = np.diag([1.0, -1.0 if is_mirrored else 1.0, math.copysign(1.0, push)])
    skew = abs(skewed.sum() / products.sum())
    doubt = math.hypot(float(jackknife(0.0, parts)), skew, lean, by_place / abs(read).mean())
    return SensorFit(matrix_from_rpy(0.0, 0.0, turn) @ flips, doubt, wander, way)


def corrected(sensor: SensorMounting, correction: Array) -> SensorMounting:
    """The mounting with which the sensor reads true. A mirrored one has the opposite sign."""
    sign = float(np.sign(np.linalg.det(correction)))
    in_flange = HAND_AXES_IN_FLANGE @ (sign * correction) @ HAND_AXES_IN_FLANGE.T
    rpy = rpy_from_matrix(in_flange @ matrix_from_rpy(*sensor.rpy))
    return replace(sensor, rpy=rpy, sign=sign * sensor.sign)


def spring(heights: Array, forces: Array, rated_force: float) -> tuple[Uncertain, Uncertain]:
    """The height of the object's top, and `rated_force` over its depth, from the press.

    Rubber stiffens, so the lighter press's own force over its depth would be too low.
    """
    touching = forces > _TOUCHING
    heights, shares = heights[touching], forces[touching] / rated_force

    def height(share: Array, top: float, depth: float, exponent: float) -> Array:
        return top - depth * share ** (1 / exponent)

    first = [heights.max(), np.ptp(heights), 1.5]
    bounds = ([-np.inf, 1e-5, 1.0], [np.inf, 1.0, 3.0])
    (top, depth, _), covariance = curve_fit(height, shares, heights, first, bounds=bounds)
    top_doubt, depth_doubt, _ = np.sqrt(covariance.diagonal())
    stiffness = rated_force / depth
    return Uncertain(top, top_doubt), Uncertain(stiffness, stiffness * depth_doubt / depth)


def plunger(
    hand: Series, force: Series, preload: float, wander: float
) -> tuple[Uncertain, Uncertain]:
    """The same for a linear spring, from the whole way down, which also gives the force's zero.

    A wrench that has a `wander` sideways may have as much along the finger.
    """
    heights, forces = hand.values[:, 2], force.at(hand.time)[:, 2]

    def fit(top: float) -> tuple[float, float, float]:
        """The mean square miss, the stiffness and its deviation."""
        depths, rest = np.maximum(top - heights, 0.0), forces - preload * (heights < top)
        line = linregress(depths, rest)
        return float(np.var(rest - line.slope * depths)), line.slope, line.stderr

    # The preload makes a step, which a gradient cannot follow.
    top = min(np.linspace(heights.min(), heights.max(), _TOPS)[1:], key=fit)
    _, stiffness, doubt = fit(top)
    doubt = math.hypot(doubt, wander)
    top_doubt = (top - heights.min()) * doubt / stiffness
    return Uncertain(top, top_doubt), Uncertain(stiffness, doubt)


def slope(hand: Series, forces: Array, rate: float | None = None) -> tuple[Array, Array]:
    """The table's rise along x and y, and their deviations, from the height at a given force.

    `rate` is that of a linear spring, which may have been held at one height and not at one force.
    """
    age, heights = hand.time - hand.time[0], hand.values[:, 2] + (forces / rate if rate else 0.0)
    # The rubber also relaxes, at first quickly.
    others = [age] if rate else [forces, np.log1p(age), age]
    design = np.column_stack([hand.values[:, :2], np.ones(len(age)), *others])

    def fit(rows: Array) -> Array:
        return np.linalg.lstsq(design[rows], heights[rows], rcond=None)[0][:2]

    every = np.arange(len(age))
    whole = fit(every)
    return whole, jackknife(
        whole, [fit(np.delete(every, part)) for part in np.array_split(every, _PARTS)]
    )
