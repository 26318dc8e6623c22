"""Fixed points on the boundary of the sticking cone, where a pivoting object comes to rest against
the finger.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..arrays import Array, require_positive, single
from ..frames import twist_transform
from ..solving.models import Ellipsoidal, surfaces_of
from .cones import in_hand_frame, planar_cones
from .margins import sticking_margin

_ON_BOUNDARY = 1e-4  # in sticking margin
_DIFFERENCE_STEP = 1e-6  # in the object's mean radii and in radians


class FixedPoint(NamedTuple):
    """A hand `twist` on the cone's boundary.

    A small push of `q_rel` into pivoting grows as exp(`rate` t).

    `rate` is in 1/s. `eigenvector` is the direction in which `q_rel` then moves, R(theta_r) B Â^-1
    nu_h.
    """

    twist: Array
    rate: float
    eigenvector: Array

    @property
    def stable(self) -> bool:
        """Whether the object comes back to the boundary."""
        return self.rate < 0.0


def fixed_points(
    model: Ellipsoidal, q_rel: ArrayLike, force: float, speed: float = 1.0
) -> list[FixedPoint]:
    """The four straight motions at `speed` (m/s) on the sticking cone's boundary, or none if it has
    no boundary.
    """
    require_positive(speed=speed)
    q_rel = single("q_rel", q_rel, 3)
    cone = planar_cones(*surfaces_of(model, q_rel, single("force", force)), q_rel).sticking
    if not 0.0 < cone.half_angle < math.pi / 2:
        return []
    angles = [
        cone.axis + half + side * cone.half_angle for half in (0.0, math.pi) for side in (-1.0, 1.0)
    ]
    return [
        linearize(model, q_rel, (speed * math.cos(angle), speed * math.sin(angle), 0.0), force)
        for angle in angles
    ]


def linearize(
    model: Ellipsoidal, q_rel: ArrayLike, hand_twist: ArrayLike, force: float
) -> FixedPoint:
    """The stability of any twist on the sticking cone's boundary, turning or not.

    The rate is the derivative of alpha along the eigenvector. It includes the change of A with the
    placement.
    """
    q_rel, twist = single("q_rel", q_rel, 3), single("hand_twist", hand_twist, 3)
    A, B = surfaces_of(model, q_rel, single("force", force))
    margin = sticking_margin(A, B, q_rel, twist)
    if abs(margin) > _ON_BOUNDARY:
        raise InputError(
            "hand_twist must lie on the sticking cone's boundary, "
            f"but its sticking margin is {margin:.3g}"
        )
    A_hand, B, _ = in_hand_frame(A, B, q_rel)
    wrench = np.linalg.solve(A_hand, twist)
    eigenvector = twist_transform((0.0, 0.0, -q_rel[2])) @ B @ wrench

    # alpha solves g = x^T (B - Â) x = 0 with x = (Â + alpha B)^-1 nu_h. At alpha = 0, g is -2
    # margin nu_h^T Â^-1 nu_h.
    size = math.hypot(*eigenvector[:2]) / model.slider.shape.mean_radius + abs(eigenvector[2])
    step = _DIFFERENCE_STEP / size
    poses = q_rel + np.outer([step, -step], eigenvector)
    ahead, behind = sticking_margin(*surfaces_of(model, poses, force), poses, twist)
    g_along = -(wrench @ twist) * (ahead - behind) / step
    g_by_alpha = -2.0 * wrench @ (B - A_hand) @ np.linalg.solve(A_hand, B @ wrench)
    return FixedPoint(twist, float(-g_along / g_by_alpha) if g_by_alpha else 0.0, eigenvector)
