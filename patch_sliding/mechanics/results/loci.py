"""Curves in the plane: sections of the motion cones, the locus of pivots, and the locus of
placements.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Number, apply, dot, join, single, split
from ..frames import twist_transform
from ..solving.solver import checked_surface
from .cones import twist_cones

_NEGLIGIBLE = 1e-10


@dataclass(frozen=True, eq=False)
class Conic:
    """The curve p^T `matrix` p = 0, with p = (x, y, 1), and the region where that form is not
    negative.
    """

    matrix: Array

    def value(self, points: ArrayLike) -> Number:
        """The form at `points` (..., 2): zero on the curve, positive in the region."""
        homogeneous = join(*split("points", points, 2), 1.0)
        return dot(homogeneous, apply(self.matrix, homogeneous))

    @property
    def kind(self) -> str:
        """`ellipse`, `parabola`, `hyperbola`, `degenerate` (lines or a point), or `none` (no real
        points).
        """
        balanced, _ = self._balanced()
        eigenvalues = np.linalg.eigvalsh(balanced)
        if np.abs(eigenvalues).min() <= _NEGLIGIBLE:
            return "degenerate"
        if eigenvalues[0] * eigenvalues[2] > 0.0:
            return "none"
        minor = np.linalg.det(balanced[:2, :2])
        return (
            "ellipse"
            if minor > _NEGLIGIBLE
            else "hyperbola"
            if minor < -_NEGLIGIBLE
            else "parabola"
        )

    def branches(self, count: int = 400) -> list[Array]:
        """About `count` points along the curve, one array (n, 2) for each branch.

        A degenerate conic gives none.
        """
        if self.kind in ("degenerate", "none"):
            return []
        balanced, length = self._balanced()
        eigenvalues, vectors = np.linalg.eigh(balanced)
        axes = (vectors / np.sqrt(np.abs(eigenvalues))).T
        first, second, odd = axes if eigenvalues[1] < 0.0 else axes[::-1]
        # The cone's rays are odd + cos(t) first + sin(t) second. Those with no height lie at
        # infinity.
        swing, phase = math.hypot(first[2], second[2]), math.atan2(second[2], first[2])
        if self.kind == "ellipse":
            arcs = [np.linspace(0.0, math.tau, count)]
        else:
            gap = math.acos(max(-1.0, min(1.0, -odd[2] / swing)))
            spans = [
                (low, high)
                for low, high in ((-gap, gap), (gap, math.tau - gap))
                if high - low > 1e-3
            ]
            arcs = [np.linspace(low, high, count // 2 + 2)[1:-1] for low, high in spans]
        rays = [
            odd + np.outer(np.cos(phase + arc), first) + np.outer(np.sin(phase + arc), second)
            for arc in arcs
        ]
        return [length * ray[:, :2] / ray[:, 2:] for ray in rays]

    def _balanced(self) -> tuple[Array, float]:
        """The matrix with entries up to 1, and the unit of length that makes it so."""
        size = np.abs(self.matrix[:2, :2]).max() or 1.0
        length = (
            max(np.abs(self.matrix[2, :2]).max() / size, math.sqrt(abs(self.matrix[2, 2]) / size))
            or 1.0
        )
        scale = np.array([1.0, 1.0, 1.0 / length])
        return self.matrix * np.outer(scale, scale) / size, length


class ConeSections(NamedTuple):
    """The hand velocities (v_x, v_y) that stick, and that slip, at one rate of turn.

    All others pivot.
    """

    sticking: Conic
    slipping: Conic


class PlacementLocus(NamedTuple):
    """None, one or two parallel lines in the object's frame: a point of each (k, 2), and their unit
    `direction`.
    """

    points: Array
    direction: Array


def cone_sections(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike, omega: float) -> ConeSections:
    """The motion cones of one case, cut where the hand turns at `omega` (rad/s).

    At zero use `planar_cones`.
    """
    scale = np.array([1.0, 1.0, single("omega", omega).item()])
    cones = twist_cones(single("A", A, 3, 3), single("B", B, 3, 3), single("q_rel", q_rel, 3))
    return ConeSections(*(Conic(form * np.outer(scale, scale)) for form in cones))


def pivot_locus(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike) -> Conic:
    """The pivots of all hand twists in one case, in the hand's frame.

    A hand that turns about a point of the conic's
    region slips."""
    slipping = twist_cones(
        single("A", A, 3, 3), single("B", B, 3, 3), single("q_rel", q_rel, 3)
    ).slipping
    turn_about = np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]])
    return Conic(turn_about.T @ slipping @ turn_about)


def placement_locus(
    A: ArrayLike, B: ArrayLike, direction: float, theta_r: float = 0.0
) -> PlacementLocus:
    """The placements for which `direction` (rad, hand's frame) is on the sticking cone's boundary,
    with A held fixed.

    Between the two lines that direction sticks. `theta_r` is the hand's angle in the object's
    frame.
    """
    A, B = checked_surface("A", single("A", A, 3, 3)), checked_surface("B", single("B", B, 3, 3))
    heading = single("direction", direction).item() + single("theta_r", theta_r).item()
    twist = np.array([math.cos(heading), math.sin(heading), 0.0])
    u = np.linalg.solve(A, twist)
    force = twist_transform((0.0, 0.0, theta_r))[:2, :2] @ u[:2]
    # The finger's torque t = u_1 y - u_2 x + u_3 must put the wrench (force, t) on its limit
    # surface.
    middle = -B[2, :2] @ force / B[2, 2]
    square = middle**2 + (u @ twist - force @ B[:2, :2] @ force) / B[2, 2]
    torques = np.unique(
        [middle - math.sqrt(square), middle + math.sqrt(square)] if square >= 0.0 else []
    )
    length = math.hypot(u[0], u[1])
    return PlacementLocus(np.outer(torques - u[2], [-u[1], u[0]]) / length**2, u[:2] / length)
