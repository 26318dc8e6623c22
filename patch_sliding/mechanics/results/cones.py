"""The hand twists that stick and that slip."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Number, batch_shape, finite, transpose
from ..frames import twist_transform
from ..solving.quartic import TIE
from ..solving.solver import checked_surface


@dataclass(frozen=True, eq=False)
class Cone:
    """The directions within `half_angle` of `axis` or of its opposite (rad, in the hand's frame).

    A half angle of 0 means no direction, and pi / 2 every direction. The axis lies between -pi / 2
    and pi / 2.
    """

    axis: Number
    half_angle: Number

    def margin(self, direction: ArrayLike) -> Number:
        """The angle (rad) by which a direction lies inside the cone, negative outside."""
        offset = (
            np.asarray(direction, dtype=float) - self.axis + math.pi / 2
        ) % math.pi - math.pi / 2
        return self.half_angle - np.abs(offset)


class PlanarCones(NamedTuple):
    """The directions of a hand that does not turn which stick, and which slip. All others pivot."""

    sticking: Cone
    slipping: Cone


class TwistCones(NamedTuple):
    """Symmetric matrices S (..., 3, 3): a hand twist has that mode where nu^T S nu >= 0, and
    otherwise pivots.
    """

    sticking: Array
    slipping: Array


def in_hand_frame(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike) -> tuple[Array, Array, Array]:
    """G A G^T, B and G, checked and broadcast to one shape."""
    A = checked_surface("A", A)
    B = checked_surface("B", B)
    G = twist_transform(finite("q_rel", q_rel, 3))
    shape = (*batch_shape(A=A.shape[:-2], B=B.shape[:-2], q_rel=G.shape[:-2]), 3, 3)
    return (
        np.broadcast_to(G @ A @ transpose(G), shape),
        np.broadcast_to(B, shape),
        np.broadcast_to(G, shape),
    )


def twist_cones(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike) -> TwistCones:
    """The cones in full twist space: Â^-1 (Â - B) Â^-1 for sticking, and B^-1 (B - Â) B^-1 for
    slipping.
    """
    A_hand, B, _ = in_hand_frame(A, B, q_rel)
    A_inverse, B_inverse = np.linalg.inv(A_hand), np.linalg.inv(B)
    excess = (1.0 + TIE) * A_hand - B  # A tie sticks, as in `solve`.
    sticking, slipping = A_inverse @ excess @ A_inverse, -B_inverse @ excess @ B_inverse
    return TwistCones(
        0.5 * (sticking + transpose(sticking)), 0.5 * (slipping + transpose(slipping))
    )


def planar_cones(A: ArrayLike, B: ArrayLike, q_rel: ArrayLike) -> PlanarCones:
    """The cones of directions for a hand that does not turn. Batches broadcast."""
    sticking, slipping = twist_cones(A, B, q_rel)
    return PlanarCones(_directions(sticking), _directions(slipping))


def _directions(form: Array) -> Cone:
    """Along the direction phi, the form is mean + swing cos 2 (phi - axis)."""
    xx, xy, yy = form[..., 0, 0], form[..., 0, 1], form[..., 1, 1]
    mean, swing = 0.5 * (xx + yy), np.hypot(0.5 * (xx - yy), xy)
    opening = np.sqrt(np.maximum(swing + mean, 0.0)), np.sqrt(np.maximum(swing - mean, 0.0))
    return Cone(0.5 * np.arctan2(2.0 * xy, xx - yy), np.arctan2(*opening))
