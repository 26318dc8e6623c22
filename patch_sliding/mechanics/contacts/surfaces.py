"""Limit surfaces in their general form: built from limits or from a pressure distribution, and
taken apart.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, finite, join, single, transpose
from ..frames import relative_pose, twist_transform
from ..solving.solver import checked_surface
from .bodies import Slider, shift_fraction
from .cells import shape_cells
from .pressure import LinearPressure


class Decomposition(NamedTuple):
    """A limit surface seen from `frame`, where it is diag(`diagonal`).

    The frame is a pose in the surface's own frame: the centre of pressure, and the direction of
    least friction.
    """

    frame: Array
    diagonal: Array

    @property
    def limits(self) -> Array:
        """The greatest force along each axis of the frame (N), and the greatest torque about its
        origin (N m).
        """
        return self.diagonal**-0.5


def limit_surface(limits: ArrayLike, frame: ArrayLike = (0.0, 0.0, 0.0)) -> Array:
    """The ellipsoid with the semi-axes `limits` = (f_x, f_y, m) at the pose `frame`.

    The inverse of `decompose`.
    """
    limits = finite("limits", limits, 3)
    if (limits <= 0.0).any():
        raise InputError(f"limits must be above zero, not {limits.min()}")
    root = (
        twist_transform(relative_pose(finite("frame", frame, 3), np.zeros(3)))
        / limits[..., None, :]
    )
    return root @ transpose(root)


def decompose(A: ArrayLike) -> Decomposition:
    """The centre of pressure, axes and diagonal of a limit surface.

    With isotropic friction the axes are its own.
    """
    A = checked_surface("A", A)
    torsion, coupling = A[..., 2, 2], A[..., :2, 2]
    planar = (
        A[..., :2, :2] - coupling[..., :, None] * coupling[..., None, :] / torsion[..., None, None]
    )
    xx, xy, yy = planar[..., 0, 0], planar[..., 0, 1], planar[..., 1, 1]
    mean, swing = 0.5 * (xx + yy), np.hypot(0.5 * (xx - yy), xy)
    angle = np.where(
        swing > 1e-12 * (A[..., 0, 0] + A[..., 1, 1]), 0.5 * np.arctan2(2.0 * xy, xx - yy), 0.0
    )
    frame = join(-coupling[..., 1] / torsion, coupling[..., 0] / torsion, angle)
    return Decomposition(frame, join(mean + swing, mean - swing, torsion))


def friction_wrench(
    points: ArrayLike, loads: ArrayLike, twist: ArrayLike, friction: ArrayLike, axis: float = 0.0
) -> Array:
    """The friction integrals: the wrench (..., 3) about the origin on a body that slides with
    `twist` (..., 3).

    Args:
        points: Where the body touches (n, 2).
        loads: The normal force at each point (n,), pressure times area. Scale it where friction
            varies by place.
        twist: The body's twist against the surface. A point that does not move bears no friction.
        friction: One coefficient, or one along `axis` and one across it. Each point then has an
            elliptic friction
            limit, and takes the force on it that dissipates most.
        axis: The direction of the first coefficient (rad).
    """
    points, loads = _support(points, loads)
    twist, ellipse = finite("twist", twist, 3), _friction_ellipse(friction, axis)
    arms = np.column_stack([-points[:, 1], points[:, 0]])
    scaled = (twist[..., None, :2] + twist[..., None, 2:] * arms) @ ellipse
    speed = np.hypot(scaled[..., :1], scaled[..., 1:])
    forces = (
        -(loads[:, None] * np.divide(scaled, speed, out=np.zeros_like(scaled), where=speed > 0.0))
        @ ellipse.T
    )
    return np.concatenate(
        [forces.sum(axis=-2), (forces * arms).sum(axis=(-2, -1))[..., None]], axis=-1
    )


def surface_from_pressure(
    points: ArrayLike, loads: ArrayLike, friction: ArrayLike, axis: float = 0.0
) -> Array:
    """The ellipsoid of a pressure distribution, with the arguments of `friction_wrench`.

    It is exact for every translation, and dissipates the true power in a rotation about the centre
    of pressure.
    """
    points, loads = _support(points, loads)
    center = loads @ points / loads.sum()
    along, across = loads.sum() * np.linalg.norm(_friction_ellipse(friction, axis), axis=0)
    torque = -friction_wrench(points - center, loads, (0.0, 0.0, 1.0), friction, axis)[2]
    if not np.ptp(points[loads > 0.0], axis=0).any():
        raise InputError(
            "the load rests on one point, which bears no torque; spread it over at least two"
        )
    return limit_surface((along, across, torque), (*center, axis))


def support_loads(
    slider: Slider, place: ArrayLike = (0.0, 0.0), force: float = 0.0
) -> tuple[Array, Array]:
    """The distributed model's points (n, 2) and loads (n,) under an object, with a finger pressing
    at `place`.
    """
    load = max(single("force", force).item(), 0.0)
    cells = shape_cells(slider.shape)
    cells = replace(cells, points=cells.points - slider.center).scaled(slider.support_scale)
    shift = shift_fraction(load, slider.weight, slider.cop_shift) * (
        single("place", place, 2) - slider.center
    )
    return cells.points + slider.center, (slider.weight + load) * LinearPressure(cells).shares(
        shift
    )


def _support(points: ArrayLike, loads: ArrayLike) -> tuple[Array, Array]:
    points, loads = finite("points", points, 2), finite("loads", loads)
    if loads.shape != points.shape[:-1]:
        raise InputError(
            f"loads must have one number for each point, {points.shape[:-1]}, not {loads.shape}"
        )
    if (loads < 0.0).any() or not loads.any():
        raise InputError("loads must not be negative, nor all zero")
    return points.reshape(-1, 2), loads.reshape(-1)


def _friction_ellipse(friction: ArrayLike, axis: float) -> Array:
    """The matrix that takes the unit disc to the friction forces per unit load."""
    coefficients = finite("friction", friction)
    if coefficients.shape not in ((), (2,)) or (coefficients <= 0.0).any():
        raise InputError(
            f"friction must be one or two numbers above zero, not {coefficients.tolist()}"
        )
    return twist_transform((0.0, 0.0, single("axis", axis).item()))[:2, :2].T * coefficients
